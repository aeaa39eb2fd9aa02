"""make faults: prints the table, and fails if any row is unsafe or late."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.faults import clock, commands, graph, hosts
from benchmarks.faults.trial import Result, attempt
from orthosis_bringup.profiles import LENIENT_TIMEOUTS

_STAGES = {"graph": graph, "commands": commands, "clock": clock, "hosts": hosts}


def _line(result: Result, timed: bool) -> str:
    took = "" if result.milliseconds is None else f"{result.milliseconds:.0f}"
    limit = f"{result.limit_ms:.0f}" if took and result.limit_ms else ""
    verdict = (
        "UNSAFE: " + "; ".join(result.problems)
        if result.problems
        else "LATE"
        if timed and result.late
        else "safe"
    )
    return f"| {result.name:50} | {result.state:9} | {result.cause:21} | {took:>4} | {limit:>5} | {verdict} |"


def _run_stage(name: str, arguments: argparse.Namespace) -> bool:
    rows = [row for row in _STAGES[name].ROWS if arguments.only in row.name]
    if not rows:
        return True
    if name == "hosts" and not arguments.isolated:
        command = [
            *hosts.ISOLATE,
            sys.executable,
            "-m",
            __package__,
            *sys.argv[1:],
            "--stage",
            name,
            "--isolated",
        ]
        return subprocess.run(command, check=False, timeout=600).returncode == 0
    passed, timeouts = True, LENIENT_TIMEOUTS if arguments.untimed else {}
    with tempfile.TemporaryDirectory() as folder, _STAGES[name].stage(Path(folder), **timeouts) as rig:
        for row in rows:
            result = attempt(rig, row)
            print(_line(result, not arguments.untimed), flush=True)
            passed &= not result.problems and (arguments.untimed or not result.late)
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stage", choices=_STAGES)
    parser.add_argument("--only", default="", metavar="TEXT", help="rows whose name holds this")
    parser.add_argument("--untimed", action="store_true", help="lenient time-outs, and no limit on the time")
    parser.add_argument("--isolated", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if not arguments.isolated:
        print(
            f"| {'Fault':50} | {'State':9} | {'Cause':21} |   ms | Limit | Verdict |\n|{'---|' * 6}",
            flush=True,
        )
    verdicts = [_run_stage(name, arguments) for name in ([arguments.stage] if arguments.stage else _STAGES)]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
