"""Between an Expression and what is heard. `encode` makes training targets; `decode` plays them."""

from dataclasses import dataclass, field, replace

import numpy as np

from espressivo.core.clock import Clock
from espressivo.core.curves import PEDAL, Curve
from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.units import EPSILON, PEDAL_FULL, Bools, Floats, Ints
from espressivo.errors import EspressivoError

SHORTEST_SECONDS = 1e-3  # of a played note, or from one written onset to the next


@dataclass(frozen=True, eq=False)
class Playing:
    """A score's notes as they sound, in the score's order. NaN marks a note that was left out."""

    onset_seconds: Floats
    release_seconds: Floats
    velocity: Floats
    pedal_seconds: Floats = field(default_factory=lambda: np.zeros(0))
    pedal: Floats = field(default_factory=lambda: np.zeros(0))  # CC64 values

    def select(self, notes: Bools | Ints) -> "Playing":
        """The chosen notes alone, under the same pedal."""
        return replace(
            self,
            onset_seconds=self.onset_seconds[notes],
            release_seconds=self.release_seconds[notes],
            velocity=self.velocity[notes],
        )


def played_clock(score: Score, expression: Expression) -> Clock:
    """When each written position is reached, with the rubato."""
    return score.clock.stretched(expression.stretch_quarters, expression.stretch)


def decode(score: Score, expression: Expression) -> Playing:
    clock = played_clock(score, expression)
    onset, release = clock.seconds(score.onset_quarters), clock.seconds(score.release_quarters)
    lengthening = (release - onset) * (2**expression.articulation - 1)
    return Playing(
        onset_seconds=onset + expression.offset_seconds,
        release_seconds=release + expression.offset_seconds + lengthening,
        velocity=score.velocity + expression.velocity,
        pedal_seconds=clock.seconds(expression.pedal.quarters),
        pedal=expression.pedal.values * PEDAL_FULL,
    )


def encode(score: Score, playing: Playing) -> Expression:
    """The inverse of `decode`, up to the moment at which the playing starts.

    The rubato passes through the mean onset of each chord. Notes that were left out get NaN.
    """
    played = np.isfinite(playing.onset_seconds)
    edges, chord = np.unique(score.onset_quarters[played], return_inverse=True)
    if not len(edges):
        raise EspressivoError("none of the score's notes was played")
    reached = np.bincount(chord, playing.onset_seconds[played]) / np.bincount(chord)
    # Time cannot run backwards: where chords were played out of order, offsets take up the rest.
    ramp = SHORTEST_SECONDS * np.arange(len(edges))
    reached = np.maximum.accumulate(reached - ramp) + ramp
    stretch = np.log2(np.diff(reached) / np.diff(score.clock.seconds(edges)))

    clock = score.clock.stretched(edges, stretch)
    lag = reached[0] - clock.seconds(edges[0])
    onset, release = clock.seconds(score.onset_quarters), clock.seconds(score.release_quarters)
    held = np.maximum(playing.release_seconds - playing.onset_seconds, SHORTEST_SECONDS)
    return Expression(
        velocity=playing.velocity - score.velocity,
        offset_seconds=playing.onset_seconds - lag - onset,
        articulation=np.log2(held / np.maximum(release - onset, EPSILON)),
        stretch_quarters=edges,
        stretch=stretch,
        curves={
            PEDAL: Curve(clock.quarters(playing.pedal_seconds - lag), playing.pedal / PEDAL_FULL)
        },
    )
