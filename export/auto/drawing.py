"""Makes up music that no corpus has: loops as producers draw them, and plain solo ballads."""

import numpy as np

from espressivo.core.score import Score
from espressivo.core.units import Floats, Ints

MAJOR, PENTATONIC = np.array([0, 2, 4, 5, 7, 9, 11]), np.array([0, 2, 4, 7, 9])
VOICINGS = (0, 2, 4), (0, 2, 4), (0, 2, 4, 6), (0, 2, 4, 6, 8), (0, 4, 7, 9), (0, 1, 4), (0, 4, 7)
DEGREES = np.array([4, 2, 1.5, 4, 3.5, 4, 0.2])  # how often a chord stands on each
METERS = [(4, 4)] * 8 + [(3, 4), (6, 8)]
BROKEN = (
    (0, 2, 3, 4, 5, 4, 3, 2),
    (0, 2, 4, 2),
    (0, 2, 3, 4),
    (0, 2, 1, 2),
    (0, 2, 3, 4, 6, 4, 3, 2),
)
# The rhythms of a tune that keeps to the beat: a length in quarters, then the onsets within it.
LYRICAL: list[tuple[float, ...]] = [(1, 0), (1, 0, 0.5), (2, 0), (2, 0, 1.5)] * 3
LYRICAL += [(1, 0, 0.75), (1, 0, 0.25, 0.5, 0.75), (1, 0, 1 / 3, 2 / 3), (3, 0)]
Notes = list[tuple[int, float, float]]  # pitch, onset and duration


def drawn_loop(random: np.random.Generator, bars: int) -> Score:
    meter = METERS[random.integers(len(METERS))]
    length, key = 4 * meter[0] / meter[1], int(random.integers(-6, 6))
    chords = progression(random, bars * (per_bar := 1 + int(random.random() < 0.2)))
    bass, comping, arpeggio, tune = random.random(4) < (0.55, 0.5, 0.6, 0.3)
    notes: Notes = []

    def play(onsets: Floats, voice: Ints | None, low: int) -> None:
        for i, onset in enumerate(onsets):
            chord = chords[int(onset / length * per_bar)] + low
            keys = chord if voice is None else chord[[voice[i % len(voice)] % len(chord)]]
            notes.extend((int(pitch), onset, 0.25) for pitch in keys)

    register = int(random.choice([48, 48, 60, 60, 72], p=[0.25, 0.25, 0.2, 0.2, 0.1]))
    if comping or not (bass or arpeggio or tune):
        if random.random() < 0.6:  # close inversions, near one place on the keys
            roots, chords = chords, [np.sort((chord + 5) % 12 - 5) for chord in chords]
            play(rhythm(random, length, bars), None, register + 7 + key - 7 * (register > 50))
            chords = roots
        else:
            play(rhythm(random, length, bars), None, register + key)
    elif arpeggio:
        step = random.choice([0.25, 0.5, 0.5])
        up = np.arange(len(chords[0]))
        shapes = up, np.append(up, up[-2:0:-1]), up[::-1], random.integers(5, size=8)
        play(np.arange(0, bars * length, step), shapes[random.integers(4)], register + key)
    if bass:
        onsets, low = rhythm(random, length, bars), int(random.choice([24, 36, 36])) + key
        voice = random.choice([0, 0, 0, 1, 2], 8) if random.random() < 0.3 else np.zeros(1, int)
        for octave in (0, 12)[: 1 + (random.random() < 0.35)]:
            play(onsets, voice, low + octave)
    if tune:
        notes += drawn_tune(random, key, length, bars)
    pitch, onset, duration = np.unique(notes, axis=0).T
    if random.random() < 0.15:  # swing
        step = random.choice([0.25, 0.5])
        onset = onset + (onset % (2 * step) == step) * step / 3
    return Score(pitch, onset, duration, tempo=random.uniform(60, 175), meter=meter)


