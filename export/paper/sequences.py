"""The paper's training targets, measured against a map of each performance's beats."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from espressivo.core.clock import Clock
from espressivo.core.codec import Playing, encode, played_clock
from espressivo.core.score import Score
from espressivo.core.units import Floats
from espressivo.models import paper
from export.corpus.pieces import Piece

MOST_ADJUSTMENT_SECONDS = 0.7  # the paper drops notes beyond this
MIDDLE_BIN = paper.VELOCITY_BINS // 2
MOST_TRANSPOSED = 3  # semitones
THROUGH_BEAT = np.arange(0.5, 8) / 8  # where the pedal is read: on the beat, it is about to change


@dataclass(frozen=True, eq=False)
class Sequences:
    """One piece. Each target has a row for each pianist, with NaN for what is not known."""

    notes: Score
    features: Floats
    targets: dict[str, Floats]


def sequences(pieces: list[Piece]) -> list[Sequences]:
    found = []
    for piece in pieces:
        beats, features = paper.beat_features(piece.score)
        each = [_targets(piece.score, beats, one.playing) for one in piece.pianists if one.reliable]
        if each:
            targets = {name: np.stack([one[name] for one in each]) for name in paper.NETWORKS}
            found.append(Sequences(piece.score, features, targets))
    return found


def _targets(score: Score, beats: Floats, playing: Playing) -> dict[str, Floats]:
    expression = encode(score, playing)
    clock, edges = played_clock(score, expression), np.append(beats, beats[-1] + 1)
    beat_map = Clock(edges, clock.seconds(edges))
    onset = clock.seconds(score.onset_quarters) + expression.offset_seconds
    release = onset + playing.release_seconds - playing.onset_seconds
    late = [onset - beat_map.seconds(score.onset_quarters)]
    late.append(release - beat_map.seconds(score.release_quarters))
    dropped = np.where(np.abs(late).max(axis=0) < MOST_ADJUSTMENT_SECONDS, 0, np.nan)

    tempo = 1 / np.diff(beat_map.knot_seconds)
    depth = expression.pedal.at(beats + THROUGH_BEAT[:, None])
    depth = depth.mean(axis=0)
    return {
        "velocity": playing.velocity / paper.BIN_WIDTH,
        "ontime": beat_map.quarters(onset) - score.onset_quarters + dropped,
        "offtime": beat_map.quarters(release) - score.release_quarters + dropped,
        "tempo": np.append(0, tempo[1:] / tempo[:-1] - 1).clip(-1, 1),
        "pedal": np.minimum((1 - depth) * paper.PEDAL_CLASSES // 1, paper.PEDAL_CLASSES - 1),
    }


def draw(
    name: str, pool: list[Sequences], count: int, rng: np.random.Generator
) -> tuple[list[Tensor], Tensor]:
    """A batch for one network: its arguments, and its targets. The shortest sets the length."""
    sizes = np.array([piece.targets[name].shape[1] for piece in pool])
    chosen = rng.choice(len(pool), count, p=sizes**0.5 / np.sum(sizes**0.5))
    length, rows = min(paper.SEQUENCE, sizes[chosen].min()), []
    for i in chosen:
        first = rng.integers(sizes[i] - length + 1)
        rows.append(_example(name, pool[i], slice(first, first + length), rng))
    *arguments, target = (torch.from_numpy(np.stack(column)) for column in zip(*rows, strict=True))
    return arguments, target.float()


def _example(
    name: str, piece: Sequences, span: slice, rng: np.random.Generator
) -> tuple[np.ndarray, ...]:
    """The pianists' mean is the target, since it teaches the same with less noise."""
    played = piece.targets[name][:, span]
    if name in paper.BEAT_NETWORKS:
        target = rng.choice(played) if name == "pedal" else _mean(played)
        return paper.beat_inputs(piece.features, span), target
    # Notes cannot tell how loud a passage is, and a take is centred on the clip's own level.
    loudness = _mean(piece.targets["velocity"][:, span])
    bins = np.rint(loudness - _mean(loudness) + MIDDLE_BIN).clip(0, paper.VELOCITY_BINS - 1)
    pitch, values = paper.note_inputs(piece.notes, span)
    if name != "velocity":
        values = np.column_stack([values, np.nan_to_num(bins, nan=MIDDLE_BIN).astype(np.float32)])
    pitch = (pitch + rng.integers(-MOST_TRANSPOSED, MOST_TRANSPOSED + 1)).clip(0, 127)
    return values, pitch, bins if name == "velocity" else _mean(played)


def _mean(rows: Floats) -> Floats:
    """Over the first axis; NaN where nothing is known."""
    with np.errstate(invalid="ignore"):
        return np.nansum(rows, axis=0) / np.isfinite(rows).sum(axis=0)
