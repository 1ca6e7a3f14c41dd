"""Moves a reading by the seed, the controls and a played opening."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from espressivo.core.clock import step_at
from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.seeds import random_numbers
from espressivo.core.settings import CONTROLS, Settings
from espressivo.core.units import Floats
from espressivo.features.texture import Texture
from espressivo.models.folder import ModelFolder
from espressivo.models.interpretation import manner
from espressivo.models.interpretation.curves import (
    OFFSET,
    UNITS,
    VELOCITY,
    Inputs,
    departures_from,
    encode_opening,
    note_curves,
)
from espressivo.models.rubato import at_mean_tempo

if TYPE_CHECKING:
    from onnxruntime import InferenceSession

# A folder with no manners steers its network's own dimensions, and needs these gains: on each
# control, and on each curve of a new take.
STEERING, STRAY = np.array([1, 3, 1, 1, 2]), np.array([0.5, 1.5, 0.4, 1.2])


class Interpretations:
    """Those of one model folder. The network loads when a take first needs it."""

    def __init__(self, folder: ModelFolder) -> None:
        self._folder = folder
        entries = folder.manifest.get("interpretation", {})
        self.manners = manner.Manners.read(entries["manners"]) if "manners" in entries else None

    def depart(
        self, score: Score, reading: Expression, settings: Settings, like: Score | None
    ) -> Expression:
        """A model's `reading`, moved by the seed, the controls and `like`."""
        texture = Texture.of(score)
        curves = note_curves(texture, reading)
        played = np.full(curves.shape, np.nan)
        if like is not None:
            played = departures_from(texture, curves, encode_opening(score, like))
        controls = np.array([getattr(settings, name) for name in CONTROLS], float)
        rng = random_numbers(settings.seed) if settings.seed and settings.variation else None
        if self.manners:
            steered, stray = self._in_a_manner(self.manners, texture, curves, played, controls, rng)
        else:
            followed, drawn, loadings = self._drift(texture, curves, played, rng)
            steered, stray = followed + loadings @ (STEERING * controls), drawn * STRAY
        stray[:, VELOCITY] -= stray[:, VELOCITY].mean()  # a new take is not a new level
        return _departed(texture, reading, (steered + stray * settings.variation) * UNITS)

    def run(self, inputs: Inputs, noise: Floats) -> list[Floats]:
        """The drift, (notes, 5), and what each dimension does to each note, (notes, 4, 5)."""
        return self._network.run(None, inputs._asdict() | {"noise": noise.astype(np.float32)})

    def _in_a_manner(
        self,
        manners: manner.Manners,
        texture: Texture,
        curves: Floats,
        played: Floats,
        controls: Floats,
        rng: np.random.Generator | None,
    ) -> tuple[Floats, Floats]:
        """The departure that the user asks for, and that which the seed adds to it."""
        effect, has_opening = manner.effects(texture, curves), np.isfinite(played).any()
        heard = manners.expected(*manner.measure(curves, effect, played))
        asked = drawn = manner.limited(controls + heard)
        if not rng and not has_opening:
            return effect @ asked, np.zeros(curves.shape)
        if rng and not has_opening:
            drawn = manner.limited(asked + manners.spread * rng.standard_normal(len(CONTROLS)))
        followed, stray, _ = self._drift(
            texture, curves, manner.without_levels(effect, played), rng
        )
        stray[:, OFFSET] *= 1 + manner.REACH[manner.ROLL] * asked[manner.ROLL]  # tight stays tight
        return effect @ asked + followed, effect @ (drawn - asked) + stray

    def _drift(
        self, texture: Texture, curves: Floats, played: Floats, rng: np.random.Generator | None
    ) -> tuple[Floats, Floats, Floats]:
        """The departure that follows what was `played`, that which is drawn, and the loadings."""
        inputs, silence = Inputs.of(texture, curves, played), np.zeros((len(curves), len(CONTROLS)))
        path, loadings = self.run(inputs, rng.standard_normal(silence.shape) if rng else silence)
        mean: Floats = silence  # with nothing played to follow
        if inputs.known.any():
            mean = self.run(inputs, silence)[0] if rng else path
        paths = np.stack([mean, _steady(texture, path - mean)])
        followed, drawn = np.einsum("nod,pnd->pno", loadings, paths)
        return followed, drawn, loadings

    @cached_property
    def _network(self) -> "InferenceSession":
        return self._folder.network("interpretation")


def _steady(texture: Texture, path: Floats) -> Floats:
    """A loop ends in the manner in which it began; music that is still arriving keeps to one."""
    score = texture.score
    if score.heard_until_quarters is not None:
        return np.broadcast_to(path[0], path.shape)
    if score.loop:
        start, end = score.span_quarters
        through = ((texture.onset - start) / (end - start)).clip(0, 1)
        return path - through[:, None] * (path[-1] - path[0])
    return path


def _departed(texture: Texture, reading: Expression, departure: Floats) -> Expression:
    """A reading that keeps strict time, as pop's does, still keeps it."""
    velocity, offset, articulation, stretch = departure.T
    if stretch.any() and reading.has_rubato:
        edges = np.union1d(reading.stretch_quarters, texture.edges)
        total = reading.rubato.at(edges[:-1])
        total += step_at(edges[:-1], texture.quarters, stretch[texture.top])
        reading = replace(
            reading, stretch_quarters=edges, stretch=at_mean_tempo(texture.score, edges, total)
        )
    return replace(
        reading,
        velocity=reading.velocity + texture.unsort(velocity),
        offset_seconds=reading.offset_seconds + texture.unsort(offset - texture.chord_mean(offset)),
        articulation=reading.articulation + texture.unsort(articulation),
    )
