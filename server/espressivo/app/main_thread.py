"""Runs other threads' calls on the main one.

CoreMIDI tells only the thread that first used it of new ports, so every use must come from one
thread that lasts.
"""

import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from typing import Any, TypeVar

from espressivo.errors import EspressivoError

T = TypeVar("T")
_Call = tuple[Callable[[], Any], Future[Any]]


class MainThread:
    """Until a thread has claimed the role, each call runs on the thread that makes it."""

    def __init__(self) -> None:
        self._calls: queue.SimpleQueue[_Call | None] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._ended = False

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Within this, calls wait for the present thread to `serve`. After it, they are refused."""
        self._thread = threading.current_thread()
        try:
            yield
        finally:
            with self._lock:
                self._ended = True
            while not self._calls.empty():
                if call := self._calls.get():
                    call[1].set_exception(_quitting())

    def call(self, work: Callable[[], T]) -> T:
        if self._thread in (None, threading.current_thread()):
            return work()
        result: Future[T] = Future()
        with self._lock:
            if self._ended:
                raise _quitting()
            self._calls.put((work, result))
        return result.result()

    def serve(self, seconds: float) -> bool:
        """Run the next call, if one comes within `seconds`. Returns False at a `stop`."""
        try:
            call = self._calls.get(timeout=max(seconds, 0))
        except queue.Empty:
            return True
        if call:
            work, result = call
            try:
                result.set_result(work())
            except Exception as error:  # it is the caller's to deal with
                result.set_exception(error)
        return bool(call)

    def stop(self) -> None:
        """Safe in a signal handler."""
        self._calls.put(None)


def _quitting() -> EspressivoError:
    return EspressivoError("Espressivo is quitting")
