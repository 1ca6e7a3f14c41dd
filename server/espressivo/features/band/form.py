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
from espressivo.features.band.others import CLOSED_HAT, DRUM_OF_PITCH, KIT, SIDE_STICK

SPAN_BARS = 4
OWN_COLUMNS = 6  # the table begins with the part's own, then has the band's, and ends with roles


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
        of_band = np.vstack([*_before_and_after(heard, *ends), heard[:1]])[:, row_bar]
        first, last = run_bounds(row_part)
        rows = np.vstack([*_before_and_after(own, first, last), of_band])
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
    entries, exits = (np.bincount(at, minlength=bars + 1)[:-1] for at in (bar, until))
    return (entries - exits).cumsum()


def _band(score: Score, bar: Ints, players: Floats) -> Floats:
    """For each bar: its players, its hits on each drum and on all, and its pitched notes."""
    drums, bars = score.role == Role.DRUMS, len(players)
    hits = np.zeros((len(KIT) + 1, bars))
    np.add.at(hits, (DRUM_OF_PITCH[score.pitch[drums]], bar[drums]), 1)
    counts = np.vstack([hits, hits.sum(0), np.bincount(bar[~drums], minlength=bars)])
    fullness = np.log1p(counts) / 2
    fullness[[CLOSED_HAT, SIDE_STICK]] *= -1  # a drummer turns to these to play quietly
    return np.vstack([2 * np.log(players), fullness])


def _own(score: Score, row: Ints) -> Floats:
    """For each row: how many notes, and how high."""
    pitch = score.pitch * (score.role != Role.DRUMS)
    highest = np.zeros(row.max() + 1, int)
    np.maximum.at(highest, row, pitch)
    return np.array([np.log(np.bincount(row)), group_mean(row, pitch) / 8, highest / 8])


def _before_and_after(rows: Floats, first: Ints, last: Ints) -> list[Floats]:
    """Means over the bars that end with each bar, and over those that begin with it."""
    size, own = np.minimum(SPAN_BARS, last - first + 1), np.arange(len(first))
    starts = (start.clip(first, last + 1 - size) for start in (own - size + 1, own))
    return [span_mean(rows, start, start + size) for start in starts]
