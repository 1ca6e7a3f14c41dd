"""The map between musical time and clock time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from espressivo.core.units import Floats, Ints


@dataclass(frozen=True, eq=False)
class Clock:
    """Straight lines through two or more rising knots. The first and last lines run on for ever."""

    knot_quarters: Floats
    knot_seconds: Floats

    @classmethod
    def from_tempos(cls, tempo: float, changes: Sequence[tuple[float, float]] = ()) -> "Clock":
        """Start at `tempo` BPM, then follow `changes`: (quarters, BPM), the last one winning."""
        starts, tempos = np.array(sorted({0.0: tempo, **dict(changes)}.items())).T
        quarters = np.append(starts, starts[-1] + 1)
        return cls(quarters, np.append(0, np.cumsum(np.diff(quarters) * 60 / tempos)))

    def seconds(self, quarters: ArrayLike) -> Floats:
        return _extend(quarters, self.knot_quarters, self.knot_seconds)

    def quarters(self, seconds: ArrayLike) -> Floats:
        return _extend(seconds, self.knot_seconds, self.knot_quarters)

    def tempo(self, quarters: ArrayLike) -> Floats:
        """BPM in force at each position."""
        line = _line_at(np.asarray(quarters, float), self.knot_quarters)
        return 60 * np.diff(self.knot_quarters)[line] / np.diff(self.knot_seconds)[line]

    def stretched(self, edges_quarters: Floats, stretch: Floats) -> "Clock":
        """This clock, taking `2 ** stretch[i]` times as long from edge i to edge i + 1.

        The two clocks agree up to the first edge.
        """
        if not stretch.any():
            return self
        knots = np.union1d(self.knot_quarters, edges_quarters)
        knots = np.concatenate([[knots[0] - 1], knots, [knots[-1] + 1]])
        written = self.seconds(knots)
        factor = 2 ** step_at(knots[:-1], edges_quarters, np.append(stretch, 0))
        return Clock(knots, written[0] + np.append(0, np.cumsum(np.diff(written) * factor)))


def step_at(times: Floats | Ints, step_times: Floats | Ints, values: ArrayLike) -> Floats:
    """Read a curve that is zero at first and takes `values[i]` from `step_times[i]` on."""
    return np.append(0.0, values)[np.searchsorted(step_times, times, "right")]


def _line_at(x: Floats, knots: Floats) -> np.ndarray:
    return knots[1:-1].searchsorted(x, "right")


def _extend(x: ArrayLike, xs: Floats, ys: Floats) -> Floats:
    x = np.asarray(x, float)
    i = _line_at(x, xs) if len(xs) > 2 else 0  # most music has one tempo
    return ys[i] + (x - xs[i]) * ((ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i]))
