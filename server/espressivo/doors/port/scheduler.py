"""Schedules the model's readings, and uses the take of the whole recording where that will do."""

import logging
import math
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from espressivo.core.settings import Settings
from espressivo.doors.port.instruments import Instruments, with_bends
from espressivo.doors.port.lookahead import Excerpt
from espressivo.doors.port.notes import Delay, Note, NoteCopy
from espressivo.doors.port.options import Setup
from espressivo.doors.port.passage import Passage
from espressivo.doors.port.recording import Recording
from espressivo.doors.port.send_queue import SendQueue
from espressivo.doors.port.take import Take, Takes
from espressivo.doors.port.velocity_fit import VelocityFit
from espressivo.features.texture import CHORD_GAP_SECONDS

log = logging.getLogger(__name__)

T = TypeVar("T")
# Runs `work()` elsewhere, then calls `done(result, now)` on the stream's own thread.
Worker = Callable[[Callable[[], Any], Callable[[Any, float], None]], None]

PERIOD_SECONDS = 0.2  # from one reading to the next
WAITING_SHARE = 0.4  # of the delay, that a new note may spend before it is read
GATHER_SECONDS = 0.0005  # for the rest of a drawn chord to arrive
# After the last input, readings go on for the sake of the pedal, and of a held note's swell.
LINGER_SECONDS, LINGER_HELD_SECONDS, LINGER_SWELLING_SECONDS = 1.0, 4.0, 60.0
PAST_CHORDS, HURRIED_PAST_CHORDS = 32, 16
HURRIED_SECONDS = 0.03  # a shorter delay gets the shorter excerpt, and the velocity fit
REST_SECONDS = 0.05  # the least time between readings, while the velocity fit covers for them
STALLED_SECONDS = 0.25  # at one reading; the velocity fit does not stand in for such a model


