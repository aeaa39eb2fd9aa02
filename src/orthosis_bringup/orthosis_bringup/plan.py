"""The processes that make a profile. The launch files and `orthosis run` both start these."""

import os
import re
import secrets
import shutil
import subprocess
import tempfile
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from glob import escape
from pathlib import Path
from typing import Any

from assist_controller.controllers import controller_for
from assist_controller.settings import ControllerSettings
from emg_driver.reading import TrialReader
from emg_driver.settings import SERIAL_SOURCES, DriverSettings
from emg_processing.settings import ProcessingSettings
from orthosis_bringup.parameters import gather
from orthosis_bringup.profiles import NODES, LaunchSettings, profile_named
from orthosis_common.errors import InputError
from orthosis_common.serial_port import find_port
from orthosis_session.settings import check_new_bag

_SIM_START_SECONDS = 60.0
_REALTIME = ["chrt", "--rr", "20"]


@dataclass(frozen=True)
class Plan:
    nodes: dict[str, dict[str, Any]]
    """Every parameter of each node to start, by the node's name."""
    namespace: str
    log_level: str
    environment: dict[str, str]
    realtime: bool

    def prefix(self, node: str) -> list[str]:
        """What goes before a node's command."""
        return _REALTIME if self.realtime and NODES[node].time_critical else []


def plan(profile: str, arguments: Mapping[str, Any]) -> Plan:
    """Raises InputError for whatever can be known to be wrong before anything starts."""
    values, calibration = gather(profile, arguments)
    launch = LaunchSettings.pick(values)
    if launch.sim:
        values = _with_simulator(values)
    unwanted = {"orthosis_sim": not launch.sim, "recorder": not launch.record}
    nodes = {
        name: kind.settings.pick(values).values() | {"use_sim_time": launch.use_sim_time}
        for name, kind in NODES.items()
        if not unwanted.get(name) and {"all", name} & set(launch.nodes)
    }
    if not nodes:
        raise InputError(
            "nodes:= leaves nothing to start; the simulator needs sim:=true, the recorder record:=true"
        )
    control = ControllerSettings.pick(values)
    if "threshold" in profile_named(profile).methods:
        control.directions()
    if calibration:
        calibration.require(profile, control.muscles)
        ProcessingSettings.pick(values).require_same_levels(calibration)
        controller_for(control).calibrate(calibration)
    _check_inputs(nodes)
    if launch.realtime:
        _require_realtime()
    return Plan(
        nodes,
        checked_namespace(launch.namespace),
        launch.log_level,
        ros_environment(launch.discovery),
        launch.realtime,
    )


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


def _with_simulator(values: dict[str, Any]) -> dict[str, Any]:
    folder = values.get("sim_dir") or f"{tempfile.gettempdir()}/orthosis-sim-{secrets.token_hex(6)}"
    # With another source, the simulated patient lends only their limb.
    own_emg = values.get("source") == ("olimex" if values["profile"] == "mirror" else "serial")
    defaults = {} if own_emg else {"sim_activity": "rest"}
    ports = {f"{name}_port": f"{escape(folder)}/{name}-*" for name in ("orthosis", "emg")[: 1 + own_emg]}
    return defaults | values | ports | {"sim_dir": folder, "port_wait": _SIM_START_SECONDS}


def _check_inputs(nodes: dict[str, dict[str, Any]]) -> None:
    if "emg_driver" in nodes:
        driver = DriverSettings.pick(nodes["emg_driver"])
        if driver.source == "file":
            deque(TrialReader(Path(driver.emg_file), driver).pieces(), 0)
        elif driver.source in SERIAL_SOURCES and not driver.port_wait:
            find_port(driver.emg_port)
    if (
        (orthosis := nodes.get("orthosis_driver"))
        and orthosis["backend"] == "serial"
        and not orthosis["port_wait"]
    ):
        find_port(orthosis["orthosis_port"])
    if (recorder := nodes.get("recorder")) and recorder["bag"]:
        check_new_bag(Path(recorder["bag"]))


def _require_realtime() -> None:
    probe = [*_REALTIME, "true"]
    if (
        not shutil.which(probe[0])
        or subprocess.run(probe, capture_output=True, timeout=10, check=False).returncode
    ):
        raise InputError("realtime:=true is not allowed here; install chrt and raise 'ulimit -r' to 20")
