"""What the network reads of each chord and each note of a part. Most columns lie near ±1."""

import numpy as np

from espressivo.core.units import Bools, Floats
from espressivo.features.band.chords import (
    NEAR_QUARTERS,
    PARTS_APART,
    Chords,
    changes,
    role_flags,
    run_bounds,
    table,
)
from espressivo.features.band.others import heard_with

PLACES_IN_BEAT = np.array([0, 1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4])[:, None]
REST_BEATS = 0.45  # of silence, after which a new phrase begins
_BITS_SET = np.array([bits.bit_count() for bits in range(1 << 12)])


def chord_table(c: Chords) -> Floats:
    """Its last columns are those of `heard_with`."""
    places = _near(c.bar[0], PLACES_IN_BEAT)
    return table(
        role_flags(c.role),
        places,
        *_meter(c),
        *_rhythm(c),
        *_phrase(c),
        *_pitches(c),
        *_manner(c, places),
        heard_with(c),
    )


def note_table(c: Chords) -> Floats:
    chord, pitch, own = c.chord, c.pitch, np.arange(len(c.pitch))
    beat, size, rank = c.beat[chord], c.size[chord], own - c.bottom[chord]
    length = (c.release - c.onset) / beat
    above_bottom, steps = pitch - pitch[c.bottom][chord], np.diff(pitch)
    is_bottom, is_top = rank == 0, rank == size - 1
    ends = c.part[chord] * PARTS_APART + c.release
    met = c.key[np.minimum(c.key.searchsorted(ends - NEAR_QUARTERS), len(c) - 1)]
    return table(
        (pitch - 60) / 16,
        above_bottom / 12,
        (pitch[c.top][chord] - pitch) / 12,
        is_bottom,
        is_top,
        (2 * rank - size + 1) / size,
        np.minimum(rank, 8) / 3,
        np.log1p(np.append(0, steps) * ~is_bottom) / 2,
        np.log1p(np.append(steps, 0) * ~is_top) / 2,
        (above_bottom % 12 == np.array([0, 7])[:, None]) & ~is_bottom,
        _log(length),
        _log(length / c.mean(length)[chord]),
        np.minimum(length * beat / c.gap[chord], 3) - 1,
        np.abs(met - ends) < NEAR_QUARTERS,
        _near(c.bar[0][chord] + length, PLACES_IN_BEAT[[0, 3]]),
        is_held(c),
        c.pitch_classes[c.previous][chord] >> pitch % 12 & 1,
        *_same_pitch(c),
    )


def is_held(c: Chords) -> Bools:
    """For each note, whether its end is still to come."""
    return c.release >= c.heard_until[c.chord] - 1e-3


def _meter(c: Chords) -> list[np.ndarray]:
    place, beats = c.bar
    count = np.floor(place + NEAR_QUARTERS)
    turns = 2 * np.pi * np.array([place, place / 2, place / beats])
    which = np.array([np.zeros(len(c)), np.ones(len(c)), beats / 2, np.ceil(beats) - 1])
    pace = np.log2(2 * c.seconds_per_quarter * c.beat).clip(-2, 2)
    return [np.sin(turns), np.cos(turns), count == which, beats % 2 > 0, 2 * pace]


def _rhythm(c: Chords) -> list[np.ndarray]:
    own, (place, beats) = np.arange(len(c)), c.bar
    first, last = c.previous == own, c.following == own
    open_ended = last & np.isfinite(c.heard_until)
    after = np.where(open_ended, c.gap[c.previous], c.gap) / c.beat
    before = np.where(first, 8, c.gap[c.previous] / c.beat)
    length = (np.maximum.reduceat(c.release, c.bottom) - c.quarters) / c.beat
    ringing = np.where(first, -8, c.sounds_until[c.previous] - c.quarters) / c.beat
    silence = (c.quarters + c.gap - c.sounds_until) / c.beat
    reach = place + after - NEAR_QUARTERS
    return [
        first,
        last & ~open_ended,
        open_ended,
        np.logical_or.reduceat(is_held(c), c.bottom),
        _log(np.array([before, after, after / before, length, length / after])),
        np.tanh(4 * np.array([ringing, silence])),
        np.log1p(np.array([-ringing, silence]).clip(0, 8)),
        reach > np.ceil(place - NEAR_QUARTERS) + (np.abs(place - np.rint(place)) < NEAR_QUARTERS),
        reach > beats,
    ]


def _phrase(c: Chords) -> list[np.ndarray]:
    """Time since a rest and until the next, and the same for a change of harmony."""
    new_part = changes(c.part)
    rested = c.quarters - c.sounds_until[c.previous] >= REST_BEATS * c.beat
    rows = []
    for starts in (new_part | rested, new_part | changes(c.pitch_classes)):
        first, last = run_bounds(starts.cumsum() - 1)
        spans = np.array([c.quarters - c.quarters[first], c.quarters[last] - c.quarters])
        rows += [np.log1p(np.minimum(spans / c.beat, 8)) - 1, starts, last == np.arange(len(c))]
    return rows


def _pitches(c: Chords) -> list[np.ndarray]:
    outer = np.array([c.pitch[c.top], c.pitch[c.bottom]], float)
    steps = np.vstack([outer - outer[:, c.previous], outer[:, c.following] - outer])
    classes = c.pitch_classes
    shared = _BITS_SET[classes & classes[np.array([c.previous, c.following])]]
    return [
        (outer - 60) / 16,
        np.log1p(outer[0] - outer[1]) / 2,
        np.tanh(steps / 4),
        np.log1p(np.abs(steps)) - 1,
        np.tanh((outer - c.nearby_mean(outer, 3)) / 5),
        np.tanh((outer - c.nearby_mean(outer, 16)) / 8),
        shared / _BITS_SET[classes],
    ]


def _manner(c: Chords, places: Floats) -> list[np.ndarray]:
    """How the part goes around each chord, and how the chord differs from that."""
    length = _log(c.mean(c.release - c.onset) / c.beat)
    own = np.array([np.log2(c.size), _log(c.gap / c.beat), length])
    habits = [places[0], places[1] + places[5], places[2] + places[4], changes(c.pitch_classes)]
    usual = c.nearby_mean(np.vstack([own, *habits]), 8)
    return [own[0] - 1, c.size == 1, usual, own - usual[:3]]


def _same_pitch(c: Chords) -> list[np.ndarray]:
    """Beats since each note's pitch was last struck, and from its release to its next strike."""
    voice = c.part[c.chord] * 128 + c.pitch
    by_voice = np.argsort(voice, kind="stable")
    again = np.diff(voice[by_voice]) == 0
    earlier, later = by_voice[:-1][again], by_voice[1:][again]
    beats = np.full((2, len(voice)), 8.0)
    beats[0, later] = c.onset[later] - c.onset[earlier]
    beats[1, earlier] = c.onset[later] - c.release[earlier]
    adjacent = np.zeros((2, len(voice)))
    adjacent[0, later] = adjacent[1, earlier] = c.chord[later] - c.chord[earlier] == 1
    return [_log((beats / c.beat[c.chord]).clip(0, 8)), adjacent]


def _near(beats: Floats, places: Floats) -> Floats:
    """A row for each place in the beat: 1 on it, and 0 from a twelfth of a beat away."""
    return np.maximum(1 - 12 * np.abs((beats - places + 0.5) % 1 - 0.5), 0)


def _log(ratio: Floats) -> Floats:
    return np.log2(ratio.clip(1 / 16, 16)) / 2
