"""Motors behind a ros2_control forward controller. That has no time-out: it keeps the last value for ever."""

import math
import queue
from typing import Any

from rclpy.duration import Duration
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from orthosis_common.conversions import body_of, nanoseconds
from orthosis_common.node import OrthosisNode
from orthosis_common.serial_port import LinkError
from orthosis_common.topics import Topic
from orthosis_driver.protocol import Command, Feature, Flag, Hello, JointInfo, JointSample, Mode, State
from orthosis_driver.settings import SupervisorSettings

# The node sends at least four times within this.
_RESEND_SECONDS = 0.04
_FASTEST = math.radians(1500)
_NEIGHBOURS = ("hip", "ankle")


class Ros2ControlBackend:
    """It outlives its connections, as DDS does the reconnecting."""

    def __init__(self, node: OrthosisNode[Any], settings: SupervisorSettings) -> None:
        self._node, self._settings = node, settings
        self._effort = settings.command_interface == "effort"
        joints = (
            JointInfo(name, -math.pi, math.pi, settings.hardware_max_torque, _FASTEST, 1.0)
            for name in settings.joints
        )
        self.hello = Hello(
            "ros2_control",
            Feature.TORQUE if self._effort else Feature.POSITION,
            _RESEND_SECONDS,
            tuple(joints),
        )
        self._publisher = Topic(settings.controller_topic, Float64MultiArray, 1).publisher(node)
        self._states: queue.SimpleQueue[State] = queue.SimpleQueue()
        self._angles: list[float] = []
        self._held: list[float] = []
        self._unusable = 0
        node.listener.add(
            Topic(settings.hardware_states_topic, JointState, 1, from_anyone=True), self._on_joint_states
        )

    def connect(self) -> "Ros2ControlBackend":
        while not self._states.empty():
            self._states.get()
        self._require_controller()
        return self

    def counters(self) -> dict[str, int]:
        return {"unusable_joint_states": self._unusable}

    def send(self, command: Command) -> None:
        if command.mode is not Mode.OFF:
            points = [command.joints[name] for name in self._settings.joints]
            values, self._held = [point.torque if self._effort else point.angle for point in points], []
        elif self._effort:
            values = [0.0] * len(self._settings.joints)
        else:
            # A position of zero would be a movement. The joints stay where they were when the motor
            # was stopped.
            values = self._held = self._held or self._angles
        if values:
            self._publisher.publish(Float64MultiArray(data=values))

    def receive(self, timeout: float) -> list[State]:
        self._require_controller()
        try:
            return [self._states.get(timeout=timeout)]
        except queue.Empty:
            return []

    def close(self) -> None:
        self._publisher.wait_for_all_acked(Duration(seconds=0.1))
        # A controller that comes back must not be sent to where the joints once were.
        self._angles, self._held = [], []

    def _require_controller(self) -> None:
        if not self._publisher.get_subscription_count():
            message = f"no controller listens on {self._publisher.topic_name}"
            raise LinkError("controller_missing", message, "start it, or set controller_topic:=")

    def _on_joint_states(self, message: JointState) -> None:
        settings, stamp_ns = self._settings, nanoseconds(message.header.stamp)
        body = body_of(message, settings.joints) or {}
        names = [name for name in (*settings.joints, *_NEIGHBOURS) if name in body]
        needed = [
            *(body[name].angle for name in names),
            *(body[name].velocity for name in names[: len(settings.joints)]),
        ]
        fresh = abs(self._node.now_ns() - stamp_ns) / 1e9 <= settings.max_command_age
        if not (body and fresh and all(map(math.isfinite, needed))):
            self._unusable += 1
            return
        self._angles = [body[name].angle for name in settings.joints]
        samples = {
            name: JointSample(body[name].angle, body[name].velocity, body[name].torque, body[name].angle)
            for name in names
        }
        self._states.put(State(stamp_ns // 10**6 % 2**32, Mode.OFF, Flag(0), samples))
