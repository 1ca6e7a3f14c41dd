"""Installs the Live device, and records the command with which it starts a server.

The record lies in the user's own folder, never beside the device: Live copies devices into
projects, and a project from someone else must not be able to name a command.
"""

import json
import sys
from pathlib import Path
from typing import Any, Literal, NamedTuple

from espressivo.doors.osc.library import (
    NoLibraryError,
    default_library,
    library_meant,
    library_warning,
)
from espressivo.doors.osc.protocol import DEFAULT_PORT
from espressivo.errors import EspressivoError
from espressivo.storage import bundled, user_folder, write_whole

PLACE_IN_LIBRARY = Path("Presets", "MIDI Effects", "Max MIDI Effect", "Espressivo")
RECORD_NAME, RECORD_FORMAT = "launcher.json", 1
LOG_NAME = "server.log"
DEVICE_PORTS = 1024, 65_535  # what the device's Port control takes
IDLE_EXIT_SECONDS = 180
MOVE_FIRST = (
    "macOS is running Espressivo from a temporary folder, where nothing could find it again. "
    "Move it to your Applications folder, and open it from there"
)


class Installation(NamedTuple):
    folder: Path | None  # where the device is, or would go; None if no library was found
    state: Literal["absent", "outdated", "installed"]

    @property
    def warning(self) -> str:
        """Why Live may not find the device there, or nothing."""
        if not self.folder:
            return ""
        library = self.folder.parents[len(PLACE_IN_LIBRARY.parts) - 1]
        return library_warning(library, sys.platform, Path.home())


def install_device(library: Path | None = None, *, port: int | None = None) -> Path:
    """Return the device's folder. A library or a port that was named once is remembered."""
    if is_passing_copy():
        raise EspressivoError(MOVE_FIRST)
    port = recorded_port() if port is None else port
    if not DEVICE_PORTS[0] <= port <= DEVICE_PORTS[1]:
        raise EspressivoError("the port must be from {} to {}, not {}".format(*DEVICE_PORTS, port))
    named = _meant(library) if library else _recorded_library()
    folder = (named or user_library()) / PLACE_IN_LIBRARY
    for name, data in _device_files().items():
        write_whole(folder / name, data)
    _write_record(named, port)
    return folder


def installation(library: Path | None = None) -> Installation:
    """A device is outdated if it is another version's, or would start another copy's server."""
    try:
        folder = (_meant(library) if library else user_library()) / PLACE_IN_LIBRARY
    except NoLibraryError:
        return Installation(None, "absent")
    files = _device_files()
    present = {name: _contents(folder / name) for name in files}
    if not any(present.values()):
        return Installation(folder, "absent")
    is_current = present == files and _record().get("command") == _command(recorded_port())
    return Installation(folder, "installed" if is_current else "outdated")


def record_this_copy() -> None:
    """If a device has been installed, have it start this copy of Espressivo from now on."""
    record, port = _record(), recorded_port()
    if record and record.get("command") != _command(port) and not is_passing_copy():
        _write_record(_recorded_library(), port)


def user_library() -> Path:
    """The one that was named at an install, or else Live's own. Raises `NoLibraryError`."""
    return _recorded_library() or default_library(sys.platform, Path.home())


def recorded_port() -> int:
    """The port on which the device starts a server."""
    port = _record().get("port")
    return port if isinstance(port, int) else DEFAULT_PORT


def is_passing_copy() -> bool:
    """macOS runs a download from a folder that will not last, until the user moves it."""
    return "/AppTranslocation/" in sys.executable


def own_command() -> list[str]:
    """What runs this copy of Espressivo with no console, and with none of the shell's PATH."""
    frozen = getattr(sys, "frozen", False)
    program = Path(sys.executable).absolute()  # not resolved: a virtual environment is a link
    windowless = program.with_name("Espressivo.exe" if frozen else "pythonw.exe")
    words = [] if frozen else ["-m", "espressivo"]
    return [str(windowless if windowless.is_file() else program), *words]


def _meant(named: Path) -> Path:
    return library_meant(named.expanduser().absolute(), sys.platform, Path.home())


def _device_files() -> dict[str, bytes]:
    files = sorted(bundled("max_for_live/device").iterdir())
    return {file.name: file.read_bytes() for file in files if not file.name.startswith(".")}


def _contents(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError:
        return b""


def _command(port: int) -> list[str]:
    return [*own_command(), "serve", "--port", str(port), "--idle-exit", str(IDLE_EXIT_SECONDS)]


def _write_record(library: Path | None, port: int) -> None:
    record = {
        "format": RECORD_FORMAT,
        "command": _command(port),
        "port": port,
        "library": str(library) if library else None,
    }
    write_whole(user_folder() / RECORD_NAME, json.dumps(record, indent=2).encode())


def _record() -> dict[str, Any]:
    """Empty if there is none that this version can read."""
    try:
        record = json.loads(_contents(user_folder() / RECORD_NAME))
    except ValueError:
        return {}
    return record if isinstance(record, dict) and record.get("format") == RECORD_FORMAT else {}


def _recorded_library() -> Path | None:
    library = _record().get("library")
    return _meant(Path(library)) if isinstance(library, str) and Path(library).is_dir() else None
