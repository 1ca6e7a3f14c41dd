"""Keeps parts together: they share a leader's lags, and a bass is struck with the kick."""

from dataclasses import dataclass, replace

import numpy as np

from espressivo.core.arrays import group_mean, group_range, nearby_mean
from espressivo.core.expression import Expression
from espressivo.core.parts import KIT, PLAYED, WITH_KICK
from espressivo.core.score import Score
from espressivo.core.units import DEFAULT_VELOCITY, EPSILON, Bools, Floats, Ints
from espressivo.engine.groove import MOST_SECONDS
from espressivo.engine.plan import cast
from espressivo.features.kit import Drum, drums_of

OWN_LAG = 0.45  # that a chord keeps beside the leader's, so that attacks stay within about 20 ms
TIGHT_SECONDS = 0.017  # from a bass note to its kick: the promised 20 ms, less room for rounding
REACH_SECONDS = 2.0  # about a bar: further than this from the leader, players are on their own


@dataclass(frozen=True, eq=False)
class Leader:
    """Notes that others keep with, as they are written, and how late each is played."""

    score: Score
    late_seconds: Floats

    @classmethod
    def followed(cls, track: Score, follower: Score) -> "Leader | None":
        """Another track may have been played already, so its written places have to be found.

        Each is the follower's nearest onset, or else the nearest sixteenth or triplet, if a take
        could have moved a note from there.
        """
        track = cast(track)
        track = track.only(PLAYED[track.role])
        if not len(track) or not len(follower):
            return None
        clock, played = follower.clock, track.onset_quarters
        written, onsets = played, np.unique(follower.onset_quarters)
        grids = np.rint(played * 3) / 3, np.rint(played * 4) / 4, onsets[_nearest(onsets, played)]
        for place in grids:
            near = np.abs(clock.seconds(played) - clock.seconds(place)) <= MOST_SECONDS * 1.2
            written = np.where(near, place, written)
        drawn = replace(track, onset_quarters=written, velocity=np.array(DEFAULT_VELOCITY))
        return cls(drawn, clock.seconds(played) - clock.seconds(written))

    def shifted(self, by_quarters: float) -> "Leader":
        if not by_quarters:
            return self
        later = replace(self.score, onset_quarters=self.score.onset_quarters + by_quarters)
        return replace(self, score=later)


def in_pocket(
    score: Score, expression: Expression, leader: Leader, movers: Bools, *, share: bool
) -> Expression:
    """With `share`, pitched notes trade most of their own lag for the leader's."""
    seconds = score.clock.seconds(score.onset_quarters)
    hits, hit = np.unique(score.clock.seconds(leader.score.onset_quarters), return_inverse=True)
    nearest, late = _nearest(hits, seconds), leader.late_seconds
    distance, offset = np.abs(seconds - hits[nearest]), expression.offset_seconds.copy()

    if share:
        lag = group_mean(hit, late)
        shared = np.interp(seconds, hits, (lag + nearby_mean(lag, 2)) / 2)
        instant = np.unique(seconds, return_inverse=True)[1]
        chord = np.unique(instant << 32 | score.instrument, return_inverse=True)[1]
        moved = offset + shared - (1 - OWN_LAG) * group_mean(chord, offset)[chord]
        offset = np.where(movers & score.pitched & (distance < REACH_SECONDS), moved, offset)

    rhythm_section = WITH_KICK | KIT
    tight = movers & rhythm_section[score.role] & (distance < EPSILON)
    if tight.any():
        # Where the hits of one instant lie too far apart for all, the kick comes last, and wins.
        for anchors in (rhythm_section[leader.score.role], _kicks(leader.score)):
            edges = group_range(np.append(hit[anchors], len(hits)), np.append(late[anchors], 0))
            first, last = (edge[nearest[tight]] for edge in edges)
            offset[tight] = _within_reach(offset[tight], first, last)
    return replace(expression, offset_seconds=offset)


def _within_reach(offset: Floats, first: Floats, last: Floats) -> Floats:
    """Near both ends of each range, or else at its middle. An empty range allows anything."""
    low, high = last - TIGHT_SECONDS, first + TIGHT_SECONDS
    excess = np.maximum(low - high, 0) / 2
    return offset.clip(low - excess, high + excess)


def _kicks(score: Score) -> Bools:
    kicks = KIT[score.role]
    if kicks.any():
        kicks[kicks] = drums_of(score.only(kicks)) == Drum.KICK
    return kicks


def _nearest(rising: Floats, values: Floats) -> Ints:
    return np.searchsorted((rising[1:] + rising[:-1]) / 2, values)
