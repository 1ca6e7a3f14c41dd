"""What a player adds to a score."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from espressivo.core.curves import PEDAL, Curve, Lane
from espressivo.core.units import EPSILON, Bools, Floats, Ints

_NOTE_FIELDS = ("velocity", "offset_seconds", "articulation")


@dataclass(frozen=True, eq=False)
class Expression:
    """Departures from a score. All zeros is the score as written."""

    # For each note, in the score's order.
    velocity: Floats  # added to the written velocity
    offset_seconds: Floats  # added to the onset, after rubato; positive is late
    articulation: Floats  # log2 of played over written length, at the local tempo

    # Rubato: stretch[i] is log2 of played over written time from edge i to edge i + 1.
    stretch_quarters: Floats = field(default_factory=lambda: np.zeros(1))
    stretch: Floats = field(default_factory=lambda: np.zeros(0))

    curves: Mapping[Lane, Curve] = field(default_factory=dict)

    @classmethod
    def none(cls, note_count: int) -> "Expression":
        return cls(np.zeros(note_count), np.zeros(note_count), np.zeros(note_count))

    @property
    def pedal(self) -> Curve:
        return self.curves.get(PEDAL) or Curve()

    @property
    def rubato(self) -> Curve:
        """The stretch in force at each position."""
        return Curve(self.stretch_quarters, np.append(self.stretch, 0))

    @property
    def has_rubato(self) -> bool:
        """Whether the tempo moves. One stretch throughout is only another tempo."""
        return bool(len(self.stretch) and np.ptp(self.stretch) > EPSILON)

    @property
    def is_finite(self) -> bool:
        arrays = [getattr(self, name) for name in (*_NOTE_FIELDS, "stretch")]
        arrays += [curve.values for curve in self.curves.values()]
        return bool(np.isfinite(np.concatenate(arrays)).all())

    def with_curve(self, lane: Lane, curve: Curve) -> "Expression":
        return replace(self, curves={**self.curves, lane: curve})

    def select(self, notes: Bools | Ints) -> "Expression":
        """The chosen notes alone, on the same time line."""
        return replace(self, **{name: getattr(self, name)[notes] for name in _NOTE_FIELDS})

    def spread_over(self, notes: Bools) -> "Expression":
        """The inverse of `select`: notes that were not chosen are left as written."""
        blank = Expression.none(len(notes))
        for name in _NOTE_FIELDS:
            getattr(blank, name)[notes] = getattr(self, name)
        return replace(self, **{name: getattr(blank, name) for name in _NOTE_FIELDS})

    def shifted(self, by_quarters: float) -> "Expression":
        """For the same notes, written that much later."""
        curves = {
            lane: Curve(c.quarters + by_quarters, c.values) for lane, c in self.curves.items()
        }
        return replace(self, stretch_quarters=self.stretch_quarters + by_quarters, curves=curves)
