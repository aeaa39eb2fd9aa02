"""Subscriptions on a lean wait set of their own.

rclpy's executor rebuilds its wait set from all of a node's services and timers for every message, which
costs several times the arithmetic of a control step.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from rclpy.callback_groups import CallbackGroup
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node
from rclpy.subscription import Subscription

from orthosis_common.ros.playback import is_played
from orthosis_common.ros.topics import Topic

_WAIT_NANOSECONDS = 100_000_000


class _HiddenFromExecutors(CallbackGroup):
    def can_execute(self, entity: Any) -> bool:
        return False


@dataclass
class _Look:
    seconds: float
    callback: Callable[[], None]
    due: float = 0.0


class Listener:
    """Callbacks run one at a time, under the lock, in the order in which they were added."""

    def __init__(self, node: Node, lock: threading.RLock, simulated_time: bool = False) -> None:
        self._node, self._lock, self._simulated_time = node, lock, simulated_time
        self.heard_playback = False
        """Whether a message was dropped because it came from a bag."""
        self._entries: dict[int, tuple[Any, Subscription, bool]] = {}
        self._looks: list[_Look] = []
        self._group = _HiddenFromExecutors()
        self.subscriptions: list[Subscription] = []
        self._wait_set: Any = None

    def add(
        self, topic: Topic, callback: Callable[[Any], None], depth: int | None = None, *, raw: bool = False
    ) -> Subscription:
        subscription = self._node.create_subscription(
            topic.type, topic.name, callback, topic.qos(depth), callback_group=self._group, raw=raw
        )
        live_only = topic.live_only and not self._simulated_time
        self._entries[subscription.handle.pointer] = subscription.handle, subscription, live_only
        self.subscriptions.append(subscription)
        return subscription

    def every(self, seconds: float, callback: Callable[[], None]) -> None:
        """For a frequent look that may come 0.1 s late. A timer costs the executor a millisecond."""
        self._looks.append(_Look(seconds, callback))

    def serve(self) -> None:
        """Wait briefly for messages, and hand over one of each topic that has any."""
        if self._wait_set is None:
            count = len(self.subscriptions)
            self._wait_set = rclpy_implementation.WaitSet(count, 0, 0, 0, 0, 0, self._node.context.handle)
        wait_set = self._wait_set
        wait_set.clear_entities()
        for handle, _, _ in self._entries.values():
            wait_set.add_subscription(handle)
        wait_set.wait(_WAIT_NANOSECONDS)
        for pointer in wait_set.get_ready_entities("subscription"):
            handle, subscription, live_only = self._entries[pointer]
            taken = handle.take_message(subscription.msg_type, subscription.raw)
            if taken is None:
                continue
            if live_only and is_played(*taken):
                self.heard_playback = True
            else:
                with self._lock:
                    subscription.callback(taken[0])
        for look in self._looks:
            if (now := time.monotonic()) >= look.due:
                look.due = now + look.seconds
                with self._lock:
                    look.callback()

    def close(self) -> None:
        if self._wait_set is not None:
            self._wait_set.destroy_when_not_in_use()
