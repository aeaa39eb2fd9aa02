"""The recorder node: every topic of the graph into a bag. Control does not depend on it."""

import sqlite3
import time
from collections import deque
from functools import partial
from pathlib import Path

from rclpy.clock import Clock, ClockType

from orthosis_common import topics
from orthosis_common.errors import InputError
from orthosis_common.node import ERROR, OK, Health, OrthosisNode
from orthosis_common.spinning import run_node
from orthosis_session.bag_writer import BagWriter
from orthosis_session.settings import RecorderSettings

_BACKLOG = 1000


class Recorder(OrthosisNode[RecorderSettings]):
    def __init__(self) -> None:
        super().__init__("recorder", RecorderSettings)
        self._path = Path(self.settings.bag or time.strftime("sessions/%Y-%m-%d_%H-%M-%S"))
        self._failure = ""
        self._unwritten: deque[tuple[str, int, bytes]] = deque()
        types = {}
        for topic in topics.ALL:
            name = self.resolve_topic_name(topic.name)
            types[name] = f"{topic.type.__module__.split('.')[0]}/msg/{topic.type.__name__}"
            self.listener.add(topic, partial(self._on_message, name), _BACKLOG, raw=True)
        self._bag = BagWriter(self._path, types, self.settings.min_free_mb * 10**6)
        # Without the node's lock, so that a slow disk does not delay the times of arrival.
        self.create_timer(1.0, self._write, clock=Clock(clock_type=ClockType.STEADY_TIME))
        self.get_logger().info(f"recording to {self._path}")

    def health(self) -> Health:
        return Health(ERROR, self._failure) if self._failure else Health(OK, "recording")

    def finish(self) -> None:
        self._write()
        if not self._failure:
            self._bag.close()

    def _on_message(self, topic: str, data: bytes) -> None:
        if not self._failure:
            self._unwritten.append((topic, self.now_ns(), data))

    def _write(self) -> None:
        if self._failure:
            return
        try:
            for _ in range(len(self._unwritten)):
                self._bag.write(*self._unwritten.popleft())
            self._bag.checkpoint()
        except (OSError, sqlite3.Error, InputError) as error:
            self._failure = f"recording has ended ({error}); the bag is whole up to here"
            self.get_logger().error(self._failure)
            self._bag.close()


def main() -> None:
    run_node(Recorder)


if __name__ == "__main__":
    main()
