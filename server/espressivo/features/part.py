"""Sums one part's notes up in the numbers that tell what kind of part it is.

Most are shares of notes or chords, so an edit to one note moves them little. Velocities are left
out, since a drawn part has none of its own.
"""

import numpy as np

from espressivo.core.score import Score
from espressivo.core.units import Floats, Ints

CHORD_QUARTERS = 0.07  # notes this close are one chord or one strum; a 64th note is just under it
MOST_NOTES = 512  # beyond which more notes say no more
LOWEST, KEY_COUNT = 21, 80  # the keys that are counted one by one
_LENGTH_EDGES = np.array([0.09, 0.19, 0.29, 0.41, 0.6, 0.85, 1.2, 1.7, 2.4, 3.4, 4.5, 9])
_FILL_EDGES = np.array([0.2, 0.4, 0.6, 0.85, 0.98, 1.02, 1.3, 2.2, 4.5])  # of the time to the next
_SCALES = np.array([np.roll([1, 0, 1, 0, 1, 1, 0, 1, 0, 1, 0, 1], key) for key in range(12)])


def part_features(score: Score, notes: Ints) -> Floats:
    """`notes` are the part's places in `score`. There must be at least one."""
    notes = notes[np.argsort(score.onset_quarters[notes], kind="stable")]
    notes = notes[max(len(notes) - MOST_NOTES, 0) // 2 :][:MOST_NOTES]
    onset = score.onset_quarters[notes]
    starts = np.append(True, onset[1:] - onset[:-1] > CHORD_QUARTERS)
    chord, first = starts.cumsum() - 1, np.flatnonzero(starts)
    notes = notes[np.lexsort((score.pitch[notes], chord))]
    pitch, length = score.pitch[notes], score.duration_quarters[notes]
    shares = [
        *_chords(pitch, chord, first),
        *_rhythm(onset[first], length, chord, first),
        _shares(pitch - LOWEST, KEY_COUNT),
    ]
    sizes = _sizes(pitch, onset, len(first), score.tempo)
    return np.concatenate([np.sqrt(np.concatenate(shares)), sizes])


def _chords(pitch: Ints, chord: Ints, first: Ints) -> list[Floats]:
    """The notes are sorted by chord, then by pitch. `first` is each chord's lowest."""
    size = np.bincount(chord)
    bottom, top = pitch[first], pitch[first + size - 1]
    step = pitch[1:] - pitch[:-1]
    return [
        _shares(size - 1, 7),
        _shares((top - bottom + 2) // 3, 14),
        _shares(step[chord[1:] == chord[:-1]], 20),
        _shares(step[first[size > 1]], 14),
        _shares(np.abs(top[1:] - top[:-1]), 20),
        _shares(np.abs(top[2:] - top[:-2]), 6),
        _shares(np.abs(bottom[1:] - bottom[:-1]), 20),
        _shares((bottom - LOWEST) // 6, 12),
        _shares((top - LOWEST) // 6, 14),
    ]


def _rhythm(onset: Floats, length: Floats, chord: Ints, first: Ints) -> list[Floats]:
    """`onset` is each chord's, and `length` each note's."""
    gap = onset[1:] - onset[:-1]
    followed = slice(first[-1])
    ended = np.sort(onset[chord] + length).searchsorted(onset + CHORD_QUARTERS)
    uneven = np.maximum.reduceat(length, first) - np.minimum.reduceat(length, first)
    return [
        _binned(length, _LENGTH_EDGES),
        _binned(gap, _LENGTH_EDGES),
        _binned(length[followed] / gap[chord[followed]], _FILL_EDGES),
        _binned(uneven, _LENGTH_EDGES[1:8:2]),
        _shares(first - ended, 6),  # earlier notes that are still held
        _shares(np.rint(onset * 4).astype(int) % 8, 8),
    ]


def _sizes(pitch: Ints, onset: Floats, chord_count: int, tempo: float) -> Floats:
    keys, classes = np.bincount(pitch), np.bincount(pitch % 12, minlength=12)
    count, quarters = len(pitch), onset[-1] - onset[0] + 1
    counts = [count, chord_count, np.count_nonzero(keys), np.count_nonzero(classes)]
    pace = [min(quarters, 128), chord_count / quarters, min(max(tempo, 50), 200)]
    logs = np.log2(np.array([*counts, *pace]))
    octaves = np.array([pitch.min(), pitch.max(), pitch.mean(), pitch.std()]) / 12
    return np.concatenate([logs, octaves, [keys.max() / count, (_SCALES @ classes).max() / count]])


def _binned(values: Floats, edges: Floats) -> Floats:
    return _shares(edges.searchsorted(values), len(edges) + 1)


def _shares(labels: Ints, count: int) -> Floats:
    """Labels outside the range count as its ends."""
    inside = np.minimum(np.maximum(labels, 0), count - 1)
    return np.bincount(inside, minlength=count) / (len(labels) + 1)
