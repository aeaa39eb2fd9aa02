"""The elbow orthosis's electronics: torque and position control, buttons, sensors and watchdog."""

import math

from orthosis_driver.protocol import OFF, Command, Feature, Flag, Hello, JointInfo, JointSample, Mode, State
from orthosis_sim.elbow import END_STOPS, GEAR_DAMPING, SPRING, Elbow
from orthosis_sim.pid import Pid

_MAX_TORQUE = 16.0
_BUTTON_DRIVE = 4.0
_JOINT = JointInfo("elbow", *END_STOPS, _MAX_TORQUE, math.radians(720), SPRING * 1e-5)
_FEATURES = Feature.TORQUE | Feature.POSITION | Feature.MOTOR_ENCODER | Feature.SIMULATED


class ElbowDevice:
    def __init__(self, elbow: Elbow, watchdog: float) -> None:
        self.hello = Hello("simulated elbow", _FEATURES, watchdog, (_JOINT,))
        self.buttons = Flag(0)
        self.encoder_offset = 0.0
        self.encoder_frozen = False
        self._elbow = elbow
        self._angle = self._velocity = 0.0
        self.power_on()

    def power_on(self) -> None:
        self.command = OFF
        self._tripped = True
        self._uptime = self._commanded_at = 0.0
        self._torque_loop, self._position_loop = Pid(3.0, 30.0, 0.035), Pid(60.0, 150.0, 3.5)

    def take(self, command: Command) -> None:
        # Only OFF re-arms a tripped watchdog, so a backlog of old commands moves nothing.
        self._tripped = self._tripped and command.mode is not Mode.OFF
        if not self._tripped:
            if command.mode is Mode.POSITION and self.command.mode is not Mode.POSITION:
                self._position_loop.integral = self._elbow.spring_torque
            self.command, self._commanded_at = command, self._uptime

    def motor_torque(self, seconds: float) -> float:
        """Advance by so many seconds, and give what the motor is driven with."""
        elbow = self._elbow
        self._uptime += seconds
        if not self.encoder_frozen:
            self._angle = elbow.angle + self.encoder_offset
        self._velocity = 0.0 if self.encoder_frozen else elbow.velocity
        if self.command.mode is not Mode.OFF and self._uptime - self._commanded_at > self.hello.watchdog:
            self.command, self._tripped = OFF, True
        if self.buttons or self.command.mode is Mode.OFF:
            self._torque_loop.integral = 0.0
            return _BUTTON_DRIVE * (
                bool(self.buttons & Flag.FLEX_BUTTON) - bool(self.buttons & Flag.EXTEND_BUTTON)
            )
        point = self.command.joints["elbow"]
        wanted = point.torque
        if self.command.mode is Mode.POSITION:
            wanted = self._position_loop.output(
                point.angle - self._angle, -self._velocity, 0.0, abs(point.torque), seconds
            )
        stretching = SPRING * (elbow.motor_velocity - elbow.velocity)
        feedforward = wanted + 0.8 * GEAR_DAMPING * elbow.velocity
        return self._torque_loop.output(
            wanted - elbow.spring_torque, -stretching, feedforward, _MAX_TORQUE, seconds
        )

    def state(self) -> State:
        flags = self.buttons | (Flag.WATCHDOG if self._tripped else Flag(0))
        sample = JointSample(self._angle, self._velocity, self._elbow.spring_torque, self._elbow.angle)
        return State(round(self._uptime * 1000), self.command.mode, flags, {"elbow": sample})
