"""Puts a song's parts in one pocket: they share the drummer's wander, and the bass its hits."""

from dataclasses import replace

import numpy as np

from espressivo.core.arrays import group_mean, group_range, nearby_mean
from espressivo.core.expression import Expression
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import EPSILON, Floats
from espressivo.engine.groove import MOST_SECONDS

OWN_LAG = 0.45  # how much of its own lead or lag a chord keeps, beside the drummer's
BASS_OWN_LAG = 0.2
BASS_SECONDS = 0.017  # from a bass note to each hit that it is written with
REACH_SECONDS = 2.0  # further than this from any hit, the players are on their own


def with_drums(score: Score, others: Expression, beat: Expression, *, groove: bool) -> Expression:
    """`others` has the pitched notes' playing, and `beat` that of the drums alone."""
    drums = score.role == Role.DRUMS
    seconds = score.clock.seconds(score.onset_quarters)
    hits, hit = np.unique(seconds[drums], return_inverse=True)
    struck = beat.offset_seconds.clip(-MOST_SECONDS, MOST_SECONDS)
    lag = group_mean(hit, struck)
    offset, velocity = others.offset_seconds.copy(), others.velocity.copy()
    nearest = np.searchsorted((hits[1:] + hits[:-1]) / 2, seconds)
    distance = np.abs(seconds - hits[nearest])

    if groove and struck.any() and score.pitched.any():
        near = score.pitched & (distance < REACH_SECONDS)
        offset[near] = _sharing(score, seconds, offset, hits, lag)[near]

    bass = (score.role == Role.BASS) & (distance < EPSILON)
    under_bass = np.isin(hit, nearest[bass])
    tight = struck.clip(lag[hit] - BASS_SECONDS, lag[hit] + BASS_SECONDS)
    struck = np.where(under_bass, tight, struck)
    first, last = (edge[nearest[bass]] for edge in group_range(hit, struck))
    offset[bass] = offset[bass].clip(last - BASS_SECONDS, first + BASS_SECONDS)
    offset[drums], velocity[drums] = struck, beat.velocity
    return replace(others, velocity=velocity, offset_seconds=offset)


def _sharing(score: Score, seconds: Floats, offset: Floats, hits: Floats, lag: Floats) -> Floats:
    """Offsets that keep each chord's width, and trade most of its lag for the drummer's."""
    _, instant = np.unique(seconds, return_inverse=True)
    _, chord = np.unique(instant << 32 | score.part, return_inverse=True)
    own = group_mean(chord, offset)[chord]
    shared = np.interp(seconds, hits, (lag + nearby_mean(lag, 2)) / 2)
    kept = np.where(score.role == Role.BASS, BASS_OWN_LAG, OWN_LAG)
    return (offset - own + shared + kept * own).clip(-MOST_SECONDS, MOST_SECONDS)
