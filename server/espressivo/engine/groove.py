"""Keeps a playing to a steady beat: its rubato becomes small leads and lags."""

from dataclasses import replace

import numpy as np

from espressivo.core.arrays import group_mean, group_range, nearby_mean
from espressivo.core.codec import played_clock
from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import EPSILON, Floats, Ints
from espressivo.engine.plan import Plan
from espressivo.features.texture import Texture

MOST_SECONDS = 0.038  # from a note to its place: the promised 40 ms, less room to round to ticks
PULL = 0.07  # of the beat on a chord, beside its neighbours': a lag fades over about four chords
KEPT_RUBATO = 0.4  # the gain at which drawn loops lean about 10 ms, as players do on a click
MOST_LEAN_SECONDS = 0.014  # the SD that a concert rubato is held under, or it would hit the limit
NEARBY_CHORDS = 64  # on each side, over which that SD is taken: a few phrases
WIDEST_ROLL_SECONDS = 0.035  # a concert pianist's roll would flam against a drum


def in_groove(score: Score, reading: Expression, settings: Settings, plan: Plan) -> Expression:
    """The reading of pitched notes with no rubato, and with all its timing in their offsets."""
    texture = Texture.of(score)
    chord = _chords_by_instrument(texture)
    lag = group_mean(chord, reading.offset_seconds)[chord]
    within = reading.offset_seconds - lag
    if not plan.ensemble:
        first, last = group_range(chord, within)
        rolled = nearby_mean((last > first).astype(float), NEARBY_CHORDS).clip(EPSILON)
        usual = nearby_mean(last - first, NEARBY_CHORDS) / rolled
        within = within / np.hypot(1, usual / WIDEST_ROLL_SECONDS)[chord]
    if reading.stretch.any():
        lag = lag + texture.unsort(_leaning(texture, reading)[texture.chord])
    return replace(
        reading,
        offset_seconds=lag * settings.rubato + within,
        stretch_quarters=np.zeros(1),
        stretch=np.zeros(0),
    )


def near_the_beat(score: Score, expression: Expression) -> Expression:
    """No pitched note is further from its place than the limit, and chords keep their width."""
    offset, pitched = expression.offset_seconds.copy(), score.pitched
    if not pitched.any():
        return expression
    notes, own = score.only(pitched), offset[pitched]
    chord = _chords_by_instrument(Texture.of(notes))
    since_start = notes.clock.seconds(notes.onset_quarters) - notes.clock.seconds(
        score.start_quarters
    )
    earliest = np.where(since_start > -EPSILON, -since_start, -np.inf).clip(-MOST_SECONDS)
    first, last = group_range(chord, own)
    earliest = group_range(chord, earliest)[1]
    fit = np.minimum((MOST_SECONDS - earliest) / np.maximum(last - first, EPSILON), 1)
    moved = first.clip(earliest, MOST_SECONDS - (last - first) * fit)
    offset[pitched] = moved[chord] + (own - first[chord]) * fit[chord]
    return replace(expression, offset_seconds=offset)


def _chords_by_instrument(texture: Texture) -> Ints:
    """For each note of the score, one number for all that its instrument strikes with it."""
    chord, instrument = texture.unsort(texture.chord), texture.score.instrument
    if not instrument.any():
        return chord
    return np.unique(chord * (instrument.max() + 1) + instrument, return_inverse=True)[1]


def _leaning(texture: Texture, reading: Expression) -> Floats:
    """For each chord, in seconds: as much of the rubato as a beat has room for."""
    score, quarters = texture.score, texture.quarters
    if len(quarters) < 2:
        return np.zeros(1)
    written = np.diff(score.clock.seconds(quarters))
    stretch = np.log(np.diff(played_clock(score, reading).seconds(quarters)) / written)
    lag = KEPT_RUBATO * _folded(stretch - np.average(stretch, weights=written), written)
    return lag / np.sqrt(1 + nearby_mean(lag**2, NEARBY_CHORDS).clip(0) / MOST_LEAN_SECONDS**2)


def _folded(stretch: Floats, gaps: Floats) -> Floats:
    """The lags whose differences best follow `stretch`, while each is pulled back to the beat.

    Least squares makes a tridiagonal system, which one sweep each way solves. Short gaps weigh
    most, since the ear hears a change against the gap's length.
    """
    weight = (nearby_mean(gaps, NEARBY_CHORDS) / gaps).clip(0.2, 5) ** 2
    pushed = weight * stretch.clip(-1, 1) * gaps
    wanted = (-np.diff(pushed, prepend=0, append=0)).tolist()
    diagonal = (PULL + np.append(weight, 0) + np.append(0, weight)).tolist()
    weights = weight.tolist()
    for i, tie in enumerate(weights):
        diagonal[i + 1] -= tie * tie / diagonal[i]
        wanted[i + 1] += tie * wanted[i] / diagonal[i]
    lags = [wanted[-1] / diagonal[-1]]
    for i in reversed(range(len(weights))):
        lags.append((wanted[i] + weights[i] * lags[-1]) / diagonal[i])
    return np.array(lags[::-1])
