"""Songs of several named tracks, as a DAW exports them."""

import io

import mido
import numpy as np

from espressivo import Score
from espressivo.core.score import Track
from espressivo.doors.midi import score_to_midi

# A bar of each: (pitch, onset, length) in quarters.
PIANO = [(pitch, beat, 0.9) for beat in range(4) for pitch in (48, 60, 64, 67)]
BASS = [(36, 0, 1.4), (36, 1.5, 0.4), (43, 2, 0.9), (41, 3, 0.9)]
STRINGS = [(pitch, 0, 4) for pitch in (55, 64, 72)]
DRUMS = [(42, i / 2, 0.2) for i in range(8)] + [(36 + i % 2 * 2, i, 0.2) for i in range(4)]
FOUR = {"Piano": PIANO, "Bass": BASS, "Juno": STRINGS, "Drums": DRUMS}
TWELVE = FOUR | {
    "Guitar": [(pitch, beat, 0.9) for beat in (0, 1.5, 3) for pitch in (52, 55, 60, 64)],
    "Strings": [(pitch + 12, *rest) for pitch, *rest in STRINGS],
    "Flute": [(79, 0, 1), (81, 1, 1), (84, 2, 1.75)],
    "Trumpet": [(72, 0.5, 0.4), (76, 2.5, 0.9)],
    "Lead synth": [(67 + 5 * (i % 3), i / 2, 0.4) for i in range(8)],
    "Organ": [(pitch, beat, 1.9) for beat in (0, 2) for pitch in (60, 67)],
    "Cello": [(48, 0, 2), (43, 2, 2)],
    "Rhodes": [(pitch, beat, 1.4) for beat in (0.5, 2.5) for pitch in (57, 64, 69)],
}
SIXTEEN = TWELVE | {
    "Choir": [(62, 0, 4), (69, 0, 4)],
    "Tenor sax": [(58, 1, 0.9), (62, 3, 0.9)],
    "Marimba": [(84 + 3 * (i % 2), i + 0.5, 0.2) for i in range(4)],
    "Audio 7 with a very long name": [(91, 0, 0.5), (88, 2, 0.5)],
}
ROOTS = np.array([0, -3, 5, 2])  # of four bars in turn


def band(tracks=FOUR, *, bars=None, tempo=110):
    """With `bars`, each track's notes are one bar, which is repeated."""
    bars = bars or (4 if tracks is FOUR else 1)
    rows, channels = [], iter([*range(9), *range(10, 16)])
    for track, (name, notes) in enumerate(tracks.items()):
        channel = 9 if name == "Drums" else next(channels)
        for bar in range(bars):
            root = ROOTS[bar % 4] * (channel != 9)
            rows += [
                (key + root, 4 * bar + at, length, channel, track) for key, at, length in notes
            ]
    pitch, onset, length, channel, track = np.transpose(rows)
    tracks = tuple(map(Track, tracks))
    return score_to_midi(
        Score(pitch, onset, length, 90, channel=channel, track=track, tracks=tracks, tempo=tempo)
    )


def piano_played(bars=4):
    """A recording of the piano of `band()`, with a crescendo."""
    notes = [
        (key + ROOTS[bar], 4 * bar + at, length) for bar in range(bars) for key, at, length in PIANO
    ]
    velocity = np.linspace(40, 110, len(notes))
    return score_to_midi(Score(*np.transpose(notes), velocity, tracks=(Track("Piano"),), tempo=96))


def altered(midi, *, type=None, without=()):
    """The file as another type, or without some kinds of message, which must be at time 0."""
    file, data = mido.MidiFile(file=io.BytesIO(midi)), io.BytesIO()
    file.type = file.type if type is None else type
    for track in file.tracks:
        track[:] = [message for message in track if message.type not in without]
    file.save(file=data)
    return data.getvalue()
