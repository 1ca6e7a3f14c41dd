"""Shapes an Expression by the user's settings. No network runs here, so it is instant."""

from dataclasses import replace

import numpy as np

from espressivo.core.clock import step_at
from espressivo.core.expression import Expression
from espressivo.core.parts import KIT
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import EPSILON, MAX_VELOCITY, MIN_VELOCITY, Floats, Ints

FULL_RANGE_VELOCITY = 60  # softer notes change in proportion, so that none drops out
# Many instruments are silent at the bottom, so no note falls below both this and a share of itself.
AUDIBLE_VELOCITY, AUDIBLE_SHARE = 12, 0.6
LOUD_VELOCITY = 90  # above it, accents run out of room, so notes come down to make some
MOST_HEADROOM = 14  # by which they come down: more would change the mix


def shape(score: Score, expression: Expression, settings: Settings) -> Expression:
    amount = settings.amount * score.amount
    stretch = expression.stretch * settings.amount * settings.rubato
    edges, stretch = _lock(score, expression.stretch_quarters, stretch, settings.lock)
    return replace(
        expression,
        velocity=velocity_changes(score, expression, settings),
        offset_seconds=expression.offset_seconds * amount * settings.timing,
        articulation=expression.articulation * amount * settings.articulation,
        stretch_quarters=edges,
        stretch=stretch,
    )


def lowers_loud_notes(score: Score, shaped: Expression) -> bool:
    """Whether notes that were drawn near the top came down, by more than rounding."""
    top = score.velocity > MAX_VELOCITY - MOST_HEADROOM
    return bool(top.sum() > len(score) / 3 and shaped.velocity[top].mean() < -1)


def velocity_changes(score: Score, expression: Expression, settings: Settings) -> Floats:
    """The changes, scaled, and fitted between the softest velocity and the loudest."""
    dynamics = settings.amount * settings.dynamics * np.maximum(score.amount, 1)
    if settings.mode == "flat":
        dynamics = np.minimum(dynamics, 1)  # nothing is flatter than flat
    change, played = expression.velocity * dynamics, settings.mode == "express"
    fitted = np.zeros(len(score))
    for notes in (score.pitched, KIT[score.role]):
        written, own = score.velocity[notes], change[notes]
        floor = np.full(len(written), float(MIN_VELOCITY))
        if played:
            own = own * np.minimum(written / FULL_RANGE_VELOCITY, 1)
            over = min((written + own - MAX_VELOCITY).max(initial=0), MOST_HEADROOM)
            own -= over * np.interp(written, [LOUD_VELOCITY, MAX_VELOCITY], [0, 1])
            floor = np.ceil(np.minimum(AUDIBLE_SHARE * written, AUDIBLE_VELOCITY))
        if own.any():
            fitted[notes] = _compressed(written, own, floor) - written
    return fitted * np.minimum(score.amount, 1)


def _compressed(written: Ints, change: Floats, floor: Floats) -> Floats:
    """Where the peaks would pass a limit, halve the slope below them, so that none is cut off."""
    velocity = written + change
    for sign, limit in ((1, MAX_VELOCITY), (-1, floor)):
        excess = sign * (velocity - limit)
        worst = excess.max(initial=0)
        velocity = velocity - sign * np.maximum(excess + worst, 0) / 2 * (worst > 0)
    return velocity.clip(floor, MAX_VELOCITY)


def _lock(score: Score, edges: Floats, stretch: Floats, lock: str) -> tuple[Floats, Floats]:
    """Give back, between each anchor and the next, all the time that was taken."""
    if lock == "free" or not stretch.any():
        return edges, stretch
    start, end = score.span_quarters
    anchors = [np.array([min(start, edges[0]), start, end, max(end, edges[-1])])]
    if lock != "clip":
        bars = score.bars(edges)
        anchors += [bars.start, bars.end]
        if lock == "beat":
            beat = bars.start + (edges - bars.start + EPSILON) // bars.beat * bars.beat
            anchors += [beat, np.minimum(beat + bars.beat, bars.end)]
    fixed = np.unique(np.concatenate(anchors))
    finer = np.union1d(edges, fixed)
    stretch = step_at(finer[:-1], edges, np.append(stretch, 0))
    _, section = np.unique(np.searchsorted(fixed, finer[:-1], "right"), return_inverse=True)
    written = np.maximum(np.diff(score.clock.seconds(finer)), 1e-15)
    taken = np.bincount(section, written * 2**stretch) / np.bincount(section, written)
    return finer, stretch - np.log2(taken)[section]
