"""Keeps the app to one process for each user, and tells a second launch where its page is.

The system frees the lock when its process ends, however that happens, so none is ever stale.
"""

import logging
import os
import sys
import time
from contextlib import suppress
from pathlib import Path

from espressivo.errors import EspressivoError

PATIENCE_SECONDS = 60  # for the first launch to load its models
ADDRESS_BYTES = 256  # Windows lets nobody read a locked byte, so the lock is on the one after these

log = logging.getLogger(__name__)


class Instance:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._file: int | None = None

    def claim(self) -> str | None:
        """The address of the app that is running, or None if this process is now that app."""
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self._file = os.open(self._path, os.O_RDWR | os.O_CREAT, 0o600)
        except OSError as error:  # two apps are better than none
            log.warning("Cannot open %s: %s", self._path, error.strerror)
            return None
        deadline, seen = time.monotonic() + PATIENCE_SECONDS, ""
        while _is_held_elsewhere(self._file):
            os.lseek(self._file, 0, os.SEEK_SET)
            address = os.read(self._file, ADDRESS_BYTES).decode(errors="replace").strip()
            if address and address == seen:  # twice, lest it be a crashed app's, not yet wiped
                return address
            if time.monotonic() > deadline:
                raise EspressivoError("another Espressivo is starting, and has shown no page")
            seen = address
            time.sleep(0.1)
        self.publish("")
        return None

    def succeed(self, address: str) -> None:
        """Wait for the app at `address` to end, and become the app."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self._file is not None and _is_held_elsewhere(self._file):
            if time.monotonic() > deadline:
                raise EspressivoError(
                    f"another copy of Espressivo is running at {address}, and did not quit. "
                    "Quit it, and open this one again"
                )
            time.sleep(0.1)
        self.publish("")

    def publish(self, address: str) -> None:
        """With none, a second launch waits for one, or for its own turn."""
        if self._file is not None:
            with suppress(OSError):
                os.lseek(self._file, 0, os.SEEK_SET)
                os.write(self._file, address.encode().ljust(ADDRESS_BYTES))

    def close(self) -> None:
        if self._file is not None:
            os.close(self._file)
            self._file = None


def _is_held_elsewhere(file: int) -> bool:
    """Takes the lock if it is free."""
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(file, ADDRESS_BYTES, os.SEEK_SET)
            msvcrt.locking(file, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return True
    except OSError as error:  # some network disks have no locks
        log.warning("Cannot tell whether Espressivo is running already: %s", error.strerror)
    return False
