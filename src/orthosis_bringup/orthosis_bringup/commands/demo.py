"""orthosis demo: plays the therapist for a simulated patient."""

import math
import os
import random
import time
from argparse import Namespace
from pathlib import Path

from orthosis_interfaces.msg import AssistState, OrthosisStatus
from sensor_msgs.msg import JointState

from orthosis_bringup.client import GraphClient
from orthosis_bringup.commands.calibrate import calibrate
from orthosis_bringup.commands.shared import interrupt_once
from orthosis_bringup.plan import plan
from orthosis_bringup.processes import Processes
from orthosis_bringup.profiles import LENIENT_TIMEOUTS, profile_named
from orthosis_common import topics
from orthosis_common.errors import InputError


def main(arguments: Namespace, assignments: dict[str, str]) -> int:
    if not 1 <= arguments.duration <= 3600:
        raise InputError(f"--duration is {arguments.duration:g}; its range is 1 to 3600 s")
    profile = profile_named(arguments.profile)
    out = Path(arguments.out or "sessions")
    bag = out / time.strftime(f"{arguments.profile}_%Y-%m-%d_%H-%M-%S")
    defaults = {
        "record": True,
        "bag": str(bag),
        "data_dir": str(out),
        "patient": "simulated",
        "log_level": "warn",
    }
    planned = plan(
        arguments.profile, LENIENT_TIMEOUTS | defaults | assignments | {"sim": True, "sim_activity": "rest"}
    )
    os.environ.setdefault("ROS_DOMAIN_ID", str(random.randint(1, 100)))
    interrupt_once()
    with GraphClient(planned.namespace, timeout=90) as client:
        # The demo enables a motor, which must never be somebody else's.
        client.spin(1.5)
        if client.node.count_publishers(client.node.resolve_topic_name(topics.STATUS.name)):
            raise InputError("an orthosis is already running in this ROS domain; set another ROS_DOMAIN_ID")
        print(f"Starting {len(planned.nodes)} nodes in ROS domain {os.environ['ROS_DOMAIN_ID']}", flush=True)
        with Processes(planned) as processes:
            therapist = _Therapist(client, processes)
            therapist.wait_for_graph()
            print("\nCalibrating a simulated patient", flush=True)
            calibrate(client, profile.first_procedure)
            print("\nWithout assistance", flush=True)
            unaided = therapist.exercise("free_run", profile.exercise_seconds)
            print("\nWith assistance", flush=True)
            assisted = therapist.exercise(planned.nodes["assist_controller"]["mode"], arguments.duration)
    print(f"\nRange of motion without assistance: {unaided:.0f} deg")
    print(f"Range of motion with assistance:    {assisted:.0f} deg")
    if "recorder" in planned.nodes:
        print(f"Bag: {planned.nodes['recorder']['bag']}")
    return 0


class _Therapist:
    def __init__(self, client: GraphClient, processes: Processes) -> None:
        self._client, self._processes = client, processes
        self._angles: list[float] = []
        self._torque = 0.0
        self._state: AssistState | None = None
        client.while_waiting = self._check_nodes
        topics.JOINT_STATES.subscribe(client.node, self._on_joint, depth=1)
        topics.ASSIST_STATE.subscribe(client.node, lambda state: setattr(self, "_state", state), depth=1)

    def wait_for_graph(self) -> None:
        self._client.wait_for(
            lambda: self._state and self._angles and self._client.status, "the nodes to start"
        )

    def exercise(self, mode: str, seconds: float) -> float:
        """Returns the range of motion in degrees."""
        client = self._client
        client.set_parameters("assist_controller", mode=mode)
        client.wait_for(
            lambda: client.status and client.status.simulated and not client.status.cause, "a ready orthosis"
        )
        if not (response := client.command("enable")).success:
            raise InputError(f"the orthosis refused to start: {response.message}")
        client.set_parameters("orthosis_sim", sim_activity="exercise")
        self._angles = self._angles[-1:]
        for second in range(1, math.ceil(seconds) + 1):
            client.spin(min(1.0, seconds - second + 1))
            assert client.status
            assert self._state
            if client.status.state == OrthosisStatus.FAULT:
                raise InputError(f"the motor was stopped: {client.status.message}; {client.status.remedy}")
            angle, bar = self._angles[-1], "#" * round(self._angles[-1] / 4)
            print(
                f"  {second:3d} s  {self._state.intent:6}  {self._torque:+5.1f} N m  {angle:3.0f} deg  {bar}",
                flush=True,
            )
        client.set_parameters("orthosis_sim", sim_activity="rest")
        client.command("stop")
        return max(self._angles) - min(self._angles)

    def _on_joint(self, message: JointState) -> None:
        self._angles.append(max(0.0, math.degrees(message.position[0])))
        self._torque = message.effort[0]

    def _check_nodes(self) -> None:
        for name in self._processes.exits():
            raise InputError(f"{name} has ended; see its message above")
