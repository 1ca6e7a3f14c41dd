"""Has the plan's models play their parts, and fits their playing to the drawing."""

import numpy as np

from espressivo.core.expression import Expression
from espressivo.core.parts import KIT, Role
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import Bools
from espressivo.engine.ending import with_steady_body
from espressivo.engine.groove import in_groove, near_the_beat
from espressivo.engine.plan import Plan
from espressivo.engine.pocket import Leader, in_pocket
from espressivo.engine.readings import read_drums, read_pitched
from espressivo.engine.restraint import restrain
from espressivo.engine.touch import with_drawn_touch
from espressivo.errors import EspressivoError
from espressivo.models import baselines


def predict(
    score: Score, settings: Settings, plan: Plan, like: Score | None, followed: Leader | None = None
) -> Expression:
    expression = Expression.none(len(score))
    played = np.array([plan.plays(role) for role in Role])[score.role]
    if like is not None and settings.mode == "express" and not (played & score.pitched).any():
        raise EspressivoError("the playing cannot be followed: no pitched part is played")
    if not played.any():
        return expression
    if settings.mode != "express":
        return baselines.MODES[settings.mode](score.only(played), settings).spread_over(played)

    pitched, drums, groove = played & score.pitched, KIT[score.role], plan.lock == "groove"
    if pitched.any():
        reading, drum_level = read_pitched(score, settings, plan, like, followed)
        expression = _fitted(score.only(pitched), reading, settings, plan).spread_over(pitched)
        expression.velocity[drums & played] = drum_level if plan.drums else []
    if plan.drums and drums.any():
        kit = score.only(drums)
        beat = restrain(kit, read_drums(plan.drums, kit, settings), settings)
        expression.velocity[drums] += beat.velocity
        expression.offset_seconds[drums] = beat.offset_seconds
    expression = _together(score, expression, played, followed, groove)
    return near_the_beat(score, expression) if groove else expression


def _fitted(score: Score, reading: Expression, settings: Settings, plan: Plan) -> Expression:
    """`score` has pitched notes alone."""
    if plan.lock == "groove":
        reading = in_groove(score, reading, settings, plan)
    else:
        reading = with_steady_body(score, reading, locked=plan.lock != "free")
    return restrain(score, with_drawn_touch(score, reading, plan), settings)


def _together(
    score: Score, expression: Expression, played: Bools, followed: Leader | None, groove: bool
) -> Expression:
    """All keep with the track that they follow, and the pitched parts with their own drums."""
    drums = KIT[score.role]
    if followed:
        expression = in_pocket(score, expression, followed, played, share=groove)
    if drums.any() and (played & ~drums).any():
        own = Leader(score.only(drums), expression.offset_seconds[drums])
        expression = in_pocket(score, expression, own, played & ~drums, share=groove)
    return expression
