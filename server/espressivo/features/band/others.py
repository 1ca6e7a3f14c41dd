"""What the rest of the band plays with each chord. A part alone has zeros throughout."""

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.units import Floats, Ints
from espressivo.features.band.chords import NEAR_QUARTERS, PARTS_APART, Chords

# General MIDI's drums: kick, snare, crash, closed hi-hat, open hi-hat, ride, toms and side stick.
KIT = (
    (35, 36), (38, 39, 40), (49, 52, 55, 57), (42, 44), (46,), (51, 53, 59),
    (41, 43, 45, 47, 48, 50), (37,),
)  # fmt: skip
KICK, SNARE, CRASH, CLOSED_HAT, SIDE_STICK = 0, 1, 2, 3, 7
DRUM_OF_PITCH = np.array(
    [next((drum for drum, own in enumerate(KIT) if pitch in own), len(KIT)) for pitch in range(128)]
)
AROUND_QUARTERS = 2
DRUM_ROWS, PITCHED_ROWS = 8, 3  # of `heard_with`, in that order


def heard_with(c: Chords) -> Floats:
    """A column for each chord."""
    score = c.score
    drums = score.role == Role.DRUMS
    rows = np.zeros((DRUM_ROWS + PITCHED_ROWS, len(c)))
    if drums.any():
        rows[:DRUM_ROWS] = _drums(c, score.onset_quarters[drums], score.pitch[drums])
    if np.ptp(score.part[~drums]):
        rows[DRUM_ROWS:] = _pitched(c)
    return rows


def _drums(c: Chords, onset: Floats, pitch: Ints) -> list[np.ndarray]:
    by_time = np.argsort(onset, kind="stable")
    onset, drum = onset[by_time], DRUM_OF_PITCH[pitch[by_time]]
    kick, snare, crash = (onset[drum == one] for one in (KICK, SNARE, CRASH))
    around = _count(onset, c.quarters, AROUND_QUARTERS)
    return [
        *(_count(hits, c.quarters) > 0 for hits in (kick, snare, crash)),
        *(_count(hits, c.quarters + c.beat / 2) > 0 for hits in (kick, snare)),
        np.log1p(_count(onset, c.quarters)),
        np.log1p(around) / 3,
        around > 0,
    ]


def _pitched(c: Chords) -> list[np.ndarray]:
    score = c.score
    everyone = np.sort(score.onset_quarters[score.role != Role.DRUMS])
    own = np.sort(c.part[c.chord] * PARTS_APART + c.onset)
    together, around = (
        np.maximum(_count(everyone, c.quarters, reach) - _count(own, c.key, reach), 0)
        for reach in (NEAR_QUARTERS, AROUND_QUARTERS + NEAR_QUARTERS)
    )
    bass = _count(np.sort(score.onset_quarters[score.role == Role.BASS]), c.quarters) > 0
    return [np.log1p(together) / 2, np.log1p(around) / 4, bass & (c.role != Role.BASS)]


def _count(onsets: Floats, at: Floats, reach: float = NEAR_QUARTERS) -> Ints:
    return onsets.searchsorted(at + reach) - onsets.searchsorted(at - reach)
