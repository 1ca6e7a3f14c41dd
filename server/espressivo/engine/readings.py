"""Asks the models for their readings, and caches them."""

from dataclasses import replace

import numpy as np

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.settings import CONTROLS, Settings
from espressivo.engine.choice import SOLO
from espressivo.engine.loops import express_loop
from espressivo.engine.plan import Player
from espressivo.engine.restraint import with_fingers_alone
from espressivo.models import catalog
from espressivo.models.base import Model
from espressivo.models.cache import cached


def pianist(player: Player, score: Score, settings: Settings, like: Score | None) -> Expression:
    """A model's reading of pitched notes, with the interpretation that the settings ask for."""
    model = player.load()
    reading = _interpreted(model, score, _read(model, score, settings), settings, like)
    unpedalled = settings.pedal == "off" and model.leans_on_pedal
    return with_fingers_alone(score, reading) if unpedalled else reading


def with_timing(score: Score, reading: Expression, settings: Settings) -> Expression:
    """A reading that has no rubato borrows the solo model's."""
    if len(reading.stretch) and np.ptp(reading.stretch) > 1e-9:
        return reading
    solo = pianist(Player(SOLO), score, replace(settings, weight=()), None)
    return replace(reading, stretch_quarters=solo.stretch_quarters, stretch=solo.stretch)


def drummer(player: Player | None, score: Score, settings: Settings) -> Expression:
    """With no drum model, the drums are left as written."""
    if player is None:
        return Expression.none(len(score))
    return _read(player.load(), score, settings)


def _read(model: Model, score: Score, settings: Settings) -> Expression:
    def read(music: Score) -> Expression:
        how = model, model.depends_on(settings)
        return cached(how, [music], lambda: model.express(music, settings))

    return express_loop(score, read) if score.loop else read(score)


def _interpreted(
    model: Model, score: Score, reading: Expression, settings: Settings, like: Score | None
) -> Expression:
    seed = settings.seed if settings.variation and not model.samples else 0
    controls = tuple(getattr(settings, name) for name in CONTROLS)
    if not seed and not any(controls) and like is None:
        return reading
    own = model.interpretations or catalog.bundled(SOLO).interpretations
    assert own
    return cached(
        (model, model.depends_on(settings), seed, settings.variation, controls),
        [score] if like is None else [score, like],
        lambda: own.depart(score, reading, replace(settings, seed=seed), like),
    )
