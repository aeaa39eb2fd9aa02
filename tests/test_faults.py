"""The fault table with lenient time-outs. `make faults` also holds it to its times."""

from contextlib import ExitStack

import pytest

from benchmarks.faults import clock, commands, composed, graph, hand, knee, mirror
from benchmarks.faults.trial import attempt
from orthosis_bringup.profiles import LENIENT_TIMEOUTS


@pytest.fixture(scope="module")
def rig_of(tmp_path_factory):
    """A stage's rig runs until another is asked for."""
    running = {}

    def rig_of(stage):
        if stage not in running:
            stack.close()
            running.clear()
            running[stage] = stack.enter_context(
                stage.stage(tmp_path_factory.mktemp("rig"), **LENIENT_TIMEOUTS)
            )
        return running[stage]

    with ExitStack() as stack:
        yield rig_of


@pytest.mark.parametrize(
    ("stage", "row"),
    [
        pytest.param(stage, row, id=row.name)
        for stage in (graph, commands, clock, mirror, knee, hand, composed)
        for row in stage.ROWS
    ],
)
def test_the_fault_ends_safe_and_explained(rig_of, stage, row):
    result = attempt(rig_of(stage), row)
    assert result.dangers + result.problems == []
