"""Holds a pianist's Expression back where the notes have some already, or are not a piano's."""

from dataclasses import replace

import numpy as np

from espressivo.core.arrays import group_mean
from espressivo.core.expression import Expression
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import EPSILON, Ints

HALVING_SPREAD = 16  # of written velocities from note to note, at which the model adds half
PLAYED_BY_HAND = 0.35  # of the timing, on top of a part that has its own
SUSTAINED = 0.3  # of the articulation, for instruments with no pedal to join short notes


def restrain(score: Score, expression: Expression) -> Expression:
    """`score` has pitched notes alone."""
    instrument = instruments(score)
    in_time = np.lexsort((score.onset_quarters, score.part))
    steps = np.diff(score.velocity[in_time])[np.diff(score.part[in_time]) == 0]
    spread = np.sqrt(np.mean(steps**2) / 2) if len(steps) else 0
    timing = PLAYED_BY_HAND if _off_any_grid(score) else 1

    # Each instrument keeps its place in the mix.
    level = expression.velocity.mean()
    own_level = group_mean(instrument, expression.velocity)
    room = 1 / np.sqrt(1 + 3 * (spread / HALVING_SPREAD) ** 2)
    return replace(
        expression,
        velocity=level + (expression.velocity - own_level[instrument]) * room,
        offset_seconds=expression.offset_seconds * timing,
        articulation=expression.articulation
        * timing
        * np.where(score.role == Role.KEYBOARD, 1, SUSTAINED),
        stretch=expression.stretch * timing,
    )


def instruments(score: Score) -> Ints:
    """For each note, its instrument, counted from zero. The keyboards count as one."""
    return np.unique(np.where(score.role == Role.KEYBOARD, -1, score.part), return_inverse=True)[1]


def with_fingers_alone(score: Score, expression: Expression) -> Expression:
    """A pianist lets keys go early under the pedal. With no pedal, the fingers must stay down."""
    let_go = score.onset_quarters + score.duration_quarters * 2**expression.articulation
    lifts = np.append(expression.pedal.quarters[expression.pedal.values < 0.5], np.inf)
    down = expression.pedal.at(let_go) >= 0.5
    rings = lifts[np.searchsorted(lifts, let_go)] - score.onset_quarters
    held = np.log2((rings / np.maximum(score.duration_quarters, EPSILON)).clip(EPSILON, 1))
    articulation = expression.articulation
    return replace(
        expression, articulation=np.where(down, np.maximum(articulation, held), articulation)
    )


def _off_any_grid(score: Score) -> bool:
    """Swing and tuplets are off the usual grid too, but they keep to a few exact places."""
    places = np.rint(np.unique(score.onset_quarters) * 96).astype(int) % 96
    counts = np.bincount(places, minlength=96)
    scattered = np.sort(counts)[-4:].sum() < 0.7 * len(places)
    smeared = np.mean((np.roll(counts, 1) + np.roll(counts, -1))[places] > 0) > 0.5
    return bool(np.mean(places % 4 != 0) > 0.5 and (scattered or smeared))
