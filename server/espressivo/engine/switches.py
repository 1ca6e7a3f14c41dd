"""Finds key switches, and keeps every other note on its own side of them."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from espressivo.core.arrays import groups
from espressivo.core.codec import played_clock
from espressivo.core.expression import Expression
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import EPSILON, HIGHEST_KEY, LOWEST_KEY, Bools, Ints

OCTAVE, WHOLE_TONE = 12, 2  # semitones
# Libraries put switches outside an instrument's range, which starts here at the highest.
LEFT_HAND, VIOLIN = 36, 55
BRIEF_QUARTERS = 0.25  # a sixteenth: the most that a tapped switch lasts, or leads its note by
IN_KEY = 0.7  # of a bass's notes have pitch classes that the rest has too, at the least
CLEARANCE_SECONDS = 0.004  # two ticks or more, so that rounding cannot close it


def is_always_switch(pitch: ArrayLike) -> Bools:
    """Off the piano. In a pitched part, that needs no other note to tell."""
    return np.less(pitch, LOWEST_KEY) | np.greater(pitch, HIGHEST_KEY)


def find_switches(score: Score, notes: Ints, *, keyboard: bool) -> Bools:
    """Which of one part's notes are switches: a few keys within an octave, apart from the rest."""
    pitch = score.pitch[notes]
    switch = is_always_switch(pitch)
    for outward in (-pitch,) if keyboard else (-pitch, pitch):  # a bass has its switches above
        keys = np.unique(outward[~switch])
        if len(keys) < 2:
            break
        gaps = np.diff(keys) * (keys[1:] >= keys[-1] - OCTAVE)
        gap = int(gaps.max())
        if gap < (2 * OCTAVE if keyboard else WHOLE_TONE + 1):
            continue
        few = ~switch & (outward > keys[gaps.argmax()])
        rest = ~switch & ~few
        if few.sum() <= rest.sum() and _are_switches(score, notes[few], notes[rest], gap, keyboard):
            switch = switch | few
    return switch


def _are_switches(score: Score, few: Ints, rest: Ints, gap: int, keyboard: bool) -> bool:
    """The nearer they lie to the rest, the less like music they must be."""
    pitch, onset, length = score.pitch, score.onset_quarters, score.duration_quarters
    lower_edge = min(pitch[few].max(), pitch[rest].max())
    if lower_edge >= (LEFT_HAND if keyboard else VIOLIN) and (keyboard or gap < 3 * OCTAVE):
        return False
    rest = rest[np.argsort(onset[rest], kind="stable")]
    next_note = rest[np.minimum(onset[rest].searchsorted(onset[few] - EPSILON), len(rest) - 1)]
    lead = onset[next_note] - onset[few]
    with_notes = np.all((lead > -EPSILON) & (lead < BRIEF_QUARTERS))
    tapped = length[few].max() <= min(BRIEF_QUARTERS, np.median(length[next_note]) / 2)
    if gap <= OCTAVE and not with_notes:
        return False
    under_a_line = not keyboard and np.all(np.diff(onset[rest]) > EPSILON)
    foreign = np.isin(pitch[few] % OCTAVE, pitch[rest] % OCTAVE).mean() < IN_KEY
    if gap <= OCTAVE:  # a held one must also stand by a neighbour, and serve several notes
        neighbours = 1 in np.diff(np.unique(pitch[few]))
        return bool(tapped or (under_a_line and neighbours and 2 * len(few) <= len(rest)))
    if _are_roots(score, few, rest):
        return False
    ahead = with_notes and np.all(lead > EPSILON)
    return bool(gap >= 3 * OCTAVE or tapped or ahead or under_a_line or foreign)


def _are_roots(score: Score, few: Ints, rest: Ints) -> bool:
    """Whether they leap as a bass does, and each is held under notes of its own pitch class."""
    pitch, onset = score.pitch, score.onset_quarters
    leaps = np.ptp(pitch[few]) > 2 * WHOLE_TONE
    if not leaps or np.median(score.duration_quarters[few]) <= BRIEF_QUARTERS:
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
