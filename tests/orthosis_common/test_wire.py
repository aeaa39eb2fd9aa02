import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message

import orthosis_kernel as kernel
from orthosis_common.model.stream import Block, StreamInfo
from orthosis_common.ros import topics
from orthosis_common.ros.conversions import block_of, block_values, header_at, info_of, nanoseconds
from orthosis_common.ros.wire import Wire
from tests.kernels import using

ITEMS = {
    "string": st.text("abé€ _", max_size=9),
    "double": st.floats(allow_nan=False),
    "float": st.floats(allow_nan=False, width=32),
    **{f"uint{bits}": st.integers(0, 2**bits - 1) for bits in (8, 32, 64)},
}


def wires(topic):
    for build in (None, *kernel.builds()):
        with using(build):
            yield Wire(topic.type)


def plain(values):
    return [value if isinstance(value, str | int | float) else list(value) for value in values]


@pytest.mark.parametrize(
    "topic", [topics.EMG_RAW, topics.ACTIVATION, topics.JOINT_STATES], ids=lambda topic: topic.name
)
@given(data=st.data(), stamp_ns=st.integers(0, 2 * 10**18), frame=ITEMS["string"])
def test_it_reads_what_rclpy_writes_and_writes_what_rclpy_reads(topic, data, stamp_ns, frame):
    _, *fields = topic.type.get_fields_and_field_types().items()
    values = {
        name: data.draw(ITEMS[kind] if kind in ITEMS else st.lists(ITEMS[kind[9:-1]], max_size=4))
        for name, kind in fields
    }
    message = topic.type(header=header_at(stamp_ns), **values)
    message.header.frame_id = frame
    for wire in wires(topic):
        assert plain(wire.decode(serialize_message(message))) == [stamp_ns, *values.values()]
        read = deserialize_message(wire.encode(wire.make(stamp_ns, **values)), topic.type)
        assert plain([nanoseconds(read.header.stamp), *(getattr(read, name) for name in values)]) == [
            stamp_ns,
            *values.values(),
        ]


def test_a_time_and_a_flag_within_a_message():
    wire = topics.ASSIST_STATE.wire
    values = wire.make(5, 77, "timed", -1, "extend", 0.5, 0.25, 3, 9, True, 4)
    read = deserialize_message(wire.encode(values), topics.ASSIST_STATE.type)
    assert (read.trigger, read.support, nanoseconds(read.joint_stamp)) == (-1, 0.25, 3 * 10**9 + 9)
    assert (read.enabled, read.revision, wire.decode(serialize_message(read))) == (True, 4, values)


def test_a_message_of_the_same_length_is_not_taken_for_the_one_before():
    wire = topics.JOINT_STATES.wire
    for values in (
        [["ab"], [1.0], [], []],
        [["cd"], [2.0], [], []],
        [["cd"], [], [], [3.0]],
        [["cd"], [], [], [4.0]],
    ):
        read = wire.decode(wire.encode(wire.make(7, *values)))
        assert plain(read) == [7, *values]
        read.name.clear()


def test_a_big_endian_sender_is_understood():
    data = bytes(4) + struct.pack(">iII4xII2s2xIIId", 3, 5, 1, 1, 2, b"j", 0, 0, 1, 2.5)
    assert plain(topics.JOINT_COMMANDS.wire.decode(data)) == [3 * 10**9 + 5, ["j"], [], [], [2.5]]


def test_a_message_that_is_cut_off_or_overstates_a_count_is_refused():
    wire = topics.JOINT_STATES.wire
    whole = wire.encode(wire.make(7, ["elbow"], [1.0], [2.0], [3.0]))
    overstated = [whole[:at] + b"\xff" * 4 + whole[at + 4 :] for at in (12, 20, 24, 36)]
    for data in (*(whole[:size] for size in range(len(whole))), *overstated):
        with pytest.raises(ValueError, match="cut off"):
            wire.decode(data)


def test_a_block_and_its_stream_come_back_from_their_message():
    info, samples = StreamInfo(500.0, ("a", "b"), "uV", -4.0, 8.0), np.arange(12.0).reshape(2, 6).T / 3
    for wire in wires(topics.EMG_RAW):
        read = deserialize_message(
            wire.encode(block_values(info, Block(30, samples), 5, 6, 7)), topics.EMG_RAW.type
        )
        assert (info_of(read), read.stream, read.lost_samples, block_of(read).first_sample) == (
            info,
            6,
            7,
            30,
        )
        np.testing.assert_array_equal(block_of(read).samples, samples.astype(np.float32))
