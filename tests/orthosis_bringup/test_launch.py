import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.loop import calibration_for
from orthosis_bringup.client import GraphClient
from orthosis_bringup.profiles import LENIENT_TIMEOUTS, PROFILES
from orthosis_common.share import share_folder

pytest.importorskip("launch_ros", reason="launch_ros is not installed")
RUN_LAUNCH_FILE = """
import sys
from launch import LaunchDescription, LaunchService
from launch.actions import IncludeLaunchDescription
service = LaunchService(noninteractive=True)
arguments = [word.split(":=", 1) for word in sys.argv[2:]]
include = IncludeLaunchDescription(sys.argv[1], launch_arguments=arguments)
service.include_launch_description(LaunchDescription([include]))
sys.exit(service.run())
"""


def launch(profile, folder, *words):
    file = share_folder("orthosis_bringup") / f"launch/{profile}.launch.py"
    command = ["timeout", "--foreground", "120", sys.executable, "-c", RUN_LAUNCH_FILE, file, *words]
    environment = os.environ | {"ROS_LOG_DIR": str(folder)}
    return subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )


@pytest.mark.parametrize("profile", PROFILES)
def test_the_launch_file_brings_up_a_graph_that_can_be_enabled(profile, tmp_path):
    calibration_for(profile).save(tmp_path / "c.yaml")
    lenient = [f"{name}:={value}" for name, value in LENIENT_TIMEOUTS.items()]
    with launch(
        profile, tmp_path, "sim:=true", "record:=true", "namespace:=left", "calibration:=c.yaml", *lenient
    ) as process:
        try:
            with GraphClient("left", timeout=60) as client:
                client.wait_for(lambda: client.status and not client.status.cause, "a ready graph")
                assert client.command("enable").success
                client.wait_for(lambda: list(tmp_path.glob("sessions/*/metadata.yaml")), "the bag")
        finally:
            process.send_signal(signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    assert output.count("process has finished cleanly") == 7, output


def test_the_composed_program_is_found_and_can_be_enabled(tmp_path):
    with launch(
        "elbow",
        tmp_path,
        "sim:=true",
        "composed:=true",
        "markers:=true",
        "console:=true",
        "console_port:=0",
        "mode:=free_run",
    ) as process:
        try:
            with GraphClient(timeout=60) as client:
                client.wait_for(
                    lambda: client.command("enable").success and "console" in client.node.get_node_names(),
                    "an enable",
                )
        finally:
            process.send_signal(signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    assert output.count("process has finished cleanly") == 5, output


def test_the_replay_ends_with_its_bag(tmp_path):
    with launch("replay", tmp_path, f"bag:={Path(__file__).parents[1] / 'samples/bag_v1'}") as process:
        output = process.communicate(timeout=100)[0]
    assert "the bag has ended" in output
    assert (process.returncode, output.count("process has finished cleanly")) == (0, 3), output


def test_a_misspelt_argument_starts_nothing(tmp_path):
    with launch("elbow", tmp_path, "sim:=true", "max_torqe:=3") as process:
        output = process.communicate(timeout=60)[0]
    assert process.returncode
    assert "did you mean 'max_torque'" in output
    assert "process started" not in output
