"""Notes where each channel's pitch bend changes, so that the engine holds nothing across it."""

from array import array
from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

MOST_BENDS = 100_000  # of one channel. Then the older half is forgotten.


class Bends:
    """Of one passage, in quarters."""

    def __init__(self) -> None:
        self._quarters: dict[int, array[float]] = {}

    def add(self, channel: int, quarters: float) -> None:
        own = self._quarters.setdefault(channel, array("d"))
        if not own or quarters > own[-1]:
            own.append(quarters)
        if len(own) > MOST_BENDS:
            del own[: MOST_BENDS // 2]

    def since(self, quarters: float) -> dict[int, Sequence[float]]:
        return {c: own[bisect_left(own, quarters) :] for c, own in self._quarters.items()}


def bends_after(
    old: Sequence[float], new: Sequence[float], passed: tuple[float, float], jitter: float
) -> Sequence[float]:
    """`old`, with `new` in place of those that were `passed`. Jitter changes nothing."""
    before = np.array(old)
    outside = (before < passed[0]) | (before >= passed[1] - jitter)
    after = np.union1d(before[outside], new)[-MOST_BENDS:]

    def all_near(some: np.ndarray, others: np.ndarray) -> bool:
        following = np.append(others, np.inf)[np.searchsorted(others, some - jitter)]
        return bool((following <= some + jitter).all())

    return old if all_near(before, after) and all_near(after, before) else after.tolist()
