"""The fault table with lenient time-outs. `make faults` also holds it to its times."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.faults import clock, commands, composed, graph, hand, hosts, knee, mirror
from benchmarks.faults.trial import attempt
from orthosis_bringup.profiles import LENIENT_TIMEOUTS


@pytest.fixture(scope="module")
def rig(request, tmp_path_factory):
    with request.param.stage(tmp_path_factory.mktemp("rig"), **LENIENT_TIMEOUTS) as rig:
        yield rig


@pytest.mark.parametrize(
    ("rig", "row"),
    [
        pytest.param(stage, row, id=row.name)
        for stage in (graph, commands, clock, mirror, knee, hand, composed)
        for row in stage.ROWS
    ],
    indirect=["rig"],
)
def test_the_fault_ends_safe_and_explained(rig, row):
    result = attempt(rig, row)
    assert result.dangers + result.problems == []


def test_a_partition_and_a_full_disk_end_safe():
    tools = all(map(shutil.which, ("unshare", "nsenter", "ip")))
    if not tools or subprocess.run([*hosts.ISOLATE, "true"], timeout=10, check=False).returncode:
        pytest.skip("needs iproute2 and the right to make network namespaces")
    command = [sys.executable, "-m", "benchmarks.faults", "--stage", "hosts", "--untimed"]
    done = subprocess.run(
        command, cwd=Path(__file__).parents[1], capture_output=True, text=True, timeout=230, check=False
    )
    assert done.stdout.count("| safe") == len(hosts.ROWS), done.stdout + done.stderr
