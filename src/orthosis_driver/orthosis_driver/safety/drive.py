"""What the motor does between an enable and the next stop or fault."""

import math
from collections import deque
from collections.abc import Mapping

from orthosis_common.model.joints import JointCommand
from orthosis_driver.faults import Fault
from orthosis_driver.hardware import OFF, Command, Feature, Hello, Mode, Setpoint, State
from orthosis_driver.safety.answer import Answer, SensorNoise
from orthosis_driver.safety.limiter import Limiter
from orthosis_driver.safety.spasticity import Catch, CatchDetector
from orthosis_driver.settings import SupervisorSettings

_YIELD_SECONDS = 2.0
_RESUME_SECONDS = 1.0
# While the EMG is late, help stays as it is, then fades. It comes back as gradually.
_FADE_AFTER_SECONDS, _FADE_SECONDS = 0.05, 0.2
_MOST_CATCHES, _WITHIN_SECONDS = 3, 30.0
# After a stall of this process, the rate limits must not allow one large step.
_LONGEST_STEP_SECONDS = 0.05


class Drive:
    def __init__(
        self, hello: Hello, settings: SupervisorSettings, noise: Mapping[str, SensorNoise], now: float
    ) -> None:
        self._can_yield = bool(hello.features & Feature.TORQUE)
        self.limiters = dict(zip(settings.joints, map(Limiter, settings.limits()), strict=True))
        self._detectors = {name: CatchDetector(name) for name in settings.joints}
        self._answers = {name: Answer(name, noise[name]) for name in settings.joints}
        self._catches = deque([-math.inf] * _MOST_CATCHES, _MOST_CATCHES)
        self._time = now
        self._last = OFF
        self._share = 1.0
        self._help: dict[str, float] = {}

    @property
    def fault(self) -> Fault | None:
        if self._catches[-1] - self._catches[0] < _WITHIN_SECONDS:
            return Fault(
                "spasticity", "the joint resisted three times in 30 s", "let the patient rest; go slower"
            )
        return next(
            filter(None, (answer.fault for answer in self._answers.values() if answer.withheld)), None
        )

    def remark(self, now: float) -> str:
        """What the motor is doing, in words."""
        if self._yielding(now):
            return "yielding to spasticity"
        if self._share < 1:
            return "fading while the EMG is late"
        return next(filter(None, (answer.remark for answer in self._answers.values())), "assisting")

    def _yielding(self, now: float) -> bool:
        return now - self._catches[-1] < _YIELD_SECONDS

    def watch(
        self, asked: JointCommand, state: State, now: float, settings: SupervisorSettings
    ) -> Catch | None:
        for name, answer in self._answers.items():
            answer.note(state.joints[name].angle)
        meant = dict(zip(asked.joints, asked.velocity, strict=False))
        for name, detect in self._detectors.items():
            catch = detect(
                state.joints[name],
                meant.get(name),
                now,
                self.limiters[name].limits,
                settings.spasticity_torque,
            )
            if catch and not self._yielding(now):
                self._catches.append(now)
                return catch
        return None

    def command(
        self, asked: JointCommand, state: State, now: float, settings: SupervisorSettings, waited: float = 0.0
    ) -> Command:
        """`waited` is for how long the EMG has been late."""
        seconds, self._time = min(now - self._time, _LONGEST_STEP_SECONDS), now
        if not waited:
            self._share = min(1.0, self._share + seconds / _FADE_SECONDS)
        elif waited > _FADE_AFTER_SECONDS:
            # Whoever leans on the support loses it no faster than after a fault.
            fade = max(_FADE_SECONDS, settings.fault_ramp)
            self._share = max(0.0, self._share - min(seconds, waited - _FADE_AFTER_SECONDS) / fade)
        yielding = self._yielding(now)
        if yielding and not self._can_yield:
            self.limiters = {name: Limiter(limiter.limits) for name, limiter in self.limiters.items()}
            return OFF
        resumed = min(1.0, (now - self._catches[-1] - _YIELD_SECONDS) / _RESUME_SECONDS)
        values, velocities = asked.torque or asked.position, () if waited else asked.velocity
        mode, points = Mode.TORQUE if yielding or asked.torque else Mode.POSITION, {}
        for index, limits in enumerate(settings.limits()):
            name = settings.joints[index]
            joint, limiter, answer = state.joints[name], self.limiters[name], self._answers[name]
            at = asked.joints.index(name)
            limiter.follow(limits, seconds, settings)
            answer.wait(velocities[at] if at < len(velocities) else 0.0, joint, limiter.limits, seconds)
            if answer.withheld:
                point = limiter.fall_back(answer.remaining_torque, joint)
            elif yielding:
                point = limiter.torque(-settings.yield_damping * joint.velocity, joint, seconds, settings)
            elif asked.torque and waited:
                # A motor without torque lets the limb swing on, where one that is off would brake it.
                damping = settings.yield_damping if waited > _FADE_AFTER_SECONDS else 0.0
                wanted = self._share * self._help.get(name, 0.0) - damping * joint.velocity
                point = limiter.torque(wanted, joint, seconds, settings)
            elif asked.torque:
                point = limiter.torque(self._share * resumed * values[at], joint, seconds, settings)
                self._help[name] = point.torque / self._share if self._share else 0.0
            else:
                # A set position stands still, and moves on slowly while its torque comes back.
                point = limiter.position(
                    values[at], joint, 0.0 if waited else self._share * seconds, settings
                )
                point = Setpoint(self._share * point.torque, point.angle)
            answer.spend(mode, point, joint, limiter.limits, settings.blind_torque, seconds)
            points[name] = point
        self._last = Command(mode, points)
        return self._last

    def ramp_down(self, now: float, seconds: float) -> Command:
        """The last command, with its torque falling to nothing over so many seconds."""
        share = 1 - (now - self._time) / seconds
        if share <= 0:
            return OFF
        points = {
            name: Setpoint(share * point.torque, point.angle) for name, point in self._last.joints.items()
        }
        return Command(self._last.mode, points)
