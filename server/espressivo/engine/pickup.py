"""Lets a model hear a short first bar as the end of a whole one."""

from collections.abc import Callable
from dataclasses import replace

from espressivo.core.expression import Expression
from espressivo.core.limits import MAX_QUARTERS
from espressivo.core.score import Score


def pickup_quarters(score: Score) -> float:
    """The length of the pickup, or 0.

    Notation programs write one as a single bar, followed by a meter whose bars are longer.
    """
    if not score.meter_changes:
        return 0
    start = score.meter_changes[0][0]
    first, second = score.bars([0, start]).length
    return start if start <= first and start < second else 0


def express_with_pickup(score: Score, express: Callable[[Score, float], Expression]) -> Expression:
    """Call `express` with a rest to fill any pickup's bar, and its length. The result has none."""
    pickup = pickup_quarters(score)
    if not pickup or score.heard_until_quarters is not None:
        return express(score, 0)
    rest, (start, end) = float(score.bars(pickup).length) - pickup, score.span_quarters
    if max(end, score.release_quarters.max(initial=0)) + rest > MAX_QUARTERS:
        return express(score, 0)
    filled = replace(
        score,
        onset_quarters=score.onset_quarters + rest,
        tempo_changes=tuple((at + rest, tempo) for at, tempo in score.tempo_changes),
        meter=score.meter_changes[0][1:],
        meter_changes=tuple((at + rest, upper, lower) for at, upper, lower in score.meter_changes),
        start_quarters=start + rest,
        end_quarters=end + rest,
    )
    return express(filled, rest).shifted(-rest)
