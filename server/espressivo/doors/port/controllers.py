"""Sends the takes' pedal and swells, on each channel where the user has none of their own."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from mido import Message

from espressivo.core.curves import OWN_CONTROLLERS, PEDAL
from espressivo.core.units import PEDAL_DOWN
from espressivo.doors.port.messages import RESET_CONTROLLERS, Knob, controller_message
from espressivo.doors.port.own_controllers import OwnControllers
from espressivo.engine.swells import STEP

SHORTEST_LIFT_SECONDS = 0.05  # however the readings differ, the foot does not flutter
JOIN_SECONDS, JOIN_STEPS = 0.4, 16  # in which a swell passes from one reading's curve to the next's


@dataclass(frozen=True)
class Moves:
    """A controller is at `values[i]` from `seconds[i]` on, and otherwise at rest."""

    control: str  # as in the table of parts
    seconds: Sequence[float]
    values: Sequence[int]
    rest: int

    def value_at(self, now: float) -> int:
        i = bisect_right(self.seconds, now)
        return self.values[i - 1] if i else self.rest

    def change_after(self, now: float) -> float:
        i = bisect_right(self.seconds, now)
        return self.seconds[i] if i < len(self.seconds) else math.inf

    def joined_to(self, earlier: "Moves | None", now: float) -> "Moves":
        """These moves, starting from where the earlier ones have reached, if they are not over."""
        if not earlier or earlier.seconds[-1] <= now:
            return self
        difference = earlier.value_at(now) - self.value_at(now)
        if abs(difference) <= STEP:
            return self
        ramp = np.linspace(now, now + JOIN_SECONDS, JOIN_STEPS + 1)
        seconds = np.union1d(ramp[ramp < self.seconds[-1]], [s for s in self.seconds if s > now])
        values = np.array([self.value_at(each) for each in seconds.tolist()])
        joined = np.rint(values + np.interp(seconds, ramp[[0, -1]], [difference, 0])).clip(0, 127)
        return Moves(self.control, seconds.tolist(), [*map(int, joined[:-1]), self.rest], self.rest)


class Controllers:
    """Knows where our controllers stand on the instrument, and puts each back to rest."""

    def __init__(self, own: OwnControllers) -> None:
        self.ready_seconds = -math.inf  # when the pedal may be pressed again
        self._own = own
        self._depth = 0  # of our pedal
        self._sent: dict[Knob, int] = {}  # where that is not its rest
        self._rests: dict[Knob, int] = {}

    def move(self, wanted: Mapping[Knob, Moves], now: float) -> list[Message]:
        """Put each of `wanted` where it is due, and all others at rest."""
        values, depth = {}, 0
        for knob, moves in wanted.items():
            if self._own.on(knob[0]) & OWN_CONTROLLERS[moves.control]:
                continue
            value = moves.value_at(now)
            if moves.control == PEDAL.control:
                depth = value = min(value, self._depth) if now < self.ready_seconds else value
            if value != moves.rest:
                values[knob], self._rests[knob] = value, moves.rest
        if self._depth >= PEDAL_DOWN > depth:
            self.ready_seconds = now + SHORTEST_LIFT_SECONDS
        had, self._sent, self._depth = self._sent, values, depth
        return [
            controller_message(knob, values.get(knob, self._rests[knob]))
            for knob in sorted(had.keys() | values.keys())
            if had.get(knob) != values.get(knob)
        ]

    def passed(self, message: Message) -> bool:
        """Returns whether the DAW's `message` has undone one of ours, as its resets do."""
        if not message.is_cc():
            return False
        resets_all = message.control == RESET_CONTROLLERS
        undone = [
            (channel, number)
            for channel, number in self._sent
            if channel == message.channel and (resets_all or number == message.control)
        ]
        for knob in undone:
            del self._sent[knob]
        return bool(undone)
