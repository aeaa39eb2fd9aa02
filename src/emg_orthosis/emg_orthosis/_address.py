"""Where a graph is found. Apart from the nodes' settings, so that a stop need not import those."""

from dataclasses import dataclass

from orthosis_common.settings import Settings, setting


@dataclass(frozen=True)
class AddressSettings(Settings):
    namespace: str = setting("", "Namespace of all nodes")
    discovery: str = setting(
        "localhost", "How far ROS looks for other nodes", choices=("localhost", "subnet")
    )
