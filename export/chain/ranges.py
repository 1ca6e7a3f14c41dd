"""How wide a range of velocity players give such notes.

The chain learns the shape of the dynamics from songs that are all brought to one range: with their
own ranges it learns the shape far more slowly. This gives each window its range back.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from export.chain.recipe import Recipe
from export.chain.sampling import Sampler
from export.corpus.pieces import Piece

MOST_LOG_GAIN = 0.3  # drawn loops lie far from the songs, and unbounded the fit would flatten some
RIDGE = 0.03
LEAST_NOTES = 12  # in a clip whose range can be told


class Range(nn.Module):
    """A gain, whose log is linear in the means of a window's features."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.linear = nn.Linear(features, 1)

    def forward(self, notes: Tensor, chords: Tensor) -> Tensor:
        log_gain = self.linear(_means(notes, chords)) / MOST_LOG_GAIN
        return (MOST_LOG_GAIN * log_gain.tanh()).exp()

    @classmethod
    def load(cls, path: Path) -> "Range":
        state = torch.load(path)
        found = cls(state["linear.weight"].shape[1])
        found.load_state_dict(state)
        return found

    @classmethod
    @torch.no_grad()
    def fitted(cls, play: Callable[..., Tensor], pieces: list[Piece], recipe: Recipe) -> "Range":
        """By ridge regression. `play` gives the chain's velocities for a clip's inputs."""
        as_played = replace(recipe, sequenced=False, groove=False)
        sampler = Sampler(pieces, as_played, pieces[0].origin, recipe.held)
        rng, rows, wanted = np.random.default_rng(recipe.seed), [], []
        for _ in range(recipe.range_steps):
            for clip in sampler.draw(rng):
                inputs = [torch.from_numpy(table) for table in clip.inputs]
                if len(clip.velocity) >= LEAST_NOTES and np.nanstd(clip.velocity) > 0:
                    rows.append(_means(inputs[0], inputs[3]))
                    wanted.append(np.log(np.nanstd(clip.velocity) / float(play(*inputs).std())))
        table, target = torch.stack(rows), torch.tensor(wanted, dtype=torch.float32)
        centre, scale = table.mean(0), table.std(0).clamp(min=0.05)
        table = (table - centre) / scale
        gram = table.T @ table / len(table) + RIDGE * torch.eye(len(centre))
        weights = torch.linalg.solve(gram, table.T @ (target - target.mean()) / len(table)) / scale
        found = cls(len(centre))
        found.linear.load_state_dict({"weight": weights[None], "bias": -(weights @ centre)[None]})
        return found


def _means(notes: Tensor, chords: Tensor) -> Tensor:
    return torch.cat([notes.mean(0), chords.mean(0)])
