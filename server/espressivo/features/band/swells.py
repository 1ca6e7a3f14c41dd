"""The moments at which a swell is read: about every sixteenth while strings or winds sound."""

from dataclasses import dataclass

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.units import Floats, Ints
from espressivo.features.band.chords import Chords, table

SWELLING = (Role.STRINGS, Role.WINDS)
STEP_QUARTERS = 0.25
MOST_STEPS = 128  # from one chord to the next; a longer note is read more coarsely


@dataclass(frozen=True, eq=False)
class Moments:
    """Each chord's span, up to the next chord or to silence, cut into even steps."""

    chord: Ints  # the one struck last
    quarters: Floats  # the middle of the step
    table: Floats

    @classmethod
    def of(cls, c: Chords, *, expecting: bool = False) -> "Moments":
        """With `expecting`, a chord that is still held is to last as long as the one before."""
        span = np.minimum(c.gap, c.sounds_until - c.quarters)
        steps = np.rint(span / STEP_QUARTERS).clip(1, MOST_STEPS).astype(int)
        steps *= np.isin(c.role, SWELLING)
        chord = np.repeat(np.arange(len(c)), steps)
        step = np.arange(len(chord)) - (steps.cumsum() - steps)[chord]
        since = (step + 0.5) / steps[chord] * span[chord]
        quarters = c.quarters[chord] + since

        # Where the chord is still held, only the time since it was struck is known.
        ended = c.quarters + span < c.heard_until - 1e-3
        more = np.where(ended, 0, expecting * np.maximum(span[c.previous] - span, 0))
        known, span = (ended | (more > 0))[chord], span + more
        share = since / span[chord]
        pace = c.seconds_per_quarter[chord]
        ahead = np.array([span[chord] - since, (c.sounds_until + more)[chord] - quarters]) * pace
        place, beats = c.bar
        turn = 2 * np.pi * (place[chord] + since / c.beat[chord]) / beats[chord]
        columns = table(
            np.log2((since * pace).clip(1 / 16, 16)) / 2,
            np.exp(-since * pace * np.array([[1], [4]])),
            known,
            known * np.log2(ahead.clip(1 / 16, 16)) / 2,
            known * np.exp(-2 * ahead),
            known * np.array([2 * share - 1, np.sin(np.pi * share), np.sin(2 * np.pi * share)]),
            np.sin(turn),
            np.cos(turn),
        )
        return cls(chord, quarters, columns)
