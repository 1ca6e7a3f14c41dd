"""Keeps how a part's notes were drawn against each other: their order, and where they join."""

from dataclasses import replace

import numpy as np

from espressivo.core.arrays import group_mean, group_range, groups
from espressivo.core.codec import played_clock
from espressivo.core.curves import PEDAL, Curve
from espressivo.core.expression import Expression
from espressivo.core.parts import JOINED, PIANO
from espressivo.core.score import Score
from espressivo.core.units import EPSILON, Floats, Ints

ROLL_SECONDS = 0.07  # notes that follow each other faster than this are heard as one roll or strum
MOST_CLOSED = 0.7  # of the gap between two onsets, so that a quick pair stays a pair
TOUCH_QUARTERS = 0.011  # some programs end a note one tick early, at 96 to the quarter
OVERLAP_QUARTERS = 0.13  # on a keyboard, more than a thirty-second is a voice that is held
HELD_SECONDS = 0.7  # in a groove, a keyboard may be a pad: notes this long leave no holes
PARTED_SECONDS = 0.01  # a gap that no rounding closes, so that a library hears no legato


def keep_order(score: Score, expression: Expression) -> Expression:
    """A written roll moves as one, and no note of a part overtakes one written before it."""
    offset = expression.offset_seconds.copy()
    if not offset.any():
        return expression
    clock = played_clock(score, expression)
    due = clock.seconds(score.onset_quarters)
    inside = score.onset_quarters > score.start_quarters - EPSILON
    earliest = np.where(inside, clock.seconds(score.start_quarters), due.min()) - due
    for notes in groups(score.part, score.pitched).values():
        quarters, chord = np.unique(score.onset_quarters[notes], return_inverse=True)
        held = group_range(chord, score.release_quarters[notes])[0][:-1] > quarters[1:] + EPSILON
        rolled = held & (np.diff(score.clock.seconds(quarters)) <= ROLL_SECONDS)
        roll = np.cumsum(np.append(0, ~rolled))
        own, gesture = offset[notes], roll[chord]
        own = np.where(np.bincount(roll)[gesture] > 1, group_mean(gesture, own)[gesture], own)
        # What would start before the clip, or before its very first note, waits whole.
        own += group_range(gesture, earliest[notes] - own)[1].clip(0)[gesture]
        offset[notes] = _in_order(own, chord, group_mean(chord, due[notes]))
    return replace(expression, offset_seconds=offset)


def _in_order(offset: Floats, chord: Ints, due: Floats) -> Floats:
    """Each chord may take up only so much of the gap to its neighbours, about their common lag."""
    mean = group_mean(chord, offset)
    slack = np.append(0, np.cumsum(MOST_CLOSED * np.diff(due)))
    ahead = np.maximum.accumulate(mean + slack) - slack
    behind = np.minimum.accumulate((mean + slack)[::-1])[::-1] - slack
    lag = (ahead + behind) / 2
    room = 0.45 * np.diff(due + lag, prepend=-np.inf, append=np.inf)
    return lag[chord] + (offset - mean[chord]).clip(-room[:-1][chord], room[1:][chord])


def keep_joins(score: Score, expression: Expression, *, groove: bool) -> Expression:
    """Pads that touch still touch, overlaps survive, and a line gains none."""
    if not (expression.offset_seconds.any() or expression.articulation.any()):
        return expression
    clock = played_clock(score, expression)
    due, end = clock.seconds(score.onset_quarters), clock.seconds(score.release_quarters)
    onset = due + expression.offset_seconds
    length = (end - due) * 2**expression.articulation
    joined = length.copy()
    for notes in groups(score.part, score.pitched & (end > due)).values():
        ends = onset[notes] + length[notes]
        joined[notes] = _releases(score, notes, due, end, onset, ends, groove) - onset[notes]
    ratio = (joined / np.maximum(end - due, EPSILON)).clip(1 / 16)
    moved = np.abs(joined - length) > 1e-9
    expression = replace(
        expression, articulation=np.where(moved, np.log2(ratio), expression.articulation)
    )
    return _pedal_with_chords(score, expression) if groove else expression


def _releases(
    score: Score, notes: Ints, due: Floats, end: Floats, onset: Floats, played: Floats, groove: bool
) -> Floats:
    """When one part's notes end. `due` and `end` are where the rubato alone puts every note."""
    quarters, chord = np.unique(score.onset_quarters[notes], return_inverse=True)
    at, (first, last) = group_mean(chord, due[notes]), group_range(chord, onset[notes])
    if score.loop:  # the last notes run up to the clip's end, where the first take over
        quarters = np.append(quarters, max(score.span_quarters[1], quarters[-1] + EPSILON))
        at, first, last = (np.append(x, np.nan) for x in (at, first, last))
    release, written_end = score.release_quarters[notes], end[notes]

    # The last chord that each note reaches, and by how much it passes that chord's start.
    reached = np.searchsorted(quarters, release + TOUCH_QUARTERS) - 1
    overlap, meets = release - quarters[reached], reached > chord
    join = written_end + np.nan_to_num(last - at)[reached]
    if PIANO[score.role[notes[0]]]:
        legato = (overlap > EPSILON) & (overlap < OVERLAP_QUARTERS)
        legato &= overlap < score.duration_quarters[notes] / 3
        legato &= overlap < np.diff(quarters, append=np.inf)[reached] / 2
        held = groove & (written_end - due[notes] >= HELD_SECONDS) & (overlap <= EPSILON)
        return np.where(meets & (legato | held), np.maximum(played, join), played)

    following = np.minimum(reached + 1, len(quarters) - 1)
    clear = first[following] - np.minimum(at[following] - written_end, PARTED_SECONDS)
    parted = np.where(following > reached, np.fmin(played, clear), played)
    slight = overlap <= np.diff(quarters, append=np.inf)[reached] / 2
    if JOINED[score.role[notes[0]]]:
        return np.where(meets & slight, join, parted)
    # A line may breathe where its notes only touch, but it gains no overlap, and loses none.
    touched = np.fmin(played, np.where(np.isnan(first[reached]), written_end, first[reached]))
    held_over = np.fmax(parted, last[np.minimum(chord + 1, reached)] + PARTED_SECONDS)
    overlapped = np.where(slight, join, held_over)
    return np.where(meets, np.where(overlap > EPSILON, overlapped, touched), parted)


def _pedal_with_chords(score: Score, expression: Expression) -> Expression:
    """In a groove the chords move and the clock does not, so the foot has to follow them."""
    keyboard = PIANO[score.role]
    if not len(expression.pedal) or not keyboard.any():
        return expression
    quarters, chord = np.unique(score.onset_quarters[keyboard], return_inverse=True)
    lag, at = group_mean(chord, expression.offset_seconds[keyboard]), expression.pedal.quarters
    start, end = score.span_quarters
    moved = score.clock.quarters(score.clock.seconds(at) + np.interp(at, quarters, lag))
    moved = np.where(at >= end - EPSILON, at, moved.clip(np.minimum(at, start), end))
    return expression.with_curve(
        PEDAL, Curve(np.maximum.accumulate(moved), expression.pedal.values)
    )
