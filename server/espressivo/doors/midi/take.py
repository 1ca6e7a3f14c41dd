"""Performs a Song, and writes the performance into the file that it came from."""

import math
from dataclasses import dataclass, replace

import numpy as np

from espressivo.core.performance import Performance
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import TICKS_PER_QUARTER
from espressivo.doors.midi.additions import has_rubato, with_tempo_map
from espressivo.doors.midi.arrangement import Arrangement, Brief, arrange
from espressivo.doors.midi.controllers import controller_events
from espressivo.doors.midi.events import NOTE_ON, Events, channel_messages
from espressivo.doors.midi.own_pedal import keep_to_pedal
from espressivo.doors.midi.piece import Piece
from espressivo.doors.midi.retime import retime
from espressivo.doors.midi.smf import Smf
from espressivo.doors.midi.song import Song, naming, split_pieces
from espressivo.engine import express, finish

COARSEST_PER_QUARTER = 480  # a tick is about a millisecond at 120 BPM


@dataclass(frozen=True, eq=False)
class Take:
    performance: Performance  # of `Song.score`
    midi: bytes  # a Standard MIDI File; `Song.midi` itself if the settings change nothing
    performances: tuple[Performance, ...] = ()  # one for each of `Song.pieces`
    arranged: tuple[Arrangement, ...] = ()  # the same

    @property
    def main_midi(self) -> bytes:
        """A file of `performance` alone, since no player plays all patterns of a type 2 file."""
        if len(self.performances) <= 1:
            return self.midi
        smf, place = Smf.from_bytes(self.midi), self.performances.index(self.performance)
        return Smf(0, smf.division, smf.events[smf.events.track == place]).to_bytes()


@dataclass(frozen=True, eq=False)
class PlayedSong:
    """A take whose bytes are not written until they are wanted."""

    song: Song
    arranged: tuple[Arrangement, ...]
    performances: tuple[Performance, ...]
    smf: Smf

    @classmethod
    def of(
        cls, song: Song, arranged: tuple[Arrangement, ...], settings: Settings, like: Score | None
    ) -> "PlayedSong":
        main = song.main_piece
        finer = _subdivisions(main.per_quarter)
        with naming(song.name):
            takes = [_perform(a, settings, like if a.piece is main else None) for a in arranged]
            played = (_play(*pair, finer, settings) for pair in zip(arranged, takes, strict=True))
            return cls(song, arranged, tuple(takes), _written(song, Events.join(played), finer))

    def piece(self, place: int) -> Piece:
        """As a reader of the bytes would find it, but with its notes in their written order."""
        return self.song.pieces[place].as_played(split_pieces(self.smf)[place], self.smf.division)

    def to_bytes(self) -> bytes:
        with naming(self.song.name):
            return self.song.midi if _is_unchanged(self.song, self.smf) else self.smf.to_bytes()


def perform_song(
    song: Song, settings: Settings, *, like: Score | None = None, replace_pedal: bool = False
) -> Take:
    """A file's own pedal is kept, and none is added, unless `replace_pedal` asks for ours."""
    arranged = arrange(song, Brief.of(settings, replace_pedal=replace_pedal))
    played = PlayedSong.of(song, arranged, settings, like)
    main = played.performances[song.pieces.index(song.main_piece)]
    return Take(main, played.to_bytes(), played.performances, arranged)


def _perform(arranged: Arrangement, settings: Settings, like: Score | None) -> Performance:
    score, plan = arranged.score, arranged.plan
    return finish(score, express(score, settings, plan, like=like), settings, plan)


def _subdivisions(per_quarter: int) -> int:
    """Into how many each tick must be cut to hold a pianist's timing."""
    return 1 if per_quarter >= COARSEST_PER_QUARTER else math.ceil(TICKS_PER_QUARTER / per_quarter)


def _play(
    arranged: Arrangement, performance: Performance, finer: int, settings: Settings
) -> Events:
    """The piece's events as performed, with each tick cut into `finer`."""
    piece, tempo_map = arranged.piece, settings.tempo_map == "on"
    score, notes, per_quarter = piece.score, piece.notes, piece.per_quarter * finer
    written = replace(piece.events, tick=piece.events.tick * finer)
    if not len(score):
        return written
    rubato = has_rubato(performance)
    due = written.tick.astype(float)
    if rubato and not tempo_map:
        due = score.clock.quarters(performance.clock.seconds(due / per_quarter)) * per_quarter
    onset, duration, _ = performance.ticks(per_quarter, tempo_map=tempo_map)

    messages = written.message.copy()
    struck = channel_messages(NOTE_ON, written.channel[notes.on], score.pitch, performance.velocity)
    changed = performance.velocity != score.velocity
    messages[notes.on[changed]] = np.array(struck, object)[changed]
    replaced = arranged.own_pedal & (arranged.gets_our_pedal and arranged.has_own_pedal)
    ticks = retime(written, notes, score.channel, due, onset, onset + duration)
    if settings.mode == "express":
        ticks = keep_to_pedal(written, notes, score.channel, ticks, kept=~replaced)
    events = Events(written.track, ticks, messages)[~replaced]
    where = written.track[notes.on], ticks[notes.on], ticks[notes.off]
    events = events.with_controllers(
        controller_events(performance, *where, per_quarter, tempo_map=tempo_map)
    )
    if rubato and tempo_map:
        return with_tempo_map(events, per_quarter, performance.clock, score.clock)
    return events


def _written(song: Song, events: Events, finer: int) -> Smf:
    """Keep the file's own resolution where it holds the performance."""
    per_quarter = song.main_piece.per_quarter
    if (events.tick % finer).any():
        return replace(song.smf, division=per_quarter * finer, events=events)
    events = replace(events, tick=events.tick // finer)
    return replace(song.smf, division=per_quarter, events=events)


def _is_unchanged(song: Song, smf: Smf) -> bool:
    as_read = Events.join(piece.events for piece in song.pieces)
    return smf.division == song.main_piece.per_quarter and smf.events.same_as(as_read)
