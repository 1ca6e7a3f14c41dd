"""Gives a groove the accents of its meter and its line, where the model's are too even.

A model finds little to shape in one chord struck sixteen times, yet no player would level it.
"""

from dataclasses import replace

import numpy as np

from espressivo.core.arrays import groups, nearby_mean
from espressivo.core.expression import Expression
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.seeds import noise, wander
from espressivo.core.settings import Settings
from espressivo.core.units import EPSILON, Floats
from espressivo.engine.groove import take_seed
from espressivo.engine.loops import is_brief
from espressivo.engine.restraint import instruments
from espressivo.features.texture import EARLY_QUARTERS, Texture

# Standard deviations of velocity: the least from chord to chord, and the least in all.
LEAST_BETWEEN_CHORDS, LEAST_IN_ALL = 5.5, 8.0
# A loop's bars are heard again and again, so they are held to more than a song's.
IN_A_LOOP_SPREAD, BASS_SPREAD = (7.6, 9.5), (7.2, 7.8)  # the least SD, and the most
LEAST_ACCENT = 3.0  # of a bar line over an average chord
LEAST_LINE = 4.0  # of a lone line's peak over its middle
LEAST_TOP = 5.0  # of a chord's highest note over its others, or of a tune over its chords
MOST_TOP_SPREAD = 7.5
UNEVENNESS = 1.2  # SD of each of a slow drift, each chord, and each note
IN_A_LOOP = 1.5  # times as much

# The weight of a bar line, half a bar, a beat, an eighth, and anything finer.
METRIC_WEIGHTS = 1.0, 0.6, 0.35, -0.45, -0.9
LINE, LENGTH, PHRASE = 0.4, 0.25, 0.3  # beside the meter
PHRASE_BARS = 4
_DRIFT, _CHORD, _NOTE = 200, 201, 256  # streams of noise


def with_accents(score: Score, reading: Expression, settings: Settings) -> Expression:
    velocity = reading.velocity.copy()
    brief, players = is_brief(score), groups(instruments(score))
    for notes in players.values():
        texture = Texture.of(score if len(players) == 1 else score.select(notes))
        own = velocity[notes][texture.order]
        shaped = own - own.mean()
        uneven = _unevenness(texture, take_seed(settings))
        if settings.weight:  # sliders say how even it is to be
            shaped += uneven
        elif brief:
            shaped = _for_a_loop(texture, shaped, IN_A_LOOP * uneven, sings=settings.voicing >= 0)
        else:
            shaped = _filled(texture, shaped, 0) + uneven
        velocity[notes] = texture.unsort(shaped - shaped.mean() + own.mean())
    return replace(reading, velocity=velocity)


def _for_a_loop(t: Texture, velocity: Floats, uneven: Floats, *, sings: bool) -> Floats:
    if t.size.max() == 1:  # a lone line, of which the models have heard few
        velocity = _with_least(velocity, np.tanh(_above(t) / 6), LEAST_LINE)
    if sings:  # before the accents, so that fewer are needed, and after, since they fall on it too
        velocity = _voiced(t, _filled(t, _voiced(t, velocity), LEAST_ACCENT))
    else:
        velocity = _filled(t, velocity, LEAST_ACCENT)
    velocity = velocity + uneven
    spread = BASS_SPREAD if t.score.role[0] == Role.BASS else IN_A_LOOP_SPREAD
    return velocity * min(np.clip(velocity.std(), *spread) / max(velocity.std(), EPSILON), 2)


def _voiced(t: Texture, velocity: Floats) -> Floats:
    """The top line over the rest. `pop` learned from accompaniments, and would hide a tune."""
    top = t.top[t.pitch[t.top] >= t.highest]
    others = np.delete(velocity, top)
    if len(others) < len(top) / 2:
        return velocity
    line, voiced = velocity[top] - velocity[top].mean(), velocity.copy()
    voiced[top] = line * min(MOST_TOP_SPREAD / max(line.std(), EPSILON), 1)
    voiced[top] += max(velocity[top].mean(), others.mean() + LEAST_TOP)
    return voiced - voiced.mean()


