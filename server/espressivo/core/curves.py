"""Controller curves: the pedal, and each part's swell."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from espressivo.core.arrays import groups
from espressivo.core.clock import step_at
from espressivo.core.parts import column
from espressivo.core.score import Score
from espressivo.core.units import PEDAL_CONTROLLER, Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Curve:
    """At rest, which is zero, and then at `values[i]` from `quarters[i]` on."""

    quarters: Floats = field(default_factory=lambda: np.zeros(0))
    values: Floats = field(default_factory=lambda: np.zeros(0))

    def __len__(self) -> int:
        return len(self.values)

    def at(self, quarters: ArrayLike) -> Floats:
        return step_at(np.asarray(quarters, float), self.quarters, self.values)

    def between(self, start: float, end: float) -> "Curve":
        """This much of the curve, and then rest."""
        inside = self.quarters[(self.quarters > start) & (self.quarters < end)]
        quarters = np.concatenate([[start], inside, [end]])
        return Curve(quarters, np.append(self.at(quarters[:-1]), 0))


class Lane(NamedTuple):
    """Which curve.

    The pedal's values are depths from 0 to 1, and it holds from 0.5. A swell's are shares of the
    part's level: 0.1 is a tenth stronger.
    """

    control: str  # as in the table of parts, and the name of its setting
    part: int | None = None  # a value of `Score.part`. None is every part that takes the control.


PEDAL = Lane("pedal")

# A part that moves any of these itself is left to do so.
OWN_CONTROLLERS = {"pedal": {PEDAL_CONTROLLER, 66}, "swell": {1, 2, 7, 11}}
TAKES = {
    "pedal": column(lambda kind: kind.control == "pedal"),
    "swell": column(lambda kind: kind.control == "swell"),
}


def swell_lane(part: int) -> Lane:
    return Lane("swell", part)


def moves_itself(score: Score, control: str) -> Bools:
    """The notes that would take a control, if their track did not move it already."""
    own = [bool(track.controllers & OWN_CONTROLLERS[control]) for track in score.tracks]
    return TAKES[control][score.role] & np.array(own, bool)[score.track]


def notes_under(score: Score, control: str) -> dict[int, Ints]:
    """By part, the notes that a control may act on."""
    return groups(score.part, TAKES[control][score.role] & ~moves_itself(score, control))


@dataclass(frozen=True, eq=False)
class Controller:
    """A curve as MIDI. A door sends it on the channel of each of `parts`."""

    lane: Lane
    number: int
    parts: tuple[int, ...]  # values of `Score.part`
    quarters: Floats
    values: Ints  # the last is `rest`
    rest: int = 0
