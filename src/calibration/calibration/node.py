"""The calibration node: the calibrate action server, and the publisher of the calibration in force."""

import math
import time
import traceback
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from orthosis_interfaces.action import Calibrate
from orthosis_interfaces.msg import Cue, OrthosisStatus
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.parameter import Parameter
from rclpy.task import Future
from std_msgs.msg import String
from std_srvs.srv import Trigger

from assist_controller.modes import reads_emg
from calibration.failure import CalibrationFailed, Code
from calibration.keeper import Keeper
from calibration.live_run import LiveRun
from calibration.offer import offer
from calibration.plot import draw_beside
from calibration.procedures import procedure_of
from calibration.procedures.base import Procedure
from calibration.session import Session
from calibration.settings import CalibrationSettings
from calibration.store import store
from orthosis_common.errors import InputError
from orthosis_common.model.cues import JointSetup
from orthosis_common.ros import topics
from orthosis_common.ros.hazard import Bar
from orthosis_common.ros.node import ERROR, OK, Health, OrthosisNode
from orthosis_common.ros.spinning import run_node
from orthosis_common.settings import parse_assignments
from orthosis_common.storage.calibration_file import Calibration, patient_file

_PATIENCE_SECONDS = 2.0
_PERSONAL = ("side", "plan_repetitions", "plan_sets")
_CHECK_DUE = (
    "check_required",
    "the electrodes have not been checked in this run",
    "run 'orthosis calibrate check'",
)
_AT_AN_ANGLE = (JointSetup.LOCKED, JointSetup.TORQUE)


