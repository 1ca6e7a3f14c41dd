"""Finds Ableton Live's User Library."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

from espressivo.errors import EspressivoError

USUAL_NAME = "User Library"
WHERE_TO_LOOK = "Live shows its User Library under Settings > Library"
# Live makes these in a library. Presets and Samples prove nothing: any music folder may have them.
_LIBRARY_FOLDERS = {"Ableton Folder Info", "Clips", "Defaults", "Grooves", "Templates"}
# The folders of the user's home in which Live makes Ableton/User Library.
_HOME_FOLDERS = {"darwin": ["Music"], "win32": ["Documents", "OneDrive/Documents"]}


class NoLibraryError(EspressivoError):
    """Live's User Library was not found, so the user must name it."""


def default_library(platform: str, home: Path) -> Path:
    """Only a library that exists: Live would never look in one that was made here."""
    places = _known_places(platform, home)
    for place in places:
        if place.is_dir():
            return place
    cause = (
        f"there is no User Library at {places[0]}" if places else "Live runs on macOS or Windows"
    )
    raise NoLibraryError(f"{cause}. {WHERE_TO_LOOK}")


def library_meant(named: Path, platform: str, home: Path) -> Path:
    """The User Library that is `named`, or lies just inside or around it. Failing that, `named`."""
    known = [place for place in _known_places(platform, home) if place.is_dir()]
    if any(_is_same(named, place) for place in known) or _looks_like_library(named):
        return named
    real = named.resolve()
    for place in known:
        if place.resolve().is_relative_to(real) or real.is_relative_to(place.resolve()):
            return place
    near = [named / USUAL_NAME, named / "Ableton" / USUAL_NAME, *named.parents]
    return next(filter(_looks_like_library, near), named)


def library_warning(library: Path, platform: str, home: Path) -> str:
    """Why Live may not look in `library`, or nothing."""
    configured = [place for place in _configured(platform, home) if place.is_dir()]
    if any(_is_same(library, place) for place in configured):
        return ""
    if configured:
        return f"Live's User Library is {configured[0]}, so Live will not look in {library}."
    if _looks_like_library(library):
        return ""
    return (
        f"{library} does not look like a User Library, so Live may not look there. {WHERE_TO_LOOK}."
    )


def _known_places(platform: str, home: Path) -> list[Path]:
    usual = [home / name / "Ableton" / USUAL_NAME for name in _HOME_FOLDERS.get(platform, [])]
    return [*_configured(platform, home), *usual]


def _looks_like_library(folder: Path) -> bool:
    with suppress(OSError):
        own = {entry.name for entry in folder.iterdir()} & _LIBRARY_FOLDERS
        return folder.name == USUAL_NAME or len(own) >= 2
    return False


def _is_same(one: Path, other: Path) -> bool:
    with suppress(OSError):
        return one.samefile(other)
    return False


def _configured(platform: str, home: Path) -> Iterator[Path]:
    """Each version of Live records its library. The version that was used last comes first."""
    for file in sorted(_settings_files(platform, home), key=_changed_at, reverse=True):
        with suppress(OSError, ElementTree.ParseError):
            project = ElementTree.parse(file).iterfind(".//UserLibrary/LibraryProject/*")
            values = {entry.tag: entry.get("Value", "") for entry in project}
            library = Path(values.get("ProjectPath", ""), values.get("ProjectName", ""))
            if library.is_absolute():
                yield library


def _settings_files(platform: str, home: Path) -> Iterator[Path]:
    if platform == "darwin":
        yield from home.glob("Library/Preferences/Ableton/Live */Library.cfg")
    elif platform == "win32":
        roaming = Path(os.environ.get("APPDATA") or home / "AppData" / "Roaming")
        yield from roaming.glob("Ableton/Live */Preferences/Library.cfg")


def _changed_at(file: Path) -> float:
    try:
        return file.stat().st_mtime
    except OSError:
        return 0.0
