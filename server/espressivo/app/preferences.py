"""What the app remembers, and the file that holds it. docs/app.md describes the format."""

import itertools
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from espressivo.core.settings import SPECS
from espressivo.doors.port import OPTIONS, Setup
from espressivo.errors import EspressivoError, SettingError
from espressivo.storage import user_folder, write_whole

FORMAT = 1
MOST_FAULTS = 5  # that a notice names


@dataclass(frozen=True, kw_only=True)
class Preferences:
    setup: Setup = field(default_factory=Setup)  # the settings, and the port's options
    port_on: bool = False
    input: str = ""  # a MIDI port's name, or none for a virtual port
    output: str = ""
    welcomed: bool = False  # the set-up view has been seen

    def updated(self, changes: Mapping[str, Any]) -> "Preferences":
        """`changes` has any of the file's keys, and in `settings` and `options` any of theirs."""
        values: dict[str, Any] = {}
        setup = self.setup
        for name, value in changes.items():
            if name not in _TYPES or not isinstance(value, _TYPES[name]):
                raise SettingError(f"the app cannot remember {value!r:.60} as {name!r:.60}")
            if name == "settings":
                setup = replace(setup, settings=setup.settings.updated(value))
            elif name == "options":
                setup = setup.updated(value)
            else:
                values[name] = value
        return replace(self, setup=setup, **values)

    def as_json(self) -> dict[str, Any]:
        """A setting at its default is left out, so that it follows a later release's default."""
        settings = {name: getattr(self.setup.settings, name) for name in SPECS}
        return {name: getattr(self, name) for name in _TYPES if hasattr(self, name)} | {
            "settings": {n: v for n, v in settings.items() if v != SPECS[n].default},
            "options": {n: v for n, v in self.setup.options.items() if v != OPTIONS[n].default},
        }


_TYPES: dict[str, Any] = {
    "port_on": bool,
    "input": str,
    "output": str,
    "welcomed": bool,
    "settings": dict,
    "options": dict,
}


def preferences_path() -> Path:
    return user_folder() / "settings.json"


def write_preferences(path: Path, preferences: Preferences) -> None:
    text = json.dumps({"format": FORMAT, **preferences.as_json()}, indent=2)
    write_whole(path, f"{text}\n".encode())


def read_preferences(path: Path) -> tuple[Preferences, str]:
    """Never fails. A file with a fault is set aside whole, and the sentence returned says where.

    A wrong value costs only itself: the others are kept, and written to a new file.
    """
    try:
        stored = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return Preferences(), ""
    except OSError as error:
        return _defaults(path, f"cannot be read ({error.strerror})")
    except json.JSONDecodeError as error:
        return _defaults(path, f"are damaged at line {error.lineno}, column {error.colno}")
    except (RecursionError, ValueError):
        return _defaults(path, "are damaged")
    version = stored.pop("format", None) if isinstance(stored, dict) else None
    if version != FORMAT:
        later = isinstance(version, int) and version > FORMAT
        unknown = f'are damaged ("format" must be {FORMAT})'
        return _defaults(path, "come from a later Espressivo" if later else unknown)

    preferences, faults = _usable_values(stored)
    if not faults:
        return preferences, ""
    kept = _set_aside(path)
    if kept != path:
        with suppress(EspressivoError):  # the next change tries again, and reports it
            write_preferences(path, preferences)
    more = [f"{len(faults) - MOST_FAULTS} more"] * (len(faults) > MOST_FAULTS)
    return preferences, (
        f"Your saved settings are in use, except for {'; '.join(faults[:MOST_FAULTS] + more)}. "
        f"The file as it was is at {kept}"
    )


def _usable_values(stored: dict[str, Any]) -> tuple[Preferences, list[str]]:
    """What can be used, and for each other value, its place and its fault."""
    preferences, faults = Preferences(), []
    for key, held in stored.items():
        changes = {key: held}
        if key in ("settings", "options") and isinstance(held, dict):
            changes = {f"{key}.{name}": {name: value} for name, value in held.items()}
        for place, value in changes.items():
            try:
                preferences = preferences.updated({key: value})
            except EspressivoError as error:
                faults.append(f"{place:.60} ({error})")
    return preferences, faults


def _defaults(path: Path, fault: str) -> tuple[Preferences, str]:
    notice = f"Your saved settings {fault}, so the defaults are in use."
    return Preferences(), f"{notice} The file is at {_set_aside(path)}"


def _set_aside(path: Path) -> Path:
    """Returns where the file is now."""
    names = (path.with_name(f"{path.stem}-set-aside-{n}.json") for n in itertools.count(1))
    try:
        return path.rename(next(name for name in names if not name.exists()))
    except OSError:
        return path
