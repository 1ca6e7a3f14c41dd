"""Keeps the touch that was drawn: stabs stay dry, and a groove's notes near their lengths."""

from dataclasses import replace

import numpy as np

from espressivo.core.arrays import group_mean, group_range, nearby_mean
from espressivo.core.curves import PEDAL, Curve
from espressivo.core.expression import Expression
from espressivo.core.parts import PIANO
from espressivo.core.score import Score
from espressivo.core.units import EPSILON, Bools, Floats
from espressivo.engine.form import Form
from espressivo.engine.plan import Plan
from espressivo.features.texture import Texture

SHORTEST, LONGEST = np.log2([0.75, 1.2])  # of a dry note: beyond these, its rhythm changes
DRY_ARTICULATION = 0.3  # a pianist's short notes count on a pedal, so dry ones take this share
MOST_CUT_SECONDS = 0.09  # from a pianist's note in a groove: more is heard as a hole

STAB_SECONDS = 0.6  # a longer chord has time to ring by itself
SILENT = 0.2  # of the time to the next chord: a smaller gap is a gate, and no wish for silence
REST_QUARTERS = 0.16  # the shortest rest that people draw is a swung sixteenth
DRY_SHARE = 0.6  # of a bar's chords, since a foot does not dab between stabs
PASSAGE_CHORDS, PASSAGE_SHARE = 8, 0.9  # through a song, pianists pedal over fewer stabs than this
STEPWISE = 0.3  # of a tune's intervals. An arpeggio has fewer steps, and may ring.


def with_drawn_touch(score: Score, reading: Expression, plan: Plan) -> Expression:
    """The band has learned lengths as they are drawn, so its own parts keep them."""
    keyboard, groove = PIANO[score.role], plan.lock == "groove"
    of_pianist = keyboard | (plan.band is None)
    dry, articulation = of_pianist & ~keyboard, reading.articulation
    if keyboard.any() and plan.lock != "free":
        texture = Texture.of(score.only(keyboard))
        chords = _dry_chords(texture, loop=plan.form == Form.LOOP, groove=groove)
        dry[keyboard] = texture.unsort(chords[texture.chord])
        reading = _without_pedal(reading, texture.quarters, chords)
    near = (DRY_ARTICULATION * articulation).clip(SHORTEST, LONGEST)
    articulation = np.where(dry, near, articulation)
    if groove:
        seconds = score.duration_quarters * 60 / score.clock.tempo(score.onset_quarters)
        least = np.log2((1 - MOST_CUT_SECONDS / np.maximum(seconds, EPSILON)).clip(2**SHORTEST))
        articulation = np.where(of_pianist, np.maximum(articulation, least), articulation)
    return replace(reading, articulation=articulation)


def with_fingers_alone(score: Score, expression: Expression) -> Expression:
    """A pianist lets keys go early under the pedal. With no pedal, the fingers must stay down."""
    pedal, articulation = expression.pedal, expression.articulation
    let_go = score.onset_quarters + score.duration_quarters * 2**articulation
    lifts = np.append(pedal.quarters[pedal.values < 0.5], np.inf)
    rings = lifts[np.searchsorted(lifts, let_go)] - score.onset_quarters
    held = np.log2((rings / np.maximum(score.duration_quarters, EPSILON)).clip(EPSILON, 1))
    down = (pedal.at(let_go) >= 0.5) & PIANO[score.role]
    return replace(
        expression, articulation=np.where(down, np.maximum(articulation, held), articulation)
    )


def _dry_chords(texture: Texture, *, loop: bool, groove: bool) -> Bools:
    """Those that a pedal would spoil: bars of stabs or of rests, and a lone tune on a beat."""
    if groove and _is_tune(texture):
        return np.ones(len(texture.size), bool)
    _, bar = np.unique(texture.meant_bars.start, return_inverse=True)
    detached = _detached(texture)
    if not loop:
        inside = nearby_mean(detached.astype(float), PASSAGE_CHORDS) >= PASSAGE_SHARE
        detached &= nearby_mean(inside.astype(float), PASSAGE_CHORDS) > 0
    bars = group_mean(bar, detached) >= DRY_SHARE
    if groove and loop:
        bars |= np.bincount(bar, _before_rest(texture)) > 0
    return bars[bar]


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
