"""Writes small MIDI files byte by byte, and reads them back, with none of the product's code."""

import io
import struct
from collections import defaultdict
from typing import NamedTuple

import mido

from espressivo import Settings
from espressivo.doors.midi import parse_song, perform_song

END = bytes.fromhex("00 ff2f00")
PPQ = 960
FREE = {"model": "classical", "lock": "free"}  # `auto` would take a few bars for a loop
TUNE = (72, 76, 79, 77, 76, 74, 71, 72)
CHORDS = ((48, 55, 64), (53, 57, 60), (43, 55, 62), (48, 52, 55))


def number(value):
    septets = [value & 0x7F]
    while value := value >> 7:
        septets.insert(0, value & 0x7F | 0x80)
    return bytes(septets)


def chunk(tag, body):
    return tag + struct.pack(">I", len(body)) + body


def header(tracks, *, type=1, division=PPQ):
    return chunk(b"MThd", struct.pack(">HHH", type, tracks, division))


def body(events, end=END):
    """Events are (tick, bytes). Those on one tick keep their order."""
    now, pieces = 0, []
    for tick, message in sorted(events, key=lambda event: event[0]):
        pieces += [number(tick - now), message]
        now = tick
    return b"".join(pieces) + end


def midi_file(*tracks, **fields):
    """Each track is a list of events, or a chunk's body."""
    bodies = [track if isinstance(track, bytes) else body(track) for track in tracks]
    return header(len(tracks), **fields) + b"".join(chunk(b"MTrk", one) for one in bodies)


def riff(midi, before=b"", after=b""):
    inside = b"RMID" + before + b"data" + struct.pack("<I", len(midi)) + midi
    inside += bytes(len(midi) % 2) + after
    return b"RIFF" + struct.pack("<I", len(inside)) + inside


def on(tick, pitch, velocity=64, channel=0):
    return tick, bytes([0x90 + channel, pitch, velocity])


def off(tick, pitch, channel=0):
    return tick, bytes([0x80 + channel, pitch, 0])


def note(tick, pitch, length, velocity=64, channel=0):
    return [on(tick, pitch, velocity, channel), off(tick + length, pitch, channel)]


def controller(tick, number, value, channel=0):
    return tick, bytes([0xB0 + channel, number, value])


def program(tick, number, channel=0):
    return tick, bytes([0xC0 + channel, number])


def meta(tick, type, data):
    return tick, bytes([0xFF, type]) + number(len(data)) + data


def name(text):
    return meta(0, 3, text.encode())


def sysex(tick, text):
    data = bytes.fromhex(text)
    return tick, b"\xf0" + number(len(data)) + data


def tempo(tick, bpm):
    return meta(tick, 0x51, round(60e6 / bpm).to_bytes(3, "big"))


def meter(tick, upper, power):
    return meta(tick, 0x58, bytes([upper, power, 24, 8]))


def melody(channel=0, *, ppq=PPQ, bars=4, start=0):
    notes = (note(start + i * ppq, TUNE[i % 8], ppq, channel=channel) for i in range(4 * bars))
    return [event for pair in notes for event in pair]


def chords(channel=0, *, ppq=PPQ, bars=4):
    starts = [(2 * i * ppq, pitch) for i in range(2 * bars) for pitch in CHORDS[i % 4]]
    return [event for at, pitch in starts for event in note(at, pitch, ppq * 3 // 2, 64, channel)]


def piano(channel=0, **size):
    return melody(channel, **size) + chords(channel, **size)


def render(data, *, replace_pedal=False, selection=None, **settings):
    song = parse_song(data, "test.mid", **({"selection": selection} if selection else {}))
    return perform_song(song, Settings(**settings), replace_pedal=replace_pedal).midi


class Note(NamedTuple):
    track: int
    channel: int
    pitch: int
    onset: int
    release: int
    velocity: int


class Heard:
    """A file as mido reads it."""

    def __init__(self, data):
        self.file = mido.MidiFile(file=io.BytesIO(data))
        self.events = []  # (track, tick, message)
        for track, messages in enumerate(self.file.tracks):
            tick = 0
            for message in messages:
                tick += message.time
                self.events.append((track, tick, message.copy(time=0)))

    def of(self, type, **fields):
        """(tick, message) for each event of one type."""
        return [
            (tick, message)
            for _, tick, message in self.events
            if message.type == type and all(getattr(message, k) == v for k, v in fields.items())
        ]

    def ticks(self, type, **fields):
        return [tick for tick, _ in self.of(type, **fields)]

    def pedal(self, channel=0):
        return [(t, m.value) for t, m in self.of("control_change", control=64, channel=channel)]

    def notes(self, channel=None):
        """By track, channel, pitch and time. Every note must end."""
        notes, sounding = [], defaultdict(list)
        for track, tick, message in self.events:
            if message.type in ("note_on", "note_off") and channel in (None, message.channel):
                key = track, message.channel, message.note
                if message.type == "note_on" and message.velocity:
                    sounding[key].append((tick, message.velocity))
                elif sounding[key]:
                    onset, velocity = sounding[key].pop(0)
                    notes.append(Note(*key, onset, tick, velocity))
        assert not any(sounding.values())
        return sorted(notes, key=lambda one: one[:4])

    def onsets(self, channel=None):
        return sorted(one.onset for one in self.notes(channel))

    def seconds(self, tick):
        tempos = [(0, 500_000), *((t, m.tempo) for t, m in self.of("set_tempo") if t < tick)]
        tempos.sort(key=lambda change: change[0])
        ends = [*(start for start, _ in tempos[1:]), tick]
        spent = sum((end - start) * value for (start, value), end in zip(tempos, ends, strict=True))
        return spent / 1e6 / self.file.ticks_per_beat
