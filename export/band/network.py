"""Velocity, then timing, then length, for any part of a band.

A transformer reads a part's chords along score time, and each note then learns what its chord has
seen. Shapes: N notes; M moments of swells; B windows of T chords; D is the width.
"""

import torch
from torch import Tensor, nn
from torch.nn import functional

from espressivo.features.band.chords import ROLES
from espressivo.features.band.form import OWN_COLUMNS
from export.band.recipe import Recipe
from export.chain.network import ChordLayer, Position, Stage

STRING_MS = 6.0  # a typical stroke's time from string to string, from which that output starts


class Band(nn.Module):
    def __init__(self, recipe: Recipe, chord_inputs: int, note_inputs: int, moment_inputs: int):
        super().__init__()
        width, narrow = recipe.width, recipe.note_width
        self.width = width
        self.read_chords = nn.Linear(chord_inputs, width)
        self.encoder = nn.ModuleList(
            ChordLayer(width, recipe.dropout) for _ in range(recipe.layers)
        )
        self.norm = nn.LayerNorm(width)
        self.notes = Member(width, note_inputs, narrow)
        self.moments = Member(width, moment_inputs, narrow)
        self.velocity = Stage(narrow, given=0, outputs=2)
        self.timing = Stage(narrow, given=1, outputs=2)
        self.length = Stage(narrow, given=2, outputs=1)
        self.swell = Stage(narrow, given=0, outputs=1)
        self.stroke = nn.Linear(width, 2)

    def forward(
        self,
        chords: Tensor,  # (B * T, features)
        beats: Tensor,  # (B, T)
        notes: Tensor,  # (N, features)
        note_chord: Tensor,  # (N,)
        moments: Tensor,  # (M, features)
        moment_chord: Tensor,  # (M,)
    ) -> tuple[Tensor, Tensor]:
        """A column for each field of `Played` (N, 7), and the swell (M,)."""
        c, position = self.read_chords(chords), Position.of(beats, self.width)
        for layer in self.encoder:
            c = layer(c, position)
        c = self.norm(c)
        n = self.notes(c, notes, note_chord)
        velocity, velocity_doubt = self.velocity(n).split([1, 1], 1)
        timing, timing_doubt = self.timing(n, velocity.detach()).split([1, 1], 1)
        length = self.length(n, velocity.detach(), timing.detach())
        down, pace = self.stroke(c).index_select(0, note_chord).split([1, 1], 1)
        doubts = functional.softplus(torch.cat([velocity_doubt, timing_doubt], 1))
        played = torch.cat([velocity, timing, length, down, STRING_MS * pace.exp(), doubts], 1)
        return played, self.swell(self.moments(c, moments, moment_chord))[:, 0]


class Member(nn.Module):
    """Joins a note, or a moment, to its chord."""

    def __init__(self, chord_width: int, inputs: int, width: int) -> None:
        super().__init__()
        self.from_chord = nn.Linear(chord_width, width)
        self.read = nn.Linear(inputs, width)
        self.mix = nn.Sequential(
            nn.Linear(width, 2 * width), nn.ReLU(), nn.Linear(2 * width, width)
        )

    def forward(self, c: Tensor, own: Tensor, chord: Tensor) -> Tensor:
        joined = self.read(own) + self.from_chord(c).index_select(0, chord)
        return joined + self.mix(joined)


class FormNetwork(nn.Module):
    """A part's level in each bar: what the band's fullness adds, and what its own notes add.

    Both are linear, since a hidden layer gains nothing. The band's weights cannot be negative, so
    a fuller band never makes a part weaker.
    """

    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.columns = [OWN_COLUMNS, inputs - OWN_COLUMNS - len(ROLES), len(ROLES)]
        self.shared = nn.Parameter(torch.full((inputs - len(ROLES),), 0.03))
        self.of_role = nn.Parameter(torch.zeros(len(ROLES), inputs - len(ROLES)))

    def forward(self, bars: Tensor) -> Tensor:
        own, band, role = bars.split(self.columns, 1)
        for_own, for_band = (self.shared + role @ self.of_role / 4).split(self.columns[:2], 1)
        return torch.stack([(band * for_band.abs()).sum(1), (own * for_own).sum(1)], 1)
