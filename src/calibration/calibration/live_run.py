"""Leads one goal through its procedure on the running graph."""

import time
from collections.abc import Callable
from typing import Any

from orthosis_interfaces.action import Calibrate
from orthosis_interfaces.msg import Cue, EmgBlock
from rclpy.action.server import ServerGoalHandle
from rclpy.publisher import Publisher
from rclpy.task import Future

from calibration.failure import CalibrationFailed, Code
from calibration.procedures.base import Phase
from calibration.session import Session
from emg_driver.trial import Trial
from orthosis_common import topics
from orthosis_common.conversions import block_of, info_of
from orthosis_common.errors import InputError
from orthosis_common.node import OrthosisNode

_PATIENCE_SECONDS = 5.0


class LiveRun:
    def __init__(
        self,
        node: OrthosisNode[Any],
        goal: ServerGoalHandle,
        phases: list[Phase],
        cues: Publisher,
        enabled: Callable[[], bool],
    ) -> None:
        self._node, self._goal, self._cues, self._enabled = node, goal, cues, enabled
        self._session = Session(phases)
        self._heard_at = time.monotonic()
        self._ended = Future()

    async def record(self) -> Trial:
        # Subscribed only now, as every message costs CPU that control needs.
        subscription = topics.EMG_RAW.subscribe(self._node, self._on_block)
        timer = self._node.every(0.1, self._tick)
        try:
            if failure := await self._ended:
                raise failure
        finally:
            self._node.destroy_timer(timer)
            self._node.destroy_subscription(subscription)
            self._cues.publish(Cue())
        return self._session.trial(f"the {self._goal.request.procedure} procedure")

    def _end(self, failure: InputError | None) -> None:
        if not self._ended.done():
            self._ended.set_result(failure)

    def _on_block(self, message: EmgBlock) -> None:
        if self._ended.done() or self._enabled():
            return
        self._node.set_hazard("calibrating", "a calibration needs the motor off", "wait for it or cancel it")
        self._heard_at, index = time.monotonic(), self._session.index
        try:
            self._session.push(info_of(message), block_of(message))
        except InputError as error:
            self._end(error)
        if self._session.progress >= 1:
            self._prompt()
            self._end(None)
        elif self._session.index != index:
            self._prompt()

    def _tick(self) -> None:
        if self._goal.is_cancel_requested:
            self._end(CalibrationFailed(Code.CANCELLED, "cancelled; the earlier calibration stays"))
        elif time.monotonic() - self._heard_at < _PATIENCE_SECONDS:
            self._prompt()
        elif self._enabled():
            self._end(
                CalibrationFailed(Code.NOT_READY, "the motor could not be stopped; check orthosis_driver")
            )
        else:
            self._end(CalibrationFailed(Code.NO_DATA, "no EMG arrives; check the amplifier and emg_driver"))

    def _prompt(self) -> None:
        session = self._session
        cue = Cue(procedure=self._goal.request.procedure, **vars(session.phase.cue))
        cue.header.stamp = self._node.get_clock().now().to_msg()
        self._cues.publish(cue)
        self._goal.publish_feedback(
            Calibrate.Feedback(
                instruction=cue.instruction,
                step=session.index + 1,
                steps=len(session.phases),
                progress=session.progress,
                seconds_left=session.seconds_left,
            )
        )
