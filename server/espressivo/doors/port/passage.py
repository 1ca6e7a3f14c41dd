"""Holds the notes from one start or jump to the next, and applies takes to them."""

import math
import statistics
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from espressivo.core.curves import OWN_CONTROLLERS, PEDAL
from espressivo.core.settings import Settings
from espressivo.core.units import EPSILON, Floats
from espressivo.doors.port.bends import Bends
from espressivo.doors.port.controllers import Moves
from espressivo.doors.port.messages import Knob
from espressivo.doors.port.notes import Change, Note
from espressivo.doors.port.planning import Planner
from espressivo.doors.port.recording import Recorder
from espressivo.doors.port.take import PEDAL_OVERHANG_SECONDS, Take
from espressivo.doors.port.tape import Tape
from espressivo.features.texture import CHORD_GAP_SECONDS

GRID = 12  # steps to the quarter: sixteenths and triplets
JITTER_SECONDS = 0.006  # a note this close to the grid was drawn on it
MOST_SKEW_SECONDS, SKEW_NOTES = 0.025, 15  # from a DAW's clock to its notes, and what measures it
APART_SECONDS = 0.07  # a note that follows another sooner may belong to its chord or roll
SWELL_OVERHANG_SECONDS = 1.0  # a swell goes to rest this much after the pedal, as the sound fades


