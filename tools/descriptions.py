"""Writes config/urdf and config/rviz.

A joint turns about z of its frame JOINT_axis; its segment lies along x.
"""

import math
from pathlib import Path
from typing import Any
from xml.etree import ElementTree as xml

import yaml

from orthosis_monitor.markers import MARKERS_TOPIC, PANEL_FRAME, SIZES

Triple = tuple[float, float, float]
_QUARTER = math.pi / 2
_NONE = (0.0, 0.0, 0.0)
_SKIN, _METAL = "0.87 0.72 0.6 1", "0.25 0.45 0.65 1"
_NOTICE = "Written by 'make reference' from tools/descriptions.py"


def _pose(parent: xml.Element, place: Triple, turn: Triple = _NONE) -> None:
    xyz, rpy = (" ".join(f"{value:.5g}" for value in triple) for triple in (place, turn))
    xml.SubElement(parent, "origin", xyz=xyz, rpy=rpy)


def _visual(link: xml.Element, place: Triple, turn: Triple, colour: str, shape: str, **size: str) -> None:
    visual = xml.SubElement(link, "visual")
    _pose(visual, place, turn)
    xml.SubElement(xml.SubElement(visual, "geometry"), shape, size)
    xml.SubElement(
        xml.SubElement(visual, "material", name="skin" if colour == _SKIN else "metal"), "color", rgba=colour
    )


class _Model:
    def __init__(self, name: str, panel: Triple) -> None:
        self.robot = xml.Element("robot", name=name)
        self.base = xml.SubElement(self.robot, "link", name="base")
        self._attach(f"{PANEL_FRAME}_mount", "fixed", "base", PANEL_FRAME, panel, _NONE)

    def limb(
        self,
        name: str,
        parent: str,
        place: Triple,
        turn: Triple,
        stops_deg: tuple[float, float],
        length: float,
        radius: float,
    ) -> str:
        """Returns the link that moves."""
        axis, segment = f"{name}_axis", f"{name}_segment"
        hinge = self._attach(f"{name}_mount", "fixed", parent, axis, place, turn)[1]
        _visual(
            hinge,
            _NONE,
            _NONE,
            _METAL,
            "cylinder",
            radius=f"{1.1 * radius:.3g}",
            length=f"{2.3 * radius:.3g}",
        )
        joint, link = self._attach(name, "revolute", axis, segment, _NONE, _NONE)
        lower, upper = (f"{math.radians(stop):.4f}" for stop in stops_deg)
        xml.SubElement(joint, "axis", xyz="0 0 1")
        xml.SubElement(joint, "limit", lower=lower, upper=upper, effort="0", velocity="0")
        _visual(
            link,
            (length / 2, 0, 0),
            (0, _QUARTER, 0),
            _SKIN,
            "cylinder",
            radius=f"{radius}",
            length=f"{length}",
        )
        return segment

    def _attach(
        self, name: str, kind: str, parent: str, child: str, place: Triple, turn: Triple
    ) -> tuple[xml.Element, xml.Element]:
        joint = xml.SubElement(self.robot, "joint", name=name, type=kind)
        xml.SubElement(joint, "parent", link=parent)
        xml.SubElement(joint, "child", link=child)
        _pose(joint, place, turn)
        return joint, xml.SubElement(self.robot, "link", name=child)


def _elbow(name: str) -> _Model:
    model = _Model(name, (-0.4, 0, 0))
    _visual(model.base, (0, 0, 0.5), _NONE, _SKIN, "cylinder", radius="0.042", length="0.3")
    model.limb("elbow", "base", (0, 0, 0.35), (_QUARTER, _QUARTER, 0), (0, 135), 0.33, 0.035)
    return model


