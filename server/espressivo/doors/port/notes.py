"""Holds a note on its way through the port, and the delay within which it may move."""

from dataclasses import dataclass
from typing import NamedTuple

from espressivo.core.settings import Settings
from espressivo.core.units import EPSILON, Floats
from espressivo.doors.port.messages import Key, key_of
from espressivo.doors.port.send_queue import Event, SendQueue
from espressivo.engine import Host, lock_on

LIVE_WAIT_SECONDS = 0.008  # the longest that a note waits for the model when there is no delay
FULL_RUBATO_SECONDS, FULL_GROOVE_SECONDS = 0.5, 0.1  # a shorter delay leaves room for less
SHORTEST_SECONDS = 0.02  # of a note, unless it came in shorter


@dataclass(frozen=True)
class Delay:
    seconds: float

    def deadline(self, arrived: float) -> float:
        """When a note goes out as it came in, unless the model has answered."""
        return arrived + max(self.seconds, LIVE_WAIT_SECONDS)

    def shifted(self, arrived: float, shift_seconds: float) -> float:
        """Nothing can leave before it arrives, so nothing moves by more than the delay."""
        return arrived + self.seconds + min(max(shift_seconds, -self.seconds), self.seconds)

    def fitted(self, settings: Settings) -> Settings:
        """The settings that a stream can honour."""
        lock = lock_on(Host.STREAM, settings)
        full = FULL_GROOVE_SECONDS if lock == "groove" else FULL_RUBATO_SECONDS
        rubato = settings.rubato * min(self.seconds / full, 1)
        return settings.updated({"rubato": rubato, "lock": lock})


class Change(NamedTuple):
    """How a note is to be played. Times are shifts from the written ones; positive is late."""

    velocity: int
    accent: float  # the Expression's velocity, before shaping
    rubato_seconds: float  # at the onset
    offset_seconds: float  # the note's own, on top of the rubato
    release_seconds: float  # on top of the offset

    @property
    def onset_shift(self) -> float:
        return self.rubato_seconds + self.offset_seconds

    def released_as(self, newer: "Change", *, shaped: bool) -> "Change":
        """This onset, and the release of `newer`.

        A note whose length is not `shaped` keeps it. Others end where `newer` ends them, so that
        they still meet the next note.
        """
        keeps_length = not shaped and abs(newer.release_seconds) <= EPSILON
        moved = 0 if keeps_length else newer.offset_seconds - self.offset_seconds
        return self._replace(release_seconds=newer.release_seconds + moved)


@dataclass(eq=False, slots=True)
class Note:
    pitch: int
    channel: int  # of its instrument: in an MPE zone, the master channel
    velocity: int
    settings: Settings
    onset_seconds: float  # when it arrived
    on: Event
    # Its passage sets these.
    number: int = 0
    onset_quarters: float = 0.0
    # Unknown while it is held.
    release_quarters: float | None = None
    release_seconds: float = 0.0
    off: Event | None = None
    releases: int = 1  # to send: its own, and those that older notes on its key have left to it

    recorded_as: int | None = None  # its place in the rehearsal's score
    features: Floats | None = None  # what the velocity fit knows of it, until it has learnt from it
    change: Change | None = None

    @property
    def key(self) -> Key:
        return key_of(self.on.message)

    @property
    def finished(self) -> bool:
        return self.off is not None and self.off.sent

    def heard_until(self, present_quarters: float) -> float:
        return present_quarters if self.release_quarters is None else self.release_quarters

    def overdue_seconds(self, delay: Delay, now: float) -> float:
        """How long ago its change would have had it struck, if it has not been."""
        if self.on.sent or not self.change:
            return 0.0
        return max(now - delay.shifted(self.onset_seconds, self.change.onset_shift), 0)

    def schedule(self, queue: SendQueue, delay: Delay, now: float, overdue: float = 0.0) -> None:
        """Move the events that have not gone out to where the change puts them.

        A release that has been missed is as late as the `overdue` strikes, and keeps its overlap.
        """
        change, on = self.change, self.on
        if change and not on.sent:
            if change.velocity != on.message.velocity:
                on.message = on.message.copy(velocity=change.velocity)
                on.altered = change.velocity != self.velocity
            queue.move(on, max(delay.shifted(self.onset_seconds, change.onset_shift), now))
        if self.off:
            shift = change.offset_seconds + change.release_seconds if change else 0
            soonest = on.seconds + min(self.release_seconds - self.onset_seconds, SHORTEST_SECONDS)
            seconds = delay.shifted(self.release_seconds, shift)
            if self.settings.pedal == "lengths":  # it rings for as long as the pedal holds it
                seconds += max(shift - delay.seconds, 0)
            seconds += overdue * (seconds < now)
            queue.move(self.off, max(seconds, soonest, now))


class NoteCopy(NamedTuple):
    """A `Note` at one moment, safe to hand to another thread."""

    pitch: int
    onset_quarters: float
    duration_quarters: float
    velocity: int
    channel: int
    number: int
    settings: Settings
    finished: bool
    accent: float | None  # that it was played with

    @classmethod
    def of(cls, note: Note, until_quarters: float) -> "NoteCopy":
        release = note.heard_until(until_quarters)
        return cls(
            note.pitch, note.onset_quarters, max(release - note.onset_quarters, 0), note.velocity,
            note.channel, note.number, note.settings, note.finished,
            note.change.accent if note.change and note.on.sent and note.settings.amount else None,
        )  # fmt: skip
