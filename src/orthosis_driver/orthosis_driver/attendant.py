"""A motor that was started from a console runs only for as long as somebody watches one."""

import math
import time
from typing import Any

from orthosis_common.ros import topics
from orthosis_common.ros.node import OrthosisNode
from orthosis_driver.faults import Fault
from orthosis_driver.safety.supervisor import Phase, Supervisor

_MISSED_AFTER_SECONDS = 5.0
_LOOK_SECONDS = 0.1
_UNWATCHED = Fault(
    "console_lost",
    f"no console has been connected for {_MISSED_AFTER_SECONDS:g} s",
    "open the console again",
    upstream=True,
)


class Attendant:
    """The first word on orthosis/watched binds the present run of the motor. Other runs need none."""

    def __init__(self, node: OrthosisNode[Any], supervisor: Supervisor) -> None:
        self._supervisor, self._heard_at = supervisor, math.inf
        node.listener.add(topics.WATCHED, self._on_word, raw=True)
        node.listener.every(_LOOK_SECONDS, self._look)

    def _on_word(self, _: bytes) -> None:
        if self._supervisor.phase is Phase.ENABLED:
            self._heard_at = time.monotonic()

    def _look(self) -> None:
        now = time.monotonic()
        if self._supervisor.phase is not Phase.ENABLED:
            self._heard_at = math.inf
        elif now - self._heard_at > _MISSED_AFTER_SECONDS:
            self._supervisor.report(_UNWATCHED, now)
