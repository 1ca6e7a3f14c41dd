"""How full the band is around each bar of each part, against the rest of that part's song.

Nearly everything is a mean over four bars, less its mean over the part. So a loop of four bars has
no form, and nothing tells where in the song a bar lies.
"""

from dataclasses import dataclass

import numpy as np

from espressivo.core.arrays import group_mean
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import Floats, Ints
from espressivo.features.band.chords import (
    NEAR_QUARTERS,
    changes,
    role_flags,
    run_bounds,
    span_mean,
    table,
)
from espressivo.features.band.others import DRUM_OF_PITCH, KIT

SPAN_BARS = 4


@dataclass(frozen=True, eq=False)
class Form:
    """A row for each bar in which a part strikes a note: part after part, each in time order."""

    row: Ints  # of each note
    part: Ints  # of each row, counted from zero
    table: Floats

    @classmethod
    def of(cls, score: Score) -> "Form":
        lines, bar = _bars(score)
        _, part = np.unique(score.part, return_inverse=True)
        keys, note, row = np.unique(part * len(lines) + bar, return_index=True, return_inverse=True)
        row_part, row_bar = np.divmod(keys, len(lines))
        reached = np.zeros(len(keys), int)
        np.maximum.at(reached, row, lines.searchsorted(score.release_quarters - 1 / 2))
        players = _players(row_part, row_bar, reached, len(lines))
        heard = _band(score, bar, players)
        # A bar that is still arriving would look empty, so it is taken for the one before it.
        source = np.arange(len(keys))
        if score.heard_until_quarters is not None:
            arriving = score.bars(lines).end > score.heard_until_quarters
            heard = heard[:, np.maximum(np.arange(len(lines)) - arriving, 0)]
            source -= arriving[row_bar] & ~changes(row_part)
        own = _own(score, row)[:, source]

        ends = np.zeros(len(lines), int), np.full(len(lines), len(lines) - 1)
        around = [rows[:, row_bar] for rows in _before_and_after(heard, *ends)]
        around += [*_before_and_after(own, *run_bounds(row_part)), heard[:1, row_bar]]
        rows = np.vstack(around)
        first, last = run_bounds(row_part)
        rows -= span_mean(rows, first, last + 1)
        return cls(row, row_part, table(np.tanh(rows), role_flags(score.role[note])))

    def centred(self, levels: Floats) -> Floats:
        """Each row's level, less the mean over its part's bars."""
        return levels - group_mean(self.part, levels)[self.part]


def _bars(score: Score) -> tuple[Floats, Ints]:
    """Where each bar with an onset starts, and each note's bar."""
    return np.unique(score.bars(score.onset_quarters + NEAR_QUARTERS).start, return_inverse=True)


def _players(part: Ints, bar: Ints, reached: Ints, bars: int) -> Floats:
    """How many parts strike or hold a note in each bar."""
    next_own = np.where(np.append(changes(part)[1:], True), bars, np.roll(bar, -1))
    until = np.maximum(np.minimum(reached, next_own), bar + 1)
    return (np.bincount(bar, minlength=bars + 1) - np.bincount(until, minlength=bars + 1)).cumsum()[
        :-1
    ]


def _band(score: Score, bar: Ints, players: Floats) -> Floats:
    """For each bar: its players, its notes of each kind of part, and its hits on each drum."""
    drums, bars = score.role == Role.DRUMS, len(players)
    of_kinds = [np.bincount(bar[kind], minlength=bars) for kind in role_flags(score.role)]
    hits = np.bincount(
        DRUM_OF_PITCH[score.pitch[drums]] * bars + bar[drums], None, (len(KIT) + 1) * bars
    )
    counts = np.vstack(
        [np.bincount(bar[~drums], minlength=bars), *of_kinds, hits.reshape(-1, bars)]
    )
    return np.vstack([2 * np.log(players), np.log1p(counts) / 2])


def _own(score: Score, row: Ints) -> Floats:
    """For each row: how many notes, how high and how long."""
    pitched = score.role != Role.DRUMS
    length = np.log2(score.duration_quarters.clip(1 / 8, 8))
    highest = np.zeros(row.max() + 1, int)
    np.maximum.at(highest, row, score.pitch * pitched)
    return np.array(
        [
            np.log(np.bincount(row)),
            group_mean(row, score.pitch * pitched) / 8,
            highest / 8,
            group_mean(row, length * pitched) / 2,
        ]
    )


def _before_and_after(rows: Floats, first: Ints, last: Ints) -> list[Floats]:
    """Means over the bars that end with each bar, and over those that begin with it."""
    size, own = np.minimum(SPAN_BARS, last - first + 1), np.arange(len(first))
    starts = (start.clip(first, last + 1 - size) for start in (own - size + 1, own))
    return [span_mean(rows, start, start + size) for start in starts]
