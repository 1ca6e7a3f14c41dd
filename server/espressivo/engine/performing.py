"""The steps that every door goes through.

plan, then express (predict, and fit to the drawing), then finish (the user's controls)
"""

from dataclasses import replace

from espressivo.core.curves import PEDAL
from espressivo.core.expression import Expression
from espressivo.core.performance import Performance, realise
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.engine.bends import clear_of_bends
from espressivo.engine.controllers import controllers_of, releases_under
from espressivo.engine.joins import keep_joins, keep_order
from espressivo.engine.notices import notices
from espressivo.engine.pickup import express_with_pickup
from espressivo.engine.plan import Plan, check, make_plan
from espressivo.engine.pocket import Leader
from espressivo.engine.prediction import predict
from espressivo.engine.shape import shape
from espressivo.engine.switches import respect_switches
from espressivo.errors import EspressivoError


def perform(
    score: Score,
    settings: Settings | None = None,
    *,
    like: Score | None = None,
    follow: Score | None = None,
) -> Performance:
    """Play `score` as a player would.

    `like` is the score's opening as someone played it, at any tempo. The take follows its manner.
    `follow` is another track as it stands, on the same time line. The take keeps together with it.

    >>> take = perform(Score([60, 64, 67, 72], [0, 1, 2, 3], 1), Settings(lock="bar"))
    >>> len(take)
    4
    """
    settings = settings or Settings()
    return play(score, settings, make_plan(score, settings), like=like, follow=follow)


def play(
    score: Score,
    settings: Settings,
    plan: Plan,
    *,
    like: Score | None = None,
    follow: Score | None = None,
) -> Performance:
    """`perform`, by a plan for any host. It may have been made of other notes of the same music."""
    score = plan.cast(score, settings)
    return finish(score, express(score, settings, plan, like=like, follow=follow), settings, plan)


def express(
    score: Score,
    settings: Settings,
    plan: Plan | None = None,
    *,
    like: Score | None = None,
    follow: Score | None = None,
) -> Expression:
    """How the players would play it, before `amount` and its kin. With a plan, `score` is cast."""
    check(settings)
    if plan is None:
        plan = make_plan(score, settings)
        score = plan.cast(score, settings)
    if settings.amount == 0:
        return Expression.none(len(score))
    settings = plan.resolve(settings)
    followed = None if follow is None else Leader.followed(follow, score)

    def hear(filled: Score, rest_quarters: float) -> Expression:
        return predict(filled, settings, plan, like, followed and followed.shifted(rest_quarters))

    return express_with_pickup(score, hear)


def finish(score: Score, expression: Expression, settings: Settings, plan: Plan) -> Performance:
    """As much of the Expression as the user asks for, short of what the drawing forbids."""
    if not expression.is_finite:
        raise EspressivoError(f"the model {settings.model} gave values that are not numbers")
    settings, plays = plan.resolve(settings), settings.mode == "express"
    expression = shape(score, expression, settings)
    expression = respect_switches(score, keep_order(score, expression) if plays else expression)
    if plays:
        expression = keep_joins(score, expression, groove=plan.lock == "groove")
        expression = clear_of_bends(score, expression)

    controllers, releases = controllers_of(score, expression, settings), None
    if settings.pedal == "lengths" and controllers and controllers[0].lane == PEDAL:
        releases = releases_under(controllers.pop(0), score, expression)
    take = realise(score, expression, controllers, held_until_seconds=releases)
    summary = "; ".join([plan.summary, *notices(score, expression, settings, plan)])
    return replace(take, summary=summary)