class Scheduler:
    """Each reading revises every note that has not gone out, so the latest knowledge wins."""

    def __init__(
        self, queue: SendQueue, setup: Setup, *, reader: Worker, rehearser: Worker
    ) -> None:
        self.passages: deque[Passage] = deque()  # the first is going out, the last coming in
        self.recording = Recording(setup.meter)
        self.instruments = Instruments()
        self.problem = ""
        self._queue, self._reader, self._rehearser = queue, reader, rehearser
        self._asked_seconds = -math.inf  # for the last reading
        self._overdue: set[Passage] = set()  # to be read as soon as the model is free
        self._reading = self._rehearsing = self._stalled = False
        self._rehearsed: tuple[Recording, Settings] | None = None
        self.start_again(setup)

    def start_again(self, setup: Setup) -> None:
        """The notes that have come are left where they are."""
        self.passages.clear()
        self.delay = Delay(setup.delay_seconds)
        self.settings = self.delay.fitted(setup.settings)  # for notes that arrive from now on
        if setup.meter != self.recording.meter:
            self.recording = replace(self.recording, meter=setup.meter)
        self._fit = VelocityFit() if self.delay.seconds < HURRIED_SECONDS else None
        self._past_chords = HURRIED_PAST_CHORDS if self._fit else PAST_CHORDS

    def change(self, settings: Settings, now: float) -> None:
        """For every note that has not gone out, and those to come."""
        self.settings, self.problem = self.delay.fitted(settings), ""
        for passage in self.passages:
            passage.read_seconds = now
            for note in passage.notes:
                if not note.on.sent:
                    note.settings = self.settings

    def struck(self, passage: Passage, now: float) -> None:
        """Have a new note read in good time, but not before the rest of its chord is here."""
        wait = min(max(self.delay.seconds * WAITING_SHARE, GATHER_SECONDS), PERIOD_SECONDS)
        passage.read_seconds = min(passage.read_seconds, now + wait)
        if passage.note_count % 256 == 0:  # even if the model never answers
            passage.forget_all_but(self._past_chords)

    def released(self, passage: Passage, now: float) -> None:
        passage.read_seconds = min(passage.read_seconds, now + PERIOD_SECONDS)

    def next_seconds(self) -> float:
        return min((passage.read_seconds for passage in self.passages), default=math.inf)

    def work(self, now: float) -> None:
        while self.passages and self.passages[0].silent_seconds <= now:
            self._overdue.discard(self.passages.popleft())
        self._rehearse()
        for passage in self.passages:
            if passage.read_seconds <= now:
                self._revise(passage, now)

    def _revise(self, passage: Passage, now: float) -> None:
        passage.forget_all_but(self._past_chords)
        takes = self._rehearsed_takes(passage)
        linger = LINGER_HELD_SECONDS if takes or passage.held() else LINGER_SECONDS
        if passage.held() and any(moves.control == "swell" for moves in passage.moves.values()):
            linger = LINGER_SWELLING_SECONDS
        lively = now < passage.last_input_seconds + linger and passage.silent_seconds == math.inf
        passage.read_seconds = now + PERIOD_SECONDS if lively else math.inf
        if takes:
            places = {n: n.recorded_as for n in passage.notes if n.recorded_as is not None}
            self._follow(passage, takes, places, now)
        elif (rested := self._estimate(passage, now)) > now:
            passage.read_seconds = rested
        elif self._reading:
            self._overdue.add(passage)
        else:
            self._look_ahead(passage, now)

    def _wanted(self, passage: Passage) -> list[Settings]:
        """The settings of the notes still to be struck, in order. The first moves controllers."""
        waiting = [note.settings for note in passage.notes if not note.on.sent]
        return list(dict.fromkeys(waiting or [self.settings]))

    def _rehearsed_takes(self, passage: Passage) -> Takes | None:
        """The offline takes, if they are ready and the music about to go out has not changed."""
        recorder, wanted = passage.recorder, self._wanted(passage)
        if recorder is None or any(settings not in recorder.recording.takes for settings in wanted):
            return None
        recorder.reach(passage.quarters)
        going_out = passage.quarters - self.delay.seconds * passage.tempo / 60
        waiting = (note.onset_quarters for note in passage.notes if not note.on.sent)
        if not recorder.trusted_from(min(going_out, min(waiting, default=math.inf))):
            return None
        return {settings: recorder.recording.takes[settings] for settings in wanted}

    def _look_ahead(self, passage: Passage, now: float) -> None:
        notes = passage.notes
        # The model has never met a chord that is younger than this.
        until = max(
            passage.quarters, notes[-1].onset_quarters + CHORD_GAP_SECONDS * passage.tempo / 60
        )
        copies = [NoteCopy.of(note, until) for note in notes]
        tracks = with_bends(self.instruments.tracks, passage.bends.since(notes[0].onset_quarters))
        excerpt = Excerpt(copies, until, passage.tempo, self.recording.meter, tracks)
        known = passage.recorder.known if passage.recorder else None
        places = {note: i for i, note in enumerate(notes)}

        def done(takes: Takes | None, now: float) -> None:
            self._reading = False
            self._stalled = not takes or now > self._asked_seconds + STALLED_SECONDS
            while self._overdue:
                self._overdue.pop().read_seconds = now
            if takes and passage in self.passages:
                own = {note: places[note] for note in passage.notes if note in places}
                self._follow(passage, takes, own, now)

        self._reading, self._asked_seconds = True, now
        read = partial(excerpt.read, self._wanted(passage), passage.planner, known)
        self._reader(partial(self._attempt, read), done)

    def _follow(
        self, passage: Passage, takes: Takes, places: Mapping[Note, int], now: float
    ) -> None:
        unfinished = [note for note in places if not note.finished]
        for settings, take in takes.items():
            own = {note: i for note, i in places.items() if note.settings == settings}
            passage.apply(take, {note: i for note, i in own.items() if not note.finished})
            if self._fit and settings.amount:
                self._fit.learn(own, take)
        settings, take = next(iter(takes.items()))
        passage.tape.summary = take.performance.summary
        passage.users |= self.instruments.own.claimed
        passage.follow_controllers(take, settings, self.delay.seconds)
        overdue = max((note.overdue_seconds(self.delay, now) for note in unfinished), default=0)
        for note in unfinished:
            note.schedule(self._queue, self.delay, now, overdue)

    def _estimate(self, passage: Passage, now: float) -> float:
        """Let the fit answer for new notes, if it can. Returns when the model should read."""
        if self._fit is None:
            return now
        late = self._reading and now > self._asked_seconds + STALLED_SECONDS
        estimated = [] if late or self._stalled else self._fit.estimate(passage.notes)
        for note in estimated:
            note.schedule(self._queue, self.delay, now)
        if not all(note.change or note.on.sent for note in passage.notes):
            return now
        return max(self._asked_seconds + REST_SECONDS, now + GATHER_SECONDS * bool(estimated))

    def _rehearse(self) -> None:
        recording, settings = wanted = self.recording, self.settings
        if self._rehearsing or wanted == self._rehearsed or not len(recording.rows):
            return
        self._rehearsed = wanted
        if settings in recording.takes:
            return

        def done(take: Take | None, now: float) -> None:
            self._rehearsing = False
            if take:
                recording.keep(settings, take)

        self._rehearsing = True
        self._rehearser(partial(self._attempt, partial(recording.perform, settings)), done)

    def _attempt(self, work: Callable[[], T]) -> T | None:
        try:
            return work()
        except Exception as error:  # whatever it is, the notes must keep going out
            problem = f"The model failed, so some notes go out as they came in: {error}"
            if not self.problem:
                log.warning(problem)
            self.problem = problem
            return None
