"""Reads the query that names a take."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from espressivo.core.settings import SPECS, Settings
from espressivo.doors.midi import Song
from espressivo.errors import EspressivoError, SettingError
from espressivo.pages.compare.controls import OWN_PEDAL, TEMPO
from espressivo.pages.compare.songs import FROM_DAW, PartKey, Reading, Songs

AS_WRITTEN = Settings(mode="flat", amount=0)
_OF_TRACK = re.compile(r"track-(\d{1,6}):(\d{1,6})-(part|amount)")


@dataclass(frozen=True)
class Order:
    """All that decides a take."""

    song: Song
    settings: Settings
    like: Song | None = None
    replace_pedal: bool = False


@dataclass(frozen=True)
class Query:
    order: Order
    as_written: Order  # the same song on the same instruments
    pattern: int  # which of a type 2 file's, among those that have notes


def read_query(query: Mapping[str, str], songs: Songs) -> Query:
    values = dict(query)
    id, pattern = values.pop("song", ""), whole_number(values.pop("pattern", "0"), "pattern")
    like = songs.get(values.pop("like")) if "like" in values else None
    replace_pedal = values.pop(OWN_PEDAL, "keep") == "replace"
    reading = _reading(values, songs.get(id))
    settings = Settings().updated(values)
    if songs.entry(id).group == FROM_DAW and settings.lock != "free":
        settings = replace(settings.on_daw_clock(), tempo_map="off")
    as_written = replace(AS_WRITTEN, part=settings.part, model=settings.model)
    return Query(
        Order(songs.get(id, reading), settings, like, replace_pedal),
        Order(songs.get(id, reading._replace(amounts=())), as_written),
        pattern,
    )


def key_text(key: PartKey) -> str:
    """As the command line names a track."""
    return "{}:{}".format(*key)


def whole_number(text: str, name: str) -> int:
    if not (text.isdecimal() and len(text) < 9):
        raise EspressivoError(f"{name} must be a whole number from 0 up")
    return int(text)


def _reading(values: dict[str, str], song: Song) -> Reading:
    """Takes its own out of `values`. An example may have lost a track since a take was kept."""
    keys = {part.key for piece in song.pieces for part in piece.parts}
    given: dict[str, list[tuple[PartKey, Any]]] = {"part": [], "amount": []}
    for match in filter(None, map(_OF_TRACK.fullmatch, sorted(values))):
        value = SPECS[match[3]].read(values.pop(match[0]))
        if (key := (int(match[1]), int(match[2]))) in keys:
            given[match[3]].append((key, value))
    try:
        tempo = float(values.pop(TEMPO)) if TEMPO in values else None
    except ValueError:
        raise SettingError("tempo must be a number") from None
    return Reading(tempo, tuple(given["part"]), tuple(given["amount"]))
