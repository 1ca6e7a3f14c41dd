"""One score as a basis model reads it, ready to be played with any sliders."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from espressivo.core.curves import PEDAL
from espressivo.core.expression import Expression
from espressivo.core.units import Floats
from espressivo.features.harmony import harmony_changes
from espressivo.features.texture import Texture
from espressivo.models.basis.functions import Basis, membership
from espressivo.models.basis.jacobian import contributions, predict
from espressivo.models.basis.network import Network
from espressivo.models.pedalling import add_pedal, pedal_depth
from espressivo.models.rubato import limited
from espressivo.models.sliders import Features, Mixes

MOST_STRETCH = 1.0


class Networks(NamedTuple):
    """Field names are the file names in a model folder."""

    chords: Network  # velocity trend, and log beat period ratio
    notes: Network  # velocity under the trend, timing, and articulation
    pedal: Network  # for each pedal slot of a chord, from -1 (up) to 1 (down)


@dataclass(frozen=True)
class Calibration:
    """One unit of each output, in an Expression's units. Fitted on validation pieces."""

    trend: float = 1.0
    deviation: float = 1.0
    stretch: float = 1.0
    offset: float = 1.0
    articulation: float = 1.0
    pedal: float = 1.0
    pedal_bias: float = 0.0


class Reading:
    """The networks run once, and their Jacobians once more when a weight first needs them."""

    def __init__(self, texture: Texture, features: Features, networks: Networks) -> None:
        self.texture, self._networks, self._features = texture, networks, features
        self._basis = Basis.of(texture, features)
        self._chords = predict(networks.chords, self._basis.chords)
        self._notes = predict(networks.notes, self._basis.notes)
        self._pedal = predict(networks.pedal, self._basis.chords)
        self._changes = harmony_changes(texture)

    def play(self, unit: Calibration, mixes: Mixes) -> Expression:
        texture, (dynamics, tempo) = self.texture, mixes
        trend, stretch = self._chords.T
        deviation = self._notes[:, 0]
        if (dynamics.weights != 1).any():
            trend = trend + self._added_to_chords[..., 0] @ (dynamics.weights - 1)
            deviation = deviation + self._added_to_notes[..., 0] @ (dynamics.weights - 1)
        if (tempo.weights != 1).any():
            stretch = stretch + self._added_to_chords[..., 1] @ (tempo.weights - 1)

        velocity = trend[texture.chord] * unit.trend - deviation * unit.deviation
        weighted = replace(
            self._touch(unit),
            velocity=texture.unsort(velocity),
            stretch_quarters=texture.edges,
            stretch=limited(stretch * unit.stretch, MOST_STRETCH),
        )
        return mixes.with_mean_and_spread(texture.score, weighted)

    @cached_property
    def _added_to_chords(self) -> Floats:
        return contributions(self._networks.chords, self._basis.chords, membership(self._features))

    @cached_property
    def _added_to_notes(self) -> Floats:
        return contributions(self._networks.notes, self._basis.notes, membership(self._features))

    def _touch(self, unit: Calibration) -> Expression:
        """What has no sliders: timing, articulation and pedal."""
        texture, (_, offset, articulation) = self.texture, self._notes.T
        offset = offset - texture.chord_mean(offset)
        level = articulation.mean()
        articulation = level + (articulation - level) * unit.articulation
        depth = pedal_depth(texture, self._pedal * unit.pedal, unit.pedal_bias)
        pedal, articulation = add_pedal(texture, depth, self._changes, articulation)
        return Expression(
            velocity=np.zeros(len(offset)),
            offset_seconds=texture.unsort(offset * unit.offset),
            articulation=texture.unsort(articulation),
            curves={PEDAL: pedal},
        )
