"""Which controller serves a profile."""

from assist_controller.controller import Controller
from assist_controller.hand.controller import HandController
from assist_controller.joint_controller import JointController
from assist_controller.settings import ControllerSettings


def controller_for(settings: ControllerSettings) -> Controller:
    return HandController(settings) if settings.profile == "hand" else JointController(settings)
