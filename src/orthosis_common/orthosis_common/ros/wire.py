"""The control path's messages as named tuples, read from and written to CDR directly.

On the wire they are ordinary messages. rclpy's conversion of message objects costs 0.3 ms a hop.
"""

import struct
from array import array
from collections import namedtuple
from functools import lru_cache
from operator import attrgetter
from typing import Any

from rclpy.serialization import deserialize_message

import orthosis_kernel as kernel
from orthosis_common.tuples import maker

_LITTLE_ENDIAN_CDR = b"\0\1\0\0"
_STAMP, _COUNT = struct.Struct("<iI"), struct.Struct("<I")
_CODES = {
    "boolean": "?",
    "int8": "b",
    "uint8": "B",
    "int32": "i",
    "uint32": "I",
    "uint64": "Q",
    "float": "f",
    "double": "d",
}
_TIME = "builtin_interfaces/Time"
_Field = tuple[struct.Struct | None, bool]
"""How a number is packed, or None for a string; and whether it is a sequence."""


class Wire:
    """For a message of a header, times, numbers, strings and sequences of the last two.

    The header becomes `stamp_ns`, and a time `NAME_sec` and `NAME_nanosec`.
    """

    def __init__(self, message_type: Any) -> None:
        fields: dict[str, str] = {}
        for name, kind in list(message_type.get_fields_and_field_types().items())[1:]:
            fields |= {f"{name}.sec": "int32", f"{name}.nanosec": "uint32"} if kind == _TIME else {name: kind}
        names = [name.replace(".", "_") for name in fields]
        self.make: Any = namedtuple(message_type.__name__, ["stamp_ns", *names])  # type: ignore[misc]
        self.of = maker(self.make)
        """Quicker, from a tuple of all its fields."""
        self._type, self._read = message_type, attrgetter("header.stamp", *fields)
        self._fields: list[_Field] = []
        for kind in fields.values():
            item = kind.removeprefix("sequence<").removesuffix(">")
            self._fields.append(
                (None if item == "string" else struct.Struct(f"<{_CODES[item]}"), item != kind)
            )
        self._twin = kernel.KERNEL and kernel.KERNEL.make_wire(self, len(self._fields))

    def encode(self, values: Any) -> bytes:
        if self._twin:
            return kernel.KERNEL.encode(self._twin, values)
        # Alignment counts from the end of the four bytes that name the encoding.
        body = _STAMP.pack(*divmod(max(values[0], 0), 10**9)) + _text("")
        for (number, many), value in zip(self._fields, values[1:], strict=True):
            if number and not many:
                body += bytes(-len(body) % number.size) + number.pack(value)
                continue
            body += bytes(-len(body) % 4)
            if not number:
                body += _texts(tuple(value)) if many else _text(value)
                continue
            body += _COUNT.pack(len(value))
            if len(value):
                body += bytes(-len(body) % number.size) + array(number.format[1], value).tobytes()
        return _LITTLE_ENDIAN_CDR + body

    def decode(self, data: bytes) -> Any:
        if self._twin and (values := kernel.KERNEL.decode(self._twin, data)):
            return values
        stamp, *others = self._read(deserialize_message(data, self._type))
        return self.make(stamp.sec * 10**9 + stamp.nanosec, *others)


@lru_cache(maxsize=64)
def _text(text: str) -> bytes:
    return _COUNT.pack(len(encoded := text.encode() + b"\0")) + encoded


@lru_cache(maxsize=16)
def _texts(texts: tuple[str, ...]) -> bytes:
    body = _COUNT.pack(len(texts))
    for text in texts:
        body += bytes(-len(body) % 4) + _text(text)
    return body
