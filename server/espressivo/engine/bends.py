"""Holds nothing across a change of pitch bend, which would retune whatever still rings."""

from dataclasses import replace

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.codec import played_clock
from espressivo.core.curves import PEDAL, TAKES, Curve
from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.units import EPSILON, Floats
from espressivo.engine.groove import MOST_SECONDS
from espressivo.engine.joins import TOUCH_QUARTERS


def clear_of_bends(score: Score, expression: Expression) -> Expression:
    if not any(track.bends for track in score.tracks):
        return expression
    clock, articulation = played_clock(score, expression), expression.articulation.copy()
    due, end = clock.seconds(score.onset_quarters), clock.seconds(score.release_quarters)
    onset, pedalled = due + expression.offset_seconds, [np.zeros(0)]
    for track, notes in groups(score.track, score.pitched & (end > due)).items():
        bends = np.array(score.tracks[track].bends)
        if not len(bends):
            continue
        if TAKES[PEDAL.control][score.role[notes]].any():
            pedalled.append(bends)
        # A bend goes out before the note that it prepares, however early that is played.
        notes = notes[np.argsort(score.onset_quarters[notes], kind="stable")]
        soonest = np.append(np.minimum.accumulate(onset[notes][::-1])[::-1], np.inf)
        prepared = np.searchsorted(score.onset_quarters[notes], bends - EPSILON)
        sent = np.append(np.minimum(clock.seconds(bends), soonest[prepared]), np.inf)
        wall = sent[np.searchsorted(bends, score.release_quarters[notes] - TOUCH_QUARTERS)]
        ratio = ((wall - onset[notes]) / (end - due)[notes]).clip(1 / 4)
        moved = (expression.offset_seconds[notes] != 0) | (articulation[notes] != 0)
        articulation[notes[moved]] = np.minimum(articulation[notes], np.log2(ratio))[moved]
    bends = np.concatenate(pedalled)
    lifts = score.clock.quarters(score.clock.seconds(bends) - MOST_SECONDS)
    expression = replace(expression, articulation=articulation)
    if not len(bends) or not len(expression.pedal):
        return expression
    return expression.with_curve(PEDAL, _lifted(expression.pedal, np.sort(lifts), np.sort(bends)))


def _lifted(pedal: Curve, lifts: Floats, bends: Floats) -> Curve:
    """Up from each lift until the first new press after its bend."""
    presses = pedal.quarters[np.diff(pedal.values >= 0.5, prepend=False) & (pedal.values >= 0.5)]
    until = np.append(presses, np.inf)[np.searchsorted(presses, bends)]
    edges = np.union1d(pedal.quarters, lifts[lifts > pedal.quarters[0]])
    up = edges < np.append(-np.inf, until)[np.searchsorted(lifts, edges, "right")]
    return Curve(edges, np.where(up, 0, pedal.at(edges)))