def drawn_ballad(random: np.random.Generator, bars: int) -> Score:
    """A singing line over broken chords. Its harmony is pop's, but it wants a soloist's rubato."""
    length, key = int(random.choice([4, 4, 4, 3])), int(random.integers(-6, 6))
    chords = [chord for _ in range(bars // 2) for chord in progression(random, 2)]
    step = random.choice([0.5, 0.5, 0.5, 1, 1 / 3])
    shape, low = BROKEN[random.integers(len(BROKEN))], key + random.choice([36, 36, 48])
    notes: Notes = []
    for bar, chord in enumerate(chords):
        keys = np.append(chord[:3] % 12, chord[:3] % 12 + 12)
        keys = np.sort(keys + 24 * (keys < chord[0] % 12)) + low
        keys = np.append(keys, keys[0] + 24)
        for i in range(round(length / step)):
            notes.append((keys[shape[i % len(shape)]], bar * length + i * step, step))
    place, quarters, octaves, filled = 42.0, 0.0, random.random() < 0.3, random.uniform(0, 0.7)
    while quarters < bars * length:
        beats, *onsets = LYRICAL[random.integers(len(LYRICAL))]
        for onset in (quarters + one for one in onsets if quarters % length + beats <= length):
            place += random.choice([-2, -1, -1, -1, 1, 1, 2, 3]) - int((place - 43) / 5)
            pitch = int(12 * (place // 7) + MAJOR[int(place % 7)] + key)
            under = [pitch - 12] * (octaves and 2 * onset >= bars * length)
            if onset % 2 == 0 and random.random() < filled:
                under += [
                    pitch - 3 - (pitch - 3 - key - x) % 12 for x in chords[int(onset / length)][:2]
                ]
            notes += [(one, onset, 0.5) for one in (pitch, *under)]
        quarters += beats * (quarters % length + beats <= length)
    return Score(*np.unique(notes, axis=0).T, tempo=random.uniform(50, 120), meter=(length, 4))


def drawn_tune(random: np.random.Generator, key: int, length: float, bars: int) -> Notes:
    """A walk on a scale of `key`, which counts semitones from C."""
    onsets = rhythm(random, length, bars, struck=random.uniform(0.45, 0.8))
    scale = PENTATONIC if random.random() < 0.6 else MAJOR
    place, notes = len(scale) * 6 + int(random.integers(-2, 4)), []
    for onset in onsets:
        place += random.choice([-2, -1, -1, 0, 0, 1, 1, 2]) - int((place - 6 * len(scale)) / 5)
        notes.append(
            (int(12 * (place // len(scale)) + scale[place % len(scale)] + key), onset, 0.25)
        )
    return notes


def progression(random: np.random.Generator, count: int) -> list[Ints]:
    """Semitones above the tonic. Some chords are made major, and some loops keep one shape."""
    voicing = np.array(VOICINGS[random.integers(len(VOICINGS))])
    degrees = random.choice(7, random.choice([1, 2, 4, 4, 4, 4, 8]), p=DEGREES / DEGREES.sum())
    chords = [12 * ((d + voicing) // 7) + MAJOR[(d + voicing) % 7] for d in degrees]
    if random.random() < 0.1:
        chords = [chords[0] - chords[0][0] + chord[0] for chord in chords]
    for chord in chords:
        if random.random() < 0.12:
            chord[chord - chord[0] == 3] += 1
    return [chords[i % len(chords)] for i in range(count)]


def rhythm(random: np.random.Generator, length: float, bars: int, struck: float = 0) -> Floats:
    """Onsets of a figure of one bar or two, over and over. `struck` is its share of eighths."""
    if not struck and random.random() < 0.5:
        return np.arange(0, bars * length, random.choice([length, length, length / 2, 1, 0.5]))
    period = length * (2 if struck or random.random() < 0.3 else 1)
    places = np.arange(0, period, 0.25)
    chance = np.where(places % 0.5 == 0, struck or 0.4, random.choice([0, 0.1, 0.3]))
    chance[0] = 0.85
    figure = places[random.random(len(places)) < chance]
    onsets = (np.arange(0, bars * length, period)[:, None] + figure).ravel()
    onsets = onsets[onsets < bars * length]
    return onsets if len(onsets) else np.zeros(1)
