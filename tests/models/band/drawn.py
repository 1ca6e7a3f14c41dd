"""Parts as people draw them."""

import numpy as np

from espressivo import Score
from espressivo.core.parts import Role
from espressivo.core.score import Track

TRIADS = [(55, 59, 62), (57, 62, 66), (55, 59, 64), (55, 60, 64)]
SHAPES = [
    (43, 47, 50, 55, 59, 67),
    (50, 57, 62, 66),
    (40, 47, 52, 55, 59, 64),
    (48, 52, 55, 60, 64),
]
ROOTS = [(31,), (38,), (40,), (36,)]
EIGHTHS = np.arange(8) / 2


def rows(chords, rhythm, gate=1.0, bars=range(4)):
    """Pitch, onset and length. Each bar has the next chord, in the same rhythm."""
    lengths = gate * np.diff(rhythm, append=4 + rhythm[0])
    return [
        (pitch, 4 * bar + onset, length)
        for bar in bars
        for onset, length in zip(rhythm, lengths, strict=True)
        for pitch in chords[bar % len(chords)]
    ]


def band(*parts, tempo=104, loop=False):
    """Each part is a role and its rows, and gets a track of its own."""
    sizes = [len(own) for _, own in parts]
    role = np.repeat([role for role, _ in parts], sizes)
    track = np.repeat(np.arange(len(parts)), sizes)
    tracks = tuple(Track(part=role.word) for role, _ in parts)
    channel = np.where(role == Role.DRUMS, 9, track)
    notes = np.concatenate([own for _, own in parts]).T
    return Score(
        *notes, 80, role=role, track=track, tracks=tracks, channel=channel, tempo=tempo, loop=loop
    )


def verses_and_choruses():
    """Eight bars of each, twice. In the chorus a guitar and strings join, and the drums open up."""
    verse, chorus = ([bar for bar in range(32) if bar // 8 % 2 == which] for which in (0, 1))
    drums = [
        *rows([(36,)], [0, 2, 2.5], 0.2, range(32)),
        *rows([(38,)], [1, 3], 0.1, range(32)),
        *rows([(42,)], EIGHTHS, 0.4, verse),
        *rows([(51,)], EIGHTHS, 0.4, chorus),
        *rows([(49,)], [0], 0.05, chorus[::4]),
    ]
    return band(
        (Role.DRUMS, drums),
        (Role.BASS, rows(ROOTS, [0, 1.5, 2], bars=verse) + rows(ROOTS, EIGHTHS, bars=chorus)),
        (Role.KEYBOARD, rows(TRIADS, [0, 1.5, 3], bars=range(32))),
        (Role.GUITAR, rows(SHAPES, [0, 1, 1.5, 2.5, 3], bars=chorus)),
        (Role.STRINGS, rows(TRIADS, [0], bars=chorus)),
    )
