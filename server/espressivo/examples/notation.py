"""Turns lines of text into drawn clips.

A voice is a line of steps such as `C4+E4:3/2`: the keys, then a length in quarters, which holds
until another is given. C4 is middle C, `r` is a rest, and `|` is a bar line.

A `Figure` is a voice that plays one rhythm through a row of chords, a chord to each bar.
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from espressivo.core.score import Score, Track

_SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_Note = tuple[float, int, float]  # onset, pitch and duration


class Figure(NamedTuple):
    """In `rhythm`, each sign is an equal step of the bar, as in a step sequencer.

    `x` strikes the chord, `>` the next bar's chord early, and a digit one key, from 1 for the
    lowest. `-` holds, over the bar line too, and `.` rests.
    """

    chords: str
    rhythm: str


def draw(
    *voices: str | Figure,
    tempo: float,
    meter: tuple[int, int] = (4, 4),
    loop: bool = False,
    swing: float = 0,
    name: str = "",
) -> Score:
    """`swing` is a length in quarters, such as an eighth's: every second one is a third late."""
    bar = Fraction(4 * meter[0], meter[1])
    notes = sorted(
        note
        for voice in voices
        for note in (_line(voice, bar) if isinstance(voice, str) else _figure(voice, bar))
    )
    onset, pitch, duration = (np.array(column) for column in zip(*notes, strict=True))
    if swing:
        onset, release = _swung(onset, swing), _swung(onset + duration, swing)
        duration = release - onset
    return Score(pitch, onset, duration, tempo=tempo, meter=meter, loop=loop, tracks=(Track(name),))


def _line(voice: str, bar_quarters: Fraction) -> Iterator[_Note]:
    onset, length = Fraction(0), Fraction(1)
    for number, bar in enumerate(voice.split("|"), 1):
        for step in bar.split():
            keys, _, given = step.partition(":")
            length = Fraction(given or length)
            if keys != "r":
                yield from ((float(onset), pitch, float(length)) for pitch in _pitches(keys))
            onset += length
        if onset != number * bar_quarters:
            raise ValueError(f"bar {number} has the wrong length: {bar}")


def _figure(figure: Figure, bar_quarters: Fraction) -> Iterator[_Note]:
    chords, steps = [_pitches(keys) for keys in figure.chords.split()], len(figure.rhythm)
    step = bar_quarters / steps
    rhythm = re.sub("^-+", lambda held: "x" + held[0][1:], figure.rhythm * len(chords))
    for found in re.finditer(r"([x>\d])-*", rhythm):
        sign, bar = found[1], found.start() // steps
        keys = chords[(bar + (sign == ">")) % len(chords)]
        for pitch in [keys[int(sign) - 1]] if sign.isdigit() else keys:
            yield float(found.start() * step), pitch, float(len(found[0]) * step)


def _pitches(keys: str) -> list[int]:
    return [
        12 * (int(key[-1]) + 1) + _SEMITONES[key[0]] + key.count("#") - key.count("b")
        for key in keys.split("+")
    ]


def _swung(quarters: np.ndarray, length: float) -> np.ndarray:
    pair, into = np.divmod(quarters / length, 2)
    return (2 * pair + np.interp(into, [0, 1, 2], [0, 4 / 3, 2])) * length
