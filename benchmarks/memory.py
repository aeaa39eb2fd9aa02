"""The memory of running processes."""

from collections.abc import Mapping
from pathlib import Path

from orthosis_bringup.processes import Process

MOST_GROWTH_MB = 3.0


def megabytes(processes: Mapping[str, Process], kind: str) -> dict[str, float]:
    """VmRSS is all that is resident.

    RssAnon shows a leak, as it leaves out DDS's segments, which fill slowly.
    """
    statuses = {name: Path(f"/proc/{process.pid}/status").read_text() for name, process in processes.items()}
    return {name: int(status.split(f"{kind}:")[1].split()[0]) / 1000 for name, status in statuses.items()}