@dataclass(eq=False)
class Passage:
    origin_quarters: float  # the transport's position at which this passage counts zero
    recorder: Recorder | None  # None where the song position is unknown
    tape: Tape
    planner: Planner = field(default_factory=Planner)

    # The present, at the input.
    seconds: float = 0.0
    clock_quarters: float = 0.0
    tempo: float = 0.0
    skew_seconds: float = 0.0  # by which the notes lag the clock
    skews: deque[float] = field(default_factory=lambda: deque(maxlen=SKEW_NOTES))

    notes: list[Note] = field(default_factory=list)  # recent or unfinished, in order of arrival
    note_count: int = 0
    channels: set[int] = field(default_factory=set)
    moves: dict[Knob, Moves] = field(default_factory=dict)  # of our pedal and swells
    users: set[Knob] = field(default_factory=set)  # what the user has moved, up to its end
    bends: Bends = field(default_factory=Bends)
    last_input_seconds: float = 0.0
    read_seconds: float = math.inf  # when it is next to be read
    silent_seconds: float = math.inf  # when its last message goes out, once it has ended

    @property
    def quarters(self) -> float:
        return self.clock_quarters - self.skew_seconds * self.tempo / 60

    def advance(self, now: float, transport_quarters: float, tempo: float) -> None:
        self.seconds, self.tempo = now, tempo
        self.clock_quarters = max(self.clock_quarters, transport_quarters - self.origin_quarters)

    def position(self, seconds_ago: float = 0.0) -> float:
        """The present in quarters, without the jitter of a note that was drawn on the grid."""
        quarters = self.quarters - seconds_ago * self.tempo / 60
        nearest = round(quarters * GRID) / GRID
        drawn = abs(nearest - quarters) * 60 / self.tempo < JITTER_SECONDS
        return max(nearest if drawn else quarters, 0.0)

    def on_tape(self, quarters: float, seconds: float) -> float:
        """One moment of this passage, as its tape counts."""
        return self.origin_quarters + quarters if self.tape.clocked else seconds

    def strike(self, note: Note) -> None:
        ago = self.seconds - note.onset_seconds  # it may have come before the passage began
        if self.recorder:
            self._measure_skew(note, ago)
        note.number, note.onset_quarters = self.note_count, self.position(ago)
        self.notes.append(note)
        self.note_count += 1
        self.tape.struck += 1
        self.channels.add(note.channel)
        self.last_input_seconds = self.seconds
        if self.recorder:
            self.recorder.struck(note)

    def release(self, note: Note) -> None:
        note.release_quarters = max(self.position(), note.onset_quarters)
        self.last_input_seconds = self.seconds
        onset = self.on_tape(note.onset_quarters, note.onset_seconds)
        release = self.on_tape(note.release_quarters, self.seconds)
        self.tape.add_note(note, onset, release, self.tempo)
        if self.recorder:
            self.recorder.released(note, note.release_quarters, self.tempo)

    def withdraw(self, after_seconds: float) -> list[Note]:
        """Take out the held notes that arrived after that time."""
        fresh = [note for note in self.held() if note.onset_seconds > after_seconds]
        for note in fresh:
            self.notes.remove(note)
            self.tape.struck -= 1
            if self.recorder:
                self.recorder.withdrawn(note)
        return fresh

    def held(self) -> list[Note]:
        return [note for note in self.notes if note.release_quarters is None]

    def forget_all_but(self, chords: int) -> None:
        """Keep that many of the chords that have gone out, and every note that is unfinished."""
        onset = math.inf
        for i in reversed(range(len(self.notes))):
            note = self.notes[i]
            chords -= note.on.sent and onset - note.onset_seconds > CHORD_GAP_SECONDS
            onset = note.onset_seconds
            if chords < 0:
                self.notes[: i + 1] = [old for old in self.notes[: i + 1] if not old.finished]
                return

    def apply(self, take: Take, places: Mapping[Note, int]) -> None:
        """Give each note the part that it has in `take`.

        A chord that has begun keeps its onsets, and a note that went out unread stays as it came.
        """
        if not places:
            return
        notes, place = list(places), np.fromiter(places.values(), int)
        onset = np.array([note.onset_quarters for note in notes])
        release = np.array([note.heard_until(self.quarters) for note in notes])
        join, seconds_per_quarter = self._join(take, notes[0].settings), 60 / self.tempo
        rubato = take.rubato(onset)
        offset = take.onset_shift[place] - rubato
        shifts = rubato + join(onset), offset, take.release_shift[place] - offset + join(release)
        last = self._last_sent()
        begun = last.onset_seconds + CHORD_GAP_SECONDS if last else -math.inf
        for note, pitched, velocity, accent, seconds in zip(
            notes,
            take.performance.score.pitched[place].tolist(),
            take.performance.velocity[place].tolist(),
            take.accent[place].tolist(),
            (np.array(shifts).T * seconds_per_quarter).tolist(),
            strict=True,
        ):
            change = Change(velocity, accent, *seconds)
            if note.change and note.onset_seconds <= begun:
                joins_that_chord = note.off and note.release_seconds <= begun
                if not joins_that_chord or note.settings.pedal == "lengths":
                    shaped = pitched and note.settings.articulation > 0
                    note.change = note.change.released_as(change, shaped=shaped)
            elif not note.on.sent:
                note.change = change

    def follow_controllers(self, take: Take, settings: Settings, delay_seconds: float) -> None:
        """Follow the pedal and swells of `take`, from the oldest note to just past the present."""
        ahead = self.quarters + PEDAL_OVERHANG_SECONDS * self.tempo / 60
        quarters = [*(note.onset_quarters for note in self.notes), self.quarters, ahead]
        seconds = [note.onset_seconds for note in self.notes]
        seconds += [self.seconds, self.seconds + PEDAL_OVERHANG_SECONDS]
        earlier, join = self.moves, self._join(take, settings)
        self.moves = {}
        for controller, channels in take.controllers:
            control, rest = controller.lane.control, controller.rest
            first, last = np.searchsorted(controller.quarters, [quarters[0], ahead])
            near = slice(max(first - 1, 0), last)
            written = controller.quarters[near]
            played = written + take.rubato(written) + join(written)
            times = np.interp(played, np.maximum.accumulate(quarters), seconds)
            times = np.maximum.accumulate([*times, seconds[-1]]) + delay_seconds
            if is_swell := controller.lane != PEDAL:
                times[0], times[-1] = -math.inf, times[-1] + SWELL_OVERHANG_SECONDS
            moves = Moves(control, times.tolist(), [*controller.values[near].tolist(), rest], rest)
            for channel in self.channels.intersection(channels):
                if any((channel, number) in self.users for number in OWN_CONTROLLERS[control]):
                    continue
                knob = channel, controller.number
                self.moves[knob] = (
                    moves.joined_to(earlier.get(knob), self.seconds) if is_swell else moves
                )

    def _measure_skew(self, note: Note, seconds_ago: float) -> None:
        """By eighths, which swing seldom moves a little. A pass may start on any sixteenth."""
        if self.notes and note.onset_seconds < self.notes[-1].onset_seconds + APART_SECONDS:
            return
        step = (1 / 2 if self.notes else 1 / 4) * 60 / self.tempo
        seconds = self.clock_quarters * 60 / self.tempo - seconds_ago
        if abs(skew := math.remainder(seconds, step)) < MOST_SKEW_SECONDS:
            self.skews.append(skew)
            self.skew_seconds = statistics.median(self.skews)

    def _last_sent(self) -> Note | None:
        return next((note for note in reversed(self.notes) if note.on.sent), None)

    def _join(self, take: Take, settings: Settings) -> Callable[[Floats], Floats]:
        """What to add to the rubato of `take`, so that it starts from where the music really is.

        The difference fades out by the next bar line or beat, so it never builds up.
        """
        last = self._last_sent()
        if last is None:
            return np.zeros_like
        start = last.onset_quarters
        played = last.change.rubato_seconds * self.tempo / 60 if last.change else 0
        difference = played - take.rubato(np.array([start]))[0]
        bar = take.performance.score.bars(start)
        step = bar.beat if settings.lock == "beat" else bar.length
        end = min(bar.start + ((start - bar.start + EPSILON) // step + 1) * step, bar.end)
        return lambda quarters: np.interp(quarters, [start, float(end)], [difference, 0])
