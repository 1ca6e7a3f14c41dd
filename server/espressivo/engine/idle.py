"""Tells which settings can do nothing to a score, so that a control can say so."""

import numpy as np

from espressivo.core.curves import notes_under
from espressivo.core.score import Score
from espressivo.core.settings import AUTO, CONTROLS, Settings
from espressivo.engine.plan import Host, Plan, sliders_of
from espressivo.features.texture import Texture


def idle_settings(score: Score, settings: Settings, plan: Plan) -> dict[str, str]:
    """By the name of a setting or a slider, why it has no effect. `score` is cast."""
    if settings.mode != "express":
        return {}
    idle, sliders = {}, [slider.name for slider in sliders_of(settings)]

    def mark(names: list[str], reason: str) -> None:
        idle.update({name: reason for name in names if name not in idle})

    if not plan.piano or not score.pitched.any():
        pitched = [*CONTROLS, "articulation", "rubato", "pedal", "swell", "tempo_map", *sliders]
        mark(pitched, "It is for pitched parts, and none is played here.")
    else:
        if plan.own_pedal or not notes_under(score, "pedal"):
            mark(["pedal"], "No keyboard here takes our pedal.")
        if not plan.band or not notes_under(score, "swell"):
            mark(["swell"], "No strings or winds here take our swells.")
        if np.all(Texture.of(score.only(score.pitched)).size == 1):
            mark(["roll"], "No two notes start together here.")
        if plan.lock != "groove" and not plan.piano.load().bends_time:
            mark(["linger", "rubato"], f"Outside the groove, {plan.piano.name} keeps strict time.")
    frees_itself = settings.lock == AUTO and plan.host == Host.FILE and not score.loop
    if plan.lock != "free" and not frees_itself:
        mark(["tempo.mean"], "A lock keeps the written tempo.")
    if plan.lock == "groove":
        mark(["tempo_map"], "A groove writes no tempo changes.")
    if not settings.seed:
        mark(["variation"], "It says how far other seeds stray from seed 0.")
    return idle
