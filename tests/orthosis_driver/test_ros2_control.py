"""Against a stand-in with the topics of a forward controller and a joint_state_broadcaster."""

import math

import pytest
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from benchmarks.faults.commands import CommandedRig
from orthosis_bringup.profiles import LENIENT_TIMEOUTS


@pytest.mark.parametrize(("interface", "asked", "idle"), [("effort", 0.5, 0.0), ("position", 0.9, 0.7)])
def test_commands_pass_the_supervisor_and_end_in_a_safe_value(tmp_path, interface, asked, idle):
    parameters = {
        "sim": False,
        "nodes": "orthosis_driver",
        "backend": "ros2_control",
        "command_interface": interface,
    }
    rig = CommandedRig(
        tmp_path, calibrated=False, hardware_states_topic="arm/states", **parameters, **LENIENT_TIMEOUTS
    )
    received, angle = [], [0.7]
    with rig.starting():
        node = rig.client.node
        states = node.create_publisher(JointState, "arm/states", qos_profile_sensor_data)

        def broadcast():
            message = JointState(
                name=["wrist", "elbow"], position=[3.0, angle[0]], velocity=[9.0, 0.0], effort=[math.nan] * 2
            )
            message.header.stamp = node.get_clock().now().to_msg()
            states.publish(message)

        rig.repeat(broadcast, 0.01)
        rig.wait(
            lambda: rig.status and rig.status.cause == "orthosis_controller_missing", "the missing controller"
        )
        node.create_subscription(
            Float64MultiArray, "forward_controller/commands", lambda m: received.append(list(m.data)), 50
        )
        rig.send_commands()
        rig.changes = {"effort": []} | {interface: [asked]}
        rig.wait(lambda: len(received) > 20 and not rig.status.cause and rig.joint_states, "idle commands")
        assert ({value for (value,) in received}, rig.angle_deg) == ({idle}, pytest.approx(math.degrees(0.7)))
        assert rig.client.command("enable").success
        rig.wait(lambda: received[-1] == [asked], "the command")
        angle[0] = math.nan
        rig.wait(lambda: rig.status.cause == "device_silent", "the fault")
        count = len(received)
        rig.wait(lambda: len(received) > count + 20, "commands after the fault")
        assert received[-10:] == [[idle]] * 10
