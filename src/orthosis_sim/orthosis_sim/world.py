"""Patient, orthosis and amplifier together, on their own clock."""

import math

import numpy as np

from orthosis_common.arrays import Floats, Ints
from orthosis_common.cues import Cue, JointSetup
from orthosis_driver.protocol import Flag
from orthosis_sim.amplifier import Amplifier, OlimexShield
from orthosis_sim.device import ElbowDevice
from orthosis_sim.elbow import Elbow
from orthosis_sim.patient import LimpPatient, Patient
from orthosis_sim.settings import SimSettings

TICK_SECONDS = 0.01
_SUBSTEPS = 10
_HEALTHY_MICROVOLTS = 800.0
_CROSSTALK = np.array([[1.0, 0.08], [0.08, 1.0]])
_BUTTONS = {"flex_button": Flag.FLEX_BUTTON, "extend_button": Flag.EXTEND_BUTTON}


class World:
    def __init__(self, settings: SimSettings) -> None:
        self.settings = settings
        self.elbow = Elbow(settings.sim_arm_mass)
        self.device = ElbowDevice(self.elbow, settings.sim_watchdog)
        self.patient = Patient(settings.sim_strength, settings.sim_activity)
        self.amplifier = Amplifier(settings, ("biceps", "triceps"))
        self.ticks = 0
        self._helper_holds_at: float | None = None
        self.fault_began = 0

    def apply(self, settings: SimSettings) -> None:
        if settings.sim_activity != self.settings.sim_activity:
            self.patient.begin(settings.sim_activity)
        fault = settings.sim_fault
        if fault != self.settings.sim_fault:
            self.fault_began = self.ticks
            if fault == "orthosis_reset":
                self.device.power_on()
        self.settings = settings
        self.patient.strength, self.patient.spastic = settings.sim_strength, fault == "spasticity"
        self.device.buttons = _BUTTONS.get(fault, Flag(0))
        self.device.encoder_frozen = fault == "encoder_freeze"
        self.device.encoder_offset = math.radians(25) if fault == "encoder_jump" else 0.0

    def prompt(self, cue: Cue | None) -> None:
        if self.patient.cue and not cue:
            self.patient.begin(self.settings.sim_activity)
        self.patient.cue = cue
        self.elbow.load = cue.load if cue else 0.0
        if not cue or cue.joint != JointSetup.HELD:
            self._helper_holds_at = None
        elif self._helper_holds_at is None:
            self._helper_holds_at = self.elbow.angle

    def tick(self) -> Ints:
        """Advance by TICK_SECONDS, and give the EMG of that time."""
        elbow, seconds = self.elbow, TICK_SECONDS / _SUBSTEPS
        for _ in range(_SUBSTEPS):
            limb = self.patient.torque(elbow.angle, elbow.velocity, seconds) + self._outside_torque()
            elbow.advance(self.device.motor_torque(seconds), limb, seconds)
        self.ticks += 1
        return self.amplifier.counts(self.ticks * TICK_SECONDS, *self._emg(), self.settings.sim_fault)

    def _emg(self) -> tuple[Floats, Floats]:
        # A weak muscle loses less of its EMG than of its force.
        return np.array(
            self.patient.excitation
        ) * _HEALTHY_MICROVOLTS * self.patient.strength**0.7, _CROSSTALK

    def _outside_torque(self) -> float:
        angle, velocity = self.elbow.angle, self.elbow.velocity
        if self._helper_holds_at is not None:
            return 300 * (self._helper_holds_at - angle) - 8 * velocity
        since = (self.ticks - self.fault_began) * TICK_SECONDS
        match self.settings.sim_fault:
            case "jerk" if since < 0.15:
                return 12.0
            case "overflex":
                return 12 * (min(0.7, 4 * (math.radians(130) - angle)) - velocity) + 4
            case "overload" if since < 0.02:
                # A blow on the cuff winds the spring faster than the motor can follow.
                self.elbow.motor_angle = angle + 0.12
        return 0.0


class MirrorWorld(World):
    """The arm in the orthosis is limp. The electrodes are on the other, which follows the prompts."""

    def __init__(self, settings: SimSettings) -> None:
        super().__init__(settings)
        self.patient = LimpPatient(settings.sim_strength, settings.sim_activity)
        self.amplifier = OlimexShield(settings, ("biceps",))
        self.effort = 0.35
        """Of the other arm's maximum, when it bends."""
        self._excitation = 0.0

    def _emg(self) -> tuple[Floats, Floats]:
        self._excitation += 0.2 * (self.effort * (self.patient.movement == "flex") - self._excitation)
        return np.array([self._excitation * _HEALTHY_MICROVOLTS]), np.ones((1, 1))


WORLDS = {"elbow": World, "mirror": MirrorWorld}
