"""How one pass of a pianist's loop departs from the mean of many, so that none is a copy."""

from dataclasses import replace

import numpy as np

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.seeds import noise, varied, wander
from espressivo.core.settings import Settings
from espressivo.core.units import Bools, Floats
from espressivo.features.texture import Texture

# Standard deviations, as shares of the reading's own. Players who repeat two bars stray by more
# than half of theirs, and the network by a quarter.
CHORD_VELOCITY, NOTE_VELOCITY = 0.34, 0.3
# Together, about half as much as a drummer strays from a click.
DRIFT_SECONDS, CHORD_SECONDS = 0.006, 0.003
CONCERT_VELOCITY_SD = 13.0  # of the readings that `solo` gives the validation pieces

_DRIFT, _CHORD_TIME, _CHORD, _NOTE = 0, 200, 201, 256  # streams of noise


def on_a_beat(plain: Expression, drawn: Expression) -> Expression:
    """As much as suits a loop of what a seed has `drawn` from concert pianists' interpretations.

    Their drift of tempo would drown its feel, and they stray within a wider range of velocity.
    """
    share = min(plain.velocity.std() / CONCERT_VELOCITY_SD, 1)
    return replace(
        drawn,
        velocity=plain.velocity + share * (drawn.velocity - plain.velocity),
        stretch_quarters=plain.stretch_quarters,
        stretch=plain.stretch,
    )


def with_unevenness(score: Score, reading: Expression, settings: Settings) -> Expression:
    """A bar that was heard before strays. A new one does so only in time, and with a seed."""
    t = Texture.of(score)
    repeat = _is_repeat(t)

    def velocity(seed: int) -> Floats:
        of_chords = CHORD_VELOCITY * noise(seed, t.quarters, _CHORD)
        return of_chords[t.chord] + NOTE_VELOCITY * noise(seed, t.onset, _NOTE + t.pitch)

    def lag(seed: int) -> Floats:
        drift = DRIFT_SECONDS * wander(seed, t.quarters, _DRIFT)
        later = (drift + CHORD_SECONDS * noise(seed, t.quarters, _CHORD_TIME))[t.chord]
        return later if seed else later * repeat

    louder, later = (varied(draw, settings.seed, settings.variation) for draw in (velocity, lag))
    louder = (louder - louder.mean()) * reading.velocity.std()
    return replace(
        reading,
        velocity=reading.velocity + t.unsort(louder * repeat),
        offset_seconds=reading.offset_seconds + t.unsort(later),
    )


def _is_repeat(t: Texture) -> Bools:
    """For each note, whether an earlier bar has the same pitches at the same places."""
    start = t.meant_bars.start[t.chord]
    bar = np.unique(start, return_inverse=True)[1]
    fingerprint = np.bincount(bar, noise(0, t.onset - start, t.pitch))
    _, first, kind = np.unique(fingerprint, return_index=True, return_inverse=True)
    return first[kind][bar] < bar
