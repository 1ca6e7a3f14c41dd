"""Trains, calibrates and writes one model folder."""

import io
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from espressivo.core.expression import Expression
from espressivo.core.units import Floats
from espressivo.features.inputs import pedal_slot_edges
from espressivo.models.basis.reading import Calibration, Networks, Reading
from espressivo.models.folder import ModelFolder
from espressivo.models.sliders import Mixes
from espressivo.storage import write_whole
from export.basis.features import FEATURES
from export.basis.parameters import Example, spread, standardised
from export.basis.training import train

# The share of the pianists' spread that a model is given. It is lower where the models explain
# less, since the rest of a pianist's spread would be filled with the model's own errors.
SPREADS = {"velocity": 0.9, "stretch": 0.5, "offset": 0.5, "articulation": 0.7}
PEDAL_GAIN = 3.0
PEDAL_BIASES = np.linspace(-1, 1, 11)


def train_networks(architecture: str, examples: Sequence[Example], steps: int) -> Networks:
    """Articulation is not standardised, so that the model can learn its level too."""
    chords, notes = [e.basis.chords for e in examples], [e.basis.notes for e in examples]

    def columns(e: Example, *curves: Floats) -> Floats:
        return np.column_stack([e.consensus(curve) for curve in curves])

    of_chords = [columns(e, standardised(e.trend), standardised(e.stretch)) for e in examples]
    of_notes = [
        columns(e, standardised(e.deviation), standardised(e.offset), e.articulation)
        for e in examples
    ]
    of_pedal = [e.consensus(e.pedal) * 2 - 1 for e in examples]
    return Networks(
        chords=train(architecture, chords, of_chords, steps),
        notes=train(architecture, notes, of_notes, steps),
        pedal=train(architecture, chords, of_pedal, steps // 3),
    )


def calibrate(networks: Networks, examples: Sequence[Example]) -> Calibration:
    """Give the models their SPREADS, and the pedal down for as long as the pianists have it."""
    readings = [Reading(example.texture, FEATURES, networks) for example in examples]
    mixes = Mixes.of((), FEATURES)

    def played(unit: Calibration) -> list[Expression]:
        return [reading.play(unit, mixes) for reading in readings]

    def pianists(curves: Callable[[Example], Floats]) -> float:
        return float(np.mean([spread(curves(example)).mean() for example in examples]))

    unit = Calibration(
        trend=pianists(lambda e: e.trend),
        deviation=pianists(lambda e: e.deviation),
        stretch=pianists(lambda e: e.stretch),
        offset=pianists(lambda e: e.offset),
        pedal=PEDAL_GAIN,
    )
    takes = played(unit)

    def gain(name: str, field: str, wanted: float) -> float:
        return SPREADS[name] * wanted / float(np.mean([getattr(t, field).std() for t in takes]))

    loudness = gain(
        "velocity", "velocity", pianists(lambda e: e.trend[:, e.texture.chord] - e.deviation)
    )
    down = np.mean([_pianists_pedal_share(example) for example in examples])
    misses = [
        abs(np.mean([_pedal_share(t) for t in played(replace(unit, pedal_bias=bias))]) - down)
        for bias in PEDAL_BIASES
    ]
    return replace(
        unit,
        trend=unit.trend * loudness,
        deviation=unit.deviation * loudness,
        stretch=unit.stretch * gain("stretch", "stretch", unit.stretch),
        offset=unit.offset * gain("offset", "offset_seconds", unit.offset),
        articulation=gain("articulation", "articulation", pianists(lambda e: e.articulation)),
        pedal_bias=float(PEDAL_BIASES[np.argmin(misses)]),
    )


def save_networks(folder: Path, networks: Networks) -> None:
    for name, network in networks._asdict().items():
        archive = io.BytesIO()
        np.savez(archive, **network.weights)
        write_whole(folder / f"{name}.npz", archive.getvalue())


def write_model(folder: Path, networks: Networks, calibration: Calibration) -> None:
    save_networks(folder, networks)
    rounded = {name: round(value, 4) for name, value in asdict(calibration).items()}
    ModelFolder.write(folder, "basis", calibration=rounded, features=FEATURES)


def _pedal_share(take: Expression) -> float:
    return float(np.average(take.pedal.values[:-1] >= 0.5, weights=np.diff(take.pedal.quarters)))


def _pianists_pedal_share(example: Example) -> float:
    down = example.consensus((example.pedal >= 0.5).astype(float)).ravel()
    return float(np.average(down, weights=np.diff(pedal_slot_edges(example.texture))))
