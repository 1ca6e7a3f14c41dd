"""Writes a performance's controllers, the pedal and the swells alike, into their parts' tracks."""

from collections.abc import Iterator

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.clock import step_at
from espressivo.core.curves import PEDAL, Controller
from espressivo.core.parts import Role
from espressivo.core.performance import Performance
from espressivo.core.units import Bools, Ints
from espressivo.doors.midi.events import CONTROLLER, Events, channel_messages

MOST_CHANGES_A_NOTE = 64  # so that many tracks of drones do not each get the whole curve


def controller_events(
    take: Performance, track: Ints, onset: Ints, release: Ints, per_quarter: int, *, tempo_map: bool
) -> Iterator[Events]:
    """`track`, `onset` and `release` are each note's in the file.

    A DAW gives each track an instrument of its own, so every part gets its own copy of a curve.
    """
    score = take.score
    where, sounds = track << 16 | score.channel, score.role != Role.SWITCH
    notes_at, notes_of = groups(where, sounds), groups(score.part, sounds)
    for curve in take.controllers:
        ticks = np.maximum(take.ticks_at(curve.quarters, per_quarter, tempo_map=tempo_map), 0)
        rests = np.union1d(np.flatnonzero(curve.values == curve.rest), [len(ticks) - 1])
        parts = np.array(curve.parts)
        places = groups(np.array([where[notes_of[part][0]] for part in curve.parts], int))
        for place, own in places.items():
            notes = notes_at[place]
            under = np.isin(score.part[notes], parts[own])
            if curve.lane == PEDAL or len(places) > 1:  # one part's swell fits it already
                kept = _heard(ticks, rests, onset[notes[under]], release[notes[under]])
            else:
                kept = np.arange(len(ticks))
            at, values = _resting_between(curve, ticks, kept, onset[notes], under)
            messages = channel_messages(CONTROLLER, place & 0xFFFF, curve.number, values)
            yield Events.of(place >> 16, at, messages)


def _heard(ticks: Ints, rests: Ints, onset: Ints, release: Ints) -> Ints:
    """The places of the changes that act on these notes, and of those that bring them to rest."""
    first, last = (np.searchsorted(ticks, at, "right") - 1 for at in (onset, release))
    start, last = np.maximum(first[last >= 0], 0), last[last >= 0]
    stop = np.minimum(rests[np.searchsorted(rests, last)], start + MOST_CHANGES_A_NOTE) + 1
    start, stop = np.unique([start, stop], axis=1)
    counts = stop - start
    during = np.repeat(stop - counts.cumsum(), counts) + np.arange(counts.sum())
    kept = np.union1d(during, last)
    return np.union1d(kept, rests[np.searchsorted(rests, kept)])


def _resting_between(
    curve: Controller, ticks: Ints, kept: Ints, onset: Ints, under: Bools
) -> tuple[Ints, Ints]:
    """The ticks and values of the kept changes, at rest while a program change gives the channel
    to an instrument that is not `under` the curve."""
    ticks, away = ticks[kept], curve.values[kept] - curve.rest
    in_time = np.argsort(onset, kind="stable")
    onset, under = onset[in_time], under[in_time]
    turns = np.flatnonzero(np.append(True, np.diff(under)))
    starts = np.maximum.accumulate(np.append(0, onset[turns[1:]]))
    at = np.append(ticks, starts)
    sent = np.append(away, step_at(starts, ticks, away)) * step_at(at, starts, under[turns])
    order = np.argsort(at, kind="stable")
    order = order[np.diff(sent[order], prepend=0) != 0]
    return at[order], curve.rest + sent[order].astype(int)
