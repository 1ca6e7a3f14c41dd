"""A piece under some settings: the engine's plan for it, and whose pedal it gets."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from espressivo.core.curves import OWN_CONTROLLERS, PEDAL, TAKES
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import Bools
from espressivo.doors.midi.piece import Piece
from espressivo.engine import Plan, make_plan


@dataclass(frozen=True, eq=False)
class Arrangement:
    piece: Piece
    plan: Plan
    score: Score  # with each note's role
    has_own_pedal: bool  # whether a keyboard that is performed moves CC64 or CC66
    wants_pedal: bool  # whether the settings add any
    replace_pedal: bool

    @classmethod
    def of(cls, piece: Piece, settings: Settings, *, replace_pedal: bool) -> "Arrangement":
        plan = make_plan(piece.score, settings)
        score = plan.cast(piece.score, settings)
        pedals = OWN_CONTROLLERS[PEDAL.control]
        keyboards = np.unique(score.track[_takes_pedal(score)])
        own = any(score.tracks[track].controllers & pedals for track in keyboards)
        wanted = settings.mode == "express" and settings.pedal != "off" and settings.amount > 0
        if own and wanted and replace_pedal:
            tracks = (replace(t, controllers=t.controllers - pedals) for t in score.tracks)
            score = replace(score, tracks=tuple(tracks))
        return cls(piece, plan, score, own, wanted, replace_pedal)

    @property
    def gets_our_pedal(self) -> bool:
        return self.wants_pedal and (self.replace_pedal or not self.has_own_pedal)

    @cached_property
    def own_pedal(self) -> Bools:
        """For each event, whether it is CC64 for a keyboard that is performed."""
        return self.piece.is_pedal_of(_takes_pedal(self.score))


def _takes_pedal(score: Score) -> Bools:
    """A track with an amount of 0 keeps its own."""
    amounts = np.array([track.amount for track in score.tracks])
    return TAKES[PEDAL.control][score.role] & (amounts[score.track] > 0)
