"""How a command prints, also when it has no console, and how it is stopped."""

import io
import logging
import os
import re
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TextIO

from espressivo.storage import user_folder

MOST_LOG_BYTES = 1_000_000
STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # Ctrl-C, `kill`, a closed terminal

# Control characters, line breaks, and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: object) -> str:
    """One line, in which a name from a file or a person cannot act on the terminal."""
    return _UNPRINTABLE.sub(lambda found: repr(found[0])[1:-1], str(text))


def say(*lines: object) -> None:
    """Print each argument as a printable line of its own."""
    print(*map(printable, lines), sep="\n", flush=True)


def warn(*lines: object) -> None:
    """As `say`, to standard error."""
    print(*map(printable, lines), sep="\n", file=sys.stderr, flush=True)


def prepare_logging() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_PrintableFormatter())
    logging.basicConfig(handlers=[handler])
    logging.getLogger("espressivo").setLevel(logging.INFO)


class _PrintableFormatter(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        return printable(record.message)

    def format(self, record: logging.LogRecord) -> str:
        """A traceback keeps its lines."""
        return "\n".join(map(printable, super().format(record).split("\n")))


def log_path() -> Path:
    return user_folder() / "espressivo.log"


def prepare_streams(*, to_log: bool = False) -> None:
    """A stream that is missing goes to the log, and so do both with `to_log`."""
    if to_log or sys.stdout is None or sys.stderr is None:
        log = _open_log()
        sys.stdout = log if to_log else sys.stdout or log
        sys.stderr = log if to_log else sys.stderr or log
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # any file name, on any console


def on_stop_signals(stop: Callable[[], object]) -> None:
    for name in STOP_SIGNALS:
        if number := getattr(signal, name, None):
            signal.signal(number, lambda *_: stop())


def _open_log() -> TextIO:
    path = log_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        full = path.exists() and path.stat().st_size > MOST_LOG_BYTES
        return path.open("w" if full else "a", 1, "utf-8", "backslashreplace")
    except OSError:
        return Path(os.devnull).open("w", encoding="utf-8", errors="backslashreplace")
