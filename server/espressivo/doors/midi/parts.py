"""Parts: the notes of one channel on one track."""

from dataclasses import dataclass

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.units import Ints
from espressivo.doors.midi.events import (
    CHANNEL_PREFIX,
    CHANNELS,
    INSTRUMENT_NAME,
    PROGRAM_NAME,
    TRACK_NAME,
    Events,
)
from espressivo.doors.midi.text import read_name
from espressivo.doors.midi.tracks import meta_body

_EVERY_CHANNEL = -1


@dataclass(frozen=True, eq=False)
class Part:
    track: int  # counted from zero
    channel: int  # as in `Events.channel`; of an MPE zone, its master
    name: str  # of the track
    instrument: str  # the name that the track gives its instrument, or its preset
    notes: Ints  # places in the piece's Score

    @property
    def key(self) -> tuple[int, int]:
        """Its track and its channel, counted from 1 as a DAW shows them."""
        return self.track + 1, self.channel + 1


def find_parts(events: Events, tracks: Ints, channels: Ints) -> tuple[Part, ...]:
    """From each note's track and channel."""
    named = groups(events.track, events.kind == TRACK_NAME)
    names = {track: _text(events, own[0]) for track, own in named.items()}
    instruments = _instrument_names(events)
    parts = []
    for notes in groups(tracks << 16 | channels).values():
        track, channel = int(tracks[notes[0]]), int(channels[notes[0]])
        own = instruments.get((track, channel % CHANNELS))
        instrument = own or instruments.get((track, _EVERY_CHANNEL), "")
        parts.append(Part(track, channel, names.get(track, ""), instrument, notes))
    return tuple(parts)


def _instrument_names(events: Events) -> dict[tuple[int, int], str]:
    """The first of each track, and of each channel that a channel prefix singles out."""
    is_prefix = events.kind == CHANNEL_PREFIX
    names = np.flatnonzero(np.isin(events.kind, (INSTRUMENT_NAME, PROGRAM_NAME)))
    # A prefix holds until the next one, or the next message on a channel.
    stops = np.flatnonzero(is_prefix | (events.channel >= 0))
    latest = np.append(-1, stops)[np.searchsorted(stops, names)]
    prefixed = (latest >= 0) & is_prefix[latest] & (events.track[latest] == events.track[names])
    channel = np.where(prefixed, events.byte(3)[latest], _EVERY_CHANNEL)
    _, first = np.unique(events.track[names] * 512 + channel, return_index=True)
    return {(int(events.track[names[i]]), int(channel[i])): _text(events, names[i]) for i in first}


def _text(events: Events, place: int) -> str:
    return read_name(meta_body(events.message[place]))
