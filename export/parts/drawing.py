"""Makes up parts as producers draw them, which Lakh has few of.

Where a drawing could be for several instruments, it is given to each in turn. The classifier then
learns to be unsure of it.
"""

from collections.abc import Callable

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import Floats
from export.auto.drawing import Notes, drawn_ballad, drawn_tune, progression, rhythm

Random = np.random.Generator
BAR = 4.0
TOMS = 41, 43, 45, 47, 48, 50


def drawn_part(random: Random) -> tuple[Score, Role]:
    draw, roles = DRAWINGS[random.integers(len(DRAWINGS))]
    notes = draw(random, int(random.choice([1, 2, 4, 4, 4, 8, 16])), int(random.integers(-6, 6)))
    pitch, onset, length = np.unique(notes, axis=0).T
    score = Score(pitch, onset, length, tempo=random.uniform(60, 175))
    return score, roles[random.integers(len(roles))]


def _lengths(random: Random, onsets: Floats, bars: int) -> Floats:
    """Joined, a little parted, or all short."""
    gaps = np.diff(onsets, append=bars * BAR)
    styles = gaps, gaps, gaps * random.uniform(0.5, 0.95), np.minimum(gaps, 0.25)
    return styles[random.integers(len(styles))]


def _chords(random: Random, bars: int, key: int, onsets: Floats, lengths: Floats) -> Notes:
    chords, low = progression(random, bars), key + int(random.choice([48, 48, 60, 60]))
    if random.random() < 0.6:  # close inversions, near one place on the keys
        chords = [np.unique(chord % 12) + 6 for chord in chords]
    return [
        (int(pitch + low), onset, length)
        for onset, length in zip(onsets, lengths, strict=True)
        for pitch in chords[int(onset / BAR)]
    ]


def _pad(random: Random, bars: int, key: int) -> Notes:
    onsets = np.arange(0, bars * BAR, BAR)
    return _chords(random, bars, key, onsets, np.full(bars, BAR))


def _stabs(random: Random, bars: int, key: int) -> Notes:
    onsets = rhythm(random, BAR, bars)
    return _chords(random, bars, key, onsets, _lengths(random, onsets, bars))


def _two_hands(random: Random, bars: int, key: int) -> Notes:
    """Chords or a broken chord over held roots, sometimes under a tune."""
    chords, broken = progression(random, bars), random.random() < 0.25
    onsets = np.arange(0, bars * BAR, 0.5) if broken else rhythm(random, BAR, bars)
    lengths = np.diff(onsets, append=bars * BAR) * random.choice([1, 1, 1, 0.9])
    notes: Notes = []
    for i, (onset, length) in enumerate(zip(onsets, lengths, strict=True)):
        keys = np.unique((chords[int(onset / BAR)] + key + 5) % 12) + 55
        notes += [(int(k), onset, length) for k in (keys[[i % len(keys)]] if broken else keys)]
    left = [(0,), (0, 12), (0, 12), (0, 7)][random.integers(4)]
    step, low = random.choice([BAR, BAR, BAR / 2]), int(random.choice([29, 36, 41]))
    for onset in np.arange(0, bars * BAR, step):
        root = int(chords[int(onset / BAR)][0] + key - low) % 12 + low
        notes += [(root + above, float(onset), step) for above in left]
    return notes + (_tune(random, bars, key) if random.random() < 0.3 else [])


def _ballad(random: Random, bars: int, _: int) -> Notes:
    score = drawn_ballad(random, max(bars, 2))
    return list(zip(score.pitch, score.onset_quarters, score.duration_quarters, strict=True))


def _arpeggio(random: Random, bars: int, key: int) -> Notes:
    chords, low = progression(random, bars), key + int(random.choice([48, 60, 60, 72]))
    octaves, step = int(random.integers(1, 3)), random.choice([0.25, 0.25, 0.5])
    up = np.arange(len(chords[0]) * octaves)
    shapes = up, np.append(up, up[-2:0:-1]), up[::-1], random.choice(up, 8)
    shape, onsets = shapes[random.integers(len(shapes))], np.arange(0, bars * BAR, step)
    notes: Notes = []
    for i, (onset, length) in enumerate(zip(onsets, _lengths(random, onsets, bars), strict=True)):
        octave, voice = divmod(shape[i % len(shape)], len(chords[0]))
        notes.append((int(chords[int(onset / BAR)][voice] + low + 12 * octave), onset, length))
    return notes


def _tune(random: Random, bars: int, key: int) -> Notes:
    pitch, onsets, _ = np.transpose(drawn_tune(random, key, BAR, bars))
    return list(zip(pitch, onsets, _lengths(random, onsets, bars), strict=True))


def _bass(random: Random, bars: int, key: int) -> Notes:
    chords, onsets = progression(random, bars), rhythm(random, BAR, bars)
    low = int(random.choice([24, 28, 28, 33, 36, 40]))
    above = random.choice([0, 0, 0, 12, 7], 8) * (random.random() < 0.4)
    return [
        (int((chords[int(onset / BAR)][0] + key - low) % 12 + low + above[i % 8]), onset, length)
        for i, (onset, length) in enumerate(
            zip(onsets, _lengths(random, onsets, bars), strict=True)
        )
    ]


def _fill(random: Random, bars: int, _: int) -> Notes:
    """One stroke at a time, from the snare down General MIDI's toms, with kicks between."""
    toms = np.sort(random.choice(TOMS, random.integers(1, 5), replace=False))[::-1]
    drums = [random.choice([38, 38, 38, 40]), *toms]
    step, strokes = random.choice([0.25, 0.25, 0.5, 1 / 3]), random.choice([1, 2, 2, 3, 4, 4, 8])
    figure = [key for drum in drums for key in [drum] * strokes + [36] * (random.random() < 0.4)]
    onsets, struck = np.arange(0, min(bars, 4) * BAR, step), random.choice([1, 1, 0.8])
    return [
        (figure[i % len(figure)], onset, step)
        for i, onset in enumerate(onsets)
        if not i or random.random() < struck
    ]


_KEYS, _SYNTH, _PAD = Role.KEYBOARD, Role.SYNTH, Role.STRINGS
DRAWINGS: list[tuple[Callable[[Random, int, int], Notes], list[Role]]] = [
    (_pad, [_PAD, _PAD, _SYNTH, _KEYS]),
    (_stabs, [_SYNTH, _SYNTH, _KEYS, Role.SUSTAINED]),
    (_two_hands, [_KEYS] * 7 + [_SYNTH]),
    (_ballad, [_KEYS]),
    (_arpeggio, [_SYNTH] * 4 + [_KEYS, Role.SUSTAINED]),
    (_tune, [_SYNTH] * 3 + [_KEYS, Role.SUSTAINED, Role.WINDS]),
    (_bass, [Role.BASS]),
    (_fill, [Role.DRUMS]),
]
