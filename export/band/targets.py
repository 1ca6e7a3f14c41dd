"""What the networks learn from one song. NaN marks all that no person played."""

from dataclasses import dataclass

import numpy as np

from espressivo.core.arrays import group_mean
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import DEFAULT_TEMPO, Floats
from export.band.songs import MOST_QUARTERS, WINDOW_QUARTERS, Part, Song

VELOCITY_UNIT, TIMING_UNIT_MS = 12.0, 15.0  # about a player's SDs
STEPS = 4  # of a swell, to the quarter
LEAST_STRINGS = 3  # in a chord whose stroke can be told
STROKE_MS = 1.5, 25.0  # from string to string
STROKE_ORDER = 0.7  # the least correlation of a stroke's onsets with its strings
STRUMMED, TURNED = 0.3, 0.15  # least shares: of chords with a stroke, and of strokes each way

NOTE = np.dtype(
    [
        ("part", np.int32),
        ("role", np.int8),
        ("pitch", np.int16),
        ("onset", float),  # quarters
        ("drawn", float),
        ("late", np.float32),  # quarters, whether or not a person played it
        ("level", np.float32),  # velocity, for the song's form
        ("velocity", np.float32),  # in units, from the mean of the part's eight bars
        ("timing", np.float32),  # likewise
        ("length", np.float32),  # articulation
        ("down", np.float32),  # 1 if the note's chord was strummed from its lowest string, else 0
        ("string_ms", np.float32),  # from one string of that stroke to the next
    ]
)
TARGETS = ("velocity", "timing", "length", "down", "string_ms")


@dataclass(frozen=True, eq=False)
class Playing:
    tempo: float
    notes: np.ndarray  # of NOTE
    swells: dict[int, Floats]  # by part: on each sixteenth of the song, in SDs of its eight bars

    @classmethod
    def of(cls, song: Song) -> "Playing":
        notes = [_notes(part, index, song.tempo) for index, part in enumerate(song.parts)]
        swells = {index: _swell(part) for index, part in enumerate(song.parts)}
        played = {index: swell for index, swell in swells.items() if np.isfinite(swell).any()}
        return cls(song.tempo, np.concatenate(notes), played)


def drawn_score(
    notes: np.ndarray, tempo: float = DEFAULT_TEMPO, meter: tuple[int, int] = (4, 4)
) -> Score:
    drawing = notes["pitch"], notes["onset"], notes["drawn"]
    return Score(*drawing, channel=notes["part"], role=notes["role"], tempo=tempo, meter=meter)


def _notes(part: Part, index: int, tempo: float) -> np.ndarray:
    own, notes = part.notes, np.zeros(len(part.notes), NOTE)
    notes["part"], notes["role"], notes["late"] = index, part.role, own["late"] * tempo / 60_000
    for name in ("pitch", "onset", "drawn"):
        notes[name] = own[name]
    for name in ("level", *TARGETS):
        notes[name] = np.nan
    articulation = part.articulation()
    for _, inside in part.windows(WINDOW_QUARTERS):
        played = part.played(inside)
        if "velocity" in played:
            notes["velocity"][inside] = _centred(own["velocity"][inside], VELOCITY_UNIT)
        if "timing" in played:
            notes["timing"][inside] = _centred(own["late"][inside], TIMING_UNIT_MS)
        if "length" in played:
            notes["length"][inside] = articulation[inside]
        if "timing" in played and part.role == Role.GUITAR:
            notes["down"][inside], notes["string_ms"][inside] = _strokes(own[inside])
    if np.isfinite(notes["velocity"]).any():
        notes["level"] = part.accents()
    return notes


def _strokes(notes: np.ndarray) -> tuple[Floats, Floats]:
    """Each note's `down` and `string_ms`.

    A part that rolls every chord one way was played as a keyboard, and shows nothing of a hand.
    """
    _, bottom, chord, size = np.unique(
        notes["onset"], return_index=True, return_inverse=True, return_counts=True
    )
    string = np.arange(len(notes)) - bottom[chord] - (size[chord] - 1) / 2
    late = notes["late"] - group_mean(chord, notes["late"])[chord]
    both, strings, lates = (group_mean(chord, x) for x in (string * late, string**2, late**2))
    slope = both / np.maximum(strings, 1e-9)
    chords = size >= LEAST_STRINGS
    stroke = chords & (both**2 >= STROKE_ORDER**2 * strings * lates)
    stroke &= (np.abs(slope) >= STROKE_MS[0]) & (np.abs(slope) <= STROKE_MS[1])
    ways = min((stroke & (slope > 0)).sum(), (stroke & (slope < 0)).sum())
    stroke &= stroke.sum() >= STRUMMED * chords.sum() and ways >= max(TURNED * stroke.sum(), 2)
    return np.where(stroke, slope > 0, np.nan)[chord], np.where(stroke, abs(slope), np.nan)[chord]


def _swell(part: Part) -> Floats:
    swell = np.full(MOST_QUARTERS * STEPS, np.nan, np.float32)
    for _, inside in part.windows(WINDOW_QUARTERS):
        if (curve := part.swell(inside)) is not None:
            step = (part.sounding(inside) * STEPS).astype(int)
            swell[step[step < len(swell)]] = _centred(curve, curve.std())[step < len(swell)]
    return swell


def _centred(values: Floats, unit: float) -> Floats:
    return ((values - values.mean()) / unit).clip(-3, 3)
