import time

import pytest
import rclpy
from orthosis_interfaces.msg import Activation, OrthosisStatus
from sensor_msgs.msg import JointState

from assist_controller import node as controller_node
from orthosis_common.ros import topics


@pytest.fixture
def controller(monkeypatch):
    monkeypatch.setattr(controller_node, "_CONNECTING_SECONDS", 1000)
    rclpy.init(args=[])
    node = controller_node.AssistController()
    yield node
    node.listener.close()
    node.destroy_node()
    rclpy.shutdown()


def test_no_command_goes_out_before_the_supervisor_has_heard_why_the_motor_must_not_run(controller):
    supervisor, commands, states = rclpy.create_node("supervisor"), [], []
    topics.JOINT_COMMANDS.subscribe(supervisor, commands.append)
    topics.ASSIST_STATE.subscribe(supervisor, states.append)
    inputs = [
        (
            topics.STATUS.publisher(supervisor),
            OrthosisStatus(joints=["elbow"], range_min=[0.0], range_max=[2.0]),
        ),
        (
            topics.JOINT_STATES.publisher(supervisor),
            JointState(name=["elbow"], position=[0.0], velocity=[0.0]),
        ),
    ]
    steps, zeros = topics.ACTIVATION.publisher(supervisor), [0.0, 0.0]

    def run_until(done):
        deadline = time.monotonic() + 30
        while not done():
            assert time.monotonic() < deadline
            for publisher, message in inputs:
                publisher.publish(message)
            muscles = controller.settings.muscles
            steps.publish(
                Activation(rate_hz=1e3, muscles=muscles, envelope=zeros, activation=zeros, quality=[0, 0])
            )
            controller.listener.serve()
            rclpy.spin_once(supervisor, timeout_sec=0.01)

    run_until(lambda: len(states) > 20)
    assert not commands
    hazards = []
    topics.HAZARDS.subscribe(supervisor, hazards.append)
    run_until(lambda: commands and hazards)
    assert "not_calibrated" in [hazard.cause for hazard in hazards]
    supervisor.destroy_node()
