"""Ways to assist, by the `mode` parameter. A new mode is one class and one entry here."""

from collections.abc import Callable

from assist_controller.modes.base import Mode
from assist_controller.modes.direct import FreeRun
from assist_controller.modes.guided import Triggered

MODES: dict[str, Callable[[], Mode]] = {"triggered": Triggered, "free_run": FreeRun}
