"""Running nodes as a process that ends cleanly on any signal or error."""

import faulthandler
import gc
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from types import CodeType, FrameType
from typing import Any

import rclpy
from rcl_interfaces.msg import ParameterEvent
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from rclpy.type_support import check_for_type_support

from orthosis_common.children import ignore_end_signals, on_end_signals
from orthosis_common.errors import BAD_INPUT_EXIT, InputError
from orthosis_common.link.device_link import connect_within
from orthosis_common.ros import topics
from orthosis_common.ros.node import OrthosisNode
from orthosis_common.ros.transport import avoid_shared_memory

_EXIT_SECONDS = 6
_INTERRUPT_SECONDS = 0.1


class Finished(Exception):
    """A worker raises this when its node has done its job."""


class _Interrupted(BaseException):
    """Ends what takes long in a node's start: the wait for a device, or a library's import."""


class _EndRequest:
    """A signal only takes note, so that it cannot be lost or leave anything half made."""

    def __init__(self) -> None:
        self.made = False
        self._starting = False
        # Python's handlers wait until the main thread wakes; the wake-up socket is written at once.
        self._signals, self._wakeup = socket.socketpair()
        self._wakeup.setblocking(False)
        signal.set_wakeup_fd(self._wakeup.fileno(), warn_on_full_buffer=False)
        signal.signal(signal.SIGALRM, _interrupt_wait_for_device)
        on_end_signals(self._on_signal)

    @contextmanager
    def starting(self) -> Iterator[None]:
        """After a request it is no error that a device is missing: the simulator may have ended first."""
        self._starting = True
        sys.meta_path.insert(0, self)
        try:
            yield
        except (_Interrupted, ImportError, InputError):
            if not self.made:
                raise
        finally:
            self._starting = False
            signal.setitimer(signal.ITIMER_REAL, 0)
            sys.meta_path.remove(self)

    def find_spec(self, *_: object, **__: object) -> None:
        """Python asks this before each import. One module's import of the next is a safe place to stop."""
        if self.made and threading.current_thread() is threading.main_thread():
            callers = [code for code in _stack(sys._getframe(1)) if not _is_importer(code)]
            if callers[0].co_name == "<module>" and not any(map(_is_rclpy, callers)):
                raise _Interrupted

    def make(self) -> None:
        """From any thread, and as often as it likes."""
        if not self.made:
            self.made = True
            # A node that hangs on its way out must not keep its port: it says where it is, and exits.
            faulthandler.dump_traceback_later(_EXIT_SECONDS, exit=True)
            self._wakeup.send(b"\0")

    def wait(self) -> None:
        self._signals.recv(1)
        self.make()

    def close(self) -> None:
        self.make()
        ignore_end_signals()
        signal.set_wakeup_fd(-1)
        self._signals.close()
        self._wakeup.close()

    def _on_signal(self, *_: object) -> None:
        if self._starting and not self.made:
            signal.setitimer(signal.ITIMER_REAL, _INTERRUPT_SECONDS, _INTERRUPT_SECONDS)
        self.make()


def _interrupt_wait_for_device(_: int, frame: FrameType | None) -> None:
    stack = _stack(frame)
    if connect_within.__code__ in stack:
        inside = stack[: stack.index(connect_within.__code__)]
        if not any(map(_is_importer, inside)):
            raise _Interrupted


def _stack(frame: FrameType | None) -> list[CodeType]:
    return [caller.f_code for caller, _ in traceback.walk_stack(frame)]


def _is_importer(code: CodeType) -> bool:
    return code.co_filename.startswith("<frozen importlib")


def _is_rclpy(code: CodeType) -> bool:
    return code.co_filename.startswith(rclpy.__path__[0])


def load_types() -> None:
    """What each node would load for itself, so that copies of this process need not. It starts no DDS."""
    for kind in (*(topic.type for topic in topics.ALL), ParameterEvent):
        check_for_type_support(kind)


def run_node(*creators: Callable[[], OrthosisNode[Any]]) -> None:
    end = _EndRequest()
    avoid_shared_memory()
    try:
        with ExitStack() as endings:
            nodes = []
            with end.starting():
                rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
                for create in creators:
                    if not end.made:
                        nodes.append(node := create())
                        for ending in (node.destroy_node, node.listener.close, node.finish):
                            endings.callback(ending)
            if not end.made:
                _spin(nodes, end)
    except Finished:
        pass
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT_EXIT)
    finally:
        end.close()
        rclpy.try_shutdown()


def _spin(nodes: list[OrthosisNode[Any]], end: _EndRequest) -> None:
    # One each, so that a node that hangs cannot hold up the supervisor's services.
    executors = [SingleThreadedExecutor() for _ in nodes]

    def repeat(work: Callable[[], None]) -> None:
        try:
            while not end.made:
                work()
        finally:
            end.make()
            for executor in executors:
                # After a mere wake(), spin_once would wait on for the next timer.
                executor.create_task(lambda: None)
            for node in nodes:
                node.halt()

    jobs = [end.wait, *(executor.spin_once for executor in executors[1:])]
    for node, executor in zip(nodes, executors, strict=True):
        executor.add_node(node)
        jobs += [node.listener.serve] * bool(node.listener.subscriptions) + node.workers()
    # A full collection over SciPy's and rclpy's modules would stall a step for tens of milliseconds.
    gc.freeze()
    with ThreadPoolExecutor(len(jobs)) as threads:
        workers = [threads.submit(repeat, job) for job in jobs]
        repeat(executors[0].spin_once)
    for worker in workers:
        worker.result()
