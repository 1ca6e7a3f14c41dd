"""Turns timed input messages into timed output messages. It has no ports, threads or clock."""

import logging
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from mido import Message

from espressivo.doors.port import feedback, messages
from espressivo.doors.port.controllers import Controllers
from espressivo.doors.port.heard import Pass, passes
from espressivo.doors.port.intake import Intake
from espressivo.doors.port.options import Setup
from espressivo.doors.port.scheduler import Scheduler, Worker
from espressivo.doors.port.send_queue import SendQueue
from espressivo.doors.port.tape import Tape

log = logging.getLogger(__name__)


class Timed(NamedTuple):
    seconds: float
    message: Message


class Stream:
    """Call `receive` for each message, and `due` after it and at `next_seconds`, on one thread.

    Each message is given its place in the queue as it arrives, and the model only ever moves it.
    So nothing that the model does, or fails to do, can lose a note or leave one sounding.
    """

    def __init__(self, setup: Setup, *, reader: Worker, rehearser: Worker) -> None:
        self._setup, self._settings = setup, setup.settings  # controllers change the settings
        self._queue, self._feedback = SendQueue(), feedback.Feedback()
        self._scheduler = Scheduler(self._queue, setup, reader=reader, rehearser=rehearser)
        self._controllers = Controllers(self._scheduler.instruments.own)
        self._intake = Intake(self._queue, self._scheduler, setup)
        self._now = -math.inf

    @property
    def busy(self) -> bool:
        return self._queue.next_seconds() < math.inf or bool(self._scheduler.passages)

    @property
    def problem(self) -> str:
        return feedback.EXPLANATION if self._feedback.looped else self._scheduler.problem

    @property
    def tape(self) -> Tape | None:
        return self._intake.listener.tape

    def passes(self, setup: Setup) -> Iterator[Pass]:
        """What it has heard lately, the likeliest first. Any thread may ask."""
        listener = self._intake.listener
        return passes(listener.tape, listener.recent_tapes, setup) if listener.tape else iter(())

    def receive(self, message: Message, now: float) -> None:
        now = self._advance(now)
        if self._is_feedback(message, now):
            return
        if settings := messages.controlled(self._settings, message):
            self._settings, self._scheduler.settings = (
                settings,
                self._scheduler.delay.fitted(settings),
            )
        else:
            self._intake.receive(message, now)

    def update(self, setup: Setup, now: float) -> None:
        """Settings reach every note that has not gone out. Other timing ends the notes so far."""
        now, before = self._advance(now), self._setup
        self._setup, self._settings = setup, setup.settings
        if replace(before, settings=setup.settings, sends_clock=setup.sends_clock) != setup:
            self._intake.stop(now)
            self._queue.skip_after(now + setup.delay_seconds)
            self._scheduler.start_again(setup)
        self._intake.update(setup)
        self._scheduler.change(setup.settings, now)

    def stop(self, now: float) -> None:
        """End all notes here. They still go out, so keep calling `due` while `busy`."""
        self._intake.stop(self._advance(now))

    def next_seconds(self) -> float:
        times = [part.next_seconds() for part in (self._queue, self._scheduler, self._intake)]
        if self._scheduler.passages:
            passage = self._scheduler.passages[0]
            times += [passage.silent_seconds]
            times += [moves.change_after(self._now) for moves in passage.moves.values()]
        if self._controllers.ready_seconds > self._now:
            times.append(self._controllers.ready_seconds)
        return min(times)

    def due(self, now: float) -> list[Timed]:
        """What to send, in order, each with the time that it was meant for."""
        now = self._advance(now)
        self._scheduler.work(now)
        out = self._move_controllers(now)
        while self._queue.next_seconds() <= now:
            for event in self._queue.pop():
                self._feedback.sent(event.message, now, altered=event.altered)
                if not (self._feedback.looped and event.message.type == "clock"):
                    out.append(Timed(event.seconds, event.message))
                if self._controllers.passed(event.message):
                    out += self._move_controllers(now)
        if probe := self._feedback.probe(now):
            out.append(Timed(now, probe))
        return out

    def _advance(self, now: float) -> float:
        """A message may be stamped just before the last call of `due`. Time never runs back."""
        self._now = max(now, self._now)
        self._intake.advance(self._now)
        return self._now

    def _is_feedback(self, message: Message, now: float) -> bool:
        known = self._feedback.looped
        dropped = self._feedback.drops(message, now)
        if self._feedback.looped and not known:
            log.warning(feedback.EXPLANATION)
            self.stop(now)  # echoes that got in before now may never be released
            self._scheduler.instruments.own.forget()
        return dropped

    def _move_controllers(self, now: float) -> list[Timed]:
        passages = self._scheduler.passages
        moves = self._controllers.move(passages[0].moves if passages else {}, now)
        for message in moves:
            self._feedback.sent(message, now)
        return [Timed(now, message) for message in moves]
