"""orthosis set"""

from argparse import Namespace

from emg_orthosis._nodes import NODES
from orthosis_bringup.client import GraphClient
from orthosis_bringup.commands.operate import connect
from orthosis_common.errors import InputError
from orthosis_common.settings import refuse_unknown


def main(_: Namespace, assignments: dict[str, str]) -> int:
    with connect(assignments) as client:
        _set(client, assignments)
    return 0


def _set(client: GraphClient, assignments: dict[str, str]) -> None:
    owners = {
        name: node
        for node, kind in reversed(NODES.items())
        for name in kind.settings.declarations(assignments)
    }
    # It hands these on to the others.
    owners |= dict.fromkeys(("patient", "side", "require_check"), "calibration")
    refuse_unknown(assignments, owners)
    if not assignments:
        raise InputError("nothing to set; add name:=value")
    changes: dict[str, dict[str, object]] = {}
    for name, text in assignments.items():
        declaration = NODES[owners[name]].settings.declarations(assignments)[name]
        if not declaration.live:
            raise InputError(f"parameter '{name}' cannot change while running; give it at the start")
        changes.setdefault(owners[name], {})[name] = declaration.check(name, text)
    if "patient" in assignments and len(assignments) > 1:
        raise InputError(
            "a change of patient loads their settings; set the patient first, and the rest after"
        )
    for node, values in changes.items():
        client.set_parameters(node, **values)
        print(f"set {', '.join(values)} on {node}")
