"""Turns the swells of an Expression into a controller for each channel that can take one."""

from collections.abc import Iterator

import numpy as np

from espressivo.core.arrays import group_mean, groups
from espressivo.core.curves import Controller, Curve, notes_under, swell_lane
from espressivo.core.expression import Expression
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import Floats
from espressivo.engine.groove import MOST_SECONDS

# For each setting: the controller, its rest, and the level that a swell moves about. CC11 rests at
# its top, so the part comes down 2.5 dB to make room. The others rest at a library's mezzo-forte.
CONTROLLERS = {"cc11": (11, 127, 110), "cc1": (1, 90, 90), "cc2": (2, 90, 90)}
REACH = 17  # either way from that level: up to CC11's top, and 3 dB down
STEP = 2  # a third of a decibel, which is too little to hear as a step


def swells(score: Score, expression: Expression, settings: Settings) -> Iterator[Controller]:
    """A controller acts on a whole channel, so every part on it must want the swell."""
    if settings.swell == "off" or not any(lane.control == "swell" for lane in expression.curves):
        return
    number, rest, level = CONTROLLERS[settings.swell]
    willing = notes_under(score, "swell")
    for notes in groups(score.channel, score.role != Role.SWITCH).values():
        parts = np.unique(score.part[notes]).tolist()
        curves = [expression.curves.get(swell_lane(part)) for part in parts]
        scale = settings.amount * settings.dynamics * score.amount[notes].min()
        if not scale or not all(curves) or not willing.keys() >= set(parts):
            continue
        swell = _smooth([curve for curve in curves if curve])
        if score.heard_until_quarters is None:
            swell = Curve(swell.quarters, swell.values - swell.values.mean())
        full = level + REACH * np.tanh(max(scale, 1) * swell.values * level / REACH)
        values = rest + STEP * np.rint(min(scale, 1) * (full - rest) / STEP)
        quarters, values = _from_rest_to_rest(score, notes, swell.quarters, values, rest)
        if (changes := np.diff(values, prepend=rest) != 0).any():
            own = quarters[changes], values[changes].astype(int)
            yield Controller(swell_lane(parts[0]), number, tuple(parts), *own, rest)


def _smooth(curves: list[Curve]) -> Curve:
    """The curves' mean, with seven more points on the line from each point to the next."""
    quarters, point = np.unique(np.concatenate([c.quarters for c in curves]), return_inverse=True)
    values = group_mean(point, np.concatenate([curve.values for curve in curves]))
    places = np.arange(len(quarters))
    fine = np.arange(0, places[-1] + 0.1, 1 / 8)
    return Curve(np.interp(fine, places, quarters), np.interp(fine, places, values))


def _from_rest_to_rest(
    score: Score, notes: np.ndarray, quarters: Floats, values: Floats, rest: int
) -> tuple[Floats, Floats]:
    """The first value is there before the first note, and the rest waits for the last to fade."""
    (start, end), clock = score.span_quarters, score.clock
    first, last = score.onset_quarters[notes].min(), score.release_quarters[notes].max()
    begin = max(float(clock.quarters(clock.seconds(first) - 2 * MOST_SECONDS)), min(start, first))
    end = end if score.loop else max(end, last)
    end = min(end, float(clock.quarters(clock.seconds(last) + 2)))
    inside = (quarters > begin) & (quarters < end)
    opening = values[max(np.searchsorted(quarters, begin, "right") - 1, 0)]
    return (
        np.concatenate([[begin], quarters[inside], [max(end, begin)]]),
        np.concatenate([[opening], values[inside], [rest]]),
    )
