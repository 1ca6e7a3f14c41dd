"""Keeps the body of a piece at its tempo, however broadly the model plays the ending."""

from dataclasses import replace

import numpy as np

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.features.texture import Texture

HELD_SECONDS, HELD_QUARTERS = 1.0, 2.0  # a last chord as long as either is an ending, and no cut
MOST_SLOWING = 0.6  # as a stretch: half as long again. Any slower is heard as a stop
MOST_TAKEN = 0.4  # of a locked clip's last chord, which must still sound like an ending


def with_steady_body(score: Score, reading: Expression, *, locked: bool) -> Expression:
    """A model keeps the mean tempo, so the time that its ending takes would hurry all before it.

    Here the ending adds that time. Where the clip is `locked`, the last chord gives it back.
    """
    if score.loop or score.heard_until_quarters is not None or not reading.stretch.any():
        return reading
    *_, last, end = chords = Texture.of(score).edges
    held = np.diff(score.clock.seconds([last, end]))[0]
    approach = last - HELD_QUARTERS  # the music may slow down for as long before it
    if approach <= chords[0] or (held < HELD_SECONDS and end - last < HELD_QUARTERS):
        return reading

    edges = np.union1d(reading.stretch_quarters, [approach, last, end])
    stretch = reading.rubato.at(edges[:-1])
    written = np.diff(score.clock.seconds(edges))
    body, final = edges[:-1] < approach, edges[:-1] >= last
    slowing = ~body & ~final
    mean = np.average(2**stretch, weights=written)  # not 1 where a slider sets the tempo
    stretch -= np.log2(np.average(2 ** stretch[body], weights=written[body]))
    stretch[~body] = np.minimum(stretch[~body], MOST_SLOWING)
    if locked:
        added = written[slowing] @ (2 ** stretch[slowing] - 1)
        given = np.clip(added, 0, MOST_TAKEN * written[final].sum())
        if added > given:
            stretch[slowing] = np.log2(1 + (2 ** stretch[slowing] - 1) * given / added)
        stretch[final] = np.log2(1 - given / written[final].sum())
    return replace(reading, stretch_quarters=edges, stretch=stretch + np.log2(mean))
