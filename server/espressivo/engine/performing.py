"""The steps that every door goes through.

plan, then express (predict, and fit to the drawing), then finish (the user's controls)
"""

from dataclasses import replace

from espressivo.core.curves import PEDAL
from espressivo.core.expression import Expression
from espressivo.core.performance import Performance, realise
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.engine.controllers import controllers_of, releases_under
from espressivo.engine.joins import keep_joins, keep_order
from espressivo.engine.pickup import express_with_pickup
from espressivo.engine.plan import Plan, check, make_plan
from espressivo.engine.prediction import predict
from espressivo.engine.shape import shape
from espressivo.engine.switches import respect_switches


def perform(
    score: Score, settings: Settings | None = None, *, like: Score | None = None
) -> Performance:
    """Play `score` as a player would.

    `like` is the score's opening as someone played it, at any tempo. The take follows its manner.

    >>> take = perform(Score([60, 64, 67, 72], [0, 1, 2, 3], 1), Settings(lock="bar"))
    >>> len(take)
    4
    """
    settings = settings or Settings()
    return play(score, settings, make_plan(score, settings), like=like)


def play(score: Score, settings: Settings, plan: Plan, *, like: Score | None = None) -> Performance:
    """`perform`, by a plan for any host. It may have been made of other notes of the same music."""
    score = plan.cast(score, settings)
    return finish(score, express(score, settings, plan, like=like), settings, plan)


def express(
    score: Score, settings: Settings, plan: Plan | None = None, *, like: Score | None = None
) -> Expression:
    """How the players would play it, before `amount` and its kin. With a plan, `score` is cast."""
    if plan is None:
        plan = make_plan(score, settings)
        score = plan.cast(score, settings)
    check(settings)
    if settings.amount == 0:
        return Expression.none(len(score))
    return express_with_pickup(score, lambda heard: predict(heard, settings, plan, like))


def finish(score: Score, expression: Expression, settings: Settings, plan: Plan) -> Performance:
    """As much of the Expression as the user asks for, short of what the drawing forbids."""
    expression = shape(score, expression, replace(settings, lock=plan.lock))
    if settings.mode == "express":
        expression = respect_switches(score, keep_order(score, expression))
        expression = keep_joins(score, expression, groove=plan.lock == "groove")
    else:
        expression = respect_switches(score, expression)

    controllers, releases = controllers_of(score, expression, settings), None
    if settings.pedal == "lengths" and controllers and controllers[0].lane == PEDAL:
        releases = releases_under(controllers.pop(0), score, expression)
    take = realise(score, expression, controllers, held_until_seconds=releases)
    return replace(take, summary=plan.summary)
