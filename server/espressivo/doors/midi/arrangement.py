"""A piece under some settings: the engine's plan for it, and whose pedal it gets."""

from dataclasses import dataclass

from espressivo.core.parts import Role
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
    own_pedal: Bools  # for each event, whether it is CC64 for a keyboard that is performed
    wants_pedal: bool  # whether the settings add any
    replace_pedal: bool

    @classmethod
    def of(cls, piece: Piece, settings: Settings, *, replace_pedal: bool) -> "Arrangement":
        plan = make_plan(piece.score, settings)
        score = plan.cast(piece.score, settings)
        wanted = settings.mode == "express" and settings.pedal != "off" and settings.amount > 0
        own = piece.is_pedal_of(score.role == Role.KEYBOARD)
        return cls(piece, plan, score, own, wanted, replace_pedal)

    @property
    def has_own_pedal(self) -> bool:
        """Many programs lift the pedal once at the start, and that does not count."""
        return bool(self.piece.events.head[self.own_pedal, 2].any())

    @property
    def gets_our_pedal(self) -> bool:
        return self.wants_pedal and (self.replace_pedal or not self.has_own_pedal)
