"""Where a graph is found: its namespace, and how far discovery reaches."""

import os
import re

from orthosis_common.errors import InputError


def checked_namespace(namespace: str) -> str:
    if not re.fullmatch(r"/?([A-Za-z_]\w*(/[A-Za-z_]\w*)*)?", namespace, re.ASCII):
        raise InputError(f"namespace {namespace!r} is not a ROS name; use letters, digits, '_' and '/'")
    return "/" + namespace.lstrip("/")


def ros_environment(discovery: str) -> dict[str, str]:
    # ROS's own set-up script opens discovery to the subnet, so the inherited value is no sign of intent.
    environment = {"ROS_AUTOMATIC_DISCOVERY_RANGE": discovery.upper(), "OPENBLAS_NUM_THREADS": "1"}
    if os.environ.get("ROS_DISTRO") == "humble":
        environment["ROS_LOCALHOST_ONLY"] = str(int(discovery == "localhost"))
    return environment
