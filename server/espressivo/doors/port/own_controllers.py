"""Follows the pedals and the swell controllers that the user moves themselves."""

from collections.abc import Collection

from mido import Message

from espressivo.core.curves import OWN_CONTROLLERS
from espressivo.core.units import PEDAL_DOWN
from espressivo.doors.port.messages import Knob, controller_message

PEDALS, SWELLS = OWN_CONTROLLERS["pedal"], OWN_CONTROLLERS["swell"]
EXPRESSION_CONTROLLER, FULL = 11, 127


class OwnControllers:
    """A controller is the user's from its first move, until a whole pass goes by without one.

    DAWs reset controllers when they stop, and set levels when they start. So a lift claims no
    pedal, and a single value no swell, unless it lowers CC11, which our swell would undo.
    """

    def __init__(self) -> None:
        self._pedals: dict[Knob, tuple[int, float]] = {}  # the depth, and since when
        self._levels: dict[Knob, int] = {}
        self.claimed: set[Knob] = set()
        self._claimed_in_pass: set[Knob] = set()

    def on(self, channel: int) -> frozenset[int]:
        return frozenset(number for own, number in self.claimed if own == channel)

    def hear(self, knob: Knob, value: int, now: float, *, playing: bool) -> bool:
        """Returns whether this is a pedal that catches or frees the strings."""
        if knob[1] in SWELLS:
            before, self._levels[knob] = self._levels.get(knob, value), value
            if (playing and value != before) or (knob[1] == EXPRESSION_CONTROLLER and value < FULL):
                self._claim(knob)
        elif knob[1] in PEDALS:
            (before, _), self._pedals[knob] = self._pedals.get(knob, (0, now)), (value, now)
            if value:
                self._claim(knob)
            return (before >= PEDAL_DOWN) != (value >= PEDAL_DOWN)
        return False

    def is_pedal_down(self) -> bool:
        return any(depth for depth, _ in self._pedals.values())

    def lift_pedals(self, channels: Collection[int], moved_by: float) -> list[Message]:
        old = [
            k for k, (_, since) in self._pedals.items() if k[0] in channels and since <= moved_by
        ]
        return [controller_message(knob, 0) for knob in old if self._pedals.pop(knob)[0]]

    def end_pass(self) -> None:
        down = {knob for knob, (depth, _) in self._pedals.items() if depth}
        self.claimed, self._claimed_in_pass = self._claimed_in_pass | down, set()
        self._levels = {}

    def forget(self) -> None:
        """What was heard was our own echo."""
        self.claimed, self._claimed_in_pass, self._levels = set(), set(), {}

    def _claim(self, knob: Knob) -> None:
        self.claimed.add(knob)
        self._claimed_in_pass.add(knob)
