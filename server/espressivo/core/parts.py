"""The kinds of part, and the one table that says what each gets."""

from collections.abc import Callable
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np

from espressivo.core.units import Bools


class Role(IntEnum):
    """A note's kind. Programs pass these numbers as `Score.role`, so new ones go at the end."""

    KEYBOARD = 0
    SUSTAINED = 1  # organs, mallets, and whatever is in doubt
    WRITTEN = 2  # effects, clicks, and parts that were not chosen
    BASS = 3
    DRUMS = 4
    SWITCH = 5  # a key switch: the part's other notes stay on their side of it
    GUITAR = 6
    STRINGS = 7  # with pads and choirs
    WINDS = 8  # with brass and voices
    SYNTH = 9

    @property
    def word(self) -> str:
        """As the `part` setting and the summaries say it."""
        return self.name.lower()


class Kind(NamedTuple):
    """What one kind of part gets."""

    # Who plays it under `auto`. With nobody, it only follows a free rubato.
    model: Literal["piano", "band", "drums"] | None
    control: Literal["pedal", "swell"] | None = None  # the controller curve that it takes
    joined: bool = False  # notes that are drawn touching still touch
    with_kick: bool = False  # it is struck together with the drums that it is written with


KINDS = {
    Role.KEYBOARD: Kind("piano", "pedal"),
    Role.SUSTAINED: Kind("band", joined=True),
    Role.BASS: Kind("band", with_kick=True),
    Role.DRUMS: Kind("drums"),
    Role.GUITAR: Kind("band"),
    Role.STRINGS: Kind("band", "swell", joined=True),
    Role.WINDS: Kind("band", "swell"),
    Role.SYNTH: Kind("band", joined=True),
    Role.WRITTEN: Kind(None),
    Role.SWITCH: Kind(None),
}

# The values of the `part` setting. A saved Live Set holds one by its place: new rows go last.
PART_WORDS = tuple(role.word for role in KINDS if role != Role.SWITCH)


def column(holds: Callable[[Kind], bool]) -> Bools:
    """A column of the table, to be indexed by roles: `JOINED[score.role]`."""
    return np.array([holds(KINDS[role]) for role in Role])


PLAYED = column(lambda kind: kind.model is not None)
PITCHED = column(lambda kind: kind.model in ("piano", "band"))
PIANO = column(lambda kind: kind.model == "piano")
KIT = column(lambda kind: kind.model == "drums")
JOINED = column(lambda kind: kind.joined)
WITH_KICK = column(lambda kind: kind.with_kick)
