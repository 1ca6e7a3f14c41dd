"""What users of the releases sent, and what is measured of a take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tests.doors.midi.building import (
    CHORDS,
    PPQ,
    TUNE,
    Heard,
    midi_file,
    name,
    note,
    piano,
    program,
    tempo,
)
from tests.doors.midi.large import drawn_piece

# Rows of pitch, onset, duration and velocity, in ticks.
LOOP = [[TUNE[i % 8], i * PPQ, PPQ, 64] for i in range(16)] + [
    [pitch, 2 * i * PPQ, 2 * PPQ, 64] for i in range(8) for pitch in CHORDS[i % 4]
]
BEAT = [[42, i * PPQ // 2, PPQ // 4, 90] for i in range(32)] + [
    [(36, 38)[i % 2], i * PPQ, PPQ // 4, 90] for i in range(16)
]


def events(rows, channel=0):
    return [e for pitch, at, length, v in rows for e in note(at, pitch, length, v, channel)]


_BASS = [[CHORDS[i // 2 % 4][0] - 12, i * PPQ, PPQ, 64] for i in range(16)]
_PUSHED = [
    [pitch + 12 * (pitch > 50), (8 * bar + eighth) * PPQ // 2, PPQ, 64]
    for bar in range(4)
    for eighth in (0, 3, 6)
    for pitch in CHORDS[bar]
]
FILES = {
    "pop.mid": midi_file([tempo(0, 100), name("Piano"), *events(_PUSHED)]),
    "piece.mid": drawn_piece(168),
    "loop.mid": midi_file([tempo(0, 100), *events(LOOP)]),
    "band.mid": midi_file(
        [tempo(0, 100)],
        [name("Piano"), *events(LOOP)],
        [name("Bass"), program(0, 33, 1), *events(_BASS, 1)],
        [name("Drums"), *events(BEAT, 9)],
    ),
    "beat.mid": midi_file([tempo(0, 100), *events(BEAT)]),  # on channel 1, as Live exports it
    "untimed.mid": midi_file(piano()),
}


@dataclass
class Played:
    """A file, by the measures that the manuals speak of."""

    data: bytes

    @cached_property
    def heard(self):
        return Heard(self.data)

    def column(self, name, channel=0):
        return np.array([getattr(one, name) for one in self.heard.notes(channel)], float)

    @property
    def velocity(self):
        return self.column("velocity")

    @property
    def onsets(self):
        """In quarters."""
        return self.column("onset") / self.heard.file.ticks_per_beat

    @property
    def lengths(self):
        return self.column("release") / self.heard.file.ticks_per_beat - self.onsets

    @cached_property
    def seconds(self):
        """Of each onset."""
        return np.array([self.heard.seconds(tick) for tick in self.column("onset")])

    @property
    def tempos(self):
        return {message.tempo for _, message in self.heard.of("set_tempo")}

    @property
    def pedal(self):
        return {value for _, value in self.heard.pedal()}
