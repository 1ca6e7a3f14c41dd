"""Reads a tape as bars and beats, which the user can correct, and writes it as a MIDI file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from espressivo.core.meter import find_bars
from espressivo.core.units import EPSILON, TICKS_PER_QUARTER, Floats, Ints
from espressivo.doors.midi import events
from espressivo.doors.midi.events import Events, channel_messages
from espressivo.doors.midi.smf import Smf
from espressivo.doors.midi.timeline import meter_message, tempo_messages
from espressivo.doors.port.options import Setup
from espressivo.doors.port.passage import GRID, JITTER_SECONDS
from espressivo.doors.port.recording import MOST_NOTES
from espressivo.doors.port.tape import CHANNEL, ONSET, PITCH, RELEASE, TEMPO, VELOCITY, Tape
from espressivo.doors.port.transport import tempo_map
from espressivo.errors import SettingError

LONG_REST_SECONDS = 4.0  # with no song position, it may be a stop that the DAW did not announce
MOST_RESTS = 5  # that are offered as places to start


@dataclass(frozen=True, eq=False)
class Pass:
    """What a tape held at one moment. `setup` gives its meter, and its tempo if it had no clock."""

    tape: Tape
    rows: Floats  # the tape's notes, by onset
    setup: Setup
    name: str
    left_out: tuple[str, ...]
    given_beat: float | None = None  # of the first note in its bar, counted from 1

    def corrected(self, setup: Setup, first_beat: object = None) -> "Pass":
        """With no `first_beat`, it goes by the song position, or is 1."""
        if first_beat is None:
            return replace(self, setup=setup, given_beat=None)
        beats = setup.meter[0]
        if not (isinstance(first_beat, int | float) and 1 <= first_beat < beats + 1):
            raise SettingError(
                f"the first note's beat must be from 1 to under {beats + 1}, not {first_beat!r:.60}"
            )
        return replace(self, setup=setup, given_beat=first_beat)

    @property
    def tempo(self) -> float:
        return float(np.median(self._tempos))

    @property
    def first_beat(self) -> float:
        return round(1 + self._quarters(self.rows[0, ONSET]).item() / self._beat_quarters, 3)

    @property
    def bars(self) -> tuple[int, int] | None:
        """The song's bars that have its first and last notes, if they are known."""
        if not self.tape.located or self.given_beat is not None:
            return None
        bars = find_bars(self.rows[[0, -1], ONSET], self.setup.meter)
        first, last = (np.rint(bars.start / bars.length).astype(int) + 1).tolist()
        return first, last

    def describe(self) -> str:
        count, meter = _count(len(self.rows), "note"), "{}/{}".format(*self.setup.meter)
        if self.bars:
            first, last = self.bars
            place = f"bar {first}" if first == last else f"bars {first} to {last}"
            return f"{count} in {place} of {meter}, at {self.tempo:.0f} BPM."
        clock = "" if self.tape.clocked else " with no MIDI clock,"
        return f"{count}{clock} counted in {meter} at {self.tempo:.4g} BPM."

    def warnings(self) -> list[str]:
        """Whatever is missing from it, or may not belong."""
        said = [f"Left out: {'; '.join(self.left_out)}."] if self.left_out else []
        if rests := self.long_rests():
            longest = max(rests.values())
            said += [f"It has a silence of {longest:.0f} seconds, which was taken for a rest."]
        return said

    def long_rests(self) -> dict[int, float]:
        """Their seconds, by the row that follows each. With a song position, none is in doubt."""
        if self.tape.located:
            return {}
        rests = self.rows[1:, ONSET] - np.maximum.accumulate(self.rows[:-1, RELEASE])
        seconds = rests * 60 / self.tempo if self.tape.clocked else rests
        return {i + 1: seconds[i] for i in np.flatnonzero(seconds > LONG_REST_SECONDS).tolist()}

    def to_midi(self) -> bytes:
        """It starts at the bar line before the first note."""
        onset, release = self._quarters(self.rows[:, [ONSET, RELEASE]]).T
        channel, pitch, velocity = self.rows[:, [CHANNEL, PITCH, VELOCITY]].astype(int).T
        starts, tempos = zip(*tempo_map(onset, self._tempos, self.setup.meter), strict=True)
        positions, controls = self.tape.controls()
        control_quarters = self._quarters(_in_loop(positions, self.tape)).clip(0, release.max())
        on, off = _ticks(onset), _ticks(release)
        offs = channel_messages(events.NOTE_OFF, channel, pitch, events.RELEASE_VELOCITY)
        releases = Events.of(0, off, offs)
        strikes = Events.of(0, on, channel_messages(events.NOTE_ON, channel, pitch, velocity))
        written = strikes.with_added(
            before=[
                Events.of(0, 0, [meter_message(*self.setup.meter)]),
                Events.of(0, _ticks(np.array(starts)), tempo_messages(tempos)),
                releases[off > on],
                Events.of(0, _ticks(control_quarters), controls),
            ],
            after=[releases[off == on], Events.of(0, off.max(), [events.END_MESSAGE])],
        )
        return Smf(0, TICKS_PER_QUARTER, written).to_bytes()

    @property
    def _beat_quarters(self) -> float:
        return 4 / self.setup.meter[1]

    @cached_property
    def _tempos(self) -> Floats:
        return (
            self.rows[:, TEMPO] if self.tape.clocked else np.full(len(self.rows), self.setup.tempo)
        )

    def _quarters(self, positions: Floats) -> Floats:
        """From the bar line before the first note."""
        first = self.rows[0, ONSET]
        if self.bars:
            return np.maximum(positions - float(find_bars(first, self.setup.meter).start), 0)
        quarters = (positions - first) * (1 if self.tape.clocked else self.tempo / 60)
        quarters += ((self.given_beat or 1) - 1) * self._beat_quarters
        nearest = np.rint(quarters * GRID) / GRID
        drawn = np.abs(nearest - quarters) * 60 / self.tempo < JITTER_SECONDS + EPSILON
        return np.where(drawn, nearest, quarters)


