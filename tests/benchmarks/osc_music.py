"""The clips that the OSC benchmark sends. Each call gives notes that no cache has seen."""

from dataclasses import replace

import numpy as np

from espressivo.core.score import Score, Track
from espressivo.examples import EXAMPLES
from espressivo.examples.beats import BEATS

CLIP = EXAMPLES["nocturne"]
BARRE_CHORD = np.array([0, 7, 12, 16, 19, 24])

random = np.random.default_rng(0)


def repeated(score, times):
    notes, length = np.tile(np.arange(len(score)), times), score.span_quarters[1]
    onset = score.onset_quarters[notes] + np.arange(times).repeat(len(score)) * length
    return score.select(notes, onset_quarters=onset, end_quarters=times * length)


def new_music(times=1, *, loop=False):
    """The clip `times` over, with one note in twenty moved an octave, so that no cache knows it."""
    music = repeated(CLIP, times)
    return replace(music, pitch=music.pitch + 12 * (random.random(len(music)) < 0.05), loop=loop)


def sixteen_bars(pattern, *, loop):
    """Four bars four times, with notes left out at random until it has as many as the clip."""
    music = repeated(pattern, 4)
    return music.select(np.sort(random.choice(len(music), len(CLIP), replace=False)), loop=loop)


def strums():
    """Sixteen bars of six-string chords, with as many notes as the clip."""
    strings = len(BARRE_CHORD)
    eighths = np.sort(random.choice(16 * 8, len(CLIP) // strings, replace=False))
    roots = random.choice([40, 43, 45, 48], 16)[eighths // 8]
    lengths = np.diff(eighths, append=16 * 8)
    return Score(
        (roots[:, None] + BARRE_CHORD).ravel(),
        eighths.repeat(strings) / 2,
        lengths.repeat(strings) / 2,
        tracks=(Track("Guitar"),),
        end_quarters=64,
        loop=True,
    )


def played_beat():
    """As many hits as the clip has notes, a little off the grid."""
    beat = sixteen_bars(BEATS["funk"], loop=True)
    onset = beat.onset_quarters + random.normal(0, 0.015, len(beat))
    return replace(beat, onset_quarters=onset, tracks=(Track("Drums", part="drums"),))
