"""Runs a chain network over a Texture, and turns its outputs into an Expression."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from espressivo.core.curves import PEDAL
from espressivo.core.expression import Expression
from espressivo.core.units import Floats
from espressivo.features.harmony import harmony_changes
from espressivo.features.inputs import PEDAL_SLOTS, Inputs
from espressivo.features.texture import Texture
from espressivo.models.pedalling import add_pedal, pedal_depth, pedalled_through
from espressivo.models.rubato import at_mean_tempo, limited
from espressivo.models.windows import windows

# One unit of each network output, in the units of an Expression.
UNITS = {"velocity": 12.0, "offset": 0.015, "articulation": 1.0, "stretch": 0.25}
WINDOW_CHORDS, OVERLAP_CHORDS = 320, 64
MOST_STRETCH, MOST_VOICING = 1.5, 1.5


class Reading(NamedTuple):
    """The network's outputs for a Texture, in its own order and units."""

    velocity: Floats
    offset: Floats
    articulation: Floats
    stretch: Floats
    pedal: Floats  # (chords, slots), logits


@dataclass(frozen=True)
class Calibration:
    """Regression is timid. These gains, fitted on validation pieces, restore a pianist's range."""

    velocity: float = 1.0
    offset: float = 1.0
    articulation: float = 1.0
    stretch: float = 1.0
    pedal_bias: float = 0.0  # added to the logits


def read_in_windows(texture: Texture, run: Callable[[Inputs], Sequence[Floats]]) -> Reading:
    inputs, chords = Inputs.of(texture), len(texture.quarters)
    by_note, by_chord = np.zeros((3, len(texture.pitch))), np.zeros((chords, 1 + PEDAL_SLOTS))
    for span, weight in windows(chords, WINDOW_CHORDS, OVERLAP_CHORDS):
        part, notes = inputs.window(span)
        *of_notes, stretch, pedal = run(part)
        by_note[:, notes] += np.array(of_notes) * weight[part.chord]
        by_chord[span] += np.column_stack([stretch, pedal]) * weight[:, None]
    velocity, offset, articulation = by_note
    return Reading(velocity, offset, articulation, by_chord[:, 0], by_chord[:, 1:])


def calibrated(texture: Texture, reading: Reading, gain: Calibration) -> Expression:
    velocity = voiced(texture, reading.velocity) * UNITS["velocity"] * gain.velocity
    offset = reading.offset * UNITS["offset"] * gain.offset
    offset -= texture.chord_mean(offset)

    # The gain widens articulation around its mean; a gain under one fades the mean out too.
    level = reading.articulation.mean()
    articulation = (
        level * min(gain.articulation, 1) + (reading.articulation - level) * gain.articulation
    )
    changes = harmony_changes(texture) & ~pedalled_through(texture, reading.pedal)
    depth = pedal_depth(texture, reading.pedal, gain.pedal_bias)
    articulation = articulation * UNITS["articulation"]
    pedal, articulation = add_pedal(texture, depth, changes, articulation)
    stretch = limited(reading.stretch * UNITS["stretch"] * gain.stretch, MOST_STRETCH)
    return Expression(
        velocity=texture.unsort(velocity - velocity.mean()),
        offset_seconds=texture.unsort(offset),
        articulation=texture.unsort(articulation),
        stretch_quarters=texture.edges,
        stretch=at_mean_tempo(texture.score, texture.edges, stretch),
        curves={PEDAL: pedal},
    )


def voiced(texture: Texture, velocity: Floats) -> Floats:
    """A top note stands out as far as a pianist's already, so the gain must not double it."""
    level = texture.chord_mean(velocity)
    return level + MOST_VOICING * np.tanh((velocity - level) / MOST_VOICING)
