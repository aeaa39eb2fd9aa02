"""Faults of the knee, which strike while the patient stands half way up and leans on the support."""

import signal
from dataclasses import replace
from functools import partial

from harness.faults.graph import STOP, signalled, simulated, stalled
from harness.faults.sensors import stuck_from_rest
from harness.faults.trial import while_running
from harness.rig import Rig
from orthosis_common.ros import topics

stage = partial(Rig, profile="knee", sim_log_torque=True)


def _sit(rig: Rig) -> None:
    """Else the last row's angle and torque would pass for leaning."""
    rig.wait(lambda: rig.angle_deg > 88 and abs(rig.torque) < 1, "the patient to sit")


def _sit_relaxed(rig: Rig) -> None:
    """A patient who has dropped onto the chair goes on pushing for a while, which is no start from rest."""
    estimates: list[float] = []
    watch = topics.ASSIST_STATE.subscribe(
        rig.client.node, lambda state: estimates.append(state.torque_estimate)
    )
    try:
        rig.wait(lambda: len(estimates) > 50 and max(map(abs, estimates[-50:])) < 4, "the patient to relax")
    finally:
        rig.client.node.destroy_subscription(watch)
    _sit(rig)


def _lean(rig: Rig) -> None:
    rig.sim(sim_activity="flex")
    while_running(rig, lambda: rig.angle_deg < 65 and rig.torque < -12, "the patient to lean on the support")


_RAMPED = (
    stalled("EMG stalls"),
    simulated("electrode flat", "electrode_flat", "emg_flat"),
    signalled("assist_controller", signal.SIGSTOP, "command_timeout"),
)
_AT_ONCE = (
    STOP,
    simulated("encoder jumps", "encoder_jump", "encoder_jump"),
    simulated("orthosis line silent", "orthosis_silent", "device_silent", "device_watchdog"),
    simulated("movement artefact", "artefact", state="enabled"),
)

ROWS = [
    replace(
        row,
        name=f"knee: {row.name}{', ramped' * ramped}",
        moving=True,
        settle=_sit,
        prepare=_lean,
        ramped=ramped,
    )
    for rows, ramped in ((_RAMPED, True), (_AT_ONCE, False))
    for row in rows
] + [replace(stuck_from_rest("knee: ", "extend"), settle=_sit_relaxed)]
