"""Runs the band's two networks over a score. Nothing here depends on the seed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from espressivo.core.parts import KIT
from espressivo.core.score import Score
from espressivo.core.units import Floats
from espressivo.features.band.chords import Chords
from espressivo.features.band.form import Form
from espressivo.features.band.inputs import ChordSequence, Inputs
from espressivo.features.band.swells import Moments

# The transformer hears too little of a song to set a level. What moves slower is left to the form.
FORM_QUARTERS = 32


class Played(NamedTuple):
    """The network's columns, with a value for each sorted note.

    Velocity and timing are a mean over players, in units that the gains turn into steps and
    seconds.
    """

    velocity: Floats
    timing: Floats
    length: Floats  # articulation
    down: Floats  # the logit that a guitar's stroke starts from its lowest string
    string_ms: Floats  # from one string of that stroke to the next
    velocity_doubt: Floats  # how far one player strays from the mean
    timing_doubt: Floats


class Networks(NamedTuple):
    parts: Callable[[Inputs], Sequence[Floats]]  # gives the columns of `Played`, and the swell
    form: Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class PitchedReading:
    chords: Chords
    played: Played
    moments: Moments
    swell: Floats  # at each moment, in SDs


@dataclass(frozen=True, eq=False)
class BandReading:
    # The song's form, for each note of the score: from the band's fullness, and from its own part.
    levels: Floats  # (2, notes)
    pitched: PitchedReading | None  # None for drums alone


def read_band(score: Score, networks: Networks) -> BandReading:
    form = Form.of(score)
    levels = np.array([form.centred(own) for own in networks.form(form.table).T])[:, form.row]
    if KIT[score.role].all():
        return BandReading(levels, None)
    chords = Chords.of(score, ~KIT[score.role])
    moments = Moments.of(chords, expecting=True)
    outputs = map(networks.parts, ChordSequence.of(chords, moments).runs())
    columns, swell = (np.concatenate(runs, dtype=float) for runs in zip(*outputs, strict=True))
    played = Played(*columns.T)
    accents = played.velocity - chords.level(played.velocity, FORM_QUARTERS)[chords.chord]
    pitched = PitchedReading(chords, played._replace(velocity=accents), moments, swell)
    return BandReading(levels, pitched)
