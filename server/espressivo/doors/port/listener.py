"""Divides the input into passages, places its notes in them, and keeps what they held."""

import math

from mido import Message

from espressivo.core.limits import MAX_QUARTERS
from espressivo.doors.port.keys import JUMP_SECONDS
from espressivo.doors.port.notes import Note
from espressivo.doors.port.options import Setup
from espressivo.doors.port.passage import GRID, Passage
from espressivo.doors.port.recording import Recorder
from espressivo.doors.port.scheduler import Scheduler
from espressivo.doors.port.tape import LeadIn, Tape
from espressivo.doors.port.transport import POSITIONS_PER_QUARTER, Transport

NEW_COUNT_SECONDS = 4.0  # with no song position, the note after this much silence starts a bar
LOOP_SECONDS = 0.1  # music that starts again this soon, and further back, is looping
NEW_TAPE_SECONDS = 60.0  # a shorter silence may be a rest, so the tape runs on through it
RECENT_TAPES = 4
CLOCK_BREAK = "a break in the MIDI clock"
STRAY_NOTES = 8  # with no clock, fewer are keys being tried, and do not replace a longer tape


class Listener:
    """With a negative track delay, notes come `setup.early_seconds` before the clock reaches them.

    The first notes of a loop then arrive before its jump, and count as lying just past its end.
    That is the same loop, begun a little later.
    """

    def __init__(self, scheduler: Scheduler, setup: Setup) -> None:
        self.setup = setup
        self.transport = Transport(setup.tempo)
        self.passage: Passage | None = None  # it begins with its first note
        self.tape: Tape | None = None  # the latest that is worth keeping
        self.recent_tapes: tuple[Tape, ...] = ()  # the latest last. Each has a note.
        self._scheduler = scheduler
        self._lead_in = LeadIn()
        self._bent: dict[int, int] = {}  # the pitch bend of each channel
        self._resting: Tape | None = None  # that the next passage goes on with
        self._cut_from = ""  # for the next tape
        self._start_quarters = 0.0  # of the next passage, in the song
        self._ended: Passage | None = None  # the last one in the song
        self._ended_seconds = -math.inf  # of the last one, in the song or not
        self._looping = False  # the present passage began at a loop's jump

    def advance(self, now: float) -> None:
        if self.passage:
            self.passage.advance(now, self._quarters(now), self.transport.tempo)

    def follow(self, message: Message, now: float, silent_seconds: float) -> None:
        """Take in a message that is no note."""
        transport = self.transport
        located, jumps = transport.located(now), transport.interrupted_by(message)
        transport.follow(message, now)
        if jumps or located != transport.located(now):
            if message.type == "clock":
                self._note_cut(CLOCK_BREAK)
            fresh = self._end(now, silent_seconds, carrying=True)
            if transport.located(now):
                self._find_loop(now)
            self._place(fresh, now)

    def control(self, message: Message, now: float) -> None:
        self._lead_in.add(message, now)
        if passage := self.passage:
            passage.tape.add_control(message, passage.on_tape(passage.position(), now))
        if message.type == "pitchwheel":
            channel = message.channel
            before, self._bent[channel] = self._bent.get(channel, 0), message.pitch
            in_zone = (
                channel in self._scheduler.instruments.masters
            )  # there it bends one note alone
            if passage and message.pitch != before and not in_zone:
                passage.bends.add(channel, passage.position())

    def end_passage(self, now: float, silent_seconds: float, *, carrying: bool = False) -> None:
        """With `carrying`, notes that have only just been struck begin the next one."""
        self._place(self._end(now, silent_seconds, carrying=carrying), now)

    def strike(self, note: Note, now: float, silent_seconds: float) -> None:
        if (passage := self.passage) and self._lost_count(passage, now):
            rests = now < passage.last_input_seconds + NEW_TAPE_SECONDS
            if passage.recorder or passage.tape.clocked != self.transport.has_clock(now):
                self._note_cut(CLOCK_BREAK)
            elif rests:
                self._resting = passage.tape
            else:
                self._note_cut("a silence of over a minute")
            self.end_passage(now, silent_seconds)
        self._place([note], now)

    def release(self, note: Note, now: float) -> None:
        if self.passage and note.release_quarters is None:  # or it outlasted its passage
            self.passage.release(note)
            self._scheduler.released(self.passage, now)
            self._offer(self.passage.tape)

    def _place(self, notes: list[Note], now: float) -> None:
        for note in notes:
            passage = self.passage or self._begin(now)
            passage.strike(note)
            self._scheduler.struck(passage, now)

    def _end(self, now: float, silent_seconds: float, *, carrying: bool) -> list[Note]:
        passage, self.passage = self.passage, None
        self._start_quarters = self._quarters(now)
        if passage is None:
            return []
        fresh = passage.withdraw(now - JUMP_SECONDS) if carrying else []
        if not passage.notes:  # it lay between two messages of one jump
            self._scheduler.passages.remove(passage)
            return fresh
        for note in passage.held():
            passage.release(note)
        passage.silent_seconds, self._ended_seconds = silent_seconds, now
        self._offer(passage.tape)
        self._ended = passage if passage.recorder else None
        if passage.recorder:
            tracks = self._scheduler.instruments.tracks
            self._scheduler.recording = passage.recorder.recording_after(
                passage.quarters, tracks, passage.bends
            )
        return fresh

    def _note_cut(self, cause: str) -> None:
        if self.passage and (count := self.passage.tape.struck):
            self._cut_from = f"{count:,} note{'s' * (count != 1)} before {cause}"

    def _offer(self, tape: Tape) -> None:
        kept = self.tape
        if tape not in self.recent_tapes:
            self.recent_tapes = (*self.recent_tapes, tape)[-RECENT_TAPES:]
        stray = not tape.located and len(tape) < min(STRAY_NOTES, len(kept or ()))
        unfinished = (
            self._looping and tape.located and kept and kept.located and tape.end <= kept.end
        )
        if not (stray or unfinished):
            self.tape = tape

    def _quarters(self, now: float) -> float:
        """The position of a note that arrives now."""
        return self.transport.quarters(now) + self._early_quarters()

    def _early_quarters(self) -> float:
        return self.setup.early_seconds * self.transport.tempo / 60

    def _find_loop(self, now: float) -> None:
        """The loop whose jump this is. Its edges are rounded, so that jitter never moves them."""
        ended, loop = self._ended, None
        if ended and now < self._ended_seconds + LOOP_SECONDS:
            steps = round((ended.quarters - self._start_quarters) * POSITIONS_PER_QUARTER)
            if (length := steps / POSITIONS_PER_QUARTER) > 0:
                start = math.ceil(self._start_quarters * GRID - 0.25) / GRID
                loop = start, start + length
                if self._looping:  # so the turn that has ended was a whole one
                    on_clock = self.transport.quarters(now)
                    ended.tape.loop, self.tape = (on_clock, on_clock + length), ended.tape
        self._looping = bool(loop)
        self._scheduler.recording = self._scheduler.recording.looping(loop)

    def _lost_count(self, passage: Passage, now: float) -> bool:
        if passage.recorder:
            return not self.transport.located(now)
        silent = now > passage.last_input_seconds + NEW_COUNT_SECONDS and not passage.held()
        return silent or passage.quarters > MAX_QUARTERS / 2

    def _begin(self, now: float) -> Passage:
        located = self.transport.located(now)
        if not self.transport.has_clock(now):
            self.transport.tempo = self.setup.tempo
        tape = self._resting or self._new_tape(now)
        self._resting, self._cut_from = None, ""
        if located:
            self.passage = Passage(
                0.0, Recorder(self._scheduler.recording, self._start_quarters), tape
            )
        else:
            self.passage = Passage(self._quarters(now), None, tape)
        self._scheduler.passages.append(self.passage)
        self.advance(now)
        return self.passage

    def _new_tape(self, now: float) -> Tape:
        number = self.recent_tapes[-1].number + 1 if self.recent_tapes else 1
        transport = self.transport
        tape = Tape(number, clocked=transport.has_clock(now), located=transport.located(now))
        tape.cut_from = self._cut_from
        for message in self._lead_in.since(self._ended_seconds - JUMP_SECONDS):
            tape.add_control(message, 0)
        return tape
