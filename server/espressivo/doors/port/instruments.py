"""Follows what the input says about its instruments: programs, controllers and MPE zones."""

import math
from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace

from mido import Message

from espressivo.core import mpe
from espressivo.core.score import Track
from espressivo.doors.port.messages import ALL_CHANNELS, is_gesture, is_strike
from espressivo.doors.port.own_controllers import OwnControllers

Tracks = tuple[Track, ...]  # one for each channel
UNKNOWN_TRACKS: Tracks = (Track(),) * len(ALL_CHANNELS)

PARAMETER_CONTROLLERS, DATA_CONTROLLER = (101, 100), 6
TOGETHER_SECONDS = 0.02
LEAST_MEMBERS = 4  # of a zone that was not declared


def with_bends(tracks: Tracks, bends: Mapping[int, Sequence[float]]) -> Tracks:
    return tuple(
        replace(track, bends=tuple(bends[channel])) if channel in bends else track
        for channel, track in enumerate(tracks)
    )


class Instruments:
    """A DAW may have declared its zone before the port was open, so the notes can show one too.

    They then take turns among the channels, and a gesture prepares each. A chord on one channel
    shows that there is no zone, or none any more.
    """

    def __init__(self) -> None:
        self.own = OwnControllers()
        self._programs: dict[int, int] = {}
        self.masters: dict[int, int] = {}  # by member channel
        self._declared = False
        self._controllers: dict[tuple[int, int], int] = {}
        self._gesture_seconds = [-math.inf] * len(ALL_CHANNELS)
        self._strike_seconds = [-math.inf] * len(ALL_CHANNELS)
        self._turns: deque[int] = deque(maxlen=LEAST_MEMBERS)

    @property
    def tracks(self) -> Tracks:
        return tuple(
            Track(program=self._programs.get(channel), controllers=self.own.on(channel))
            for channel in ALL_CHANNELS
        )

    def of(self, channel: int) -> int:
        """The channel that stands for this one's instrument, and takes its pedal."""
        return self.masters.get(channel, channel)

    def hear(self, message: Message, now: float) -> None:
        if is_strike(message):
            self._strike(message.channel, now)
        elif is_gesture(message):
            self._gesture_seconds[message.channel] = now
        elif message.type == "program_change":
            self._programs[message.channel] = message.program
        elif message.is_cc() and message.control in PARAMETER_CONTROLLERS:
            self._controllers[message.channel, message.control] = message.value
        elif message.is_cc(DATA_CONTROLLER):
            chosen = (self._controllers.get((message.channel, c)) for c in PARAMETER_CONTROLLERS)
            if tuple(chosen) == mpe.CONFIGURATION:
                self._declare(message.channel, message.value)

    def _declare(self, master: int, count: int) -> None:
        others = {c: m for c, m in self.masters.items() if self._declared and master not in (c, m)}
        self.masters = others | dict.fromkeys(mpe.member_channels(master, count), master)
        self._declared = bool(self.masters)

    def _strike(self, channel: int, now: float) -> None:
        chord = now < self._strike_seconds[channel] + TOGETHER_SECONDS
        prepared = now < self._gesture_seconds[channel] + TOGETHER_SECONDS
        self._strike_seconds[channel] = now
        if prepared and not chord and channel != mpe.LOWER_MASTER:
            self._turns.append(channel)
        else:
            self._turns.clear()
            if channel in self.masters and (chord or not self._declared):
                self.masters, self._declared = {}, False
        programs = {self._programs.get(turn) for turn in self._turns}
        if not self.masters and len(set(self._turns)) == LEAST_MEMBERS and len(programs) == 1:
            members = mpe.member_channels(mpe.LOWER_MASTER, len(ALL_CHANNELS))
            self.masters = dict.fromkeys(members, mpe.LOWER_MASTER)
