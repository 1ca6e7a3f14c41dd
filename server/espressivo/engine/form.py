"""Whether the music is a loop, a piece, or still arriving."""

from enum import Enum

import numpy as np

from espressivo.core.score import Score
from espressivo.core.units import TICKS_PER_QUARTER

MOST_LOOP_BARS = 8  # producers draw loops of one, two, four or eight bars
REPEATED = 0.9  # of the notes of a loop that was copied along, which leaves room for a fill


class Form(Enum):
    LOOP = "loop"
    PIECE = "piece"
    ARRIVING = "arriving"


def form_of(score: Score) -> Form:
    """A file cannot say that it loops, so a few bars at one tempo do, or those bars copied."""
    if score.loop:
        return Form.LOOP
    if score.heard_until_quarters is not None:  # every piece begins with a few bars
        return Form.ARRIVING
    return Form.LOOP if len(score) and _is_steady(score) and _is_few_bars(score) else Form.PIECE


def _is_steady(score: Score) -> bool:
    tempos = {score.tempo, *dict(score.tempo_changes).values()}
    return not score.meter_changes and len(tempos) == 1


def _is_few_bars(score: Score) -> bool:
    first = score.bars(score.onset_quarters.min())
    bar = (score.onset_quarters - first.start) / first.length
    if bar.max() < MOST_LOOP_BARS:
        return True
    ticks = np.rint(score.onset_quarters * TICKS_PER_QUARTER).astype(np.int64)
    notes = ticks * 128 + score.pitch
    known = np.sort(notes)
    for bars in (4, MOST_LOOP_BARS):
        earlier = notes[bar >= bars] - round(bars * float(first.length) * TICKS_PER_QUARTER) * 128
        found = known.take(known.searchsorted(earlier), mode="clip") == earlier
        if bar.max() >= 3 * bars - 1 and found.mean() >= REPEATED:
            return True
    return False
