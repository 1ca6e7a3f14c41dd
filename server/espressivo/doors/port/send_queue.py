"""Queues the messages that are waiting to go out, and keeps them playable however they move."""

import heapq
import itertools
import math
from collections import defaultdict, deque
from collections.abc import Collection
from dataclasses import dataclass

from mido import Message

from espressivo.doors.port.messages import Key, is_strike


@dataclass(eq=False, slots=True)
class Event:
    message: Message
    seconds: float  # when it goes out
    order: int = 0  # of arrival, which settles ties
    lane: Key | None = None  # of an event that may be moved: as a rule, its note's key
    earliest: float = -math.inf
    latest: float = math.inf
    altered: bool = False  # the message is not the one that came in
    sent: bool = False
    channels: Collection[int] = ()  # on which it keeps its place among strikes and controllers
    is_held_up: bool = False  # a controller that is due, behind a strike that is late


class SendQueue:
    """Every event goes out exactly once.

    Notes may be moved, but never across a barrier, and the events of one lane keep their order.
    On a channel, a controller waits for a late strike that came before it, but always goes out
    before a strike that came after it. Other messages stay where they are put, in order.
    """

    def __init__(self) -> None:
        self._orders = itertools.count()
        self._heap: list[tuple[float, int, Event]] = []  # a moved event leaves a stale entry
        self._lanes: dict[Key | None, deque[Event]] = {}
        self._channels: defaultdict[int, deque[Event]] = defaultdict(deque)  # in order of arrival
        self._since_barrier: set[Event] = set()
        self._last_barrier = self._last_passed = -math.inf

    def pass_through(self, message: Message, seconds: float) -> None:
        self._last_passed = max(seconds, self._last_passed, self._last_barrier)
        event = Event(message, self._last_passed, next(self._orders))
        self._join(event, [message.channel] if hasattr(message, "channel") else ())
        self._push(event)

    def add(
        self,
        message: Message,
        seconds: float,
        lane: Key | None,
        *,
        before: Event | None = None,
        channels: Collection[int] = (),
    ) -> Event:
        """An event that may be moved. `before` is one that is still waiting in its lane.

        It follows the controllers that have come so far on `channels`.
        """
        earliest = self._last_barrier
        event = Event(message, max(seconds, earliest), next(self._orders), lane, earliest)
        waiting = self._lanes.setdefault(lane, deque())
        place = waiting.index(before) if before and before in waiting else len(waiting)
        waiting.insert(place, event)
        self._since_barrier.add(event)
        self._join(event, channels)
        self._push(event)
        return event

    def move(self, event: Event, seconds: float) -> None:
        seconds = min(max(seconds, event.earliest), event.latest)
        if not event.sent and seconds != event.seconds:
            event.seconds = seconds
            self._push(event)

    def barrier(self, seconds: float, sparing: Collection[Event] = ()) -> None:
        """Every note so far goes out by `seconds`, and nothing that follows goes out sooner."""
        self._last_barrier = max(seconds, self._last_barrier)
        for event in self._since_barrier.difference(sparing):
            event.latest = self._last_barrier
            self.move(event, event.seconds)
        self._since_barrier.intersection_update(sparing)

    def skip_after(self, seconds: float) -> None:
        """For a delay that has been shortened: later strikes are left out, and the rest hurry."""
        for waiting in self._channels.values():
            for event in waiting:
                if event.is_held_up:  # the strike that it waits for may be left out
                    event.is_held_up = False
                    self._push(event)
        for event in {event for _, _, event in self._heap if not event.sent}:
            event.earliest, event.latest = min(event.earliest, seconds), min(event.latest, seconds)
            if event.seconds > seconds and is_strike(event.message):
                self._lanes[event.lane].remove(event)
                event.sent = True
            self.move(event, event.seconds)
        self._last_barrier = self._last_passed = seconds

    def next_seconds(self) -> float:
        while self._heap:
            seconds, _, event = self._heap[0]
            if not event.sent and seconds == event.seconds:
                return seconds
            heapq.heappop(self._heap)
        return math.inf

    def pop(self) -> list[Event]:
        """The next event, with those that must go out with it, or none if it has to wait."""
        seconds = self.next_seconds()
        due = heapq.heappop(self._heap)[2]
        events: list[Event] = []

        def send(event: Event) -> None:
            event.seconds, event.sent, event.is_held_up = seconds, True, False
            self._since_barrier.discard(event)
            events.append(event)

        if due.lane:
            lane = self._lanes[due.lane]
            for event in [lane.popleft() for _ in range(lane.index(due) + 1)]:
                for controller in self._controllers_before(event):
                    send(controller)
                send(event)
        elif due.channels:
            due.is_held_up = True
        else:
            send(due)
        for channel in sorted({c for event in (due, *events) for c in event.channels}):
            waiting = self._channels[channel]
            while waiting and (waiting[0].sent or waiting[0].is_held_up):
                if not (event := waiting.popleft()).sent:
                    send(event)
        return events

    def _controllers_before(self, event: Event) -> list[Event]:
        earlier = (
            other
            for channel in event.channels
            for other in itertools.takewhile(lambda e: e is not event, self._channels[channel])
            if not (other.sent or other.lane)
        )
        return sorted(earlier, key=lambda other: other.order)

    def _join(self, event: Event, channels: Collection[int]) -> None:
        event.channels = channels
        for channel in channels:
            self._channels[channel].append(event)

    def _push(self, event: Event) -> None:
        heapq.heappush(self._heap, (event.seconds, event.order, event))
