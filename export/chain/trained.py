"""A run's network, as it is exported: for one window of music, with no batch axis."""

from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from espressivo.core.score import Score
from espressivo.features.inputs import Inputs
from espressivo.features.texture import Texture
from espressivo.models.chain.reading import Reading, read_in_windows
from export.chain.network import Chain
from export.chain.ranges import Range
from export.chain.recipe import Recipe
from export.fitting import load_trained
from export.graphs import export_graph

CHECKPOINT, RANGE = "chain.pt", "range.pt"


class Trained(nn.Module):
    def __init__(self, recipe: Recipe, run: Path) -> None:
        super().__init__()
        self.network, self.pedal_level = new_network(recipe), recipe.pedal_level
        load_trained(self.network, run / CHECKPOINT)
        self.range = Range.load(run / RANGE) if (run / RANGE).exists() else None

    def forward(
        self, notes: Tensor, links: Tensor, chord: Tensor, chords: Tensor, quarters: Tensor
    ) -> tuple[Tensor, ...]:
        played = self.network(notes, links, chord, chords[None], quarters[None])
        velocity, offset, articulation, stretch, pedal = played
        if self.range:
            velocity = velocity * self.range(notes, chords)
        return velocity, offset, articulation, stretch[0], pedal[0] + self.pedal_level

    @torch.no_grad()
    def read(self, texture: Texture) -> Reading:
        return read_in_windows(
            texture, lambda part: [output.numpy() for output in self(*map(torch.from_numpy, part))]
        )

    def export(self, path: Path) -> None:
        example = {name: torch.from_numpy(x) for name, x in _example()._asdict().items()}
        export_graph(self, example, Reading._fields, path)


def new_network(recipe: Recipe) -> Chain:
    example = _example()
    return Chain(recipe, example.notes.shape[1], example.chords.shape[1])


def _example() -> Inputs:
    texture = Texture.of(Score(np.arange(60, 67), np.arange(7) * 3 // 4, np.ones(7)))
    return Inputs.of(texture).window(slice(0, len(texture.quarters)))[0]
