"""Forecasts a live note's velocity at once, from a linear fit to the model's recent answers.

A reading takes longer than a live player can wait. So each one updates the fit, which answers for
the notes that come next.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import Floats, Ints
from espressivo.engine.shape import velocity_changes
from espressivo.features.texture import CHORD_GAP_SECONDS

MEMORY = 0.99  # the weight that a note keeps with each new one: the fit spans a few bars
SEMITONES_A_SECOND = 4  # a note follows from a near pitch sooner than from the latest note


class Strike(NamedTuple):
    pitch: int
    seconds: float
    held: bool


class Forecast:
    """Ridge regression from `strike_features` to the model's change of velocity."""

    def __init__(self) -> None:
        self._gram: Floats | float = 0.0
        self._moment: Floats | float = 0.0
        self.weights: Floats | None = None

    def learn(self, features: Floats, accents: Floats) -> None:
        kept = MEMORY ** len(accents)
        self._gram = kept * self._gram + features.T @ features
        self._moment = kept * self._moment + features.T @ accents
        self.weights = np.linalg.solve(self._gram + np.eye(features.shape[1]), self._moment)


def played_velocities(written: Sequence[int], accents: Sequence[float], settings: Settings) -> Ints:
    """Neighbouring notes are shaped together, so that loud playing does not flatten against 127."""
    score = Score(np.zeros(len(written)), 0, 1, written)
    expression = replace(Expression.none(len(score)), velocity=np.array(accents))
    return np.rint(score.velocity + velocity_changes(score, expression, settings)).astype(int)


def strike_features(strike: Strike, recent: Sequence[Strike]) -> Floats:
    """Its place in its chord, among the notes that are held, and in its own line."""
    pitch, seconds, _ = strike
    struck = [n.pitch for n in recent if abs(n.seconds - seconds) < CHORD_GAP_SECONDS]
    before = [n for n in recent if n.seconds <= seconds - CHORD_GAP_SECONDS] or [strike]
    sounding = struck + [n.pitch for n in before if n.held]
    last = min(before, key=lambda n: abs(n.pitch - pitch) - SEMITONES_A_SECOND * n.seconds)
    return np.array([
        1,
        (pitch - 64) / 12,
        (pitch - sum(n.pitch for n in recent) / len(recent)) / 12,
        math.tanh((max(n.pitch for n in recent) - pitch) / 12),
        pitch == max(sounding),
        pitch == min(sounding),
        max(sounding) == min(sounding),
        pitch == max(struck),
        pitch + 12 in struck,
        pitch - 12 in struck,
        math.log(len(struck)),
        math.tanh(3 * (seconds - before[-1].seconds)),
        pitch == last.pitch,
        math.tanh((pitch - last.pitch) / 3),
        math.tanh(seconds - last.seconds),
    ])  # fmt: skip
