"""orthosis run"""

import signal
import sys
import time
from argparse import Namespace

from orthosis_bringup.commands.shared import interrupt_once
from orthosis_bringup.plan import plan
from orthosis_bringup.processes import Processes
from orthosis_common.errors import BAD_INPUT_EXIT


def main(arguments: Namespace, assignments: dict[str, str]) -> int:
    planned = plan(arguments.profile, assignments)
    interrupt_once()
    failed = False
    try:
        with Processes(planned) as processes:
            for name, process in processes.running.items():
                print(f"started {name} (process {process.pid})", flush=True)
            print("The motor stays off until 'orthosis enable'. Ctrl-C ends everything.", flush=True)
            while processes.running:
                time.sleep(0.1)
                for name, code in processes.exits().items():
                    if code == BAD_INPUT_EXIT:
                        return code
                    # The rest stay up, so that the supervisor can say what happened.
                    how = f"by {signal.Signals(-code).name}" if code < 0 else f"with exit code {code}"
                    print(f"{name} has ended {how}", file=sys.stderr)
                    failed = failed or code != 0
    except KeyboardInterrupt:
        pass
    return int(failed)
