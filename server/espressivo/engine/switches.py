"""Finds key switches, and keeps every other note on its own side of them."""

from dataclasses import replace

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.codec import played_clock
from espressivo.core.expression import Expression
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import EPSILON, HIGHEST_KEY, LOWEST_KEY, Bools, Ints

# Libraries put switches in the octaves outside an instrument's range.
HIGHEST_SWITCH, HIGHEST_ON_A_KEYBOARD = 47, 35
APART, APART_ON_A_KEYBOARD, FAR = 17, 24, 36  # semitones from the notes that are played
BRIEF_QUARTERS = 0.25
ROOT_LEAP = 5  # semitones; switches lie side by side
CLEARANCE_SECONDS = 0.004  # two ticks or more, so that rounding cannot close it


def find_switches(score: Score, notes: Ints, *, keyboard: bool) -> Bools:
    """Which of one part's notes are switches: those off the piano, and a few keys far from all."""
    pitch = score.pitch[notes]
    switch = (pitch < LOWEST_KEY) | (pitch > HIGHEST_KEY)
    keys = np.unique(pitch[~switch])
    if len(keys) < 2:
        return switch
    widest = int(np.diff(keys).argmax())
    under, over = keys[widest : widest + 2]
    low, high = ~switch & (pitch <= under), ~switch & (pitch >= over)
    if keyboard:
        apart = over - under >= APART_ON_A_KEYBOARD and under <= HIGHEST_ON_A_KEYBOARD
    else:
        apart = over - under >= APART and (under <= HIGHEST_SWITCH or over - under >= FAR)
    if not apart:
        return switch
    few, rest = (low, high) if keyboard or low.sum() <= high.sum() else (high, low)
    if few.sum() <= rest.sum() and _unlike_music(score, notes[few], notes[rest], keyboard):
        return switch | few
    return switch


def _unlike_music(score: Score, few: Ints, rest: Ints, keyboard: bool) -> bool:
    """A deep bass lies as far from its chords as a switch does, but it belongs with them."""
    pitch, onset = score.pitch, score.onset_quarters
    if np.ptp(pitch[few]) > 12 or _are_roots(score, few, rest):
        return False
    starts = np.unique(onset[rest])
    wait = np.append(starts, np.inf)[np.searchsorted(starts, onset[few] - EPSILON)] - onset[few]
    one_line = len(starts) == len(rest)
    return bool(
        np.abs(pitch[rest][:, None] - np.unique(pitch[few])).min() >= FAR
        or (one_line and not keyboard)
        or np.isin(pitch[few] % 12, pitch[rest] % 12).mean() < 0.7
        or np.all((wait > EPSILON) & (wait < BRIEF_QUARTERS))
        or score.duration_quarters[few].max()
        <= min(BRIEF_QUARTERS, np.median(score.duration_quarters[rest]) / 2)
    )


def _are_roots(score: Score, few: Ints, rest: Ints) -> bool:
    """Whether they leap as a bass does, and each is held under notes of its own pitch class."""
    pitch, onset = score.pitch, score.onset_quarters
    if np.ptp(pitch[few]) < ROOT_LEAP or np.median(score.duration_quarters[few]) <= BRIEF_QUARTERS:
        return False
    for key in np.unique(pitch[few]):
        own, doubles = few[pitch[few] == key], np.sort(onset[rest[pitch[rest] % 12 == key % 12]])
        first, last = doubles.searchsorted(
            np.array([onset[own], score.release_quarters[own]]) - EPSILON
        )
        if np.mean(last > first) < 0.5:
            return False
    return True


def respect_switches(score: Score, expression: Expression) -> Expression:
    """Switches stay where they are, so a note that moves must stop short of them."""
    switches = groups(score.part, score.role == Role.SWITCH)
    if not switches:
        return expression
    due = played_clock(score, expression).seconds(score.onset_quarters)
    offset = expression.offset_seconds.copy()
    for part, notes in groups(score.part, offset != 0).items():
        if part in switches:
            at = np.concatenate([[-np.inf], np.sort(due[switches[part]]), [np.inf]])
            after = np.searchsorted(at, due[notes] + EPSILON)
            since, until = due[notes] - at[after - 1], at[after] - due[notes]
            latest = until - np.minimum(until, CLEARANCE_SECONDS)
            offset[notes] = np.minimum(np.maximum(offset[notes], CLEARANCE_SECONDS - since), latest)
    return replace(expression, offset_seconds=offset)
