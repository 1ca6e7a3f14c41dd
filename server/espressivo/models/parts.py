"""Weighs the evidence for each kind of part: a track's name, its program and its notes.

Each gives a chance to each of `ROLES`, and the three are multiplied.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from espressivo.core.parts import PITCHED, Role
from espressivo.core.score import Score
from espressivo.core.units import Floats, Ints
from espressivo.features.names import name_tokens
from espressivo.features.part import part_features
from espressivo.storage import bundled

FOLDER, WEIGHTS = "parts", "parts.npz"
ROLES = tuple(role for role in Role if role != Role.SWITCH)

# General MIDI's programs, from zero. The rest are organs, mallets, harps and the like.
_PROGRAMS = {
    Role.KEYBOARD: [*range(6)],
    Role.GUITAR: [*range(24, 32), 105],
    Role.BASS: [*range(32, 40)],
    Role.STRINGS: [*range(40, 45), *range(48, 55), *range(88, 96), 110],
    Role.WINDS: [*range(56, 80), 109, 111],
    Role.SYNTH: [*range(80, 88)],
    Role.DRUMS: [113, *range(115, 119)],
    Role.WRITTEN: [*range(119, 128)],
}
ROLE_OF_PROGRAM = {program: role for role, own in _PROGRAMS.items() for program in own}

# How far each may be trusted. A name outweighs the notes, since any instrument may be given any
# notes, and a chosen program outweighs either one but not both.
LEAST_BY_NAME = 3e-4
LEAST_BY_NOTES = np.where(PITCHED[list(ROLES)], 1e-2, 1e-3)
PROGRAM_ODDS = 1e4
PROGRAM_0_ODDS = 20  # a piano, but also what many files say when nobody chose


@dataclass(frozen=True, eq=False)
class Evidence:
    """About one instrument. Only `likeliest` reads its notes."""

    by_name: Floats
    said: Floats  # by its name and its program
    score: Score
    notes: Ints

    def likeliest(self) -> tuple[Role, float]:
        chances = self.said
        if (chances * LEAST_BY_NOTES).max() < np.sort(chances)[-2]:  # or no notes could change it
            by_notes = classifier().of_features(part_features(self.score, self.notes))
            chances = _normalised(chances * (by_notes + LEAST_BY_NOTES))
        return ROLES[chances.argmax()], float(chances.max())

    def favouring(self, role: Role, odds: float) -> "Evidence":
        return replace(self, said=_normalised(self.said * np.where(np.equal(ROLES, role), odds, 1)))

    def is_called(self, role: Role) -> bool:
        return bool(self.by_name[ROLES.index(role)] > 0.5)

    def states(self, role: Role) -> bool:
        """Whether its name or its program says that it is this."""
        return self.is_called(role) or bool(self.said[ROLES.index(role)] > 0.5)

    def allows(self, role: Role) -> bool:
        """Whether they leave this at least half the chance that no name would."""
        return bool(self.said[ROLES.index(role)] * len(ROLES) > 0.5)


def weigh(score: Score, notes: Ints) -> Evidence:
    """The first note's track stands for all."""
    track = score.tracks[score.track[notes[0]]]
    by_name = _by_name(f"{track.instrument} {track.name}")
    said = by_name + LEAST_BY_NAME
    if track.program is not None:
        odds = PROGRAM_ODDS if track.program else PROGRAM_0_ODDS
        said[ROLES.index(role_of_program(track.program))] *= odds
    return Evidence(by_name, _normalised(said), score, notes)


@dataclass(frozen=True, eq=False)
class Classifier:
    """A linear model of names, and a network of notes with its inputs' scaling folded in."""

    tokens: NDArray[np.str_]
    token_weights: Floats  # (tokens, roles + 1); the last is for a name that says nothing
    inner: Floats  # (features, hidden)
    inner_bias: Floats
    outer: Floats  # (hidden, roles)
    outer_bias: Floats

    @cached_property
    def _rows(self) -> dict[str, int]:
        return {token: row for row, token in enumerate(self.tokens.tolist())}

    def of_name(self, name: str) -> Floats:
        """The chance of each role. A name that says nothing gives all the same."""
        rows = sorted(self._rows[token] for token in name_tokens(name) if token in self._rows)
        chances = _softmax(self.token_weights[rows].sum(axis=0))
        return chances[:-1] + chances[-1] / len(ROLES)

    def of_features(self, features: Floats) -> Floats:
        hidden = np.maximum(features @ self.inner + self.inner_bias, 0)
        return _softmax(hidden @ self.outer + self.outer_bias)


def _softmax(weights: Floats) -> Floats:
    return _normalised(np.exp(weights - weights.max()))


def _normalised(odds: Floats) -> Floats:
    return odds / odds.sum()


def role_of_program(program: int) -> Role:
    return ROLE_OF_PROGRAM.get(program, Role.SUSTAINED)


@lru_cache(maxsize=1024)
def _by_name(name: str) -> Floats:
    return classifier().of_name(name)


@cache
def classifier() -> Classifier:
    with np.load(bundled("models") / FOLDER / WEIGHTS) as stored:
        weights = {name: stored[name].astype(float) for name in stored if name != "tokens"}
        return Classifier(stored["tokens"], **weights)
