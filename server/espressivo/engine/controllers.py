"""Turns an Expression's curves into MIDI controllers, as the settings ask."""

import numpy as np

from espressivo.core.clock import step_at
from espressivo.core.codec import decode, played_clock
from espressivo.core.curves import PEDAL, TAKES, Controller, notes_under
from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import PEDAL_CONTROLLER, PEDAL_DOWN, PEDAL_FULL, Floats
from espressivo.engine.swells import swells

HALF_PEDAL_STEPS = 4  # few instruments tell more depths apart


def controllers_of(score: Score, expression: Expression, settings: Settings) -> list[Controller]:
    """At written positions, the pedal first. Those that never leave their rest are left out."""
    pedal = _pedal(score, expression, settings)
    pedals = [pedal] if pedal.parts and len(pedal.values) else []
    return [*pedals, *swells(score, expression, settings)]


def _pedal(score: Score, expression: Expression, settings: Settings) -> Controller:
    """Pedal cannot be scaled, so below an amount of 0.5 the lighter presses drop out."""
    pedal = expression.pedal
    depth = pedal.values * min(1, 2 * settings.amount) * (settings.pedal != "off")
    down = depth >= 0.5
    if settings.pedal == "half":
        steps = np.round(depth * HALF_PEDAL_STEPS)
        depth = (
            np.where(down, steps, np.minimum(steps, HALF_PEDAL_STEPS / 2 - 1)) / HALF_PEDAL_STEPS
        )
    else:
        depth = down.astype(float)
    changes = np.diff(depth, prepend=0) != 0
    values = np.rint(depth[changes] * PEDAL_FULL).astype(int)
    under = notes_under(score, PEDAL.control).items()
    parts = tuple(part for part, notes in under if score.amount[notes[0]] >= 0.5)
    return Controller(PEDAL, PEDAL_CONTROLLER, parts, pedal.quarters[changes], values)


def releases_under(pedal: Controller, score: Score, expression: Expression) -> Floats:
    """The pedal as lengths: in seconds, each key that is let go under it is held until it lifts."""
    release = decode(score, expression).release_seconds
    seconds = played_clock(score, expression).seconds(pedal.quarters)
    lifts = seconds[pedal.values < PEDAL_DOWN]
    if not len(lifts):
        return release
    lift = lifts[np.minimum(np.searchsorted(lifts, release, "right"), len(lifts) - 1)]
    held = step_at(release, seconds, pedal.values) >= PEDAL_DOWN
    held &= np.isin(score.part, pedal.parts) & TAKES[PEDAL.control][score.role]
    return np.where(held, np.maximum(lift, release), release)
