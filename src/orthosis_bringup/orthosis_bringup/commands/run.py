"""orthosis run"""

import signal
import sys
import time
from argparse import Namespace

from orthosis_bringup.commands.shared import interrupt_once
from orthosis_bringup.plan import plan
from orthosis_bringup.processes import Processes
from orthosis_bringup.programs import ends_all


def main(arguments: Namespace, assignments: dict[str, str]) -> int:
    planned = plan(arguments.profile, assignments)
    interrupt_once()
    failed = False
    try:
        with Processes(planned) as processes:
            for name, process in processes.running.items():
                print(f"started {name} (process {process.pid})", flush=True)
            if "orthosis_driver" in planned.nodes:
                print("The motor stays off until 'orthosis enable'. Ctrl-C ends everything.", flush=True)
            while processes.running:
                time.sleep(0.1)
                for name, code in processes.exits().items():
                    if ends_all(name, code):
                        return code
                    how = f"by {signal.Signals(-code).name}" if code < 0 else f"with exit code {code}"
                    print(f"{name} has ended {how}", file=sys.stderr)
                    failed = failed or code != 0
    except KeyboardInterrupt:
        pass
    return int(failed)