def _with_least(velocity: Floats, shape: Floats, least: float) -> Floats:
    """`velocity`, with enough more of `shape` that it holds `least` times that."""
    shape = shape - shape.mean()
    return velocity + shape * max(least - np.mean(velocity * shape) / max(shape.var(), EPSILON), 0)


def _filled(texture: Texture, velocity: Floats, least_accent: float) -> Floats:
    level = texture.chord_mean(velocity)
    accent = _accents(texture)[texture.chord]
    accent -= accent.mean()
    wanted = max(LEAST_BETWEEN_CHORDS, np.sqrt(max(LEAST_IN_ALL**2 - np.var(velocity - level), 0)))
    filled = velocity + accent * _share(level, accent, wanted)
    return _with_least(filled, accent, least_accent) if least_accent else filled


def _share(have: Floats, more: Floats, wanted: float) -> float:
    """How much of `more` brings the SD of `have` up to `wanted`. Both centre on zero."""
    short, agreement, size = wanted**2 - have.var(), np.mean(have * more), more.var()
    if short <= 0 or size < EPSILON:
        return 0
    return float((np.sqrt(agreement**2 + size * short) - agreement) / size)


def _accents(t: Texture) -> Floats:
    """For each chord: strong beats, pushes, high notes, long notes, and the middle of a phrase."""
    above = _above(t)
    height = np.tanh(above / 4) * np.interp(above, [-9, -5], [0, 1])  # a bass note is no dip
    length = np.log2(np.diff(t.edges).clip(1 / 8, 2))
    bars = t.meant_bars
    through = (t.quarters / bars.length / PHRASE_BARS) % 1
    swell = -np.cos(2 * np.pi * through**1.4)  # it peaks in the third bar
    return (
        _metric_weights(t)
        + LINE * height
        + LENGTH * (length - nearby_mean(length, 8))
        + PHRASE * swell
    )


def _above(t: Texture) -> Floats:
    """Semitones by which each chord's top lies above its neighbours'."""
    top = t.pitch[t.top].astype(float)
    return top - nearby_mean(top, 8)


def _metric_weights(t: Texture) -> Floats:
    """A chord with nothing struck on the beat after it is a push, and takes that beat's weight."""
    bars = t.meant_bars
    beats = np.round(bars.length / bars.beat)
    half = np.where((beats % 2 == 0) & (beats > 2), bars.length / 2, bars.length)
    eighth = np.where(bars.beat % 0.75 == 0, bars.beat / 3, bars.beat / 2)

    def weight(into_bar: Floats) -> Floats:
        on = [
            (into_bar + EARLY_QUARTERS) % step < 2 * EARLY_QUARTERS
            for step in (bars.length, half, bars.beat, eighth)
        ]
        return np.select(on, METRIC_WEIGHTS[:-1], METRIC_WEIGHTS[-1])

    into_bar = t.quarters - bars.start
    next_beat = np.ceil((into_bar - EARLY_QUARTERS) / bars.beat) * bars.beat
    start, end = t.score.span_quarters
    following = np.append(t.quarters[1:], max(t.end_quarters, end))
    if t.score.heard_until_quarters is not None:
        following[-1] = t.score.heard_until_quarters
    elif is_brief(t.score):  # it comes round again
        following[-1] = end + t.quarters[0] - start
    pushed = following > bars.start + next_beat + EARLY_QUARTERS
    return np.maximum(weight(into_bar), np.where(pushed, 0.8 * weight(next_beat), -np.inf))


def _unevenness(t: Texture, seed: int) -> Floats:
    of_chords = wander(seed, t.quarters / 4, _DRIFT) + noise(seed, t.quarters, _CHORD)
    return UNEVENNESS * (of_chords[t.chord] + noise(seed, t.onset, _NOTE + t.pitch))
