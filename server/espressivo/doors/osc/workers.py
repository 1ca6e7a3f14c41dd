"""Performs requests away from the socket, so that the server keeps answering meanwhile."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from espressivo.core.settings import AUTO, CLIP_DEFAULTS, Settings
from espressivo.doors.osc import limits
from espressivo.doors.osc.answers import answer
from espressivo.doors.osc.protocol import (
    BusyError,
    InternalError,
    write_error,
)
from espressivo.doors.osc.request import Request
from espressivo.engine import perform
from espressivo.errors import EspressivoError
from espressivo.examples import EXAMPLES

LARGE_NOTES = 2_000
# An example and a part for each model that `auto` can choose. Most first clicks are on a loop.
_WARM_UPS = (
    *(("chords", part) for part in (AUTO, "keyboard", "guitar", "drums")),
    ("nocturne", "keyboard"),
)

Job = Future[list[bytes]]

log = logging.getLogger(__name__)


class Workers:
    """Large requests have a lane of their own, so that a click never waits behind one."""

    def __init__(self, on_done: Callable[[], None]) -> None:
        self._on_done = on_done
        self._small, self._large = ThreadPoolExecutor(2), ThreadPoolExecutor(1)
        self._note_counts: dict[Job, int] = {}
        self._last = time.monotonic(), ""

    @property
    def busy(self) -> bool:
        return not all(job.done() for job in self._note_counts)

    def last_done(self) -> tuple[float, str]:
        """Seconds since the last request ended, and its line of the log: empty before the first."""
        ended_at, line = self._last
        return time.monotonic() - ended_at, line

    def warm(self) -> None:
        """Load and run all that `auto` can choose. Other models wait until they are asked for."""
        self._large.submit(_warm)

    def start(self, request: Request, id: int, name: str) -> Job:
        """The job's result is the reply's datagrams. It never raises."""
        queued = self._note_counts = {j: n for j, n in self._note_counts.items() if not j.done()}
        if (
            len(queued) >= limits.MAX_QUEUED_REQUESTS
            or sum(queued.values()) + len(request) > limits.MAX_QUEUED_NOTES
        ):
            raise BusyError("the server has too much work waiting; send the request again soon")
        lane = self._large if len(request) > LARGE_NOTES else self._small
        job = lane.submit(self._answer, request, id, name)
        job.add_done_callback(lambda _: self._on_done())
        queued[job] = len(request)
        return job

    def close(self) -> None:
        for lane in (self._small, self._large):
            lane.shutdown(wait=False, cancel_futures=True)

    def _answer(self, request: Request, id: int, name: str) -> list[bytes]:
        try:
            reply, line = answer(request, id)
            log.info("%s: %s", name, line)
        except EspressivoError as error:
            reply, line = [write_error(id, error)], str(error)
            log.warning("%s: %s", name, line)
        except Exception as error:  # a client must hear of it, and the next request may be fine
            line = f"Espressivo failed: {error!r}"
            reply = [write_error(id, InternalError(line))]
            log.exception("%s: Espressivo failed. Please report this:", name)
        self._last = time.monotonic(), line
        return reply


def _warm() -> None:
    for example, part in _WARM_UPS:
        settings = Settings(part=part).updated(CLIP_DEFAULTS).on_daw_clock()
        try:
            perform(EXAMPLES[example], settings)
        except EspressivoError as error:
            log.warning("A model does not play: %s", error)
