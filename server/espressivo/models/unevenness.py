"""How one pass of a pianist's loop departs from the mean of many, so that none is a copy."""

from dataclasses import replace

import numpy as np

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.seeds import noise, varied, wander
from espressivo.core.settings import Settings
from espressivo.core.units import Bools, Floats
from espressivo.features.texture import Texture

# Standard deviations. Players who repeat two bars stray by about 4 steps of velocity, and the
# network by 2 of its own.
CHORD_VELOCITY, NOTE_VELOCITY = 2.4, 2.1
# Together, about half as much as a drummer strays from a click.
DRIFT_SECONDS, CHORD_SECONDS = 0.006, 0.003

_DRIFT, _CHORD_TIME, _CHORD, _NOTE = 0, 200, 201, 256  # streams of noise


def with_unevenness(score: Score, reading: Expression, settings: Settings) -> Expression:
    """A bar that is new is played as the model reads it. One that was heard before strays."""
    t = Texture.of(score)

    def velocity(seed: int) -> Floats:
        of_chords = CHORD_VELOCITY * noise(seed, t.quarters, _CHORD)
        return of_chords[t.chord] + NOTE_VELOCITY * noise(seed, t.onset, _NOTE + t.pitch)

    def lag(seed: int) -> Floats:
        drift = DRIFT_SECONDS * wander(seed, t.quarters, _DRIFT)
        return (drift + CHORD_SECONDS * noise(seed, t.quarters, _CHORD_TIME))[t.chord]

    louder, later = (varied(draw, settings.seed, settings.variation) for draw in (velocity, lag))
    repeat = _is_repeat(t)
    return replace(
        reading,
        velocity=reading.velocity + t.unsort((louder - louder.mean()) * repeat),
        offset_seconds=reading.offset_seconds + t.unsort(later * repeat),
    )


def _is_repeat(t: Texture) -> Bools:
    """For each note, whether an earlier bar has the same pitches at the same places."""
    start = t.meant_bars.start[t.chord]
    bar = np.unique(start, return_inverse=True)[1]
    fingerprint = np.bincount(bar, noise(0, t.onset - start, t.pitch))
    _, first, kind = np.unique(fingerprint, return_index=True, return_inverse=True)
    return first[kind][bar] < bar
