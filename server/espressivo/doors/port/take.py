"""Expresses a performance as shifts from its score, which can be laid over arriving notes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from espressivo.core.curves import PEDAL, Controller, Curve
from espressivo.core.expression import Expression
from espressivo.core.performance import Performance
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import EPSILON, Floats
from espressivo.engine import Plan, finish

PEDAL_OVERHANG_SECONDS = 0.35  # the pedal lifts by itself this long after the last news


@dataclass(frozen=True, eq=False)
class Take:
    """Shifts are in quarters, so a take still fits when the tempo has changed."""

    performance: Performance
    plan: Plan
    accent: Floats  # the Expression's velocities, before shaping
    onset_shift: Floats
    release_shift: Floats

    @classmethod
    def of(cls, score: Score, expression: Expression, settings: Settings, plan: Plan) -> "Take":
        """`score` is cast."""
        if score.heard_until_quarters is not None and settings.pedal == "lengths":
            score, expression = _with_pedal_overhang(score, expression, score.heard_until_quarters)
        played = finish(score, expression, settings, plan)
        return cls(
            performance=played,
            plan=plan,
            accent=expression.velocity,
            onset_shift=played.onset_quarters - score.onset_quarters,
            release_shift=played.onset_quarters + played.duration_quarters - score.release_quarters,
        )

    @cached_property
    def controllers(self) -> list[tuple[Controller, list[int]]]:
        """Each at its written positions, with its channels.

        The engine puts a controller to rest where its score ends, but here the music may go on.
        """
        played, found = self.performance, []
        score, horizon = played.score, played.score.heard_until_quarters
        for controller in played.controllers:
            quarters = played.written_at(controller.quarters)
            kept = quarters < (np.inf if horizon is None else horizon) - EPSILON
            kept[-1] &= controller.lane == PEDAL
            channels = np.unique(score.channel[np.isin(score.part, controller.parts)]).tolist()
            own = replace(controller, quarters=quarters[kept], values=controller.values[kept])
            found += [(own, channels)] * bool(kept.any())
        return found

    def rubato(self, quarters: Floats) -> Floats:
        """How many quarters late the music is at each written position."""
        played = self.performance
        return played.score.clock.quarters(played.clock.seconds(quarters)) - quarters


Takes = dict[Settings, Take]


def _with_pedal_overhang(
    score: Score, expression: Expression, horizon: float
) -> tuple[Score, Expression]:
    """The pedal stays as it is until the next reading is due, so the notes under it do too."""
    lift, pedal = horizon + PEDAL_OVERHANG_SECONDS * score.tempo / 60, expression.pedal
    heard = pedal.quarters < horizon - EPSILON
    curve = Curve(np.append(pedal.quarters[heard], lift), np.append(pedal.values[heard], 0))
    longer = replace(score, end_quarters=float(score.bars(lift).end))
    return longer, expression.with_curve(PEDAL, curve)
