"""Learns the manners and the variational RNN from how pianists differ on the same notes."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from espressivo.core.settings import CONTROLS
from espressivo.errors import EspressivoError
from espressivo.models.interpretation.curves import FIRST_GAP_SECONDS, Inputs
from espressivo.storage import write_whole
from export.corpus.pieces import Piece, Split
from export.fitting import Figures, Schedule, fit, load_trained
from export.graphs import export_graph
from export.interpretation.excerpts import NOTES, Excerpt, Reader, excerpts
from export.interpretation.manners import fit_manners
from export.interpretation.network import CONTEXT, LATENT, OUTPUTS, VariationalRNN

SEQUENCES, STEP_NOTES = 128, 96  # in a step, and in each of those
VALIDATION_SEQUENCES = 256  # at most


def train(read: Reader, split: Split, checkpoint: Path, *, steps: int, seed: int) -> None:
    """The manners are written beside `checkpoint`, as JSON."""
    level = np.mean([np.nanmean(p.playing.velocity) for x in split.training for p in x.pianists])
    training, validation = (_cut(read, x, level) for x in (split.training, split.validation))
    manners = {name: x.round(3).tolist() for name, x in vars(fit_manners(training)).items()}
    write_whole(checkpoint.with_suffix(".json"), json.dumps(manners).encode())
    held_out = _sequences(validation)
    every = -(-held_out[0].shape[1] // VALIDATION_SEQUENCES)
    schedule = Schedule(steps, learning_rate=1e-2, seed=seed)
    _train_network(_sequences(training), [x[:, ::every] for x in held_out], schedule, checkpoint)


def _train_network(
    training: list[Tensor], validation: list[Tensor], schedule: Schedule, checkpoint: Path
) -> None:
    def loss(network: nn.Module, rng: np.random.Generator) -> Tensor:
        chosen = rng.integers(training[0].shape[1], size=SEQUENCES)
        first = rng.integers(NOTES - STEP_NOTES + 1)
        batch = [x[first : first + STEP_NOTES, chosen] for x in training]
        batch[1][0] = FIRST_GAP_SECONDS
        error, divergence = _score(network, batch)
        return (error.sum(-1) + divergence.sum(-1)).mean()

    def validate(network: nn.Module) -> Figures:
        error, divergence = _score(network, validation)
        nats = zip(CONTROLS, divergence.sum(0).mean(0).tolist(), strict=True)
        return {"error": error.sum(-1).mean().item()} | {f"nats_{name}": x for name, x in nats}

    torch.manual_seed(schedule.seed)
    fit(VariationalRNN(), schedule, loss=loss, validate=validate, checkpoint=checkpoint)


def _score(network: nn.Module, batch: list[Tensor]) -> tuple[Tensor, Tensor]:
    """For each note, the negative log likelihood of each curve, and each dimension's divergence."""
    _, gap, played, known = batch
    result = network(*batch, torch.randn(*gap.shape, LATENT))
    miss = played - (result.loadings * result.path[..., None, :]).sum(-1)
    error = 0.5 * (miss * (-result.log_noise).exp()) ** 2 + result.log_noise
    return error * known, 0.5 * (result.shift**2 + result.spread**2 - 1) - result.spread.log()


def _cut(read: Reader, pieces: list[Piece], level: float) -> list[list[Excerpt]]:
    found = [cut for piece in pieces if (cut := list(excerpts(read, piece, level)))]
    if not found:
        raise EspressivoError(
            f"interpretations need pieces of {NOTES} notes or more that two pianists played; "
            "set interpretation_steps=0, and the model borrows those of solo"
        )
    return found


def _sequences(pieces: list[list[Excerpt]]) -> list[Tensor]:
    """The fields of `Inputs`, each (notes, sequences, ...)."""
    rows = [inputs for piece in pieces for excerpt in piece for inputs in excerpt.drifts()]
    return [torch.from_numpy(np.stack(column, axis=1)) for column in zip(*rows, strict=True)]


class _OneSequence(nn.Module):
    def __init__(self, network: VariationalRNN) -> None:
        super().__init__()
        self.network = network

    def forward(self, *inputs: Tensor) -> tuple[Tensor, Tensor]:
        result = self.network(*(x[:, None] for x in inputs))
        return result.path[:, 0], result.loadings[:, 0]


def load(checkpoint: Path) -> tuple[nn.Module, Figures]:
    """The trained network, for one sequence: as it is exported."""
    network = VariationalRNN()
    figures = load_trained(network, checkpoint)
    for loop in ("ahead", "steer"):
        network.add_module(loop, torch.jit.script(network.get_submodule(loop)))
    return _OneSequence(network), figures


def export(checkpoint: Path, path: Path) -> dict[str, Any]:
    """Returns the manifest's `interpretation`."""
    network, figures = load(checkpoint)
    shapes = [(7, CONTEXT), (7,), (7, OUTPUTS), (7, OUTPUTS), (7, LATENT)]
    example = dict(zip((*Inputs._fields, "noise"), map(torch.ones, shapes), strict=True))
    export_graph(network, example, ["path", "loadings"], path)
    return figures | {"manners": json.loads(checkpoint.with_suffix(".json").read_bytes())}
