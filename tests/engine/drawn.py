"""Music as people draw it in a piano roll."""

from functools import partial

import numpy as np

from espressivo import Score
from espressivo.core.score import Track

# C, A minor, F and G, a bar each.
CHORDS = np.array([[48, 60, 64, 67], [45, 60, 64, 69], [41, 60, 65, 69], [43, 59, 62, 67]] * 2)
TUNE = [72, 74, 76, 79, 76, 74, 72, 69, 72, 74, 77, 76, 74, 72, 71, 74, 72]
TUNE_LENGTHS = np.array([1, 0.5, 0.5, 2, 1, 0.5, 0.5, 2, 0.5, 0.5, 1, 1, 1, 0.5, 0.5, 1, 2])
piano = partial(Score, tracks=(Track("Piano"),))


def block_chords(quarters=4, **options):
    onset = np.repeat(np.arange(len(CHORDS)) * quarters, 4)
    return piano(CHORDS.ravel(), onset, quarters, 90, **options)


def arpeggios(length=0.5, swing=0.0, **options):
    pitch = CHORDS[:, [0, 1, 2, 3, 2, 3, 2, 1]].ravel()
    steps = np.arange(len(pitch))
    return piano(pitch, steps / 2 + steps % 2 * swing, length, 90, **options)


def by_hand(score):
    rng = np.random.default_rng(0)
    return score.select(
        np.arange(len(score)),
        onset_quarters=(score.onset_quarters + rng.normal(0.03, 0.025, len(score))).clip(0),
        duration_quarters=score.duration_quarters * rng.uniform(0.7, 0.92, len(score)),
        velocity=rng.normal(80, 10, len(score)),
    )


BASS = np.repeat(CHORDS[:, 0] - 12, 4)
DRAWN = {
    "whole-note chords": block_chords(loop=True),
    "slow chords": block_chords(2, tempo=60),
    "one-bar loop": arpeggios().select(np.arange(8), loop=True),
    "lone melody": piano(TUNE, np.cumsum(TUNE_LENGTHS) - TUNE_LENGTHS, TUNE_LENGTHS, 90, tempo=96),
    "bass line": Score(BASS, np.arange(len(BASS)), 1, 90, loop=True),
    "short notes": arpeggios(0.125, loop=True),
    "swing": arpeggios(1 / 3, swing=1 / 6, tempo=140),
    "fast arpeggios": arpeggios(tempo=180),
    "by hand": by_hand(block_chords(2, tempo=100)),
}