def _knee(name: str) -> _Model:
    model, flipped = _Model(name, (-1.1, 0, 0)), (math.pi, 0, 0)
    _visual(model.base, (0.06, 0, 0.025), _NONE, _SKIN, "box", size="0.25 0.09 0.05")
    shank = model.limb("ankle", "base", (0, 0, 0.08), (-_QUARTER, -_QUARTER, 0), (-35, 60), 0.43, 0.045)
    thigh = model.limb("knee", shank, (0.43, 0, 0), flipped, (0, 120), 0.42, 0.06)
    model.limb("hip", thigh, (0.42, 0, 0), flipped, (-35, 140), 0.5, 0.09)
    return model


def _hand(name: str) -> _Model:
    model = _Model(name, (-0.2, 0, 0))
    _visual(model.base, (-0.005, 0, 0.12), _NONE, _SKIN, "box", size="0.09 0.085 0.022")
    fingers = {"index": (0.033, 1.0), "middle": (0.011, 1.08), "ring": (-0.011, 1.0), "little": (-0.033, 0.8)}
    for finger, (side, scale) in ({"thumb": (0.045, 0.85)} | fingers).items():
        thumb = finger == "thumb"
        place, turn = (-0.03 if thumb else 0.04, side, 0.12), (-0.9 * thumb, 0.0, 0.8 * thumb)
        parent = model.limb(f"{finger}_abduction", "base", place, turn, (-25, 25), 0.008, 0.008)
        place, turn = (0.008, 0.0, 0.0), (-_QUARTER, 0.0, 0.0)
        for joint, length in zip(
            ("cmc", "mcp", "ip") if thumb else ("mcp", "pip", "dip"), (0.043, 0.027, 0.022), strict=True
        ):
            length = round(scale * length, 3)
            parent = model.limb(f"{finger}_{joint}", parent, place, turn, (-5, 100), length, 0.008)
            place, turn = (length, 0.0, 0.0), _NONE
    return model


def _rviz(size: float) -> dict[str, Any]:
    def topic(name: str, durability: str) -> dict[str, Any]:
        return {
            "Value": name,
            "Depth": 1,
            "History Policy": "Keep Last",
            "Reliability Policy": "Reliable",
            "Durability Policy": durability,
        }

    def display(kind: str, name: str, more: dict[str, Any]) -> dict[str, Any]:
        return {"Class": f"rviz_default_plugins/{kind}", "Name": name, "Enabled": True, "Value": True} | more

    description = {
        "Description Source": "Topic",
        "Description Topic": topic("robot_description", "Transient Local"),
    }
    camera = {
        "Distance": 3.4 * size,
        "Focal Point": {"X": -0.4 * size, "Y": 0, "Z": 0.7 * size},
        "Pitch": 0.2,
        "Yaw": 4.8,
    }
    return {
        "Panels": [{"Class": "rviz_common/Displays", "Name": "Displays"}],
        "Visualization Manager": {
            "Global Options": {"Fixed Frame": "base", "Background Color": "40; 44; 52", "Frame Rate": 20},
            "Displays": [
                display("Grid", "Floor", {"Cell Size": size / 4}),
                display("RobotModel", "Limb", description),
                display("MarkerArray", "Markers", {"Topic": topic(MARKERS_TOPIC, "Volatile")}),
            ],
            "Tools": [{"Class": "rviz_default_plugins/MoveCamera"}],
            "Views": {"Current": {"Class": "rviz_default_plugins/Orbit", "Name": "Current View"} | camera},
        },
    }


def files() -> dict[str, str]:
    """By path, from the root of the repository."""
    texts = {}
    for profile, build in {"elbow": _elbow, "mirror": _elbow, "knee": _knee, "hand": _hand}.items():
        xml.indent(robot := build(profile).robot)
        texts[f"config/urdf/{profile}.urdf"] = f"<!-- {_NOTICE} -->\n{xml.tostring(robot, 'unicode')}\n"
        texts[f"config/rviz/{profile}.rviz"] = (
            f"# {_NOTICE}\n{yaml.safe_dump(_rviz(SIZES[profile]), sort_keys=False)}"
        )
    return texts


if __name__ == "__main__":
    for path, text in files().items():
        Path(path).write_text(text)
