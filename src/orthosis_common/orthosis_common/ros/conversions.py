"""Between messages and the plain data that algorithms take."""

import array
import math
from collections.abc import Iterable
from dataclasses import fields
from itertools import chain, repeat
from typing import Any

import numpy as np
from builtin_interfaces.msg import Time
from orthosis_interfaces.msg import Cue as CueMessage
from orthosis_interfaces.msg import EmgBlock, OrthosisStatus
from sensor_msgs.msg import JointState
from std_msgs.msg import Header

import orthosis_kernel as kernel
from orthosis_common.arrays import Floats
from orthosis_common.errors import InputError
from orthosis_common.model.cues import Cue
from orthosis_common.model.joints import Body, JointReading
from orthosis_common.model.stream import Block, StreamInfo
from orthosis_common.ros import topics
from orthosis_common.tuples import maker

_SINGLE = np.dtype(np.float32)
_block_of = maker(Block)


def nanoseconds(stamp: Time) -> int:
    return stamp.sec * 1_000_000_000 + stamp.nanosec


def stamp_of(time_ns: int) -> Time:
    seconds, rest = divmod(max(time_ns, 0), 1_000_000_000)
    return Time(sec=seconds, nanosec=rest)


def header_at(time_ns: int) -> Header:
    return Header(stamp=stamp_of(time_ns))


def cue_of(message: CueMessage) -> Cue | None:
    """None once the procedure has ended."""
    return Cue(**{f.name: getattr(message, f.name) for f in fields(Cue)}) if message.procedure else None


def body_of(message: JointState, joints: Iterable[str]) -> Body | None:
    """None unless the message has the angle and velocity of all these joints. An absent torque is 0."""
    torques = (0.0 if math.isnan(torque) else torque for torque in message.effort)
    readings = map(JointReading, message.position, message.velocity, chain(torques, repeat(0.0)))
    body = dict(zip(message.name, readings, strict=False))
    return body if all(name in body for name in joints) else None


def ranges_of(status: OrthosisStatus, joints: Iterable[str]) -> list[tuple[float, float]]:
    """Empty unless the status has the range of all these joints."""
    known = dict(zip(status.joints, zip(status.range_min, status.range_max, strict=False), strict=False))
    return [known[name] for name in joints] if all(name in known for name in joints) else []


def block_values(info: StreamInfo, block: Block, stamp_ns: int, stream: int = 0, lost: int = 0) -> Any:
    described = info.rate_hz, info.channels, info.unit, info.clip_low, info.clip_high
    samples = array.array("f", _narrowed(np.ascontiguousarray(block.samples, float)))
    return topics.EMG_RAW.wire.of((stamp_ns, stream, block.first_sample, *described, lost, samples))


def _narrowed(samples: Floats) -> bytes:
    return kernel.KERNEL.narrowed(samples) if kernel.KERNEL else samples.astype(np.float32).tobytes()


def info_of(message: EmgBlock) -> StreamInfo:
    return StreamInfo(
        message.rate_hz, tuple(message.channels), message.unit, message.clip_low, message.clip_high
    )


def stream_key(message: EmgBlock) -> tuple[object, ...]:
    """Equal for the blocks that one set of filters may take."""
    return (message.stream, message.rate_hz, tuple(message.channels), message.unit)


def block_of(message: EmgBlock) -> Block:
    samples, width = message.samples, len(message.channels)
    if not width or len(samples) % width:
        raise InputError("a block on emg/raw does not hold whole instants; mend its publisher")
    return _block_of((message.first_sample, np.ndarray((len(samples) // width, width), _SINGLE, samples)))
