"""Keeps the touch that was drawn: stabs stay dry, and a groove's notes near their lengths."""

from dataclasses import replace

import numpy as np

from espressivo.core.arrays import group_mean, group_range, nearby_mean
from espressivo.core.curves import PEDAL, Curve
from espressivo.core.expression import Expression
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import EPSILON, Bools, Floats
from espressivo.engine.loops import is_brief
from espressivo.features.texture import Texture

SHORTEST, LONGEST = np.log2([0.75, 1.2])  # articulation
MOST_CUT_SECONDS = 0.09
ACCENT_LENGTH = 0.012  # articulation for each step of velocity: a stab that is leant on is longer

STAB_SECONDS = 0.6
SILENT = 0.2  # of the time to the next chord, after a note that is meant to be short
REST_QUARTERS = 0.16  # a swung sixteenth, or more
DRY_SHARE = 0.6  # of a bar's chords
PASSAGE_CHORDS, PASSAGE_SHARE = 8, 0.9  # on each side, and how many of them a passage of stabs has
STEPWISE = 0.3  # of a tune's intervals. An arpeggio has fewer steps, and may ring.


def with_drawn_touch(score: Score, reading: Expression, *, groove: bool) -> Expression:
    keyboard = score.role == Role.KEYBOARD
    dry, articulation = ~keyboard, reading.articulation
    if keyboard.any():
        texture = Texture.of(score if keyboard.all() else score.select(keyboard))
        _, bar = np.unique(texture.meant_bars.start, return_inverse=True)
        detached = _detached(texture)
        if not is_brief(score):  # through a song, pianists do pedal over a few short chords
            inside = nearby_mean(detached.astype(float), PASSAGE_CHORDS) >= PASSAGE_SHARE
            detached &= nearby_mean(inside.astype(float), PASSAGE_CHORDS) > 0
        chords = (group_mean(bar, detached) >= DRY_SHARE)[bar]
        if groove and is_brief(score):
            chords |= (np.bincount(bar, _before_rest(texture)) > 0)[bar]
        if groove and _is_tune(texture):
            chords[:] = True
        dry[np.flatnonzero(keyboard)[texture.order]] = chords[texture.chord]
        reading = _without_pedal(reading, texture.quarters, chords)

    leant_on = ACCENT_LENGTH * (reading.velocity - reading.velocity.mean())
    near = (0.3 * articulation + leant_on).clip(SHORTEST, LONGEST)
    if groove:
        seconds = score.duration_quarters * 60 / score.clock.tempo(score.onset_quarters)
        least = np.log2((1 - MOST_CUT_SECONDS / np.maximum(seconds, EPSILON)).clip(2**SHORTEST))
        return replace(reading, articulation=np.maximum(np.where(dry, near, articulation), least))
    return replace(reading, articulation=np.where(dry & keyboard, near, articulation))


def _detached(t: Texture) -> Bools:
    """Chords that are short with silence after them, or short blocks over whatever is held."""
    length = t.duration[t.top]
    brief = (length * t.seconds_per_quarter <= STAB_SECONDS) & (length <= (1 - SILENT) * _gaps(t))
    detached = brief & (_ends_all(t) | _is_block(t))
    if t.score.heard_until_quarters is not None and len(length) > 1:
        # No silence can follow the newest chord yet, so while it is short it is like the last.
        detached[-1] |= detached[-2] and length[-1] * t.seconds_per_quarter[-1] <= STAB_SECONDS
    return detached


def _before_rest(t: Texture) -> Bools:
    """Blocks of any length that a rest follows. The rest is part of the rhythm."""
    return _is_block(t) & _ends_all(t) & (_gaps(t) - t.duration[t.top] >= REST_QUARTERS)


def _gaps(t: Texture) -> Floats:
    """Nothing is known to follow the last chord of music that is still arriving."""
    end = t.end_quarters if t.score.heard_until_quarters else t.score.span_quarters[1]
    return np.diff(t.quarters, append=max(t.end_quarters, end))


def _ends_all(t: Texture) -> Bools:
    """Whether nothing struck so far outlasts each chord's top note."""
    return np.maximum.accumulate(group_range(t.chord, t.release)[1]) <= t.release[t.top]


def _is_block(t: Texture) -> Bools:
    return np.bincount(t.chord, t.duration == t.duration[t.top][t.chord]) >= 3


def _is_tune(t: Texture) -> bool:
    """One line, perhaps in octaves, that moves by step. A pedal would smear it."""
    if len(t.size) < 2 or np.mean(t.classes.sum(axis=1) == 1) < 0.9:
        return False
    steps = np.abs(np.diff(t.pitch[t.top]))
    return bool(np.mean(steps <= 2) >= STEPWISE)


def _without_pedal(reading: Expression, quarters: Floats, dry: Bools) -> Expression:
    if not dry.any() or not len(reading.pedal):
        return reading
    edges = np.union1d(reading.pedal.quarters, quarters[np.diff(dry, prepend=False)])
    depth = reading.pedal.at(edges)
    lifted = np.append(dry[0], dry)[np.searchsorted(quarters, edges, "right")]
    return reading.with_curve(PEDAL, Curve(edges, np.where(lifted, 0, depth)))
