"""Asks the models for their readings, and caches them."""

from dataclasses import replace

import numpy as np

from espressivo.core.arrays import group_mean
from espressivo.core.curves import PEDAL
from espressivo.core.expression import Expression
from espressivo.core.parts import KIT, PIANO, PLAYED, Role
from espressivo.core.score import Score
from espressivo.core.settings import CONTROLS, Settings
from espressivo.core.units import EPSILON, Bools, Floats
from espressivo.engine.choice import SOLO
from espressivo.engine.loops import express_loop
from espressivo.engine.plan import Plan, Player, cast
from espressivo.engine.pocket import Leader
from espressivo.engine.touch import with_fingers_alone
from espressivo.models import catalog
from espressivo.models.base import Model
from espressivo.models.cache import cached
from espressivo.models.sliders import level_and_spread, only_features
from espressivo.models.unevenness import on_a_beat, with_unevenness


def read_drums(player: Player, score: Score, settings: Settings) -> Expression:
    return _read(player.load(), score, settings)


def read_pitched(
    score: Score, settings: Settings, plan: Plan, like: Score | None, followed: Leader | None
) -> tuple[Expression, Floats]:
    """The reading of the pitched notes, and the velocity that the song's form adds to the drums."""
    assert plan.piano
    piano, notes = plan.piano.load(), score.only(score.pitched)
    of_band = np.array([plan.player_of(role) == plan.band for role in Role])[notes.role]
    drum_level = np.zeros(KIT[score.role].sum())

    band_keeps_time = plan.lock == "groove" and of_band.all()
    # A band on a beat has no rubato. It takes only what the user's controls change in a pianist's.
    borrows = band_keeps_time and bool(settings.weight or settings.linger or like is not None)
    if band_keeps_time and not borrows:
        reading = _pedal_alone(piano, notes, settings)
    else:
        reading = _as_pianist(piano, notes, settings)
    if plan.band and of_band.any():
        song = _read_song(plan.band.load(), score, settings, followed)
        band, drum_level = song.select(score.pitched), song.velocity[KIT[score.role]]
        if settings.weight:
            band = _weighted(piano, notes, band, settings)
        reading = _merged(reading, band, of_band)

    def interpreted(seed: int, read: Expression = reading) -> Expression:
        return _interpreted(piano, notes, read, replace(settings, seed=seed), like)

    draws_its_own = band_keeps_time or piano.samples  # variation, from the seed
    reading = interpreted(0 if draws_its_own else settings.seed)
    if borrows:
        reading = _less_rubato_of(reading, _as_pianist(piano, notes, replace(settings, weight=())))
        reading = reading.with_curve(PEDAL, _pedal_alone(piano, notes, settings).pedal)
    elif plan.lock == "groove" and piano.plays_loops and not band_keeps_time:
        reading = with_unevenness(notes, on_a_beat(interpreted(0), reading), settings)
    unpedalled = settings.pedal == "off" and piano.leans_on_pedal
    return with_fingers_alone(notes, reading) if unpedalled else reading, drum_level


def _read(model: Model, score: Score, settings: Settings) -> Expression:
    def read(music: Score) -> Expression:
        how = model, model.depends_on(settings)
        return cached(how, [music], lambda: model.express(music, settings))

    return express_loop(score, read) if score.loop else read(score)


def _as_pianist(model: Model, score: Score, settings: Settings) -> Expression:
    """A pianist would balance the parts as voices, but each keeps its place in the mix."""
    reading = _read(model, score, settings)
    if settings.lock == "groove" and not reading.has_rubato:
        solo = _read(catalog.bundled(SOLO), score, replace(settings, weight=()))  # lends its rubato
        reading = replace(reading, stretch_quarters=solo.stretch_quarters, stretch=solo.stretch)
    level = group_mean(score.instrument, reading.velocity)[score.instrument]
    return replace(reading, velocity=reading.velocity - level + reading.velocity.mean())


def _pedal_alone(model: Model, score: Score, settings: Settings) -> Expression:
    keys, blank = PIANO[score.role], Expression.none(len(score))
    if not keys.any() or settings.pedal == "off":
        return blank
    reading = _read(model, score.only(keys), replace(settings, weight=()))
    return replace(blank, curves=reading.curves)


def _read_song(
    band: Model, score: Score, settings: Settings, followed: Leader | None
) -> Expression:
    """The band hears every part that is played, and the track that they follow."""
    played = PLAYED[score.role]
    heard = score.only(played)
    count, own_parts = len(heard), set(heard.part.tolist())
    if followed:
        start, end = score.span_quarters
        onset = followed.score.onset_quarters
        inside = (onset > start - EPSILON) & (onset < end - EPSILON)
        heard = heard.beside(followed.score.select(inside))
    reading = _read(band, heard, replace(settings, weight=())).select(np.arange(count))
    curves = {lane: curve for lane, curve in reading.curves.items() if lane.part in own_parts}
    return replace(reading, curves=curves).spread_over(played)


def _weighted(piano: Model, score: Score, band: Expression, settings: Settings) -> Expression:
    """The band has no features to weight, so it takes what the weights change for the pianist."""
    plain, changed = (
        _read(piano, score, replace(settings, weight=weight))
        for weight in ((), only_features(settings.weight))
    )
    level, spread = level_and_spread(settings.weight)
    velocity = band.velocity + changed.velocity - plain.velocity
    return replace(band, velocity=velocity * spread + level)


def _less_rubato_of(reading: Expression, other: Expression) -> Expression:
    edges = np.union1d(reading.stretch_quarters, other.stretch_quarters)
    stretch = reading.rubato.at(edges[:-1]) - other.rubato.at(edges[:-1])
    return replace(reading, stretch_quarters=edges, stretch=stretch)


def _merged(piano: Expression, band: Expression, of_band: Bools) -> Expression:
    return replace(
        piano,
        velocity=np.where(of_band, band.velocity, piano.velocity),
        offset_seconds=np.where(of_band, band.offset_seconds, piano.offset_seconds),
        articulation=np.where(of_band, band.articulation, piano.articulation),
        curves={**piano.curves, **band.curves},
    )


def _interpreted(
    model: Model, score: Score, reading: Expression, settings: Settings, like: Score | None
) -> Expression:
    """`reading`, moved by the seed, the five controls and a played opening."""
    seed = settings.seed if settings.variation else 0
    controls = tuple(getattr(settings, name) for name in CONTROLS)
    if not seed and not any(controls) and like is None:
        return reading
    own = model.interpretations or catalog.bundled(SOLO).interpretations
    assert own
    read = reading.velocity, reading.offset_seconds, reading.articulation, reading.stretch
    departed = cached(
        (own, hash(np.concatenate(read).tobytes()), seed, settings.variation, controls),
        [score] if like is None else [score, like],
        lambda: own.depart(score, reading, settings, like if like is None else cast(like)),
    )
    return replace(departed, curves=reading.curves)
