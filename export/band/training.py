"""Trains the band's two networks, and exports them as a model folder."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import torch

from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import Floats
from espressivo.features.band.chords import Chords
from espressivo.features.band.form import Form
from espressivo.features.band.inputs import ChordSequence, Inputs
from espressivo.features.band.swells import Moments
from espressivo.models.band.reading import Networks
from espressivo.models.folder import ModelFolder
from export.band import objective
from export.band.batches import Batch, Sampler
from export.band.calibration import calibrate
from export.band.clips import plain_clip
from export.band.corpus import Lakh
from export.band.form import train_form
from export.band.network import Band, FormNetwork
from export.band.recipe import Recipe
from export.band.targets import Playing
from export.fitting import Schedule, fit, load_trained
from export.graphs import export_graph

CHECKPOINT, FORM_CHECKPOINT = "band.pt", "form.pt"


def train(recipe: Recipe, lakh: Lakh, run: Path) -> None:
    training, validation = lakh.training(), list(map(Playing.of, lakh.validation_songs()))
    band, form = new_networks(recipe)
    train_form(form, training, validation, recipe, run / FORM_CHECKPOINT)
    sampler = Sampler(training, recipe)
    held_out = [Batch.of([clip]) for clip in map(plain_clip, validation) if clip]
    schedule = Schedule(
        recipe.steps, recipe.learning_rate, recipe.weight_decay, True, recipe.averaging, recipe.seed
    )
    fit(
        band,
        schedule,
        loss=lambda network, rng: objective.loss(network, sampler.draw(rng)),
        validate=lambda network: objective.correlations(network, held_out),
        checkpoint=run / CHECKPOINT,
    )


def export(recipe: Recipe, lakh: Lakh, run: Path, folder: Path) -> None:
    band, form = trained(recipe, run)
    inputs, bars = _examples()
    example = {name: torch.from_numpy(array) for name, array in inputs._asdict().items()}
    export_graph(band, example, ["played", "swell"], folder / "band.onnx")
    export_graph(form, {"bars": torch.from_numpy(bars)}, ["levels"], folder / "form.onnx")
    gains = calibrate(in_torch(band, form), lakh.validation_songs(), recipe)
    ModelFolder.write(folder, "band", calibration=asdict(gains), recipe=asdict(recipe))


def new_networks(recipe: Recipe) -> tuple[Band, FormNetwork]:
    inputs, bars = _examples()
    widths = (table.shape[1] for table in (inputs.chords, inputs.notes, inputs.moments))
    torch.manual_seed(recipe.seed)
    return Band(recipe, *widths), FormNetwork(bars.shape[1])


def trained(recipe: Recipe, run: Path) -> tuple[Band, FormNetwork]:
    band, form = new_networks(recipe)
    load_trained(band, run / CHECKPOINT)
    load_trained(form, run / FORM_CHECKPOINT)
    return band, form


def in_torch(band: Band, form: FormNetwork) -> Networks:
    quietly = torch.no_grad()
    return Networks(
        quietly(lambda inputs: [x.numpy() for x in band(*map(torch.from_numpy, inputs))]),
        quietly(lambda bars: form(torch.from_numpy(bars)).numpy()),
    )


def _examples() -> tuple[Inputs, Floats]:
    score = Score(60 + np.arange(100) % 7, np.arange(100), 1, role=Role.WINDS)
    chords = Chords.of(score, np.ones(len(score), bool))
    return next(ChordSequence.of(chords, Moments.of(chords)).runs()), Form.of(score).table
