"""Runs jobs on every core, with a progress bar once the work proves long."""

import _thread
import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection
from types import FrameType
from typing import TypeVar

from tqdm import tqdm

from espressivo.doors.midi.batch import Job
from espressivo.errors import EspressivoError

BYTES_WORTH_A_PROCESS = 50_000  # less is done before a new process has loaded its model
MOST_PROCESSES = 61  # that Windows can wait for
TICK_SECONDS = 1.0

Result = TypeVar("Result")

_stopping = threading.Event()  # in a worker: the parent wants no more results


def run_jobs(work: Callable[[Job], Result], jobs: Sequence[Job]) -> Generator[Result, None, None]:
    """The result of each job, in order. `work` must be picklable. Close the generator to stop."""
    worthwhile = sum(job.size for job in jobs) // BYTES_WORTH_A_PROCESS
    processes = min(usable_cores(), len(jobs), worthwhile, MOST_PROCESSES)
    results = _in_processes(work, jobs, processes) if processes > 1 else (work(j) for j in jobs)
    with _progress(len(jobs)) as advance, closing(results):
        for result in results:
            advance()
            yield result


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _in_processes(
    work: Callable[[Job], Result], jobs: Sequence[Job], processes: int
) -> Generator[Result, None, None]:
    for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(threads, "1")  # each process has a core, and needs no more
    line, parents_end = multiprocessing.Pipe(duplex=False)
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(processes, context, _start_worker, (line,))
    try:
        with _on_interrupt(signal.SIG_IGN):  # the workers start here, and inherit it
            results = pool.map(partial(_until_stopped, work), jobs)
        yield from results
    except BrokenProcessPool:
        raise EspressivoError(
            "a worker process was stopped, perhaps for lack of memory. "
            "The files written so far are whole"
        ) from None
    finally:
        with _on_interrupt(signal.SIG_IGN), line:
            parents_end.close()
            pool.shutdown(cancel_futures=True)


def _start_worker(line: Connection) -> None:
    """A worker drops its job when the parent closes `line`, and never outlives the parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows does not pass this on
    logging.disable(logging.WARNING)  # the parent gives each notice once

    def follow_parent() -> None:
        with suppress(EOFError, OSError):
            line.recv()
        _stopping.set()
        _thread.interrupt_main()
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def _until_stopped(work: Callable[[Job], Result], job: Job) -> Result:
    """A worker is interrupted, not killed, so that it leaves no half-written file behind."""
    with _on_interrupt(signal.default_int_handler):
        if _stopping.is_set():
            raise KeyboardInterrupt
        return work(job)


@contextmanager
def _on_interrupt(handler: Callable[[int, FrameType | None], object] | int) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def _progress(total: int) -> Iterator[Callable[[], object]]:
    """The bar shows on a terminal alone. Its clock keeps running through one long file."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield lambda: None
        return
    done = threading.Event()
    layout = "Performing {elapsed}" if total == 1 else None
    with tqdm(
        total=total,
        unit="file",
        bar_format=layout,
        delay=TICK_SECONDS,
        miniters=0,
        leave=False,
    ) as bar:

        def tick() -> None:
            while not done.wait(TICK_SECONDS):
                bar.update(0)

        ticker = threading.Thread(target=tick, daemon=True)
        ticker.start()
        try:
            yield bar.update
        finally:
            done.set()
            ticker.join()
