"""Ways to assist, by the `mode` parameter. A new mode is one class, one entry here and one choice there."""

from assist_controller.modes.base import Mode
from assist_controller.modes.direct import Curve, FreeRun, Gravity, Proportional, Resist
from assist_controller.modes.guided import AssistAsNeeded, Passive, Triggered
from assist_controller.modes.positioned import Mirror

MODES: dict[str, type[Mode]] = {
    "triggered": Triggered,
    "assist_as_needed": AssistAsNeeded,
    "proportional": Proportional,
    "passive": Passive,
    "resist": Resist,
    "gravity": Gravity,
    "curve": Curve,
    "mirror": Mirror,
    "free_run": FreeRun,
}
