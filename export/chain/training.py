"""Trains a chain model's network and its interpretations, and exports them as a model folder."""

import io
from dataclasses import asdict, replace
from pathlib import Path

import torch

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.features.texture import Texture
from espressivo.models.chain.reading import calibrated
from espressivo.models.folder import ModelFolder
from espressivo.storage import write_whole
from export.chain import objective
from export.chain.calibration import calibrate
from export.chain.clips import validation_clips
from export.chain.objective import Batch
from export.chain.ranges import Range
from export.chain.recipe import Recipe
from export.chain.sampling import Sampler
from export.chain.trained import CHECKPOINT, RANGE, Trained, new_network
from export.corpus.pieces import Piece, Split
from export.fitting import Schedule, fit, load_trained
from export.interpretation import training as interpretation

START = "start.pt"  # another run's checkpoint, whose weights the network begins with
UNFINISHED, INTERPRETATION = "unfinished.pt", "interpretation.pt"
FINISHING_AVERAGING = 0.3


def train(recipe: Recipe, split: Split, run: Path) -> None:
    train_network(recipe, split, run)
    if recipe.range_steps and not (run / RANGE).exists():
        train_range(recipe, split, run)
    if recipe.interpretation_steps:
        train_interpretations(recipe, split, run)


def train_network(recipe: Recipe, split: Split, run: Path) -> None:
    home = split.validation[0].origin
    held_out = [Batch.of(clips) for clips in validation_clips(split.validation)]
    torch.manual_seed(recipe.seed)
    network = new_network(recipe)
    if (run / START).exists():
        load_trained(network, run / START)

    def learn(pieces: list[Piece], schedule: Schedule, checkpoint: str, held: float = 0) -> None:
        sampler = Sampler(pieces, recipe, home, held)
        fit(
            network,
            schedule,
            loss=lambda network, rng: objective.loss(network, Batch.of(sampler.draw(rng)), recipe),
            validate=lambda network: objective.correlations(network, held_out),
            checkpoint=run / checkpoint,
        )

    schedule = Schedule(
        recipe.steps,
        recipe.learning_rate,
        recipe.weight_decay,
        recipe.muon,
        recipe.averaging,
        recipe.seed,
    )
    learn(split.training, schedule, UNFINISHED if recipe.finishing_steps else CHECKPOINT)
    if recipe.finishing_steps:
        finish = replace(
            schedule,
            steps=recipe.finishing_steps,
            learning_rate=recipe.finishing_rate,
            averaging=FINISHING_AVERAGING,
            seed=recipe.seed + 1,
        )
        own = [piece for piece in split.training if piece.origin is home]
        learn(own, finish, CHECKPOINT, recipe.held)


def train_range(recipe: Recipe, split: Split, run: Path) -> None:
    trained, saved = Trained(recipe, run), io.BytesIO()
    found = Range.fitted(lambda *inputs: trained(*inputs)[0], split.training, recipe)
    torch.save(found.state_dict(), saved)
    write_whole(run / RANGE, saved.getvalue())


def train_interpretations(recipe: Recipe, split: Split, run: Path) -> None:
    trained = Trained(recipe, run)
    gains = calibrate(trained.read, split.validation, recipe)

    def read(score: Score) -> Expression:
        texture = Texture.of(score)
        return calibrated(texture, trained.read(texture), gains)

    steps = recipe.interpretation_steps
    interpretation.train(read, split, run / INTERPRETATION, steps=steps, seed=recipe.seed)


def export(recipe: Recipe, split: Split, run: Path, folder: Path) -> None:
    trained = Trained(recipe, run)
    trained.export(folder / "chain.onnx")
    gains = calibrate(trained.read, split.validation, recipe)
    entries: dict[str, object] = {"calibration": asdict(gains), "recipe": asdict(recipe)}
    if recipe.groove:
        entries["groove"] = recipe.lean
    if recipe.interpretation_steps:
        graph = folder / "interpretation.onnx"
        entries["interpretation"] = interpretation.export(run / INTERPRETATION, graph)
    ModelFolder.write(folder, "chain", **entries)
