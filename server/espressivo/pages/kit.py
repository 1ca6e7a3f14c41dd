"""Tells which notes are heard and drawn as drums, and gives each drum a row and a name."""

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import DRUM_CHANNEL, Bools, Ints
from espressivo.doors.midi.events import CHANNELS
from espressivo.features.kit import DRUM_OF_KEY, Drum, general_midi_keys

NO_DRUM = -1
# Keys that the drum model takes for another drum, or for none, and that a musician tells apart.
NAMES = {
    39: "Clap",
    40: "Snare 2",
    54: "Tambourine",
    56: "Cowbell",
    69: "Cabasa",
    70: "Shaker",
    82: "Shaker",
}


def is_drum(role: Ints, channel: Ints) -> Bools:
    """A kit that was not chosen to be performed is still a kit."""
    return (role == Role.DRUMS) | (role == Role.WRITTEN) & (channel % CHANNELS == DRUM_CHANNEL)


def drum_rows(score: Score) -> tuple[Ints, list[str]]:
    """Each note's row, from the kick up, and the rows' names. `score` has its roles."""
    drums = is_drum(score.role, score.channel)
    keys = general_midi_keys(score.select(drums))
    pads = list(zip(keys.tolist(), score.pitch[drums].tolist(), strict=True))
    rows = sorted(set(pads), key=lambda pad: (_height(pad[0]), pad))
    row = np.full(len(score), NO_DRUM)
    row[drums] = [rows.index(pad) for pad in pads]
    return row, [_name(*pad) for pad in rows]


def _height(key: int) -> int:
    """As the drum model lists them, but with the low tom below the high one."""
    drum = DRUM_OF_KEY[key]
    return Drum.HIGH_TOM + Drum.LOW_TOM - drum if Drum.HIGH_TOM <= drum <= Drum.LOW_TOM else drum


def _name(key: int, pitch: int) -> str:
    drum = Drum(DRUM_OF_KEY[key])
    usual = f"Pad {pitch}" if drum == Drum.OTHER else drum.name.replace("_", " ").capitalize()
    return NAMES.get(key, usual)
