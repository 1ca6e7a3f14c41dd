"""A score's notes gathered into chords, with what sounds at each one."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from espressivo.core.meter import Bars
from espressivo.core.score import Score
from espressivo.core.units import Bools, Floats, Ints

GRID = 96  # steps to the quarter; the coarsest that DAWs export, so resolution changes nothing
CHORD_GAP_SECONDS = 0.028  # notes that follow each other this closely were meant as one chord
CHORD_WIDTH_SECONDS = 0.09
EARLY_QUARTERS = 0.06  # by which a hand-played note may miss the place that it is meant for
PITCHES = 128
MOST_NOTES_KEPT = 2000  # of a score whose texture and features are kept, for the next to ask


@dataclass(frozen=True, eq=False)
class Texture:
    """Notes sorted by chord, then upwards. A chord is all that starts together, even one note."""

    score: Score
    order: Ints  # the score's index of each sorted note
    pitch: Ints
    duration: Floats  # quarters
    chord: Ints  # of each note
    quarters: Floats  # of each chord
    end_quarters: float

    @classmethod
    def of(cls, score: Score) -> "Texture":
        """`score` needs at least one note. A click asks many times, so a small one's is kept."""
        return _recent(score) if len(score) <= MOST_NOTES_KEPT else cls._gathered(score)

    @classmethod
    def _gathered(cls, score: Score) -> "Texture":
        onset = _snap(score.onset_quarters)
        instants, instant = np.unique(onset, return_inverse=True)
        starts_chord = _starts_chord(score.clock.seconds(instants))
        chord = (np.cumsum(starts_chord) - 1)[instant]
        duration = np.maximum(_snap(score.release_quarters) - onset, 1 / GRID)
        order = np.lexsort((duration, score.pitch, chord))
        end = max((onset + duration).max(), score.heard_until_quarters or -np.inf)
        return cls(
            score, order, score.pitch[order], duration[order], chord[order],
            instants[starts_chord], float(end),
        )  # fmt: skip

    def unsort(self, values: np.ndarray) -> np.ndarray:
        """Put values for the sorted notes back in the score's order."""
        restored = np.empty_like(values)
        restored[self.order] = values
        return restored

    def chord_mean(self, values: Floats) -> Floats:
        """For each sorted note, the mean of `values` over its chord."""
        return (np.bincount(self.chord, values) / self.size)[self.chord]

    @cached_property
    def edges(self) -> Floats:
        """Each chord's position, then the end of the last note."""
        return np.append(self.quarters, self.end_quarters)

    @cached_property
    def seconds_per_quarter(self) -> Floats:
        return 60 / self.score.clock.tempo(self.quarters)

    @cached_property
    def meant_bars(self) -> Bars:
        """The bar of each chord. One played just before a bar line belongs after it."""
        return self.score.bars(self.quarters + EARLY_QUARTERS)

    @cached_property
    def size(self) -> Ints:
        return np.bincount(self.chord)

    @cached_property
    def bottom(self) -> Ints:
        """The lowest note of each chord."""
        return np.cumsum(self.size) - self.size

    @cached_property
    def top(self) -> Ints:
        return self.bottom + self.size - 1

    @cached_property
    def onset(self) -> Floats:
        return self.quarters[self.chord]

    @cached_property
    def release(self) -> Floats:
        return self.onset + self.duration

    @cached_property
    def released_at(self) -> Ints:
        """The first chord in which each note no longer sounds; one past the last, if none."""
        # A legato overlap is not a held note.
        slack = np.minimum(0.1 * self.duration, EARLY_QUARTERS)
        return np.searchsorted(self.quarters, self.release - slack)

    @cached_property
    def sounding(self) -> Bools:
        """(chords, 128): the keys that are down at each chord, struck or held."""
        return self._held(self.pitch, PITCHES)

    @cached_property
    def lowest(self) -> Ints:
        """The lowest pitch that sounds at each chord."""
        return self.sounding.argmax(axis=1)

    @cached_property
    def highest(self) -> Ints:
        return PITCHES - 1 - self.sounding[:, ::-1].argmax(axis=1)

    @cached_property
    def classes(self) -> Bools:
        """(chords, 12): the pitch classes that sound at each chord."""
        return self._held(self.pitch % 12, 12)

    def around(self, before: Floats | float, after: Floats | float) -> tuple[Ints, Ints]:
        """For each chord, the range of chords from `before` quarters back to `after` ahead."""
        early = self.quarters - 0.03  # hand-played chords fall either side of the beat
        return (
            self.quarters.searchsorted(np.where(before, early - before, self.quarters)),
            self.quarters.searchsorted(np.where(after, early + after, self.quarters)),
        )

    def chroma(self, before: Floats | float, after: Floats | float) -> Floats:
        """(chords, 12): for how long each pitch class sounds in the range that `around` gives."""
        first, last = self.around(before, after)
        if not np.count_nonzero(after):
            first = np.maximum(np.minimum(first, last - 1), 0)  # reach back to a long chord
        return self._chroma_totals.take(last, axis=0) - self._chroma_totals.take(first, axis=0)

    def _held(self, key: Ints, keys: int) -> Bools:
        change = np.zeros((len(self.quarters) + 1, keys), np.int16)
        np.add.at(change.ravel(), self.chord * keys + key, np.int16(1))
        np.add.at(change.ravel(), self.released_at * keys + key, np.int16(-1))
        return change[:-1].cumsum(axis=0, dtype=np.int16) > 0

    @cached_property
    def _chroma_totals(self) -> Floats:
        return running_total(self.classes * np.minimum(np.diff(self.edges), 4)[:, None])


_recent = lru_cache(maxsize=2)(Texture._gathered)


def running_total(values: np.ndarray) -> Floats:
    """Sums along the first axis, so that `total[j] - total[i]` is `values[i:j].sum()`."""
    totals = np.zeros((len(values) + 1, *values.shape[1:]))
    values.cumsum(axis=0, out=totals[1:])
    return totals


def _snap(quarters: Floats) -> Floats:
    return np.floor(quarters * GRID + 0.5001) / GRID


def _starts_chord(seconds: Floats) -> Bools:
    after_gap = np.diff(seconds, prepend=-np.inf) > CHORD_GAP_SECONDS
    into_run = seconds - seconds[after_gap][np.cumsum(after_gap) - 1]
    return after_gap | (np.diff(into_run // CHORD_WIDTH_SECONDS, prepend=0) > 0)
