"""A MIDI file that has been read."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.limits import MAX_NOTES, MAX_QUARTERS
from espressivo.core.score import Score
from espressivo.doors.midi import limits, timeline
from espressivo.doors.midi.events import Events
from espressivo.doors.midi.piece import Piece
from espressivo.doors.midi.selection import Selection
from espressivo.doors.midi.smf import Smf
from espressivo.doors.midi.wrappers import Riff, unwrap
from espressivo.errors import EspressivoError, LimitError, SettingError

EVERY_PART = Selection()
SLOWEST_TEMPO, FASTEST_TEMPO = 4.0, 1000.0  # that a user may give; no file holds under 3.58 BPM


@dataclass(frozen=True, eq=False)
class Song:
    name: str
    midi: bytes  # the Standard MIDI File as written, with any tempo that the user gave it
    smf: Smf
    riff: Riff | None  # the wrapper that it came in
    pieces: tuple[Piece, ...]  # one, unless the file is of type 2
    selection: Selection
    states_tempo: bool  # whether the file had a tempo of its own

    @property
    def main_piece(self) -> Piece:
        """The first that has a chosen part."""
        chosen = (piece for piece in self.pieces if any(map(self.selection.takes, piece.parts)))
        return next(chosen, self.pieces[0])

    @property
    def score(self) -> Score:
        return self.main_piece.score

    @property
    def note_count(self) -> int:
        return sum(len(piece.score) for piece in self.pieces)


def read_song(
    path: str | os.PathLike[str], *, tempo: float | None = None, selection: Selection = EVERY_PART
) -> Song:
    """Read a MIDI file. `tempo` is for one that states none. Errors name the file."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise EspressivoError(f"cannot read {path}: {error.strerror or error}") from None
    return parse_song(data, os.fspath(path), tempo=tempo, selection=selection)


def parse_song(
    data: bytes, name: str, *, tempo: float | None = None, selection: Selection = EVERY_PART
) -> Song:
    """`read_song`, for a file's bytes."""
    _check_tempo(tempo)
    with naming(name):
        if len(data) > limits.MAX_BYTES:
            raise LimitError(f"it is larger than the limit of {limits.MAX_BYTES // 10**6} MB")
        midi, riff = unwrap(data)
        smf = Smf.from_bytes(midi)
        if (count := smf.events.is_onset.sum()) > MAX_NOTES:
            raise LimitError(f"{count:,} notes is over the limit of {MAX_NOTES:,}")
        return _song_of(name, midi, smf, riff, tempo, selection)


def read_again(song: Song, *, tempo: float | None, selection: Selection) -> Song:
    """`parse_song`, for a song that was given no tempo, without the time that its bytes take."""
    _check_tempo(tempo)
    with naming(song.name):
        return _song_of(song.name, song.midi, song.smf, song.riff, tempo, selection)


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put a file's name before any error that is about the file."""
    try:
        yield
    except SettingError:
        raise
    except EspressivoError as error:
        raise type(error)(f"{name}: {error}") from None


def _check_tempo(tempo: float | None) -> None:
    if tempo is not None and not SLOWEST_TEMPO <= tempo <= FASTEST_TEMPO:
        raise SettingError(
            f"tempo must be from {SLOWEST_TEMPO:g} to {FASTEST_TEMPO:g} BPM, not {tempo:g}"
        )


def _song_of(
    name: str, midi: bytes, smf: Smf, riff: Riff | None, tempo: float | None, selection: Selection
) -> Song:
    selection = selection.for_file(smf.track_count)
    timed = [_with_tempo(events, tempo) for events in split_pieces(smf)]
    pieces = tuple(Piece.read(*_in_quarters(events, smf.division), selection) for events in timed)
    selection.check([part for piece in pieces for part in piece.parts])
    if sum(map(len, timed)) > len(smf.events):
        midi = replace(smf, events=Events.join(timed)).to_bytes()
    states_tempo = len(timeline.tempo_places(smf.events)) > 0
    return Song(name, midi, smf, riff, pieces, selection, states_tempo)


def split_pieces(smf: Smf) -> list[Events]:
    if smf.type == 2 and len(smf.events):
        return [smf.events[own] for own in groups(smf.events.track).values()]
    return [smf.events]


def _with_tempo(events: Events, tempo: float | None) -> Events:
    if tempo is None or not len(events) or len(timeline.tempo_places(events)):
        return events
    stated = Events.of(events.track[0], 0, timeline.tempo_messages([tempo]))
    return events.with_added(before=[stated], after=[])


def _in_quarters(events: Events, division: int) -> tuple[Events, int]:
    """The events in ticks of a quarter note, and how many of those make a quarter."""
    if not division:
        raise EspressivoError("its header gives 0 ticks to a quarter note")
    smpte = division & timeline.SMPTE
    quarters = timeline.smpte_quarters(events, division) if smpte else events.tick / division
    if (reach := quarters.max(initial=0)) > MAX_QUARTERS:
        raise LimitError(
            f"it reaches quarter note {reach:,.0f}, over the limit of {MAX_QUARTERS:,}"
        )
    if not smpte:
        return events, division
    ticks = np.rint(quarters * timeline.SMPTE_PER_QUARTER).astype(np.int64)
    return replace(events, tick=ticks), timeline.SMPTE_PER_QUARTER
