"""Has each of the plan's models play its parts."""

from dataclasses import replace

from espressivo.core.expression import Expression
from espressivo.core.parts import KIT
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import Bools
from espressivo.engine.accents import with_accents
from espressivo.engine.ending import with_steady_body
from espressivo.engine.groove import in_groove
from espressivo.engine.plan import Plan, Player, cast
from espressivo.engine.pocket import with_drums
from espressivo.engine.readings import drummer, pianist, with_timing
from espressivo.engine.restraint import restrain
from espressivo.engine.touch import with_drawn_touch
from espressivo.models import baselines


def predict(score: Score, settings: Settings, plan: Plan, like: Score | None) -> Expression:
    expression = Expression.none(len(score))
    pitched, drums = score.pitched, KIT[score.role]
    if settings.mode != "express":
        chosen = pitched | drums if settings.mode == "humanize" else pitched
        baseline = baselines.MODES[settings.mode]
        if chosen.any():
            expression = baseline(_only(score, chosen), settings).spread_over(chosen)
        return expression

    if pitched.any() and plan.piano:
        like = like if like is None else cast(like)
        played = _pitched(plan.piano, _only(score, pitched), settings, plan, like)
        expression = played.spread_over(pitched)
    if drums.any():
        beat = drummer(plan.drums, _only(score, drums), settings)
        expression = with_drums(score, expression, beat, groove=plan.lock == "groove")
    return expression


def _pitched(
    player: Player, score: Score, settings: Settings, plan: Plan, like: Score | None
) -> Expression:
    reading = pianist(player, score, replace(settings, lock=plan.lock), like)
    if plan.lock == "groove":
        reading = in_groove(score, with_timing(score, reading, settings), settings)
        reading = with_accents(score, reading, settings)
    else:
        reading = with_steady_body(score, reading, locked=plan.lock != "free")
    if plan.lock != "free" or score.loop:
        reading = with_drawn_touch(score, reading, groove=plan.lock == "groove")
    return restrain(score, reading)


def _only(score: Score, notes: Bools) -> Score:
    return score if notes.all() else score.select(notes, end_quarters=score.span_quarters[1])
