"""A piece under some settings: the engine's plan for it, and whose pedal it gets."""

from dataclasses import dataclass, replace
from functools import cached_property

from espressivo.core.curves import OWN_CONTROLLERS, PEDAL, TAKES, moves_itself
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import Bools
from espressivo.doors.midi.piece import Piece
from espressivo.doors.midi.song import Song, naming
from espressivo.engine import Plan, make_plan, planned_by


@dataclass(frozen=True)
class Brief:
    """All that an Arrangement depends on, so that takes with one brief can share it."""

    settings: Settings  # only those that a plan reads
    wants_pedal: bool
    replace_pedal: bool  # then the engine is not told of the file's own

    @classmethod
    def of(cls, settings: Settings, *, replace_pedal: bool) -> "Brief":
        wanted = settings.mode == "express" and settings.pedal != "off" and settings.amount > 0
        return cls(planned_by(settings), wanted, replace_pedal)


@dataclass(frozen=True, eq=False)
class Arrangement:
    piece: Piece
    plan: Plan
    score: Score  # with each note's role
    wants_pedal: bool  # whether the settings add any

    @classmethod
    def of(cls, piece: Piece, brief: Brief) -> "Arrangement":
        score, settings = piece.score, brief.settings
        if brief.wants_pedal and brief.replace_pedal:
            pedals = OWN_CONTROLLERS[PEDAL.control]
            tracks = (replace(one, controllers=one.controllers - pedals) for one in score.tracks)
            score = replace(score, tracks=tuple(tracks))
        plan = make_plan(score, settings)
        return cls(piece, plan, plan.cast(score, settings), brief.wants_pedal)

    @cached_property
    def has_own_pedal(self) -> bool:
        as_written = replace(self.score, tracks=self.piece.score.tracks)
        return bool(moves_itself(as_written, PEDAL.control).any())

    @property
    def gets_our_pedal(self) -> bool:
        return self.wants_pedal and not self.plan.own_pedal

    @cached_property
    def own_pedal(self) -> Bools:
        """For each event, whether it is CC64 for a keyboard that is performed."""
        score = self.score
        return self.piece.is_pedal_of(TAKES[PEDAL.control][score.role] & (score.amount > 0))


def arrange(song: Song, brief: Brief) -> tuple[Arrangement, ...]:
    with naming(song.name):
        return tuple(Arrangement.of(piece, brief) for piece in song.pieces)
