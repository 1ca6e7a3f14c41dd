"""Packs clips end to end into the network's windows, with no padding between them."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from espressivo.core.parts import Role
from espressivo.core.units import Floats, Ints
from espressivo.features.band.inputs import WINDOW_CHORDS, ChordSequence
from export.band.clips import Clip, varied_clip
from export.band.recipe import Recipe
from export.band.songs import WINDOW_QUARTERS
from export.band.targets import STEPS, Playing

# How much more often a window is drawn for each part in it with a rare kind of playing.
TIMING_ODDS, STROKE_ODDS, SWELL_ODDS = 1.0, 2.0, 6.0


@dataclass(frozen=True, eq=False)
class Batch:
    inputs: list[Tensor]
    targets: Tensor  # (notes, TARGETS)
    swell: Tensor  # (moments,)
    note_passage: Tensor  # counted from zero
    moment_passage: Tensor

    @classmethod
    def of(cls, clips: list[Clip], most_windows: int | None = None) -> "Batch":
        sequences = [clip.sequence for clip in clips]
        firsts = np.cumsum([0, *(len(sequence.steps) for sequence in sequences)])

        def joined(name: str) -> np.ndarray:
            arrays = [getattr(sequence, name) for sequence in sequences]
            if name.endswith("_chord"):
                arrays = [chord + first for chord, first in zip(arrays, firsts, strict=False)]
            return np.concatenate(arrays)

        whole = ChordSequence(*map(joined, ChordSequence.__annotations__))
        starts = np.arange(0, firsts[-1], WINDOW_CHORDS)[:most_windows]
        inputs, notes, moments = whole.inputs(starts, starts, starts + WINDOW_CHORDS)
        labels = np.concatenate([clip.passage * len(clips) + i for i, clip in enumerate(clips)])
        passage = torch.from_numpy(np.unique(labels, return_inverse=True)[1])
        return cls(
            [torch.from_numpy(array) for array in inputs],
            torch.from_numpy(np.concatenate([clip.targets for clip in clips])[notes]),
            torch.from_numpy(np.concatenate([clip.swell for clip in clips])[moments]),
            passage[whole.note_chord[notes]],
            passage[whole.moment_chord[moments]],
        )


class Sampler:
    def __init__(self, playings: list[Playing], recipe: Recipe) -> None:
        self.playings, self.recipe = playings, recipe
        odds = [_window_odds(playing) for playing in playings]
        self.song = np.repeat(np.arange(len(odds)), [len(own) for own in odds])
        self.window = np.concatenate([np.arange(len(own)) for own in odds])
        self.total_odds = np.concatenate(odds).cumsum()

    def draw(self, rng: np.random.Generator) -> Batch:
        clips: list[Clip] = []
        wanted = self.recipe.windows_per_step * WINDOW_CHORDS
        while sum(len(clip.passage) for clip in clips) < wanted:
            drawn = self.total_odds.searchsorted(rng.random() * self.total_odds[-1], "right")
            start = WINDOW_QUARTERS * max(self.window[drawn] - rng.integers(2), 0)
            if clip := varied_clip(self.playings[self.song[drawn]], start, self.recipe, rng):
                clips.append(clip)
        return Batch.of(clips, self.recipe.windows_per_step)


def _window_odds(playing: Playing) -> Floats:
    """For each eight bars of a song."""
    notes = playing.notes[playing.notes["role"] != Role.DRUMS]
    window = (notes["onset"] // WINDOW_QUARTERS).astype(int)
    count = window.max(initial=0) + 1

    def parts_with(target: str) -> Ints:
        found = np.unique((notes["part"] * count + window)[np.isfinite(notes[target])])
        return np.bincount(found % count, minlength=count)

    odds = np.sqrt(parts_with("velocity"))
    odds += TIMING_ODDS * np.sqrt(parts_with("timing")) + STROKE_ODDS * parts_with("down")
    for swell in playing.swells.values():
        odds += SWELL_ODDS * np.isfinite(swell).reshape(-1, WINDOW_QUARTERS * STEPS).max(1)[:count]
    return odds
