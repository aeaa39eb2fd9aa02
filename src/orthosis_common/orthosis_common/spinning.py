"""Running one node as a process that ends cleanly on any signal or error."""

import faulthandler
import gc
import select
import signal
import socket
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from orthosis_common.errors import BAD_INPUT_EXIT, InputError
from orthosis_common.node import OrthosisNode

END_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_EXIT_SECONDS = 6


class Finished(Exception):
    """A worker raises this when its node has done its job."""


def run_node(create: Callable[[], OrthosisNode[Any]]) -> None:
    # Until the node exists there is no motor to stop, and it may be waiting for a port.
    for number in END_SIGNALS:
        signal.signal(number, lambda *_: sys.exit(0))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        _spin(create())
    except Finished:
        pass
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT_EXIT)
    finally:
        rclpy.try_shutdown()


def _spin(node: OrthosisNode[Any]) -> None:
    ending = threading.Event()
    # Python's handlers wait until the executor wakes; the wake-up socket is written at once.
    signals, wakeup = socket.socketpair()
    wakeup.setblocking(False)
    signal.set_wakeup_fd(wakeup.fileno())
    for number in END_SIGNALS:
        signal.signal(number, lambda *_: None)

    def await_signal() -> None:
        if select.select([signals], [], [], 0.1)[0]:
            ending.set()

    def repeat(work: Callable[[], None]) -> None:
        try:
            while not ending.is_set():
                work()
        finally:
            ending.set()
            node.halt()
            # A node that hangs on its way out must not keep its port: it says where it is, and exits.
            faulthandler.dump_traceback_later(_EXIT_SECONDS, exit=True)

    executor = SingleThreadedExecutor()
    executor.add_node(node)
    # A full collection over SciPy's and rclpy's modules would stall a step for tens of milliseconds.
    gc.freeze()
    try:
        with ThreadPoolExecutor() as threads:
            listening = [node.listener.serve] if node.listener.subscriptions else []
            workers = [threads.submit(repeat, work) for work in (await_signal, *listening, *node.workers())]
            repeat(lambda: executor.spin_once(timeout_sec=0.1))
    finally:
        node.finish()
        node.listener.close()
        node.destroy_node()
    for worker in workers:
        worker.result()
