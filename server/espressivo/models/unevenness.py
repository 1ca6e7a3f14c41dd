"""How one pass of a pianist's loop departs from the mean of many, so that none is a copy."""

from dataclasses import replace

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.seeds import noise, varied, wander
from espressivo.core.settings import Settings
from espressivo.core.units import Floats
from espressivo.features.texture import Texture

# Standard deviations. Players who repeat two bars stray by 4 steps of velocity. Half of that is
# heard as another pass, and leaves the model's accents in front.
CHORD_VELOCITY, NOTE_VELOCITY = 1.5, 1.3
# Together, about half as much as a drummer strays from a click.
DRIFT_SECONDS, CHORD_SECONDS = 0.006, 0.003

_DRIFT, _CHORD_TIME, _CHORD, _NOTE = 0, 200, 201, 256  # streams of noise


def with_unevenness(score: Score, reading: Expression, settings: Settings) -> Expression:
    t = Texture.of(score)

    def velocity(seed: int) -> Floats:
        of_chords = CHORD_VELOCITY * noise(seed, t.quarters, _CHORD)
        return of_chords[t.chord] + NOTE_VELOCITY * noise(seed, t.onset, _NOTE + t.pitch)

    def lag(seed: int) -> Floats:
        drift = DRIFT_SECONDS * wander(seed, t.quarters, _DRIFT)
        return (drift + CHORD_SECONDS * noise(seed, t.quarters, _CHORD_TIME))[t.chord]

    louder, later = (varied(draw, settings.seed, settings.variation) for draw in (velocity, lag))
    return replace(
        reading,
        velocity=reading.velocity + t.unsort(louder - louder.mean()),
        offset_seconds=reading.offset_seconds + t.unsort(later),
    )
