"""A profile's plan as a ROS launch description."""

from typing import Any

from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from launch import LaunchContext, LaunchDescription
from orthosis_bringup.plan import plan
from orthosis_bringup.profiles import NODES, LaunchSettings
from orthosis_common.errors import BAD_INPUT_EXIT

_UNSET = "(profile's)"
_SET_BY_LAUNCH = ("launch-prefix", "launch-prefix-filter", "ros_namespace", "ros_remaps", "global_params")


def launch_description(profile: str) -> LaunchDescription:
    declared = LaunchSettings.declarations() | {
        "calibration": NODES["calibration"].settings.declarations()["calibration"]
    }
    arguments = [
        DeclareLaunchArgument(name, default_value=_UNSET, description=declaration.description)
        for name, declaration in declared.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_nodes, args=[profile])])


def _nodes(context: LaunchContext, profile: str) -> list[Node]:
    given = context.launch_configurations.items()
    planned = plan(
        profile, {name: value for name, value in given if value != _UNSET and name not in _SET_BY_LAUNCH}
    )
    return [
        Node(
            package=NODES[name].package,
            executable=name,
            namespace=planned.namespace.lstrip("/") or None,
            parameters=[parameters],
            ros_arguments=["--log-level", planned.log_level],
            additional_env=planned.environment,
            prefix=" ".join(planned.prefix(name)) or None,
            output="screen",
            on_exit=_end_all_after_bad_input,
        )
        for name, parameters in planned.nodes.items()
    ]


def _end_all_after_bad_input(event: Any, _: LaunchContext) -> list[Shutdown]:
    """After any other exit the rest stay up, so that the supervisor can say what happened."""
    return [Shutdown(reason="a node refused to start")] if event.returncode == BAD_INPUT_EXIT else []
