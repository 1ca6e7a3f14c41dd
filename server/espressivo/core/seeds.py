"""Random numbers from a take's seed."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from espressivo.core.units import TICKS_PER_QUARTER, Floats

WANDER_MEMORY = 0.5  # how one beat's lead correlates with the next, for Groove's drummers
_WANDER_BEATS = 5  # after which a lead has faded


def random_numbers(seed: int) -> np.random.Generator:
    return np.random.default_rng([int(seed < 0), abs(seed)])


def noise(seed: int, quarters: ArrayLike, stream: ArrayLike = 0) -> Floats:
    """Bell-shaped, with SD 1, and fixed for each position in each stream.

    So an edit to one note changes no other note's number, and excerpts of a song agree.
    """
    ticks = np.rint(np.atleast_1d(quarters) * TICKS_PER_QUARTER).astype(np.int64)
    start = _scrambled(np.array([seed % 2**64], np.uint64)) + np.asarray(stream).astype(np.uint64)
    bits = _scrambled(_scrambled(start) + ticks.astype(np.uint64))
    first, second, third = (bits >> np.uint64(shift) & np.uint64(0xFFFF) for shift in (0, 24, 48))
    return (first + second + third) / 2**15 - 3  # the sum of three uniform numbers from -1 to 1


def wander(seed: int, quarters: ArrayLike, stream: int = 0) -> Floats:
    """A slow drift with SD about 1, as of a player around a click. It too is fixed by position."""
    position = np.atleast_1d(quarters)
    beat = np.floor(position)
    weights = WANDER_MEMORY ** np.arange(_WANDER_BEATS)
    kicks = noise(seed, beat[:, None] + 1 - np.arange(_WANDER_BEATS + 1), stream)
    after, before = kicks[:, :-1] @ weights, kicks[:, 1:] @ weights
    return (before + (after - before) * (position - beat)) / np.linalg.norm(weights)


def varied(draw: Callable[[int], Floats], seed: int, variation: float) -> Floats:
    """Seed 0's numbers, which turn into the seed's own as `variation` rises to 1, and then grow."""
    if not seed or not variation:
        return draw(0)
    if variation >= 1:
        return draw(seed) * np.sqrt(variation)
    angle = variation * np.pi / 2
    return np.cos(angle) * draw(0) + np.sin(angle) * draw(seed)


def _scrambled(x: np.ndarray) -> np.ndarray:
    """The SplitMix64 hash of Steele, Lea and Flood."""
    x = x + np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return x ^ x >> np.uint64(31)
