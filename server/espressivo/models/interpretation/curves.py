"""The four curves that an interpretation moves, and the tensors that its network reads."""

from typing import NamedTuple

import numpy as np

from espressivo.core.codec import Playing, encode
from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.units import Floats
from espressivo.features.align import align_opening
from espressivo.features.notes import log_scale
from espressivo.features.texture import Texture, running_total

VELOCITY, OFFSET, ARTICULATION, STRETCH = range(4)
UNITS = np.array([10.0, 0.015, 0.8, 0.25])  # of each curve, as in an Expression
MOST_DEPARTURE = 4.0  # in `UNITS`; beyond it lie fermatas and mistaken alignments
FIRST_GAP_SECONDS = 1e4  # so the first note's interpretation is drawn afresh


class Inputs(NamedTuple):
    """A row for each note of a Texture. Field names are the ONNX input names."""

    context: Floats
    gap: Floats  # seconds since the note before
    played: Floats  # (notes, 4): departures of a real playing, and 0 where unknown
    known: Floats  # (notes, 4): 1 or 0

    @classmethod
    def of(cls, texture: Texture, curves: Floats, departures: Floats) -> "Inputs":
        seconds = texture.score.clock.seconds(texture.onset)
        columns = (
            _context(texture, curves),
            np.diff(seconds, prepend=seconds[0] - FIRST_GAP_SECONDS),
            np.nan_to_num(departures).clip(-MOST_DEPARTURE, MOST_DEPARTURE),
            np.isfinite(departures),
        )
        return cls(*(column.astype(np.float32) for column in columns))


def note_curves(texture: Texture, expression: Expression) -> Floats:
    """(notes, 4) in `UNITS`. Each note has the stretch from its chord to the next."""
    score = texture.score
    clock = score.clock.stretched(expression.stretch_quarters, expression.stretch)
    taken, written = (np.diff(c.seconds(texture.edges)) for c in (clock, score.clock))
    of_notes = [expression.velocity, expression.offset_seconds, expression.articulation]
    stretch = np.log2(taken / written)[texture.chord]
    return np.column_stack([*(values[texture.order] for values in of_notes), stretch]) / UNITS


def departures_from(texture: Texture, curves: Floats, played: Expression) -> Floats:
    """(notes, 4): a playing less a reading's `curves`, with NaN where it tells nothing."""
    departures = note_curves(texture, played) - curves
    departures[:, STRETCH] = _own_tempo_removed(texture, departures[:, STRETCH], played)
    departures[texture.size[texture.chord] == 1, OFFSET] = np.nan  # a lone note leads nothing
    return departures


def encode_opening(score: Score, like: Score) -> Expression:
    """How `like` plays the start of `score`, with NaN for the notes that it does not play."""
    matches = align_opening(score, like)
    columns = like.clock.seconds(like.onset_quarters), like.clock.seconds(like.release_quarters)
    played = (
        np.where(matches >= 0, values[matches], np.nan) for values in (*columns, like.velocity)
    )
    return encode(score, Playing(*played))


def nearby(texture: Texture, values: Floats) -> Floats:
    """For each note, the mean of each column of `values` within two quarters."""
    first, last = running_total(texture.size).astype(int)[np.array(texture.around(2, 2))]
    totals = running_total(values)
    return ((totals[last] - totals[first]) / (last - first)[:, None])[texture.chord]


def outer_voices(t: Texture) -> Floats:
    """(notes, 2): 1 for the highest, and for the lowest, of several notes that sound."""
    outer = np.column_stack([t.highest, t.lowest])
    return ((t.pitch[:, None] == outer[t.chord]) & (t.highest > t.lowest)[t.chord, None]) * 1.0


def _own_tempo_removed(texture: Texture, stretch: Floats, played: Expression) -> Floats:
    """One value for each chord that was played, on its top note, less the player's own tempo."""
    first, last = played.stretch_quarters[[0, -1]]
    timed = texture.top[(texture.quarters > first - 0.01) & (texture.edges[1:] < last + 0.01)]
    relative = np.full(len(stretch), np.nan)
    if len(timed):
        relative[timed] = stretch[timed] - np.median(stretch[timed])
    return relative


def _context(t: Texture, curves: Floats) -> Floats:
    around, period = nearby(t, curves), t.seconds_per_quarter[t.chord]
    return np.column_stack(
        [
            curves - around,
            around,
            outer_voices(t),
            np.log(t.sounding.sum(axis=1))[t.chord],
            (t.pitch - 64) / 14,
            log_scale(t.duration * period * 4),
            log_scale(np.diff(t.edges)[t.chord] * period * 5),
        ]
    )
