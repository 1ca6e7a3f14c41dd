"""Every part's notes gathered into chords, in one sequence: part after part, each in time order."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import Bools, Floats, Ints
from espressivo.features.texture import CHORD_GAP_SECONDS, CHORD_WIDTH_SECONDS

# The kinds of part that the networks tell apart. Their order is that of the trained inputs.
ROLES = (
    Role.KEYBOARD, Role.BASS, Role.GUITAR, Role.STRINGS, Role.WINDS, Role.SYNTH, Role.SUSTAINED,
    Role.DRUMS,
)  # fmt: skip
NEAR_QUARTERS = 0.06  # by which a hand may miss a place and still mean it
SHORTEST_QUARTERS = 1 / 32
PARTS_APART = 1e6  # quarters, more than any score spans, so that one sorted key holds all parts


@dataclass(frozen=True, eq=False)
class Chords:
    """A chord is all that one part starts together, even one note. Its notes are sorted upwards."""

    score: Score  # the whole band, with any notes that were not chosen
    order: Ints  # the score's index of each sorted note
    chord: Ints  # of each sorted note
    bottom: Ints  # the first sorted note of each chord
    part: Ints  # of each chord, counted from zero
    heard_until: Floats  # quarters, for each chord; infinite where the whole part is known

    @classmethod
    def of(cls, score: Score, chosen: Bools, heard_until: Floats | None = None) -> "Chords":
        """At least one note must be chosen. Training gives each note a `heard_until` of its own."""
        notes = np.flatnonzero(chosen)
        notes = notes[np.lexsort((score.onset_quarters[notes], score.part[notes]))]
        seconds = score.clock.seconds(score.onset_quarters[notes])
        new_part = changes(score.part[notes])
        new_run = new_part | (np.diff(seconds, prepend=seconds[0]) > CHORD_GAP_SECONDS)
        into_run = seconds - seconds[new_run][new_run.cumsum() - 1]
        new_chord = new_run | changes(into_run // CHORD_WIDTH_SECONDS)
        chord, bottom = new_chord.cumsum() - 1, np.flatnonzero(new_chord)
        order = notes[np.argsort(chord * 128 + score.pitch[notes], kind="stable")]
        if heard_until is None:
            until = score.heard_until_quarters
            heard_until = np.full(len(score), np.inf if until is None else until)
        return cls(
            score, order, chord, bottom, new_part[bottom].cumsum() - 1, heard_until[order[bottom]]
        )

    def __len__(self) -> int:
        return len(self.bottom)

    @cached_property
    def pitch(self) -> Ints:
        return self.score.pitch[self.order]

    @cached_property
    def onset(self) -> Floats:
        return self.score.onset_quarters[self.order]

    @cached_property
    def release(self) -> Floats:
        return self.onset + np.maximum(self.score.duration_quarters[self.order], SHORTEST_QUARTERS)

    @cached_property
    def size(self) -> Ints:
        return np.bincount(self.chord)

    @cached_property
    def top(self) -> Ints:
        return self.bottom + self.size - 1

    @cached_property
    def role(self) -> Ints:
        return self.score.role[self.order[self.bottom]]

    @cached_property
    def quarters(self) -> Floats:
        return np.minimum.reduceat(self.onset, self.bottom)

    @cached_property
    def key(self) -> Floats:
        """Rises through the whole sequence, and within a part by quarters."""
        return self.part * PARTS_APART + self.quarters

    @cached_property
    def bounds(self) -> tuple[Ints, Ints]:
        """For each chord, the first and the last chord of its part."""
        return run_bounds(self.part)

    @cached_property
    def previous(self) -> Ints:
        """A part's first chord is its own previous, and its last is its own following."""
        return np.maximum(np.arange(len(self)) - 1, self.bounds[0])

    @cached_property
    def following(self) -> Ints:
        return np.minimum(np.arange(len(self)) + 1, self.bounds[1])

    @cached_property
    def sounds_until(self) -> Floats:
        """The latest release of all that the part has struck so far."""
        lift = self.part * PARTS_APART
        return np.maximum.accumulate(np.maximum.reduceat(self.release, self.bottom) + lift) - lift

    @cached_property
    def gap(self) -> Floats:
        """Quarters to the part's next chord, or else to the end of its sound."""
        last = self.following == np.arange(len(self))
        return np.where(last, self.sounds_until, self.quarters[self.following]) - self.quarters

    @cached_property
    def beat(self) -> Floats:
        """In quarters. Only a compound meter's differs, so that 12/8 reads as 4/4 in triplets."""
        beat = self.score.bars(self.quarters).beat
        return np.where(np.isin(beat, (0.75, 1.5)), beat, 1.0)

    @cached_property
    def bar(self) -> tuple[Floats, Floats]:
        """Each chord's place in its bar, and the bar's length, in beats."""
        bars = self.score.bars(self.quarters + NEAR_QUARTERS)
        return (self.quarters - bars.start) / self.beat, bars.length / self.beat

    @cached_property
    def seconds_per_quarter(self) -> Floats:
        return 60 / self.score.clock.tempo(self.quarters)

    @cached_property
    def pitch_classes(self) -> Ints:
        """Twelve bits for each chord."""
        return np.bitwise_or.reduceat(1 << self.pitch % 12, self.bottom)

    def mean(self, of_notes: Floats) -> Floats:
        """For each chord, the mean over its notes."""
        return np.add.reduceat(of_notes, self.bottom) / self.size

    def level(self, of_notes: Floats, quarters: float) -> Floats:
        """For each chord, the mean over its part's notes in a span that long, around the chord."""
        first, last = (self.key[chord] for chord in self.bounds)
        latest = np.maximum(last - quarters + 2 * NEAR_QUARTERS, first)
        start = (self.key - quarters / 2).clip(first, latest) - NEAR_QUARTERS
        edges = np.append(self.bottom, len(of_notes))
        return span_mean(of_notes, *edges[self.key.searchsorted([start, start + quarters])])

    def nearby_mean(self, rows: Floats, reach: int) -> Floats:
        """Along the last axis: the mean over the part's chords within `reach` on each side."""
        own, (first, last) = np.arange(len(self)), self.bounds
        return span_mean(rows, np.maximum(own - reach, first), np.minimum(own + reach, last) + 1)


def changes(labels: np.ndarray) -> Bools:
    """Whether each label starts a run of equal ones."""
    return np.concatenate(([True], labels[1:] != labels[:-1]))


def run_bounds(run: Ints) -> tuple[Ints, Ints]:
    """For each item, the first and last item of its run. Runs count up from zero."""
    sizes = np.bincount(run)
    ends = sizes.cumsum()
    return (ends - sizes)[run], ends[run] - 1


def span_mean(rows: Floats, start: Ints, stop: Ints) -> Floats:
    """Along the last axis: the mean of each slice from `start` to `stop`."""
    totals = np.zeros((*rows.shape[:-1], rows.shape[-1] + 1))
    np.cumsum(rows, axis=-1, out=totals[..., 1:])
    return (totals[..., stop] - totals[..., start]) / (stop - start)


def role_flags(role: Ints) -> Bools:
    """A row for each of `ROLES`."""
    return role == np.array(ROLES)[:, None]


def table(*rows: np.ndarray) -> Floats:
    """Rows, and blocks of rows, as the columns of a network's input."""
    return np.ascontiguousarray(np.vstack(rows, dtype=np.float32, casting="unsafe").T)
