"""Parameters, each declared once as a dataclass field with its unit, range and description."""

import dataclasses
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from orthosis_common.errors import InputError, suggest

MAX_CHANNELS = 32
MAX_JOINTS = 20

T = TypeVar("T")
S = TypeVar("S", bound="Settings")


@dataclass(frozen=True)
class Declaration:
    default: Any
    description: str
    unit: str
    limits: tuple[float, float] | None
    choices: tuple[Any, ...]
    live: bool

    def allowed(self) -> str:
        if self.choices:
            return ", ".join(
                f"{choice:g}" if isinstance(choice, float) else choice for choice in self.choices
            )
        return f"{self.limits[0]:g} to {self.limits[1]:g} {self.unit}".strip() if self.limits else ""

    def check(self, name: str, value: Any) -> Any:
        """The value in the declared type. Text, as typed on a command line, is converted."""
        if not isinstance(self.default, tuple):
            return self._check_item(name, value, type(self.default))
        if isinstance(value, str):
            value = [item.strip(" '\"") for item in value.strip("[] ").split(",")]
        items = value if isinstance(value, Iterable) else [value]
        checked = tuple(self._check_item(name, item, type(self.default[0])) for item in items)
        if not checked or "" in checked:
            raise InputError(f"parameter '{name}' needs a list without empty entries")
        return checked

    def _check_item(self, name: str, value: Any, kind: type) -> Any:
        converted = _convert(value, kind)
        if converted is None:
            expected = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}[kind]
            raise InputError(f"parameter '{name}' must be {expected}, not {value!r}")
        if self.choices and converted not in self.choices:
            raise InputError(f"parameter '{name}' is {value!r}; choose from {self.allowed()}")
        if self.limits and not self.limits[0] <= converted <= self.limits[1]:
            raise InputError(f"parameter '{name}' is {value}; its range is {self.allowed()}")
        return converted


def _convert(value: Any, kind: type) -> Any:
    if kind is bool:
        return {"true": True, "false": False}.get(str(value).lower())
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return None
    if kind is str:
        return str(value)
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None
    return kind(number) if math.isfinite(number) and kind(number) == number else None


def setting(
    default: T,
    description: str,
    unit: str = "",
    *,
    limits: tuple[float, float] | None = None,
    choices: tuple[Any, ...] = (),
    live: bool = False,
) -> T:
    """Declare a parameter. Only a `live` one may change while its node runs."""
    declaration = Declaration(default, description, unit, limits, choices, live)
    return dataclasses.field(default=default, metadata={"declaration": declaration})


@dataclass(frozen=True)
class Settings:
    """A set of parameters that cannot exist in an invalid state."""

    def __post_init__(self) -> None:
        for name, declaration in self.declarations().items():
            object.__setattr__(self, name, declaration.check(name, getattr(self, name)))
        self._check_together()

    def _check_together(self) -> None:
        """Override for rules that span several parameters."""

    @classmethod
    def declarations(cls) -> dict[str, Declaration]:
        return {field.name: field.metadata["declaration"] for field in dataclasses.fields(cls)}

    @classmethod
    def parse(cls: type[S], values: Mapping[str, Any]) -> S:
        refuse_unknown(values, cls.declarations())
        return cls(**values)

    @classmethod
    def pick(cls: type[S], values: Mapping[str, Any]) -> S:
        """Like `parse`, from values that are also meant for others."""
        return cls(**{name: values[name] for name in cls.declarations() if name in values})

    def values(self) -> dict[str, Any]:
        """Plain data, as YAML and ROS take it."""
        return {name: list(v) if isinstance(v, tuple) else v for name, v in vars(self).items()}


@dataclass(frozen=True)
class MuscleSettings(Settings):
    muscles: tuple[str, ...] = setting(("biceps", "triceps"), "EMG channels to use, by name")

    def _check_together(self) -> None:
        check_names("muscles", self.muscles, MAX_CHANNELS)


@dataclass(frozen=True)
class CalibratedSettings(MuscleSettings):
    profile: str = setting("elbow", "Which orthosis this is; set by the launch file")
    calibration: str = setting("", "Calibration file; empty takes the patient's own, if there is one")
    spare_channels: int = setting(0, "So many channels may be bad before the motor stops", limits=(0, 4))

    def _check_together(self) -> None:
        super()._check_together()
        if self.spare_channels and self.profile != "hand":
            raise InputError(
                "parameter 'spare_channels' is for the hand alone, whose decoder can do without them"
            )


def check_names(parameter: str, names: tuple[str, ...], most: int) -> None:
    if len(set(names)) != len(names) or len(names) > most:
        raise InputError(f"parameter '{parameter}' takes at most {most} names, each once")
    for name in names:
        if not re.fullmatch(r"\w[\w .-]*", name):
            raise InputError(f"parameter '{parameter}' holds {name!r}; use letters, digits, '_', '.' and '-'")


def refuse_unknown(names: Iterable[str], known: Iterable[str]) -> None:
    for name in sorted(set(names).difference(known), key=str):
        raise InputError(f"unknown parameter '{name}'; {suggest(str(name), known)}")


def parse_assignments(words: Iterable[str]) -> dict[str, str]:
    """Read `name:=value` words."""
    assignments = {}
    for word in words:
        name, separator, value = word.partition(":=")
        if not name or not separator:
            raise InputError(f"cannot read '{word}'; write parameters as name:=value")
        assignments[name] = value
    return assignments