class CalibrationServer(OrthosisNode[CalibrationSettings]):
    def __init__(self) -> None:
        super().__init__("calibration", CalibrationSettings)
        self._busy = self._taking_goal = self._leading = self._checked = False
        self._failure = ""
        """Why the calibration in force last failed a check."""
        self._status = OrthosisStatus()
        self._in_force: Calibration | None = None
        self._current = topics.CALIBRATION.publisher(self)
        self._cues = topics.CUE.publisher(self)
        self._offer = topics.PROCEDURES.publisher(self)
        self._offer.publish(String(data=offer(self.settings.device)))
        self._stop = self.create_client(Trigger, "orthosis/stop")
        topics.STATUS.subscribe(self, self._on_status)
        if self.settings.calibration:
            self._put_in_force(Calibration.load(Path(self.settings.calibration)))
        self._keeper, self._check_bar = Keeper(self), Bar(self, "check")
        self._demand_check(self.settings)
        self._server = ActionServer(
            self,
            Calibrate,
            "calibrate",
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=self._on_goal,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def apply(self, settings: CalibrationSettings) -> None:
        personal = {name: getattr(settings, name) for name in _PERSONAL}
        changed = {
            name: value for name, value in personal.items() if value != self._keeper.values.get(name, value)
        }
        if settings.patient != self.settings.patient:
            self._change_patient(settings)
        elif changed:
            if "side" in changed:
                self._require_idle("the side")
                if self._in_force and self._in_force.side != settings.side:
                    self._put_in_force(None)
            self._keeper.keep(changed)
            self._keeper.resend()
        self._demand_check(settings)

    def _require_idle(self, what: str) -> None:
        if (self._busy and not self._taking_goal) or self._status.state == OrthosisStatus.ENABLED:
            raise InputError(f"{what} cannot change during a calibration or while the motor runs; stop first")

    def _change_patient(self, settings: CalibrationSettings) -> None:
        self._require_idle("the patient")
        patient, calibration = settings.patient, self._in_force
        if not (calibration and patient and calibration.patient == patient):
            try:
                calibration = self._calibration_of(patient)
            except InputError:
                # One that cannot be used must not keep them from being calibrated again.
                if not self._taking_goal:
                    raise
                calibration = None
        self._keeper.take(patient, calibration.side if calibration else None)
        self._put_in_force(
            calibration
            if calibration and calibration.side == self._keeper.values.get("side", calibration.side)
            else None
        )
        # These are the node's own, and cannot be set from within a change.
        own = [
            Parameter(name, value=self._keeper.values[name])
            for name in _PERSONAL
            if name in self._keeper.values
        ]
        self.executor.create_task(self.set_parameters_atomically, own)

    def _calibration_of(self, patient: str) -> Calibration | None:
        if (
            not patient
            or not (own := patient_file(self.settings.data_dir, patient, self.settings.profile)).exists()
        ):
            return None
        calibration = Calibration.load(own)
        calibration.require_patient(patient)
        calibration.require(self.settings.profile, self.settings.muscles)
        self.settings.require_same_levels(calibration)
        return calibration

    def _demand_check(self, settings: CalibrationSettings) -> None:
        """A procedure that moves the joint goes by its cues, not by the levels."""
        reason: tuple[str, ...] = ()
        if self._in_force and not self._checked and not self._leading:
            if self._failure and (settings.require_check or reads_emg(self._keeper.values.get("mode", ""))):
                reason = ("check_failed", f"the check failed: {self._failure}", "mend that, and check again")
            elif settings.require_check:
                reason = _CHECK_DUE
        self._check_bar.set(*reason, log=False)

    def health(self) -> Health:
        if self._keeper.failure:
            return Health(ERROR, self._keeper.failure)
        state = "calibrating" if self._busy else "calibrated" if self._in_force else "not calibrated"
        return Health(OK, state, {"created": self._in_force.created} if self._in_force else {})

    def _on_status(self, status: OrthosisStatus) -> None:
        if status.state == OrthosisStatus.ENABLED != self._status.state:
            self._keeper.note_session()
        self._status = status
        self._demand_check(self.settings)

    def _on_goal(self, _: Calibrate.Goal) -> GoalResponse:
        was_busy, self._busy = self._busy, True
        return GoalResponse.REJECT if was_busy else GoalResponse.ACCEPT

    async def _execute(self, goal: ServerGoalHandle) -> Calibrate.Result:
        try:
            procedure, calibration, base = await self._calibrate(goal)
            unchanged = base and (calibration.muscles, calibration.model) == (base.muscles, base.model)
            in_file = self.settings.calibration if unchanged and not self.settings.patient else ""
            path = (
                Path(in_file)
                if in_file
                else patient_file(
                    self.settings.data_dir, calibration.patient or "anonymous", calibration.profile
                )
            )
            if not unchanged:
                path = store(calibration, self.settings.data_dir)
        except InputError as error:
            code = error.code if isinstance(error, CalibrationFailed) else Code.BAD_GOAL
            goal.canceled() if code is Code.CANCELLED else goal.abort()
            return Calibrate.Result(error_code=int(code), message=str(error))
        except Exception as error:
            # rclpy would answer with an empty result, whose code means success.
            self.get_logger().error(traceback.format_exc())
            goal.abort()
            message = f"the procedure broke down with {error!r}; report this, with the node's log"
            return Calibrate.Result(error_code=int(Code.NOT_READY), message=message)
        else:
            checked, failure = (
                self._checked or procedure.proves_levels or not procedure.builds_on,
                self._failure,
            )
            if not unchanged:
                self._put_in_force(calibration)
                self._keeper.keep({"side": calibration.side})
            self._checked, self._failure = checked, "" if checked else failure
            self._keeper.note_session()
            goal.succeed()
            quality = calibration.quality
            return Calibrate.Result(
                message="\n".join(
                    [procedure.outcome(calibration), *calibration.warnings, *draw_beside(calibration, path)]
                ),
                quality_names=list(quality),
                quality=list(quality.values()),
                file=str(path),
            )
        finally:
            self._busy = self._leading = False
            self._demand_check(self.settings)
            self.set_hazard()

    async def _calibrate(self, goal: ServerGoalHandle) -> tuple[Procedure, Calibration, Calibration | None]:
        """With the calibration that was in force."""
        request: Calibrate.Goal = goal.request
        procedure = procedure_of(self.settings.device, request.procedure, parse_assignments(request.options))
        patient = (
            request.patient or (self._in_force.patient if self._in_force else "") or self.settings.patient
        )
        if patient != self.settings.patient:
            await self._take_patient(patient)
        settings, base = self.settings, self._in_force
        procedure.require_base(settings.device, base)
        session = Session(procedure.phases_on(settings, base))
        self._require_within_range(session)
        self._stop_motor()
        self._leading = session.uses_motor
        self._demand_check(settings)
        try:
            await LiveRun(self, goal, session, self._cues, lambda: self._status).record()
        finally:
            self._stop_motor()
            # If the cues ended first, the mode would take over a running motor, or raise a fault.
            await self._until(lambda: self._status.state != OrthosisStatus.ENABLED)
            self._cues.publish(Cue())
        # Until the new calibration is in force. It would have been a fault while the motor still ran.
        self.set_hazard("calibrating", "a calibration is being fitted", "wait a moment")
        try:
            calibration = procedure.fit(session.trial(f"the {request.procedure} procedure"), settings, base)
        except CalibrationFailed as failure:
            if procedure.proves_levels:
                self._checked, self._failure = False, failure.cause_and_remedy()[0]
            raise
        return procedure, replace(calibration, patient=patient), base

    async def _take_patient(self, patient: str) -> None:
        """Before the procedure, so that it keeps to this patient's range."""
        patient_file(self.settings.data_dir, patient, self.settings.profile)
        self._stop_motor()
        await self._until(lambda: self._status.state != OrthosisStatus.ENABLED)
        self._keeper.adopt(patient)
        self._taking_goal = True
        result = self.set_parameters_atomically([Parameter("patient", value=patient)])
        self._taking_goal = False
        if not result.successful:
            raise InputError(result.reason)
        await self._until(lambda: not self._keeper.loading)
        before = self._status
        await self._until(lambda: self._status is not before)

    async def _until(self, condition: Callable[[], bool]) -> None:
        """Or until it has taken too long."""
        met, deadline = Future(), time.monotonic() + _PATIENCE_SECONDS

        def look() -> None:
            if condition() or time.monotonic() > deadline:
                timer.cancel()
                met.set_result(True)

        timer = self.every(0.01, look)
        await met
        self.destroy_timer(timer)

    def _stop_motor(self) -> None:
        if self._stop.service_is_ready():
            self._stop.call_async(Trigger.Request())

    def _require_within_range(self, session: Session) -> None:
        for cue in (phase.cue for phase in session.phases if phase.cue.joint in _AT_AN_ANGLE):
            if (
                self._status.joints
                and not self._status.range_min[0] <= cue.angle <= self._status.range_max[0]
            ):
                raise InputError(
                    f"{math.degrees(cue.angle):.0f} deg is outside the patient's range; set another angle"
                )

    def _put_in_force(self, calibration: Calibration | None) -> None:
        if calibration:
            calibration.require(self.settings.profile, self.settings.muscles)
        self._in_force, self._checked, self._failure = calibration, False, ""
        self._current.publish(String(data=calibration.to_yaml() if calibration else ""))


def main() -> None:
    run_node(CalibrationServer)


if __name__ == "__main__":
    main()
