"""Parameters of the assist controller."""

from dataclasses import dataclass

from orthosis_common.errors import InputError
from orthosis_common.settings import CalibratedSettings, setting


@dataclass(frozen=True)
class PairSettings(CalibratedSettings):
    flexor: str = setting("biceps", "The muscle that flexes")
    extensor: str = setting("triceps", "The muscle that extends")

    def directions(self) -> dict[int, int]:
        """For +1 and -1, the index of the muscle that pulls that way. A lone muscle serves one direction."""
        pair = {1: self.flexor, -1: self.extensor}
        found = {
            direction: self.muscles.index(muscle)
            for direction, muscle in pair.items()
            if muscle in self.muscles
        }
        if len(set(found.values())) < min(2, len(self.muscles)):
            raise InputError(
                f"muscles {', '.join(self.muscles)} do not hold the flexor '{self.flexor}' and the extensor "
                f"'{self.extensor}'; set flexor:= and extensor:="
            )
        return found


@dataclass(frozen=True)
class ControllerSettings(PairSettings):
    joints: tuple[str, ...] = setting(("elbow",), "The driven joints, by the device's names")
    mode: str = setting("triggered", "How to assist", choices=("triggered", "free_run"), live=True)
    on_threshold: float = setting(0.4, "A muscle is on above this activation", limits=(0.05, 0.95), live=True)
    off_threshold: float = setting(
        0.3, "A muscle is off below this activation", limits=(0.02, 0.9), live=True
    )
    off_time: float = setting(0.02, "How long it must stay below to be off", "s", limits=(0, 0.5), live=True)
    reversal_time: float = setting(0.5, "Rest before a change of direction", "s", limits=(0, 5), live=True)
    assist_torque: float = setting(
        3.0, "Full support, on top of the arm's weight", "N m", limits=(0, 10), live=True
    )
    assist_speed_deg: float = setting(
        45.0, "Speed of an assisted movement", "deg/s", limits=(5, 90), live=True
    )
    arm_weight_torque: float = setting(
        2.0, "Torque that carries the forearm when it is level", "N m", limits=(0, 8), live=True
    )
    blend_time: float = setting(
        1.0, "Time over which a changed parameter takes hold", "s", limits=(0.2, 10), live=True
    )
    joint_timeout: float = setting(0.1, "Commands stop when joint_states is this old", "s", limits=(0.02, 1))

    def _check_together(self) -> None:
        super()._check_together()
        if len(self.joints) != 1:
            raise InputError("parameter 'joints' must name one joint for this controller")
        if self.off_threshold >= self.on_threshold:
            raise InputError("parameter 'off_threshold' must be below 'on_threshold'")
