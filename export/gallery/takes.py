"""Plays a drawn clip through OSC with no settings, and measures what comes back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from espressivo.core.arrays import group_mean, group_range
from espressivo.core.score import Score
from espressivo.core.units import Floats, Ints
from espressivo.doors.osc.client import Client
from espressivo.doors.osc.protocol import with_notes
from espressivo.doors.osc.wire import Argument


@dataclass(frozen=True)
class Click:
    """A clip before and after, note for note."""

    drawn: Score
    played: Score

    @classmethod
    def of(cls, client: Client, drawn: Score, **settings: Argument) -> "Click":
        return cls(drawn, with_notes(drawn, client.perform(drawn, follow=None, **settings).notes))

    @cached_property
    def chord(self) -> Ints:
        return np.unique(self.drawn.onset_quarters, return_inverse=True)[1]

    @cached_property
    def late_ms(self) -> Floats:
        seconds = self.drawn.clock.seconds
        return 1000 * (seconds(self.played.onset_quarters) - seconds(self.drawn.onset_quarters))

    @property
    def onset_spread_ms(self) -> float:
        """The SD of the chords' mean onsets."""
        return float(group_mean(self.chord, self.late_ms).std())

    @property
    def width_ms(self) -> float | None:
        """Of a typical chord of three notes or more, if there are any."""
        first, last = group_range(self.chord, self.late_ms)
        widths = (last - first)[np.bincount(self.chord) >= 3]
        return float(np.median(widths)) if len(widths) else None

    @property
    def length_ratios(self) -> Floats:
        return self.played.duration_quarters / self.drawn.duration_quarters

    @property
    def caption(self) -> str:
        width = f", chords {self.width_ms:.0f} ms wide" if self.width_ms else ""
        shortest, longest = self.length_ratios.min(), self.length_ratios.max()
        return (
            f"{self.drawn.tempo:g} BPM. Velocity SD {self.played.velocity.std():.1f}, "
            f"onset SD {self.onset_spread_ms:.0f} ms, at most {np.abs(self.late_ms).max():.0f}"
            f"{width}, lengths {shortest:.2f} to {longest:.2f}"
        )
