"""The written notes."""

from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from espressivo.core import limits, units
from espressivo.core.clock import Clock
from espressivo.core.meter import Bars, find_bars
from espressivo.core.parts import PIANO, PITCHED, Role
from espressivo.core.units import Bools, Floats, Ints
from espressivo.errors import EspressivoError, LimitError


@dataclass(frozen=True)
class Track:
    """What a door knows about the source of some notes. The engine decides what to make of it."""

    name: str = ""
    program: int | None = None  # General MIDI's, from zero
    part: str = "auto"  # as the setting, and it wins over the setting
    pad_names: tuple[tuple[int, str], ...] = ()  # (pitch, name) of a drum rack's pads
    instrument: str = ""  # the name of a plug-in or a preset
    # It multiplies the setting. No model reads it, so it is left out of a reading's cache key.
    amount: float = field(default=1.0, repr=False)
    controllers: frozenset[int] = frozenset()  # those that it moves itself
    bends: tuple[float, ...] = ()  # the quarters at which its pitch bend changes, rising


_NOTE_FIELDS: dict[str, tuple[type, float, float]] = {
    "pitch": (int, 0, 127),
    "onset_quarters": (float, -np.inf, np.inf),
    "duration_quarters": (float, 0, np.inf),
    "velocity": (int, units.MIN_VELOCITY, units.MAX_VELOCITY),
    "channel": (int, 0, 65_535),
    "track": (int, 0, np.inf),
    "role": (int, min(Role), max(Role)),
}


