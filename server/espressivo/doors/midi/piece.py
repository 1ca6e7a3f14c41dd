"""Tracks that play together, read as one Score."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import DRUM_CHANNEL, PEDAL_CONTROLLER, Bools
from espressivo.doors.midi.events import CHANNELS, Events
from espressivo.doors.midi.gestures import Gestures
from espressivo.doors.midi.instruments import instrument_channels, on_a_kit, programs
from espressivo.doors.midi.notes import Notes, pair_notes
from espressivo.doors.midi.parts import Part, find_parts
from espressivo.doors.midi.selection import Selection
from espressivo.doors.midi.sources import find_sources
from espressivo.doors.midi.timeline import read_meters, read_tempos


@dataclass(frozen=True, eq=False)
class Piece:
    """All of a file of type 0 or 1, or one track of a file of type 2."""

    events: Events  # in file order
    per_quarter: int  # ticks
    notes: Notes  # in the score's order
    parts: tuple[Part, ...]
    score: Score
    endless_count: int  # notes whose note-off is not the file's own

    @classmethod
    def read(cls, written: Events, per_quarter: int, selection: Selection) -> "Piece":
        events, notes = pair_notes(written, per_quarter)
        # First, so that a score over a limit is refused before any more work.
        score = Score(**_timed(events, notes, per_quarter))
        channel = instrument_channels(events, notes.on)
        parts = find_parts(events, events.track[notes.on], channel)
        kit = on_a_kit(events, notes.on) | (channel % CHANNELS == DRUM_CHANNEL)
        role = np.where(kit, Role.DRUMS, Role.KEYBOARD)
        for part in parts:
            if not selection.takes(part):
                role[part.notes] = Role.WRITTEN
        track, tracks = find_sources(
            parts,
            programs(events, notes.on, parts),
            kit,
            Gestures(events, per_quarter, notes, channel),
            selection,
            first_track=int(events.track[0]) if len(events) else 0,
        )
        score = replace(score, channel=channel, track=track, tracks=tracks, role=role)
        score = _with_tempo_and_meter(score, events, per_quarter)
        return cls(events, per_quarter, notes, parts, score, len(events) - len(written))

    def as_played(self, played: Events, per_quarter: int) -> "Piece":
        """This piece, with the events of a take of it. Its parts need not be found again."""
        events, found = pair_notes(played, per_quarter)
        notes = found.in_the_order_of(events, self.notes, self.events)
        score = replace(self.score, **_timed(events, notes, per_quarter))
        score = _with_tempo_and_meter(score, events, per_quarter)
        return replace(self, events=events, per_quarter=per_quarter, notes=notes, score=score)

    def is_pedal_of(self, notes: Bools) -> Bools:
        """For each event, whether it is CC64 on these notes' channels, and no other part's."""
        own = [part for part in self.parts if notes[part.notes].any()]
        others = [p.track << 16 | p.channel for p in self.parts if not notes[p.notes].any()]
        events = self.events
        return (
            events.is_controller(PEDAL_CONTROLLER)
            & np.isin(events.channel, [part.channel for part in own])
            & ~np.isin(events.track << 16 | events.channel, others)
        )


def _timed(events: Events, notes: Notes, per_quarter: int) -> dict[str, Any]:
    return {
        "pitch": events.byte(1)[notes.on],
        "onset_quarters": events.tick[notes.on] / per_quarter,
        "duration_quarters": (events.tick[notes.off] - events.tick[notes.on]) / per_quarter,
        "velocity": events.byte(2)[notes.on],
    }


def _with_tempo_and_meter(score: Score, events: Events, per_quarter: int) -> Score:
    ticks, tempos = read_tempos(events)
    meters = read_meters(events)
    return replace(
        score,
        tempo=float(tempos[0]),
        tempo_changes=tuple(
            zip((ticks[1:] / per_quarter).tolist(), tempos[1:].tolist(), strict=True)
        ),
        meter=meters.get(0, score.meter),
        meter_changes=tuple((tick / per_quarter, *meter) for tick, meter in meters.items() if tick),
    )
