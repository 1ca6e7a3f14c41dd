"""The drift, after Maezawa, Yamamoto and Fujishima: a prior, a posterior and a generator.

As in their model, the prior does not see the score, and the generator reaches the recurrent state
only through the interpretation. Unlike theirs, the prior is a mean-reverting walk whose target the
RNN sets, so that an interpretation cannot jump from note to note. The posterior is that walk's
Kalman smoother: a learned one ignores every dimension but loudness.

Shapes: N notes; B sequences; Z = 5 dimensions; O = 4 outputs.
"""

from typing import NamedTuple

import torch
from torch import Tensor, nn

from espressivo.core.settings import CONTROLS
from espressivo.models.interpretation.curves import UNITS
from espressivo.models.interpretation.manner import CURVE

CONTEXT, HIDDEN = 14, 24
LATENT, OUTPUTS = len(CONTROLS), len(UNITS)
TOP_NOTE, BASS_NOTE = 8, 9  # columns of the context
FIRST_RATES = (0.5, 1.0, 1.0, 1.0, 8.0)  # at which each dimension forgets, per second
IN_CHORD_SECONDS = 0.002  # as if between the notes of a chord, so that no step is zero
FREEDOM = 0.5  # how far training may move a loading from its first guess
LEAST_LOG_NOISE = -1.5
RUN_NOTES = 8  # for each step of the RNN. A step for every note would take half of a click.


class Result(NamedTuple):
    path: Tensor  # (N, B, Z)
    loadings: Tensor  # (N, B, O, Z): the departure is loadings @ path
    log_noise: Tensor  # (N, B, O): what no interpretation explains
    shift: Tensor  # (N, B, Z): the posterior's mean and SD, in units of the prior's step
    spread: Tensor


class Ahead(nn.Module):
    """What each note and those after it tell of each dimension. Compiled, so ONNX gets a loop."""

    def forward(self, keep: Tensor, told: Tensor) -> Tensor:
        """`told` is (N, 2, B, Z): each note's own precision, and its evidence."""
        if bool(told.abs().sum() == 0):  # nothing was played, as for every new take
            return told
        keep, told = keep.flip(0), told.flip(0)
        fading, change = torch.stack([keep**2, keep], 1), 1 - keep**2
        later, totals = torch.zeros_like(told[0]), []
        for n in range(told.shape[0]):
            total = told[n] + later
            later = total * fading[n] / (1 + change[n] * total[0])
            totals.append(total)
        return torch.stack(totals).flip(0)


class Steer(nn.Module):
    """The recurrence, over runs of notes. It too is compiled."""

    def __init__(self) -> None:
        super().__init__()
        self.gate = nn.Linear(LATENT + HIDDEN, HIDDEN)
        self.candidate = nn.Linear(LATENT + HIDDEN, HIDDEN, bias=False)  # so zero stays zero
        self.target = nn.Linear(HIDDEN, LATENT, bias=False)
        nn.init.constant_(self.gate.bias, -1)

    def forward(self, runs: Tensor) -> tuple[Tensor, Tensor]:
        """The path through each run, and each run's target.

        `runs` is (R, 3, RUN_NOTES, B, Z): each note's share of the value before the run, its share
        of the target, and the rest of its value.
        """
        z = torch.zeros_like(runs[0, 0, 0])
        state = self.candidate.weight.new_zeros(z.shape[0], self.target.in_features)
        paths, targets = [], []
        for r in range(runs.shape[0]):
            run, target = runs[r], torch.tanh(self.target(state))
            path = run[0] * z + run[1] * target + run[2]
            z, both = path[-1], torch.cat([path.mean(0), state], -1)
            state = state + torch.sigmoid(self.gate(both)) * (
                torch.tanh(self.candidate(both)) - state
            )
            paths.append(path)
            targets.append(target)
        return torch.stack(paths), torch.stack(targets)


def walk(steer: nn.Module, keep: Tensor, trust: Tensor, push: Tensor) -> tuple[Tensor, Tensor]:
    """The path, and the prior's mean at each note. Within a run the walk is linear."""
    notes, shape = keep.shape[0], keep.shape[1:]
    steps = torch.stack([trust * keep, trust * (1 - keep), push], 1)
    steps = torch.cat([steps, steps.new_zeros(RUN_NOTES, 3, *shape)])
    steps = steps[: (notes + RUN_NOTES - 1) // RUN_NOTES * RUN_NOTES].view(-1, RUN_NOTES, 3, *shape)
    reached = [steps[:, 0]]
    for n in range(1, RUN_NOTES):
        added = steps[:, n] * torch.tensor([0.0, 1.0, 1.0]).view(3, 1, 1)
        reached.append(steps[:, n, :1] * reached[-1] + added)
    paths, targets = steer(torch.stack(reached, 2))
    path, target = (x.flatten(0, 1)[:notes] for x in (paths, targets[:, None].expand_as(paths)))
    before = torch.cat([torch.zeros_like(path[:1]), path[:-1]])
    return path, keep * before + (1 - keep) * target


class VariationalRNN(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.log_rate = nn.Parameter(torch.tensor(FIRST_RATES).log())
        self.ahead, self.steer = Ahead(), Steer()
        self.generate = nn.Sequential(
            nn.Linear(CONTEXT, 2 * HIDDEN), nn.Tanh(), nn.Linear(2 * HIDDEN, LATENT + OUTPUTS)
        )
        nn.init.zeros_(self.generate[2].weight)  # type: ignore[arg-type]
        nn.init.zeros_(self.generate[2].bias)  # type: ignore[arg-type]
        self.moves = torch.eye(OUTPUTS)[:, CURVE]  # each dimension moves one curve

    def forward(
        self, context: Tensor, gap: Tensor, played: Tensor, known: Tensor, noise: Tensor
    ) -> Result:
        learned, unexplained = self.generate(context).split([LATENT, OUTPUTS], -1)
        loading = _first_guess(context) + FREEDOM * learned.tanh()
        log_noise = LEAST_LOG_NOISE + nn.functional.softplus(unexplained + 0.5)
        weight = (known * (-2 * log_noise).exp()) @ self.moves * loading
        told = torch.stack([weight * loading, weight * (played @ self.moves)], 1)

        keep = (-self.log_rate.exp() * (gap[..., None] + IN_CHORD_SECONDS)).exp()
        step = (1 - keep**2).sqrt()
        precision, evidence = self.ahead(keep, told).unbind(1)
        trust = 1 / (1 + step**2 * precision)
        spread = trust.sqrt()
        push = step * (step * trust * evidence + spread * noise)
        path, prior = walk(self.steer, keep, trust, push)
        shift = step * trust * (evidence - precision * prior)
        return Result(path, loading[..., None, :] * self.moves, log_noise, shift, spread)


def _first_guess(context: Tensor) -> Tensor:
    """Where training starts, in the order of `CONTROLS`. `roll` tilts a chord, top against bass."""
    top, bass = context[..., TOP_NOTE], context[..., BASS_NOTE]
    one = torch.ones_like(top)
    return torch.stack([0.35 * one, 0.45 * top - 0.15, 0.3 * one, 0.4 * one, (top - bass) / 2], -1)
