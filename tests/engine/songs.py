"""Makes songs out of loops."""

from dataclasses import replace
from functools import reduce

import numpy as np

from espressivo import Score


def band(*parts):
    """Each on a track and a channel of its own, at the first one's tempo. Drums keep channel 10."""
    own = [replace(part, channel=np.maximum(part.channel, n)) for n, part in enumerate(parts)]
    return reduce(Score.beside, own)


def copied(loop, times):
    """The loop copied along, as a file would hold it."""
    notes = np.tile(np.arange(len(loop)), times)
    later = np.arange(times).repeat(len(loop)) * loop.span_quarters[1]
    onset = loop.onset_quarters[notes] + later
    return loop.select(notes, onset_quarters=onset, end_quarters=None, loop=False)
