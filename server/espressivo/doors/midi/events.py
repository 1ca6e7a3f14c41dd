"""The events of a MIDI file, as columns. Each keeps the bytes that it came with."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from espressivo.core.units import Bools, Floats, Ints

# Values of `Events.kind`: a status byte without its channel, or 0xFF and a meta event's type.
NOTE_OFF, NOTE_ON, CONTROLLER, PROGRAM, PITCH_BEND = 0x80, 0x90, 0xB0, 0xC0, 0xE0
SYSEX, SYSEX_MORE, META = 0xF0, 0xF7, 0xFF
TEXT, TRACK_NAME, LYRIC, PORT = 0xFF01, 0xFF03, 0xFF05, 0xFF21
INSTRUMENT_NAME, PROGRAM_NAME, CHANNEL_PREFIX = 0xFF04, 0xFF08, 0xFF20
END_OF_TRACK, TEMPO, METER = 0xFF2F, 0xFF51, 0xFF58

END_MESSAGE = b"\xff\x2f\x00"
CHANNELS = 16  # of one port
RELEASE_VELOCITY = 64  # what MIDI sends when there is none
_HEAD_BYTES = 10  # as far into a message as anything looks


@dataclass(frozen=True, eq=False)
class Events:
    """Events with their tracks, counted from zero, and their times from the start."""

    track: Ints
    tick: Ints
    message: NDArray[np.object_]  # bytes as a track holds them, always with the status byte

    @classmethod
    def of(cls, track: ArrayLike, tick: ArrayLike, messages: Sequence[bytes]) -> "Events":
        """`track` and `tick` take one value for each message, or one for all."""
        tracks, ticks = (np.full(len(messages), values, np.int64) for values in (track, tick))
        return cls(tracks, ticks, np.array(messages, object))

    @classmethod
    def join(cls, parts: Iterable["Events"]) -> "Events":
        columns = [(part.track, part.tick, part.message) for part in (cls.of(0, 0, []), *parts)]
        return cls(*map(np.concatenate, zip(*columns, strict=True)))

    def __len__(self) -> int:
        return len(self.tick)

    def __getitem__(self, chosen: Bools | Ints) -> "Events":
        return Events(self.track[chosen], self.tick[chosen], self.message[chosen])

    def same_as(self, other: "Events") -> bool:
        return np.array_equal(self.tick, other.tick) and np.array_equal(self.message, other.message)

    def with_added(self, *, before: Iterable["Events"], after: Iterable["Events"]) -> "Events":
        """In file order. On one tick, `before` leads these events and `after` follows them."""
        joined = Events.join([*before, self, *after])
        return joined[joined._file_order()]

    def with_controllers(self, added: Iterable["Events"]) -> "Events":
        """In file order. On one tick, `added` come just before the first note-on.

        So they act on its note, and no reset or program change before it undoes them.
        """
        own = self[self._file_order()]
        moment = own.track << 48 | own.tick
        struck = np.maximum.accumulate(np.where(own.is_onset, moment, -1)) == moment
        joined = Events.join([own, *added])
        turn = np.ones(len(joined))
        turn[: len(own)] = 2 * struck
        return joined[joined._file_order(turn)]

    def _file_order(self, *ties: Floats) -> Ints:
        return np.lexsort((*ties, self.tick, self.kind == END_OF_TRACK, self.track))

    @cached_property
    def head(self) -> NDArray[np.uint8]:
        """The first bytes of each message, padded with zeros."""
        return self.message.astype(f"S{_HEAD_BYTES}").view(np.uint8).reshape(-1, _HEAD_BYTES)

    def byte(self, place: int) -> Ints:
        """One byte of every message. The status is byte 0."""
        return self.head[:, place].astype(np.int64)

    @cached_property
    def kind(self) -> Ints:
        status = self.byte(0)
        system = np.where(status == META, status << 8 | self.byte(1), status)
        return np.where(status < SYSEX, status & 0xF0, system)

    @cached_property
    def port(self) -> Ints:
        """The MIDI port that each event's track names first, or 0."""
        ports = np.zeros(self.track.max(initial=0) + 1, np.int64)
        named = np.flatnonzero(self.kind == PORT)
        tracks, first = np.unique(self.track[named], return_index=True)
        ports[tracks] = self.head[named[first], 3]
        return ports[self.track]

    @cached_property
    def channel(self) -> Ints:
        """Counted from zero, and on through the ports. -1 for SysEx and meta events."""
        return np.where(self.kind < SYSEX, self.port * CHANNELS + self.byte(0) % CHANNELS, -1)

    @cached_property
    def key(self) -> Ints:
        """For note events, one number for each pitch of each channel."""
        return self.channel * 128 + self.byte(1)

    @cached_property
    def is_onset(self) -> Bools:
        return (self.kind == NOTE_ON) & (self.head[:, 2] > 0)

    @cached_property
    def is_release(self) -> Bools:
        return ((self.kind == NOTE_ON) | (self.kind == NOTE_OFF)) & ~self.is_onset

    def is_controller(self, *numbers: int) -> Bools:
        return (self.kind == CONTROLLER) & np.isin(self.head[:, 1], numbers)

    def in_time(self, chosen: Bools) -> Ints:
        """The places of the chosen events, in the order that a player sends them."""
        places = np.flatnonzero(chosen)
        return places[np.argsort(self.tick[places], kind="stable")]


def channel_messages(
    kind: int, channel: ArrayLike, first: ArrayLike, second: ArrayLike
) -> list[bytes]:
    """Messages of three bytes. Each argument is an array, or one value for all."""
    data = np.empty((np.broadcast(channel, first, second).size, 3), np.uint8)
    data[:, 0], data[:, 1], data[:, 2] = kind + np.asarray(channel) % CHANNELS, first, second
    return data.view("V3").ravel().tolist()
