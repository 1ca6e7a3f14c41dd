"""Timing for songs that were tightened to the grid: that of a band's keyboard players.

`band` has learned it. A chain that learns it in turn needs no second network in a click.
"""

from dataclasses import replace

import numpy as np

from espressivo.core.arrays import group_mean
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import Floats
from espressivo.engine.choice import BAND
from espressivo.engine.groove import KEPT_RUBATO
from espressivo.models import catalog
from espressivo.models.band.model import BandModel
from export.corpus.targets import Targets

WIDENING = 1.5  # brings the players' mean timing to about one unit of the network's
RATIOS = 0.4, 2.5  # the least and most, of a played gap to its written one


def with_feel(score: Score, targets: Targets) -> Targets:
    """With the rubato that the groove folds into those players' lags, and their chords' spread."""
    onsets, chord = np.unique(score.onset_quarters, return_inverse=True)
    late = WIDENING * _players_timing(score)
    lag = group_mean(chord, late)
    ratio = 1 + np.diff(lag) / KEPT_RUBATO / np.diff(score.clock.seconds(onsets))
    return replace(targets, offset_seconds=late - lag[chord], stretch=np.log2(ratio.clip(*RATIOS)))


def _players_timing(score: Score) -> Floats:
    """How late each note is, in seconds, for the mean player."""
    band = catalog.bundled(BAND)
    assert isinstance(band, BandModel)
    reading = band.read(replace(score, role=np.full(len(score), Role.KEYBOARD))).pitched
    assert reading
    return band.gains.timing.mean * reading.played.timing[np.argsort(reading.chords.order)]
