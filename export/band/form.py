"""Trains the small network that gives each part its level in each bar of a song."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from espressivo.core.arrays import group_mean
from espressivo.core.parts import Role
from espressivo.core.units import Floats, Ints
from espressivo.features.band.form import Form
from export.band.network import FormNetwork
from export.band.objective import compared
from export.band.recipe import Recipe
from export.band.targets import Playing, drawn_score
from export.fitting import Schedule, fit

LEAST_BARS = 16
LEAST_SD = 3.0  # of a part's bars, in velocity: a level that is steadier counts for less
VIEWS_PER_STEP = 12
ALONE = 0.3  # share of songs that are also shown with one part alone, or with the drums


@dataclass(frozen=True, eq=False)
class View:
    """Some parts of a song, bar by bar."""

    table: Floats
    level: Floats  # in SDs from the part's mean; NaN where no person played it
    part: Ints

    @classmethod
    def of(cls, notes: np.ndarray) -> "View":
        form = Form.of(drawn_score(notes))
        level = form.centred(group_mean(form.row, notes["level"]))
        level /= np.maximum(np.sqrt(group_mean(form.part, level**2)), LEAST_SD)[form.part]
        level[np.bincount(form.part)[form.part] < LEAST_BARS] = np.nan
        known = np.isfinite(level)
        return cls(form.table[known], level[known].clip(-3, 3).astype(np.float32), form.part[known])


def train_form(
    network: FormNetwork,
    training: list[Playing],
    validation: list[Playing],
    recipe: Recipe,
    checkpoint: Path,
) -> None:
    rng = np.random.default_rng(recipe.seed)
    views = [View.of(playing.notes) for playing in training]
    views += [View.of(_few(p.notes, rng)) for p in training if rng.random() < ALONE]
    views = [view for view in views if len(view.level)]
    held_out = [View.of(playing.notes) for playing in validation]

    def loss(network: nn.Module, rng: np.random.Generator) -> Tensor:
        error, r, _ = _compared(
            network, [views[i] for i in rng.integers(len(views), size=VIEWS_PER_STEP)]
        )
        return (error - r / 2).mean()

    fit(
        network,
        Schedule(recipe.form_steps, recipe.learning_rate, averaging=0.3),
        loss=loss,
        validate=lambda network: {"bars": float(_compared(network, held_out)[1].mean())},
        checkpoint=checkpoint,
    )


def _few(notes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    with_drums = (notes["role"] == Role.DRUMS) & (rng.random() < 0.4)
    return notes[(notes["part"] == rng.choice(notes["part"])) | with_drums]


def _compared(network: nn.Module, views: list[View]) -> tuple[Tensor, ...]:
    labels = np.concatenate([view.part * len(views) + i for i, view in enumerate(views)])
    part = torch.from_numpy(np.unique(labels, return_inverse=True)[1])
    ours = network(torch.from_numpy(np.concatenate([view.table for view in views]))).sum(1)
    means = torch.zeros(int(part.max()) + 1).index_add(0, part, ours) / part.bincount()
    theirs = torch.from_numpy(np.concatenate([view.level for view in views]))
    return compared(ours - means[part], theirs, part)
