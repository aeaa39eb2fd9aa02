"""A rosbag2 bag that opens up to its last checkpoint however the writing ends."""

import contextlib
import copy
import shutil
import sqlite3
from pathlib import Path
from typing import Final

import yaml
from rosbags.interfaces import Connection
from rosbags.rosbag2 import Writer
from rosbags.rosbag2.storage_sqlite3 import Sqlite3Writer

from orthosis_common.bags import typestore
from orthosis_common.errors import InputError
from orthosis_common.files import atomic_writer
from orthosis_session.settings import check_new_bag

# Humble cannot read version 9, and has no MCAP plugin by default.
_VERSION: Final = 8


class BagWriter:
    def __init__(self, path: Path, types: dict[str, str], min_free_bytes: int) -> None:
        """`types` gives the message type, such as std_msgs/msg/String, of each topic."""
        check_new_bag(path)
        self.path, self._min_free_bytes = path, min_free_bytes
        self._writer = Writer(path, version=_VERSION)
        try:
            self._writer.open()
            path.chmod(0o700)
            assert isinstance(self._writer.storage, Sqlite3Writer)
            self._storage = self._writer.storage
            self._connections: dict[str, Connection] = {
                topic: self._writer.add_connection(topic, name, typestore=typestore())
                for topic, name in types.items()
            }
            self.checkpoint()
        except (OSError, sqlite3.Error) as error:
            raise InputError(f"cannot record to {path} ({error}); choose another place") from error

    def write(self, topic: str, time_ns: int, data: bytes) -> None:
        self._writer.write(self._connections[topic], time_ns, data)

    def checkpoint(self) -> None:
        """rosbags itself commits, and writes metadata.yaml, only when it closes."""
        self._storage.conn.commit()
        with atomic_writer(self._writer.metapath) as stream:
            yaml.safe_dump({"rosbag2_bagfile_information": self._metadata()}, stream)
        if shutil.disk_usage(self.path).free < self._min_free_bytes:
            raise OSError("the disk is nearly full")

    def close(self) -> None:
        """If the bag cannot be finished, it stays as at the last checkpoint."""
        try:
            self._writer.close()
        except (OSError, sqlite3.Error):
            with contextlib.suppress(sqlite3.Error):
                self._writer.abort()

    def _metadata(self) -> dict[str, object]:
        writer, file = self._writer, self._storage.path.name
        count = sum(writer.counts.values())
        start = writer.min_timestamp if count else 0
        span = {
            "starting_time": {"nanoseconds_since_epoch": start},
            "duration": {"nanoseconds": writer.max_timestamp - start},
            "message_count": count,
        }
        topics = [
            {
                "message_count": writer.counts[connection.id],
                "topic_metadata": {
                    "name": connection.topic,
                    "type": connection.msgtype,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": "",
                    "type_description_hash": connection.digest,
                },
            }
            for connection in writer.connections
        ]
        return {
            **span,
            "version": _VERSION,
            "storage_identifier": "sqlite3",
            "relative_file_paths": [file],
            "files": [{"path": file, **copy.deepcopy(span)}],
            "topics_with_message_count": topics,
            "compression_format": "",
            "compression_mode": "",
            "custom_data": None,
            "ros_distro": "rosbags",
        }
