"""Where files are, and how to write one safely."""

import contextlib
import os
import secrets
import sys
import time
from functools import lru_cache
from pathlib import Path

from espressivo.errors import EspressivoError

_PACKAGE = Path(__file__).parent
_PARTIAL = ".espressivo-{}.partial"
_ABANDONED_SECONDS = 300  # since a partial file last grew


def bundled(folder: str) -> Path:
    """A folder of the repository that ships in the wheel, such as `models`."""
    installed = _PACKAGE / "bundled"
    return (installed if installed.is_dir() else _PACKAGE.parents[1]) / folder


def user_folder() -> Path:
    """The user's data folder, which may not exist yet. ESPRESSIVO_HOME overrides it."""
    if chosen := os.environ.get("ESPRESSIVO_HOME"):
        return Path(chosen)
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Application Support" / "Espressivo"
    if sys.platform == "win32":
        return Path(os.environ.get("APPDATA") or Path.home()) / "Espressivo"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "espressivo"


def write_whole(path: Path, data: bytes) -> None:
    """Write all of `data` or nothing: whatever was at `path` survives a failure."""
    try:
        if path.exists() and not path.is_file():  # a device or a pipe must not be replaced
            path.write_bytes(data)
            return
        target = Path(os.path.realpath(path))  # a link goes on pointing at its file
        partial = target.with_name(_PARTIAL.format(secrets.token_hex(6)))
        target.parent.mkdir(parents=True, exist_ok=True)
        _sweep_once(target.parent)
        try:
            with partial.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            with contextlib.suppress(OSError):  # there is no old file, or the disk has no modes
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise EspressivoError(f"cannot write {path}: {error.strerror or error}") from None


def sweep(folder: Path) -> None:
    """Delete the partial files that killed writes have left in `folder`."""
    with contextlib.suppress(OSError):
        for partial in folder.glob(_PARTIAL.format("[0-9a-f]" * 12)):
            with contextlib.suppress(OSError):
                if partial.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                    partial.unlink()


_sweep_once = lru_cache(1024)(sweep)  # so that writing n files does not list their folder n times
