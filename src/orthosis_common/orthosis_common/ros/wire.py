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
_MOST_LAYOUTS = 32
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
        self._type, self._read = message_type, attrgetter("header.stamp", *fields)
        self._fields: list[_Field] = []
        self._layouts: dict[int, _Layout] = {}
        for kind in fields.values():
            item = kind.removeprefix("sequence<").removesuffix(">")
            self._fields.append(
                (None if item == "string" else struct.Struct(f"<{_CODES[item]}"), item != kind)
            )

    def encode(self, values: Any) -> bytes:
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
        if data[:2] != _LITTLE_ENDIAN_CDR[:2]:
            stamp, *others = self._read(deserialize_message(data, self._type))
            return self.make(stamp.sec * 10**9 + stamp.nanosec, *others)
        layout = self._layouts.get(len(data))
        if not layout or layout.frame.unpack_from(data) != layout.framed:
            if len(self._layouts) >= _MOST_LAYOUTS:
                self._layouts.clear()
            layout = self._layouts[len(data)] = _Layout(data, self._fields)
        seconds, *values = layout.values.unpack_from(data)
        values[0] += seconds * 10**9
        for place, code in layout.arrays:
            values[place] = array(code, values[place])
        for place, texts in layout.texts:
            values[place] = texts[:]
        return self.make._make(values)


class _Layout:
    """Where a message's numbers lie. A topic's next message nearly always has the same texts and counts."""

    def __init__(self, data: bytes, fields: list[_Field]) -> None:
        self._data, self._at = data, 4
        self._frame = self._values = "<4x"
        self.arrays: list[tuple[int, str]] = []
        self.texts: list[tuple[int, str | list[str]]] = []
        self._take("iI", 4, framing=False)
        self._text()
        for place, (number, many) in enumerate(fields, 1):
            if number and not many:
                self._take(number.format[1], number.size, framing=False)
            elif number:
                count = self._count()
                self._take(f"{count * number.size}s", number.size if count else 1, framing=False)
                self.arrays.append((place, number.format[1]))
            else:
                texts = [self._text() for _ in range(self._count())] if many else self._text()
                self._values += "0s"
                self.texts.append((place, texts))
        self.frame, self.values = struct.Struct(self._frame), struct.Struct(self._values)
        self.framed = self.frame.unpack_from(data)

    def _count(self) -> int:
        return int(_COUNT.unpack_from(self._data, self._take("I", 4, framing=True))[0])

    def _text(self) -> str:
        start = self._take(f"{self._count()}s", 1, framing=True)
        return self._data[start : self._at - 1].decode(errors="replace")

    def _take(self, code: str, alignment: int, *, framing: bool) -> int:
        """Returns where it begins."""
        padding, size = (4 - self._at) % alignment, struct.calcsize(f"<{code}")
        read, skipped = f"{padding}x{code}", f"{padding + size}x"
        self._frame += read if framing else skipped
        self._values += skipped if framing else read
        self._at += padding + size
        return self._at - size


@lru_cache(maxsize=64)
def _text(text: str) -> bytes:
    return _COUNT.pack(len(encoded := text.encode() + b"\0")) + encoded


@lru_cache(maxsize=16)
def _texts(texts: tuple[str, ...]) -> bytes:
    body = _COUNT.pack(len(texts))
    for text in texts:
        body += bytes(-len(body) % 4) + _text(text)
    return body
