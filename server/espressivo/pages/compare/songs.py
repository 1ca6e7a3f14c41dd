"""The songs that the page can ask for: the examples, a file that was given, and the store's."""

import hashlib
from functools import cache, lru_cache
from typing import NamedTuple

from espressivo.doors.midi import Selection, Song, parse_song, score_to_midi
from espressivo.doors.midi.song import read_again
from espressivo.errors import EspressivoError
from espressivo.pages.compare.drawn import drawn_examples
from espressivo.pages.compare.store import MOST_FILES, RECORDINGS, Store

MOST_UPLOADS = MOST_FILES
MOST_PARSED = 8
FILES, FROM_DAW = "Your files", "From your DAW"  # headings of the menu

PartKey = tuple[int, int]  # track and channel, from 1


class Entry(NamedTuple):
    name: str
    group: str
    loop: bool = False


class Reading(NamedTuple):
    """What the user has said of a file, beyond its bytes."""

    tempo: float | None = None
    parts: tuple[tuple[PartKey, str], ...] = ()
    amounts: tuple[tuple[PartKey, float], ...] = ()


AS_IT_IS = Reading()


@cache
def examples() -> dict[str, tuple[Entry, bytes]]:
    """An example's id comes from its name alone, so its takes outlast a change of its notes."""
    return {
        _id(name): (
            Entry(name.replace("-", " ").capitalize(), group, score.loop),
            score_to_midi(score),
        )
        for group, scores in drawn_examples().items()
        for name, score in scores.items()
    }


class Songs:
    """A file's id comes from its name and content, so the same file finds its takes again."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._given: dict[str, tuple[Entry, bytes]] = {}
        self._parsed = lru_cache(MOST_PARSED)(self._parse)

    def give(self, song: Song, group: str) -> str:
        """It is never forgotten, and never stored. Returns its id."""
        id = _id(song.name, song.midi)
        self._given[id] = Entry(song.name, group), _with_notes(song).midi
        return id

    def add(self, song: Song, group: str) -> dict[str, str]:
        """Returns its row of the menu."""
        id = _id(song.name, song.midi)
        self._store.add(id, song.name, group, _with_notes(song).midi)
        return {"id": id, "name": song.name, "group": group}

    def listed(self) -> list[dict[str, str]]:
        """The menu, with the user's own first."""
        return [
            {"id": id, "name": entry.name, "group": entry.group}
            for id, entry in self.entries().items()
            if entry.group != RECORDINGS
        ]

    def entries(self) -> dict[str, Entry]:
        stored = {
            id: Entry(file["name"], file["group"]) for id, file in self._store.files().items()
        }
        given, drawn = ({id: each[0] for id, each in d.items()} for d in (self._given, examples()))
        return given | stored | drawn

    def entry(self, id: str) -> Entry:
        if fixed := self._fixed(id):
            return fixed[0]
        file = self._store.file(id)
        return Entry(file["name"], file["group"])

    def get(self, id: str, reading: Reading = AS_IT_IS) -> Song:
        return self._parsed(id, self.entry(id).name, reading)

    def _fixed(self, id: str) -> tuple[Entry, bytes] | None:
        return self._given.get(id) or examples().get(id)

    def _parse(self, id: str, name: str, reading: Reading) -> Song:
        if reading == AS_IT_IS:
            fixed = self._fixed(id)
            return parse_song(fixed[1] if fixed else self._store.read(id), name)
        selection = Selection(parts=dict(reading.parts), amounts=dict(reading.amounts))
        return read_again(self.get(id), tempo=reading.tempo, selection=selection)


def _id(name: str, midi: bytes = b"") -> str:
    return hashlib.sha256(ascii(name).encode() + midi).hexdigest()[:16]


def _with_notes(song: Song) -> Song:
    if not song.note_count:
        raise EspressivoError(f"{song.name}: it has no notes")
    return song