def passes(kept: Tape, recent: Sequence[Tape], setup: Setup) -> Iterator[Pass]:
    """First all of `kept`, then its last stretches between long rests, then the other tapes."""
    later = sum(tape.struck for tape in recent if tape.number > kept.number)
    whole = _read(kept, setup, [f"{_count(later, 'note')} that came after this pass"] * bool(later))
    yield whole
    for row, seconds in list(whole.long_rests().items())[-MOST_RESTS:]:
        earlier = f"{_count(row, 'note')} before a silence of {seconds:.0f} seconds"
        name = f"{whole.name}, from note {row + 1:,}"
        yield replace(whole, rows=whole.rows[row:], name=name, left_out=(earlier, *whole.left_out))
    yield from (_read(tape, setup, []) for tape in reversed(recent) if tape is not kept)


def _read(tape: Tape, setup: Setup, left_out: list[str]) -> Pass:
    rows = tape.notes()
    rows[:, [ONSET, RELEASE]] += (_in_loop(rows[:, ONSET], tape) - rows[:, ONSET])[:, None]
    if tape.cut_from:
        left_out = [tape.cut_from, *left_out]
    if (missing := tape.struck - len(rows)) > 0:
        cause = f"over the limit of {MOST_NOTES:,}" if len(rows) == MOST_NOTES else "still held"
        left_out += [f"{_count(missing, 'note')} {cause}"]
    if tape.lost_controls:
        left_out += [
            f"the last {_count(tape.lost_controls, 'controller message')}, for lack of room"
        ]
    rows = rows[np.argsort(rows[:, ONSET], kind="stable")]
    return Pass(tape, rows, setup, f"Pass {tape.number}", tuple(left_out))


def _in_loop(positions: Floats, tape: Tape) -> Floats:
    """With a track delay, a turn ends with the first notes of the next. They go in front."""
    start, end = tape.loop or (0, np.inf)
    return np.where(positions >= end, positions - (end - start), positions)


def _ticks(quarters: Floats) -> Ints:
    return np.rint(quarters * TICKS_PER_QUARTER).astype(np.int64)


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"
