"""Expresses a performance as shifts from its score, which can be laid over arriving notes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from espressivo.core.expression import Expression
from espressivo.core.parts import Role
from espressivo.core.performance import Performance
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import EPSILON, Floats, Ints
from espressivo.engine import Plan, finish


@dataclass(frozen=True, eq=False)
class Take:
    """Shifts are in quarters, so a take still fits when the tempo has changed."""

    performance: Performance
    plan: Plan
    accent: Floats  # the Expression's velocities, before shaping
    onset_shift: Floats
    release_shift: Floats
    pedal_quarters: Floats  # as written, without the rubato
    pedal: Ints

    @classmethod
    def of(cls, score: Score, expression: Expression, settings: Settings, plan: Plan) -> "Take":
        """`score` is cast. The pedal stays a pedal: it is `Pedal` that turns it into lengths."""
        pedal = "switch" if settings.pedal == "lengths" else settings.pedal
        played = finish(score, expression, replace(settings, pedal=pedal), plan)
        written = played.written_at(played.pedal_quarters)
        # A model lifts the pedal where its score ends, but here the music goes on.
        horizon = np.inf if score.heard_until_quarters is None else score.heard_until_quarters
        heard = written < horizon - EPSILON
        return cls(
            performance=played,
            plan=plan,
            accent=expression.velocity,
            onset_shift=played.onset_quarters - score.onset_quarters,
            release_shift=played.onset_quarters + played.duration_quarters - score.release_quarters,
            pedal_quarters=written[heard],
            pedal=played.pedal[heard],
        )

    @cached_property
    def keyboards(self) -> list[int]:
        """The channels that get the pedal."""
        score = self.performance.score
        return np.unique(score.channel[score.role == Role.KEYBOARD]).tolist()

    def rubato(self, quarters: Floats) -> Floats:
        """How many quarters late the music is at each written position."""
        played = self.performance
        return played.score.clock.quarters(played.clock.seconds(quarters)) - quarters


Takes = dict[Settings, Take]