@dataclass(frozen=True, eq=False)
class Score:
    """Notes in quarters, in any order, with their tempo and meter.

    Each note field takes a sequence, or one value for all notes. A part is the notes of one channel
    on one track, and channel 9 is drums. `perform` decides the role of each KEYBOARD note.

    >>> Score([60, 64, 67], [0, 1, 2], 1, tempo=90, meter=(3, 4)).span_quarters
    (0.0, 3.0)
    """

    pitch: Ints
    onset_quarters: Floats
    duration_quarters: Floats
    velocity: Ints = field(default_factory=lambda: np.array(units.DEFAULT_VELOCITY))
    _: KW_ONLY
    channel: Ints = field(default_factory=lambda: np.array(0))
    track: Ints = field(default_factory=lambda: np.array(0))  # places in `tracks`
    tracks: tuple[Track, ...] = (Track(),)
    role: Ints = field(default_factory=lambda: np.array(Role.KEYBOARD))
    tempo: float = units.DEFAULT_TEMPO  # quarters a minute
    tempo_changes: tuple[tuple[float, float], ...] = ()  # (quarters, tempo)
    meter: tuple[int, int] = (4, 4)
    meter_changes: tuple[tuple[float, int, int], ...] = ()  # (quarters, numerator, denominator)
    start_quarters: float = 0.0
    end_quarters: float | None = None  # None is the bar line after the last note
    loop: bool = False
    # For music that is still arriving: nothing later is known, and notes that reach it are held.
    heard_until_quarters: float | None = None

    if TYPE_CHECKING:  # note fields are given as anything array-like, and read back as arrays

        def __init__(
            self,
            pitch: ArrayLike,
            onset_quarters: ArrayLike,
            duration_quarters: ArrayLike,
            velocity: ArrayLike = ...,
            **keywords: Any,
        ) -> None: ...

    def __post_init__(self) -> None:
        for name, (kind, low, high) in _NOTE_FIELDS.items():
            column = _column(name, getattr(self, name), np.size(self.pitch), kind, low, high)
            object.__setattr__(self, name, column)
        if self.track.max(initial=-1) >= len(self.tracks):
            raise EspressivoError(f"a note is on track {self.track.max()}, which is not in tracks")
        self._check_time()
        self._check_size()

    def __len__(self) -> int:
        return len(self.pitch)

    @cached_property
    def release_quarters(self) -> Floats:
        return self.onset_quarters + self.duration_quarters

    @cached_property
    def pitched(self) -> Bools:
        """The notes that are played, drums apart."""
        return PITCHED[self.role]

    @cached_property
    def part(self) -> Ints:
        """For each note, one number for its track and channel."""
        return self.track << 16 | self.channel

    @cached_property
    def instrument(self) -> Ints:
        """For each note, its part, counted from zero. The keyboards count as one pair of hands."""
        return np.unique(np.where(PIANO[self.role], -1, self.part), return_inverse=True)[1]

    @cached_property
    def amount(self) -> Floats:
        """For each note, its track's own amount."""
        return np.array([track.amount for track in self.tracks], float)[self.track]

    @cached_property
    def clock(self) -> Clock:
        """Written time: the DAW's clock, without rubato."""
        return Clock.from_tempos(self.tempo, self.tempo_changes)

    @cached_property
    def span_quarters(self) -> tuple[float, float]:
        """The clip's start and end. Notes may lie outside them."""
        start, end = float(self.start_quarters), self.end_quarters
        if end is None:
            last = np.maximum(self.release_quarters - 1e-3, self.onset_quarters).max(initial=start)
            end = float(self.bars(last).end)
        return start, float(end)

    def bars(self, quarters: ArrayLike) -> Bars:
        return find_bars(quarters, self.meter, self.meter_changes)

    def select(self, notes: Bools | Ints, **changes: Any) -> "Score":
        """The chosen notes alone, with any other fields replaced by `changes`."""
        return replace(self, **{f: getattr(self, f)[notes] for f in _NOTE_FIELDS} | changes)

    def only(self, notes: Bools) -> "Score":
        """The chosen notes, in a clip as long as this one."""
        return self if notes.all() else self.select(notes, end_quarters=self.span_quarters[1])

    def beside(self, other: "Score") -> "Score":
        """These notes, then those of `other` on tracks of their own, on this score's time line."""
        notes: dict[str, Any] = {
            f: np.append(getattr(self, f), getattr(other, f)) for f in _NOTE_FIELDS
        }
        notes["track"][len(self) :] += len(self.tracks)
        tracks = self.tracks + other.tracks
        return replace(self, tracks=tracks, end_quarters=self.span_quarters[1], **notes)

    def _check_time(self) -> None:
        for _, tempo in ((0, self.tempo), *self.tempo_changes):
            if not limits.MIN_TEMPO <= tempo <= limits.MAX_TEMPO:
                raise EspressivoError(
                    f"tempo must be from {limits.MIN_TEMPO:g} to {limits.MAX_TEMPO:,.0f} BPM, "
                    f"not {tempo:g}"
                )
        for _, upper, lower in ((0, *self.meter), *self.meter_changes):
            if upper not in range(1, 256) or lower not in (1, 2, 4, 8, 16, 32, 64, 128):
                raise EspressivoError(
                    f"{upper}/{lower} is not a meter: the numerator is from 1 to 255, "
                    "and the denominator a power of two up to 128"
                )
        if not all(0 <= c[0] < np.inf for c in (*self.tempo_changes, *self.meter_changes)):
            raise EspressivoError("a change of tempo or meter needs a position from 0 up")
        start, end = self.start_quarters, self.end_quarters
        if not np.isfinite([start, end or 0]).all():
            raise EspressivoError("the clip's start and end must be finite numbers")
        if end is not None and end <= start:
            raise EspressivoError(f"the clip's end ({end:g}) must follow its start ({start:g})")

    def _check_size(self) -> None:
        if len(self) > limits.MAX_NOTES:
            raise LimitError(f"{len(self):,} notes is over the limit of {limits.MAX_NOTES:,}")
        edges = [self.start_quarters, self.end_quarters or 0]
        reach = np.abs(np.concatenate([edges, self.onset_quarters, self.release_quarters])).max()
        if reach > limits.MAX_QUARTERS:
            raise LimitError(
                f"the music reaches quarter note {reach:,.0f}, "
                f"over the limit of {limits.MAX_QUARTERS:,}"
            )
        if len(self) > limits.MAX_NOTES_AT_ONCE:
            crowd = np.unique(self.onset_quarters, return_counts=True)[1].max()
            if crowd > limits.MAX_NOTES_AT_ONCE:
                raise LimitError(
                    f"{crowd:,} notes start at one instant, "
                    f"over the limit of {limits.MAX_NOTES_AT_ONCE:,}"
                )


def _column(name: str, given: Any, count: int, kind: type, low: float, high: float) -> np.ndarray:
    try:
        values = np.full(count, np.asarray(given, float))
    except (TypeError, ValueError):
        raise EspressivoError(f"{name} needs one number for each of the {count} notes") from None
    (wrong,) = (~(np.isfinite(values) & (values >= low) & (values <= high))).nonzero()
    if len(wrong):
        allowed = f"from {low} to {high}" if kind is int else "finite" + ", from 0 up" * (low == 0)
        raise EspressivoError(
            f"note {wrong[0]} has {name} {values[wrong[0]]:g}; it must be {allowed}"
        )
    return np.rint(values).astype(int) if kind is int else values
