from dataclasses import replace

import numpy as np
import pytest

from espressivo.core.curves import PEDAL, Curve, swell_lane
from espressivo.core.expression import Expression
from espressivo.models import cache, catalog
from espressivo.models.base import Model


class Wild(Model):
    """Far bolder than any real model, and of a new mind each time that the notes change."""

    def express(self, score, settings):
        random = np.random.default_rng([len(score), score.pitch.sum()])
        edges = np.unique([*score.onset_quarters, score.release_quarters.max() + 0.5])
        return Expression(
            velocity=random.normal(0, 40, len(score)),
            offset_seconds=random.normal(0, 0.3, len(score)),
            articulation=random.normal(0, 2, len(score)),
            stretch_quarters=edges,
            stretch=random.normal(0, 0.7, len(edges) - 1),
            curves={PEDAL: Curve(edges, np.append(random.uniform(0.2, 1, len(edges) - 1), 0))},
        )


class Plain(Model):
    """Higher is louder, and the pedal stays down. Each score that it reads is kept in `read`."""

    def __init__(self):
        self.read = []

    def express(self, score, settings):
        self.read.append(score)
        none = Expression.none(len(score))
        span = np.array([score.onset_quarters.min(), score.span_quarters[1]])
        pedal = Curve(span, np.array([1.0, 0.0]))
        return replace(none, velocity=score.pitch - score.pitch.mean(), curves={PEDAL: pedal})


class Breathing(Model):
    """Each part swells once a bar. With `restless`, its level is new at each reading."""

    def __init__(self, restless=False):
        self.restless = restless

    def express(self, score, settings):
        quarters = np.arange(*score.span_quarters, 0.25)
        level = 0.06 * (-1) ** int(5 * (score.heard_until_quarters or 0)) * self.restless
        curve = Curve(quarters, level - 0.1 * np.cos(quarters * np.pi / 2))
        curves = {swell_lane(part): curve for part in np.unique(score.part).tolist()}
        return replace(Expression.none(len(score)), curves=curves)


class Broken(Model):
    def express(self, score, settings):
        raise RuntimeError("out of memory")


@pytest.fixture(scope="module", autouse=True)
def stand_ins():
    """More models by name. They run no network, so they are quick."""
    models, load = {"wild": Wild(), "plain": Plain(), "broken": Broken()}, catalog.load
    models |= {"breathing": Breathing(), "restless": Breathing(restless=True)}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(catalog, "load", lambda name: models.get(name) or load(name))
        yield models


@pytest.fixture
def read(stand_ins):
    """The scores that model `plain` reads in this test."""
    cache.clear()
    stand_ins["plain"].read.clear()
    return stand_ins["plain"].read
