"""The loss: squared error, and correlation within each passage, as the judge measures it."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from export.band.batches import Batch

LEAST_VALUES = 8  # in a passage whose correlation counts
WEIGHTS = {"velocity": 1.0, "timing": 0.7, "length": 0.4, "swell": 0.25}
STROKE_WEIGHT, DOUBT_WEIGHT = 0.15, 0.2

# Squared error alone leaves a passage flat where players disagree, as in held chords. So each
# passage is also to have this share of its own player's SD, which is about a typical r.
SPREADS = {"velocity": 0.4, "timing": 0.3, "swell": 0.35}
ERROR_WEIGHT, SPREAD_WEIGHT = 0.25, 0.3


def loss(network: nn.Module, batch: Batch) -> Tensor:
    played, swell = network(*batch.inputs)
    total = torch.zeros(())
    for name, (ours, theirs, passage) in _curves(played, swell, batch).items():
        error, r, spread = compared(ours, theirs, passage)
        if name in SPREADS:
            error = ERROR_WEIGHT * error + SPREAD_WEIGHT * (spread / SPREADS[name]).log().square()
        if len(r):
            total = total + WEIGHTS[name] * (error - r + 1).mean()

    down, string_ms = batch.targets[:, 3:].T
    if (struck := down.isfinite()).any():
        wrong = functional.binary_cross_entropy_with_logits(played[struck, 3], down[struck])
        pace = (played[struck, 4] / string_ms[struck]).log().square().mean()
        total = total + STROKE_WEIGHT * (wrong + pace)

    # Each doubt learns how far the player strayed from the network's mean.
    strayed = (batch.targets[:, :2] - played[:, :2].detach()).abs()
    if (known := strayed.isfinite()).any():
        total = total + DOUBT_WEIGHT * (played[:, 5:][known] - strayed[known]).square().mean()
    return total


def correlations(network: nn.Module, batches: list[Batch]) -> dict[str, float]:
    """Means over passages, and the share of strokes whose direction is right."""
    found: dict[str, list[Tensor]] = {name: [] for name in (*WEIGHTS, "strokes")}
    for batch in batches:
        played, swell = network(*batch.inputs)
        for name, curve in _curves(played, swell, batch).items():
            found[name].append(compared(*curve)[1])
        down = batch.targets[:, 3]
        found["strokes"].append(((played[:, 3] > 0) == down)[down.isfinite()].float())
    return {name: float(torch.cat(values).mean()) for name, values in found.items()}


def compared(ours: Tensor, theirs: Tensor, passage: Tensor) -> tuple[Tensor, ...]:
    """Mean squared error, Pearson's r and our SD over theirs, for each passage with enough."""
    known = theirs.isfinite()
    x, y, passage = ours[known], theirs[known], passage[known]
    count = torch.bincount(passage)
    terms = torch.stack([x, y, x * x, y * y, x * y], 1)
    sums = torch.zeros(len(count), 5).index_add(0, passage, terms)
    enough = count >= LEAST_VALUES
    x, y, xx, yy, xy = (sums[enough] / count[enough, None]).T
    our_sd, their_sd = (xx - x * x + 1e-3).sqrt(), (yy - y * y + 1e-3).sqrt()
    return xx - 2 * xy + yy, (xy - x * y) / (our_sd * their_sd), our_sd / their_sd


def _curves(
    played: Tensor, swell: Tensor, batch: Batch
) -> dict[str, tuple[Tensor, Tensor, Tensor]]:
    of_notes = {
        name: (played[:, column], batch.targets[:, column], batch.note_passage)
        for column, name in enumerate(("velocity", "timing", "length"))
    }
    return of_notes | {"swell": (swell, batch.swell, batch.moment_passage)}
