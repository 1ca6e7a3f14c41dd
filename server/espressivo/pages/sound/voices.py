"""The instruments of a file, and how its controllers move them."""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from espressivo.core.clock import step_at
from espressivo.core.curves import Controller
from espressivo.core.units import Bools, Floats
from espressivo.doors.midi.events import CONTROLLER, PITCH_BEND
from espressivo.doors.midi.piece import Piece

VOLUME, PAN, EXPRESSION = 7, 10, 11
PARAMETER, DATA = (101, 100), 6  # parameter (0, 0) is the range of the pitch bend
USUAL_VOLUME, FULL, CENTRE = 100, 127, 64
USUAL_BEND_SEMITONES, NO_BEND = 2, 8192


@dataclass(frozen=True, eq=False)
class Steps:
    """`before` at first, and then `values[i]` from `seconds[i]` on."""

    before: float
    seconds: Floats = field(default_factory=lambda: np.zeros(0))
    values: Floats = field(default_factory=lambda: np.zeros(0))

    def at(self, seconds: ArrayLike) -> Floats:
        return np.append(self.before, self.values)[np.searchsorted(self.seconds, seconds, "right")]

    def times(self, other: "Steps") -> "Steps":
        seconds = np.union1d(self.seconds, other.seconds)
        return Steps(self.before * other.before, seconds, self.at(seconds) * other.at(seconds))


@dataclass(frozen=True, eq=False)
class Voice:
    """One instrument on one channel."""

    program: int
    level: Steps = Steps(1)  # as a share of the usual volume; the amplitude is its square
    pan: Steps = Steps(CENTRE)
    bend: Steps = Steps(NO_BEND)
    bend_semitones: int = USUAL_BEND_SEMITONES


class Controls:
    """The controllers and pitch bends of a piece, in the order that a player sends them."""

    def __init__(self, piece: Piece) -> None:
        events = piece.events
        places = events.in_time(np.isin(events.kind, (CONTROLLER, PITCH_BEND)))
        is_bend = events.kind[places] == PITCH_BEND
        first, second = events.byte(1)[places], events.byte(2)[places]
        self._parts = piece.parts
        self._track, self._channel = events.track[places], events.channel[places]
        self._number = np.where(is_bend, PITCH_BEND, first)
        self._value = np.where(is_bend, second << 7 | first, second)
        self._seconds = piece.score.clock.seconds(events.tick[places] / piece.per_quarter)

    def reaching(self, parts: Collection[int]) -> Bools:
        """Those on the channels of some of the piece's parts, but not in another part's track.

        A DAW gives each track its own instrument, though all may have one channel.
        """
        own = [self._parts[place] for place in parts]
        reach = np.isin(self._channel, [part.channel for part in own])
        for part in self._parts:
            if part not in own and any(part.channel == each.channel for each in own):
                reach &= (self._track != part.track) | (self._channel != part.channel)
        return reach

    def steps(self, among: Bools, number: int, before: float, unit: float = 1) -> Steps:
        chosen = among & (self._number == number)
        return Steps(before / unit, self._seconds[chosen], self._value[chosen] / unit)

    def voice(self, among: Bools, program: int, swell: Controller | None) -> Voice:
        """On any controller, the take's `swell` sets the level, as it would in a library."""
        level = self.steps(among, VOLUME, USUAL_VOLUME, USUAL_VOLUME)
        level = level.times(self.steps(among, EXPRESSION, FULL, FULL))
        if swell and swell.number != EXPRESSION:
            moves = among & (self._value > 0)  # many files zero their controllers at the start
            level = level.times(self.steps(moves, swell.number, swell.rest, swell.rest))
        pan, bend = self.steps(among, PAN, CENTRE), self.steps(among, PITCH_BEND, NO_BEND)
        return Voice(program, level, pan, bend, self._bend_semitones(among))

    def _bend_semitones(self, among: Bools) -> int:
        data = among & (self._number == DATA)
        order = np.arange(len(among), dtype=float)
        for number in PARAMETER:
            chosen = among & (self._number == number)
            data[data] = step_at(order[data], order[chosen], self._value[chosen] == 0) > 0
        return int(self._value[data][-1]) if data.any() else USUAL_BEND_SEMITONES
