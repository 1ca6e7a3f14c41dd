"""Lets a model hear a loop as it will be heard: after itself, and before itself."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from espressivo.core import limits
from espressivo.core.expression import Expression
from espressivo.core.score import Score

CONTEXT_QUARTERS = 16  # on each side: a phrase. A long loop gets half, as little is near its seam


def express_loop(score: Score, express: Callable[[Score], Expression]) -> Expression:
    """Call `express` on the loop between repeats of itself, and keep the middle."""
    repeated = _between_repeats(score)
    if repeated is None:
        return express(score)
    whole, (start, end) = express(repeated), score.span_quarters
    middle = whole.select(np.arange(len(score)))
    rubato = whole.rubato.between(start, end)
    return replace(
        middle,
        velocity=middle.velocity - middle.velocity.mean() + whole.velocity.mean(),
        stretch_quarters=rubato.quarters,
        stretch=rubato.values[:-1],
        curves={lane: curve.between(start, end) for lane, curve in whole.curves.items()},
    )


@lru_cache(maxsize=1)  # two models may read one loop, and share its features if it is one object
def _between_repeats(score: Score) -> Score | None:
    """The loop's own notes come first. None where it has context already, or would be too large."""
    start, end = score.span_quarters
    if score.onset_quarters.min() < start or score.onset_quarters.max() >= end:
        return None
    context = CONTEXT_QUARTERS / (1 if end - start <= 2 * CONTEXT_QUARTERS else 2)
    repeats = min(int(np.ceil(context / (end - start))), CONTEXT_QUARTERS)
    turns = np.array(sorted(range(-repeats, repeats + 1), key=abs))
    onset = (turns[:, None] * (end - start) + score.onset_quarters).ravel()
    notes = np.tile(np.arange(len(score)), len(turns))
    near = (onset >= start - context) & (onset < end + context)
    reach = np.abs(onset) + score.duration_quarters[notes]
    if near.sum() > limits.MAX_NOTES or reach[near].max() > limits.MAX_QUARTERS:
        return None
    return score.select(notes[near], onset_quarters=onset[near], loop=False)
