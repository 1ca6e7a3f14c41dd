"""Batches clips, and scores a prediction against them, clip by clip."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from espressivo.features.inputs import PEDAL_SLOT_EDGES
from espressivo.models.chain.reading import UNITS
from export.chain.clips import Clip
from export.chain.network import Prediction
from export.chain.recipe import Recipe
from export.fitting import Figures, mixed_precision

# Sizes are rounded up, since the bfloat16 kernels are compiled anew for every shape.
NOTE_MULTIPLE, ROW_MULTIPLE = 128, 16
FAR_QUARTERS = 5000.0  # where padding lies, out of attention's reach
LEVEL_WEIGHT = 0.3  # of a clip's mean, which matters only beside the rest of its piece
CURVE_WEIGHTS = {"velocity": 2.0, "asynchrony": 0.7, "articulation": 1.0, "ioi": 1.0, "tempo": 0.7}
RUBATO_CURVES = ("articulation", "ioi", "tempo")


@dataclass(frozen=True, eq=False)
class Curve:
    """Predicted and true values, a row for each clip. Padding and unknown values have no weight."""

    ours: Tensor
    theirs: Tensor
    weight: Tensor

    @classmethod
    def of(cls, ours: Tensor, theirs: Tensor, weight: Tensor | float) -> "Curve":
        weight = weight * theirs.isfinite().float()
        return cls(ours, theirs.nan_to_num(), weight / (weight.sum(1, keepdim=True) + 1e-6))

    def moments(self) -> tuple[Tensor, Tensor, Tensor, Tensor]:
        """For each clip: the error of our mean, our variance, theirs, and the covariance."""
        means = [(x * self.weight).sum(1, keepdim=True) for x in (self.ours, self.theirs)]
        a, b = self.ours - means[0], self.theirs - means[1]
        aa, bb, ab = ((x * self.weight).sum(1) for x in (a * a, b * b, a * b))
        return (means[0] - means[1])[:, 0], aa, bb, ab

    def correlation(self, floor: float = 1e-6) -> Tensor:
        _, ours, theirs, shared = self.moments()
        return shared / ((ours + floor) * (theirs + floor)).sqrt()

    def error(self) -> Tensor:
        """Squared error, scaled so that the wildest clips do not drown the rest."""
        level, ours, theirs, shared = self.moments()
        return (ours + theirs - 2 * shared + LEVEL_WEIGHT * level**2) / (0.5 + 0.5 * theirs)

    def size_error(self, floor: float) -> Tensor:
        """The squared log of our SD over theirs.

        Squared error alone plays flat wherever the accents are in doubt, and no player does.
        """
        _, ours, theirs, _ = self.moments()
        return ((ours + floor) / (theirs + floor)).log() ** 2 / 4


class Batch(NamedTuple):
    inputs: tuple[Tensor, ...]
    clips: list[Clip]

    @classmethod
    def of(cls, clips: list[Clip]) -> "Batch":
        """Spare notes, in the last padding chord, round the count of notes up."""
        each = [clip.inputs for clip in clips]
        chords = _padded([inputs.chords for inputs in each], 0)
        quarters = _padded([inputs.quarters for inputs in each], FAR_QUARTERS)
        starts = np.cumsum([0] + [len(inputs.notes) for inputs in each])
        notes = np.concatenate([inputs.notes for inputs in each])
        links = np.concatenate([inputs.links + starts[i] for i, inputs in enumerate(each)])
        chord = np.concatenate(
            [inputs.chord + i * chords.shape[1] for i, inputs in enumerate(each)]
        )
        spare = (0, -len(notes) % NOTE_MULTIPLE)
        notes, links = np.pad(notes, (spare, (0, 0))), np.pad(links, (spare, (0, 0)))
        chord = np.pad(chord, spare, constant_values=quarters.numel() - 1)
        return cls((*map(torch.from_numpy, (notes, links, chord)), chords, quarters), clips)

    def target(self, name: str, fill: float = np.nan) -> Tensor:
        return _padded([getattr(clip, name) for clip in self.clips], fill)

    def by_clip(self, notes: Tensor) -> Tensor:
        """(N,) to (clips, notes of the longest)."""
        sizes = [len(clip.velocity) for clip in self.clips]
        rows = nn.utils.rnn.pad_sequence(list(notes[: sum(sizes)].split(sizes)), batch_first=True)
        return functional.pad(rows, (0, _padded_length(max(sizes)) - max(sizes)))


def compare(prediction: Prediction, batch: Batch) -> dict[str, Curve]:
    """The six curves that the judge measures."""
    chord, attention, gaps = batch.inputs[2], batch.target("attention", 0), batch.target("gaps", 0)
    note_attention = batch.by_clip(attention.flatten()[chord])
    size = torch.bincount(chord)[chord]
    chord_mean = torch.zeros(attention.numel()).index_add(0, chord, prediction.offset)[chord] / size

    elapsed = functional.pad(
        (gaps * 2 ** (prediction.stretch * UNITS["stretch"])).cumsum(1), (1, 0)
    )
    edges = batch.target("quarter_edges", 0)
    before = edges.long()
    reached = elapsed.gather(1, before).lerp(elapsed.gather(1, before + 1), edges - before)
    quarter_stretch = reached.diff(append=reached[:, -1:]).clamp(min=1e-2).log2() / UNITS["stretch"]

    slots = torch.tensor(np.diff(PEDAL_SLOT_EDGES), dtype=torch.float32)
    slot_weight = ((attention * gaps.clamp(max=2))[..., None] * slots).flatten(1)
    return {
        "velocity": Curve.of(
            batch.by_clip(prediction.velocity), batch.target("velocity"), note_attention
        ),
        "tempo": Curve.of(quarter_stretch, batch.target("quarter_stretch"), 1.0),
        "ioi": Curve.of(prediction.stretch, batch.target("stretch"), attention),
        "asynchrony": Curve.of(
            batch.by_clip(prediction.offset - chord_mean),
            batch.target("offset"),
            note_attention * batch.by_clip(size > 1),
        ),
        "articulation": Curve.of(
            batch.by_clip(prediction.articulation), batch.target("articulation"), note_attention
        ),
        "pedal": Curve.of(
            prediction.pedal.sigmoid().flatten(1), batch.target("pedal").flatten(1), slot_weight
        ),
    }


def loss(network: nn.Module, batch: Batch, recipe: Recipe) -> Tensor:
    foreign = torch.tensor([float(clip.foreign) for clip in batch.clips])
    with mixed_precision():
        prediction = network(*batch.inputs, foreign)
    curves = compare(prediction, batch)
    pedal = curves["pedal"]
    surprise = functional.binary_cross_entropy_with_logits(
        prediction.pedal.flatten(1), pedal.theirs, pedal.weight, reduction="none"
    )
    total = 3 * surprise.sum(1) - recipe.correlation * pedal.correlation(floor=0.004)
    total = recipe.pedalling * total
    for name, weight in CURVE_WEIGHTS.items():
        if recipe.rubato or name not in RUBATO_CURVES or (recipe.groove and name == "ioi"):
            curve = curves[name]
            total += weight * (curve.error() - recipe.correlation * curve.correlation(floor=0.02))
    if recipe.sizing:
        total += CURVE_WEIGHTS["velocity"] * recipe.sizing * curves["velocity"].size_error(0.02)
    return total.mean()


def correlations(network: nn.Module, pieces: list[Batch]) -> Figures:
    """r against the pianists' mean, by clip and then by piece. It runs above the judge's r."""
    scored = [compare(network(*batch.inputs), batch) for batch in pieces]
    return {
        name: float(np.mean([curves[name].correlation().mean().item() for curves in scored]))
        for name in scored[0]
    }


def _padded_length(length: int) -> int:
    return (length // ROW_MULTIPLE + 1) * ROW_MULTIPLE


def _padded(rows: list[np.ndarray], fill: float) -> Tensor:
    length = _padded_length(max(map(len, rows)))
    table = np.full((len(rows), length, *rows[0].shape[1:]), fill, np.float32)
    for i, row in enumerate(rows):
        table[i, : len(row)] = row
    return torch.from_numpy(table)
