"""The band network's inputs, and how a sequence of any length is cut into its windows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from espressivo.core.units import Floats, Ints
from espressivo.features.band.chords import Chords, changes
from espressivo.features.band.swells import Moments
from espressivo.features.band.tables import chord_table, note_table

WINDOW_CHORDS = 64
MARGIN_CHORDS = 8  # at each end of a window, which are only context for the rest
WINDOWS_AT_ONCE = 16
LONGEST_STEP_BEATS = 16
UNRELATED_BEATS = 2048  # between two parts in one window: no attention reaches that far


class Inputs(NamedTuple):
    """One run of the network. Field names are the ONNX input names."""

    chords: Floats  # (windows * WINDOW_CHORDS, features)
    beats: Floats  # (windows, WINDOW_CHORDS)
    notes: Floats  # (notes, features)
    note_chord: Ints  # (notes,), rows of `chords`
    moments: Floats  # (moments, features)
    moment_chord: Ints


@dataclass(frozen=True, eq=False)
class ChordSequence:
    """Chords of any number of parts in a row, with their notes and moments in the same order."""

    chords: Floats
    steps: Floats  # beats from the chord before
    notes: Floats
    note_chord: Ints
    moments: Floats
    moment_chord: Ints

    @classmethod
    def of(cls, c: Chords, moments: Moments) -> "ChordSequence":
        steps = np.minimum((c.quarters - c.quarters[c.previous]) / c.beat, LONGEST_STEP_BEATS)
        steps[changes(c.part)] = UNRELATED_BEATS
        return cls(chord_table(c), steps, note_table(c), c.chord, moments.table, moments.chord)

    def runs(self) -> Iterator[Inputs]:
        """Between them, they read each note and each moment once, in order."""
        count, inner = len(self.steps), WINDOW_CHORDS - 2 * MARGIN_CHORDS
        windows = max(1, -(-(count - 2 * MARGIN_CHORDS) // inner))
        starts = np.linspace(0, max(count - WINDOW_CHORDS, 0), windows).round().astype(int)
        edges = np.concatenate(([0], (starts[:-1] + starts[1:] + WINDOW_CHORDS) // 2, [count]))
        for first in range(0, windows, WINDOWS_AT_ONCE):
            own = edges[first : first + WINDOWS_AT_ONCE + 1]
            yield self.inputs(starts[first : first + WINDOWS_AT_ONCE], own[:-1], own[1:])[0]

    def inputs(self, starts: Ints, first: Ints, stop: Ints) -> tuple[Inputs, Ints, Ints]:
        """Windows from `starts`, which read the notes and moments of the chords `first` to `stop`.

        Beside the inputs, it returns which notes and which moments those are.
        """
        rows = starts[:, None] + np.arange(WINDOW_CHORDS)
        real = np.minimum(rows, len(self.steps) - 1)
        steps = np.where(rows == real, self.steps[real], UNRELATED_BEATS)
        steps[:, 0] = 0
        shift = WINDOW_CHORDS * np.arange(len(starts)) - starts

        def members(chord: Ints) -> tuple[Ints, Ints]:
            begin = chord.searchsorted(first)
            counts = chord.searchsorted(stop) - begin
            found = np.arange(counts.sum()) + np.repeat(begin - counts.cumsum() + counts, counts)
            return found, chord[found] + np.repeat(shift, counts)

        notes, note_row = members(self.note_chord)
        moments, moment_row = members(self.moment_chord)
        inputs = Inputs(
            self.chords[real.ravel()].astype(np.float32, copy=False),
            steps.cumsum(1).astype(np.float32),
            self.notes[notes].astype(np.float32, copy=False),
            note_row,
            self.moments[moments].astype(np.float32, copy=False),
            moment_row,
        )
        return inputs, notes, moments
