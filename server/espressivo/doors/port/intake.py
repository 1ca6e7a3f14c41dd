"""Gives each arriving message its place in the queue, and ends notes at a stop or a jump."""

import math
from collections.abc import Collection
from typing import NamedTuple

from mido import Message

from espressivo.doors.port import messages
from espressivo.doors.port.keys import JUMP_SECONDS, Keys
from espressivo.doors.port.listener import LOOP_SECONDS, Listener
from espressivo.doors.port.messages import ALL_CHANNELS, Key
from espressivo.doors.port.notes import Note
from espressivo.doors.port.options import Setup
from espressivo.doors.port.scheduler import Scheduler
from espressivo.doors.port.send_queue import Event, SendQueue

# With no clock, nothing tells a stop's All Notes Off from a jump's. What it spared ends by then.
SPARED_SECONDS = 8.0


class _Doubt(NamedTuple):
    """Notes that were spared for a jump, and must end at `seconds` unless the song is playing."""

    seconds: float
    channels: Collection[int]
    begun_by: float


class Intake:
    """A jump's first notes may come before the messages that announce it, which then spare them."""

    def __init__(self, queue: SendQueue, scheduler: Scheduler, setup: Setup) -> None:
        self.listener = Listener(scheduler, setup)
        self._queue, self._scheduler, self._setup = queue, scheduler, setup
        self._instruments, self._own = scheduler.instruments, scheduler.instruments.own
        self._keys = Keys(queue)
        self._doubts: list[_Doubt] = []
        self._last_struck: Note | None = None

    def update(self, setup: Setup) -> None:
        if setup.tempo != self._setup.tempo:
            self.listener.transport.tempo = setup.tempo
        self._setup = self.listener.setup = setup

    def next_seconds(self) -> float:
        return min((doubt.seconds for doubt in self._doubts), default=math.inf)

    def advance(self, now: float) -> None:
        self.listener.advance(now)
        for doubt in [doubt for doubt in self._doubts if doubt.seconds <= now]:
            self._doubts.remove(doubt)
            playing = self.listener.transport.located(now)
            if not playing and self._silence(doubt.channels, now, doubt.begun_by):
                self._end_passage(now)

    def receive(self, message: Message, now: float) -> None:
        masters = self._instruments.masters
        self._instruments.hear(message, now)
        if self._instruments.masters is not masters and self.listener.passage:
            for note in self.listener.passage.notes:
                note.channel = self._instruments.of(note.key[0])
        if messages.is_strike(message):
            self._strike(message, now)
        elif messages.is_release(message):
            self._release(self._keys.take(messages.key_of(message), now), now, message)
        elif message.is_cc() and message.control in messages.SILENCING_CONTROLLERS:
            self._all_notes_off(message, now)
        elif hasattr(message, "channel"):
            self._control(message, now)
        else:
            self._transport(message, now)

    def stop(self, now: float) -> None:
        self._silence(ALL_CHANNELS, now, math.inf)
        self._end_passage(now)

    def _strike(self, message: Message, now: float) -> None:
        key, delay = messages.key_of(message), self._scheduler.delay
        if self._keys.is_full(key):
            self._release(self._keys.take(key, now), now)
        channel = self._instruments.of(message.channel)
        if messages.is_key_switch((channel, message.note)):  # no note crosses it, read or unread
            event = self._add(message, self._barrier(now), key)
            self._barrier(now)
        else:
            event = self._add(message, delay.deadline(now), key)
        note = Note(message.note, channel, message.velocity, self._scheduler.settings, now, event)
        if event.latest == math.inf:
            self._last_struck = note
        self.listener.strike(note, now, now + delay.seconds)
        self._keys.strike(note)

    def _add(self, message: Message, seconds: float, key: Key) -> Event:
        """In an MPE zone, a channel's notes share a lane with the gestures that prepare them."""
        channel = key[0]
        lane = (channel, -1) if channel in self._instruments.masters else key
        channels = {channel, self._instruments.of(channel)}
        return self._queue.add(message, seconds, lane, channels=channels)

    def _release(self, note: Note | None, now: float, message: Message | None = None) -> None:
        if note:
            delay = self._scheduler.delay
            message = message or messages.release_message(note.key)
            self._keys.send_release(note, message, now, now + delay.seconds)
            note.release_seconds = now
            self.listener.release(note, now)
            note.schedule(self._queue, delay, now)

    def _control(self, message: Message, now: float) -> None:
        """Notes keep their side of any message that changes how they sound."""
        channel, seconds = message.channel, now + self._setup.delay_seconds
        playing = self.listener.passage is not None
        if message.type == "program_change" or (
            message.is_cc()
            and self._own.hear((channel, message.control), message.value, now, playing=playing)
        ):
            self._barrier(now)
        self.listener.control(message, now)
        prepares = channel in self._instruments.masters and messages.is_gesture(message)
        if prepares and all(note.key[0] != channel for note in self._keys):
            self._add(message, seconds, (channel, 0))
        else:
            self._queue.pass_through(message, seconds)

    def _all_notes_off(self, message: Message, now: float) -> None:
        """It is dropped where it would cut a note that is spared. The others get their releases."""
        passage, begun_by = self.listener.passage, self._before_jump(now)
        self._interrupt([message.channel], now, SPARED_SECONDS)
        if passage and self._instruments.of(message.channel) in passage.channels:
            self.listener.end_passage(now, self._settled(now), carrying=True)
        spared = any(note.onset_seconds > begun_by for note in self._keys)
        if not spared or message.control in messages.MODE_CHANGES:
            self._queue.pass_through(message, now + self._setup.delay_seconds)

    def _transport(self, message: Message, now: float) -> None:
        if self.listener.transport.interrupted_by(message):
            self._interrupt(ALL_CHANNELS, now, LOOP_SECONDS)
            passage = self.listener.passage
            if passage and passage.notes[0].onset_seconds <= now - JUMP_SECONDS:
                self._own.end_pass()
        self.listener.follow(message, now, self._settled(now))
        if message.type == "sysex" and not messages.is_sync(message):  # it may retune any channel
            self._barrier(now)
            self.listener.control(message, now)
        if self._setup.sends_clock or not messages.is_sync(message):
            self._queue.pass_through(message, now + self._setup.delay_seconds)

    def _before_jump(self, now: float) -> float:
        """What arrived by then lies before a jump that is announced now."""
        ticking = self.listener.transport.ticking(now)
        return now - JUMP_SECONDS - self._setup.early_seconds * ticking

    def _interrupt(self, channels: Collection[int], now: float, doubt_seconds: float) -> None:
        self._silence(channels, now, self._before_jump(now))
        fresh = [note.on for note in self._keys if note.onset_seconds > now - JUMP_SECONDS]
        self._queue.barrier(self._settled(now), sparing=fresh)
        if self._own.is_pedal_down() or any(self._keys):
            self._doubts.append(_Doubt(now + doubt_seconds, channels, now))

    def _silence(self, channels: Collection[int], now: float, begun_by: float) -> bool:
        """Returns whether there was anything to end."""
        notes = self._keys.cut(channels, begun_by, now)
        for note in notes:
            self._release(note, now)
        lifts = self._own.lift_pedals(channels, begun_by)
        for lift in lifts:
            self._queue.pass_through(lift, now + self._setup.delay_seconds)
        return bool(notes or lifts)

    def _end_passage(self, now: float) -> None:
        self.listener.end_passage(now, self._barrier(now))

    def _settled(self, now: float) -> float:
        """When all that has arrived can have gone out. Live, a note may still await the model."""
        note, delay = self._last_struck, self._scheduler.delay
        waits = delay.deadline(note.onset_seconds) if note and not note.on.sent else -math.inf
        return max(now + delay.seconds, waits)

    def _barrier(self, now: float) -> float:
        self._queue.barrier(seconds := self._settled(now))
        return seconds
