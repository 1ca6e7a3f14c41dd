"""Holds an Expression back where the music has some already: in its notes or its tempo map."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.expression import Expression
from espressivo.core.parts import PLAYED
from espressivo.core.score import Score
from espressivo.core.settings import AUTO, Settings
from espressivo.core.units import EPSILON, TICKS_PER_QUARTER, Bools, Floats, Ints

# How much is added to what a player gave. A model's velocities have an SD of up to 25, and a change
# of under 3 leaves the playing the player's. To name a model asks to hear more of it.
SHARE_UNDER_AUTO, SHARE_WHEN_NAMED = 1 / 9, 0.35
HALVING_SPREAD = 16  # of drawn velocities from note to note; it is about a pianist's own
PLAYED_LEVELS = 12  # different velocities: more than notation has marks, or anyone draws
GRID_TICKS = TICKS_PER_QUARTER // 24  # it holds thirty-seconds, and their triplets
LEAST_GAPS = 8  # between onsets; fewer could be a few notes nudged by eye
EXACT = 0.7  # of a drawing at least; a hand is exact less often, even in Live's coarse files
RUBATO_QUARTERS = 6  # two changes of tempo this near are a curve, even if drawn bar by bar


def restrain(score: Score, expression: Expression, settings: Settings) -> Expression:
    """Each part is judged alone, and its velocities apart from its timing."""
    share = SHARE_UNDER_AUTO if settings.model == AUTO else SHARE_WHEN_NAMED
    dynamics, timing = np.ones((2, len(score)))
    for notes in groups(score.part).values():
        velocity = _velocities_in_order(score, notes)
        if settings.model == AUTO and _is_struck_by_hand(velocity):
            dynamics[notes] = share
        elif score.pitched[notes[0]]:  # the drum model allows for drawn accents itself
            dynamics[notes] = 1 / np.sqrt(1 + 3 * (_spread(velocity) / HALVING_SPREAD) ** 2)
        timing[notes] = share if is_timed_by_hand(score.onset_quarters[notes]) else 1

    stretch, edges = expression.stretch, expression.stretch_quarters
    if len(stretch):  # the mean is the tempo that the user asked for, and no rubato
        mean = np.average(stretch, weights=np.diff(edges) + EPSILON)
        kept = np.where(_has_rubato(score, edges[:-1]), share, timing.mean())
        stretch = np.where(kept < 1, mean + (stretch - mean) * kept, stretch)

    return replace(
        expression,
        velocity=expression.velocity * dynamics,
        offset_seconds=expression.offset_seconds * timing,
        articulation=expression.articulation * timing,
        stretch=stretch,
    )


def reasons(score: Score, settings: Settings, lock: str) -> Iterator[str]:
    """For the summary: why `restrain` adds little, and how to get more. `lock` is the plan's."""
    if settings.model == AUTO and any(
        _is_struck_by_hand(_velocities_in_order(score, notes))
        or is_timed_by_hand(score.onset_quarters[notes])
        for notes in groups(score.part, PLAYED[score.role]).values()
    ):
        yield "already played by hand, so changed little (for more, raise Amount or name a model)"
    if lock != "groove" and len(score) and _has_rubato(score, score.onset_quarters).all():
        yield "its tempo map has rubato already, so little is added (for more, raise Rubato)"


def is_timed_by_hand(onset_quarters: Floats) -> bool:
    """Drawings leave the grid too, but swing keeps to exact places, and tuplets to exact gaps."""
    ticks = np.rint(onset_quarters * TICKS_PER_QUARTER).astype(int)
    if not (ticks % GRID_TICKS).any():
        return False
    ticks = np.unique(ticks)
    gaps, places = np.diff(ticks), np.bincount(ticks % TICKS_PER_QUARTER)
    if len(gaps) < LEAST_GAPS or np.sort(places)[-4:].sum() >= EXACT * len(ticks):  # sixteenths
        return False
    exact = (gaps + 1) % GRID_TICKS <= 2  # to within a tick, for rounding
    for lag in (1, 2, 3):  # as in a strummed triad
        repeats = np.abs(gaps[lag:] - gaps[:-lag]) <= 1
        exact[lag:] |= repeats
        exact[:-lag] |= repeats
    return bool(exact.mean() < EXACT)


def _is_struck_by_hand(velocity: Ints) -> bool:
    """A drawn crescendo has many levels too, but it seldom turns."""
    steps = np.diff(velocity)
    steps = steps[steps != 0]
    turns = np.count_nonzero(steps[1:] * steps[:-1] < 0)
    return bool(3 * turns > len(velocity) and len(np.unique(velocity)) >= PLAYED_LEVELS)


def _velocities_in_order(score: Score, notes: Ints) -> Ints:
    return score.velocity[notes[np.argsort(score.onset_quarters[notes], kind="stable")]]


def _spread(velocity: Ints) -> float:
    """The SD from note to note, which a slow swell does not add to."""
    return float(np.sqrt(np.sum(np.diff(velocity) ** 2) / (2 * max(len(velocity) - 1, 1))))


def _has_rubato(score: Score, quarters: Floats) -> Bools:
    """Whether the tempo map moves near each place. One new tempo for a section is no rubato.

    If it moves near most places, its steady stretches are meant too.
    """
    at, tempo = np.transpose([(0, score.tempo), *sorted(score.tempo_changes)])
    changes = at[1:][np.diff(tempo) != 0]
    first, last = changes.searchsorted([quarters - RUBATO_QUARTERS, quarters + RUBATO_QUARTERS])
    moves = last - first >= 2
    return np.asarray(moves | (2 * moves.sum() > len(moves)))
