"""Fits the model of names and the network of notes, each on its own."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray
from torch.nn.functional import cross_entropy, dropout, embedding_bag

from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import Floats
from espressivo.features.names import name_tokens
from espressivo.features.part import part_features
from espressivo.models.parts import ROLES
from export.parts import clips
from export.parts.drawing import drawn_part
from export.parts.names import Named

CLIPS, HIDDEN, BATCH = 150_000, 192, 512
NOTE_STEPS, NAME_STEPS = 4000, 1500
LEAST_USES, LEAST_WEIGHT = 4, 0.15  # of a token that is kept


@dataclass(frozen=True)
class Music:
    band_parts: Sequence[Score]
    pieces: Sequence[Score]
    pop_pianos: Sequence[Score]
    drummers: Sequence[Score]


def labelled_clips(music: Music, count: int) -> Iterator[tuple[Score, Role]]:
    random = np.random.default_rng(0)
    kits = [part for part in music.band_parts if clips.role_of(part) == Role.DRUMS]

    def pick(parts: Sequence[Score]) -> Score:
        return parts[int(random.integers(len(parts)))]

    sources: list[tuple[float, Callable[[], tuple[Score, Role]]]] = [
        (0.54, lambda: (part := pick(music.band_parts), clips.role_of(part))),
        (0.09, lambda: (pick(music.pieces), Role.KEYBOARD)),
        (0.08, lambda: (pick(music.pop_pianos), Role.KEYBOARD)),
        (0.02, lambda: (pick(music.drummers), Role.DRUMS)),
        (0.05, lambda: (clips.one_drum(random, pick(kits)), Role.DRUMS)),
        (0.01, lambda: (clips.one_drum(random, pick(kits)), Role.WRITTEN)),  # clicks, triggers
        (0.02, lambda: (clips.on_its_own_map(random, pick(kits)), Role.DRUMS)),
        (0.19, lambda: drawn_part(random)),
    ]
    for source in random.choice(len(sources), count, p=[share for share, _ in sources]):
        part, role = sources[source][1]()
        yield clips.any_clip(random, part, role), role


def note_examples(labelled: Iterable[tuple[Score, Role]]) -> tuple[Floats, list[int]]:
    rows = [(part_features(c, np.arange(len(c))), ROLES.index(role)) for c, role in labelled]
    return np.array([features for features, _ in rows]), [label for _, label in rows]


def fit_notes(features: Floats, labels: list[int], steps: int = NOTE_STEPS) -> list[Floats]:
    """The weights and biases of the two layers."""
    torch.manual_seed(0)
    mean, scale = features.mean(axis=0), features.std(axis=0) + 0.05
    inputs, targets = torch.tensor((features - mean) / scale).float(), torch.tensor(labels)
    inner, outer = torch.nn.Linear(len(mean), HIDDEN), torch.nn.Linear(HIDDEN, len(ROLES))

    def loss() -> torch.Tensor:
        batch = torch.randint(len(inputs), (BATCH,))
        noisy = inputs[batch] + 0.3 * torch.randn(BATCH, len(mean))
        return cross_entropy(outer(dropout(inner(noisy).relu(), 0.1)), targets[batch])

    _minimise(loss, [*inner.parameters(), *outer.parameters()], steps, rate=5e-3, decay=0.1)
    weights, bias, top, top_bias = (
        x.detach().numpy().astype(float) for layer in (inner, outer) for x in layer.parameters()
    )
    return [(weights / scale).T, bias - weights @ (mean / scale), top.T, top_bias]


def fit_names(named: Sequence[Named], steps: int = NAME_STEPS) -> tuple[NDArray[np.str_], Floats]:
    """The tokens that say something, and their weights. With no bias, other names say nothing."""
    torch.manual_seed(0)
    own = [sorted(name_tokens(one.name)) for one in named]
    uses = Counter(token for tokens in own for token in tokens)
    known = sorted(token for token, count in uses.items() if count >= LEAST_USES)
    row_of = {token: row for row, token in enumerate(known)}
    rows = [np.array([row_of[t] for t in tokens if t in row_of], int) for tokens in own]
    targets = torch.tensor(np.array([one.chances for one in named])).float()
    weights = torch.zeros(len(known), len(ROLES) + 1, requires_grad=True)

    def loss() -> torch.Tensor:
        batch = torch.randint(len(rows), (4 * BATCH,))
        chosen = [rows[i] for i in batch.tolist()]
        starts = torch.tensor(np.cumsum([0, *map(len, chosen[:-1])]))
        summed = embedding_bag(torch.tensor(np.concatenate(chosen)), weights, starts, mode="sum")
        return cross_entropy(summed, targets[batch]) + 3e-6 * weights.abs().sum()

    _minimise(loss, [weights], steps, rate=0.05, decay=0.0)
    fitted = weights.detach().numpy().astype(float)
    kept = np.ptp(fitted, axis=1) >= LEAST_WEIGHT
    return np.array(known)[kept], fitted[kept]


def _minimise(
    loss: Callable[[], torch.Tensor],
    parameters: Sequence[torch.Tensor],
    steps: int,
    *,
    rate: float,
    decay: float,
) -> None:
    optimiser = torch.optim.AdamW(parameters, weight_decay=decay)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, rate, total_steps=steps)
    for _ in range(steps):
        optimiser.zero_grad()
        torch.autograd.backward(loss())
        optimiser.step()
        schedule.step()
