"""Keeps each note's end on its own side of the presses of the file's own pedals."""

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.units import PEDAL_CONTROLLER, PEDAL_DOWN, Bools, Ints
from espressivo.doors.midi.events import Events
from espressivo.doors.midi.notes import Notes

SOSTENUTO = 66


def keep_to_pedal(events: Events, notes: Notes, channel: Ints, ticks: Ints, *, kept: Bools) -> Ints:
    """The events' new `ticks`, mended so that each press catches just the notes that it caught."""
    ticks, notes_of = ticks.copy(), groups(channel)
    pedal = events.in_time(events.is_controller(PEDAL_CONTROLLER, SOSTENUTO) & kept)
    for label, places in groups(events.channel[pedal] << 7 | events.head[pedal, 1]).items():
        own, number = divmod(label, 128)
        down = events.head[pedal[places], 2] >= PEDAL_DOWN
        pressed = np.flatnonzero(down & ~np.append(False, down[:-1]))
        presses = pedal[places][pressed]
        if own not in notes_of or not len(presses):
            continue
        on, off = notes.on[notes_of[own]], notes.off[notes_of[own]]
        written = events.tick[presses]
        if number == SOSTENUTO:  # it holds only the keys that are down, so it waits for them
            struck = np.searchsorted(events.tick[on] << 24 | on, written << 24 | presses)
            last_key = np.append(0, np.maximum.accumulate(ticks[on]))[struck]
            next_move = np.append(ticks[pedal[places]], np.iinfo(int).max)[pressed + 1]
            ticks[presses] = np.maximum(ticks[presses], np.minimum(last_key, next_move))
        # The first press that does not catch each note, and the one before it.
        after = np.searchsorted(written << 24 | presses, events.tick[off] << 24 | off)
        later, earlier = np.minimum(after, len(presses) - 1), np.maximum(after - 1, 0)
        lead = np.minimum(written[later] - events.tick[off], 1)
        latest = np.where(after < len(presses), ticks[presses[later]] - lead, np.iinfo(int).max)
        caught = (after > 0) & (written[earlier] >= events.tick[on])
        lag = np.minimum(events.tick[off] - written[earlier], 1)
        held = np.where(caught, ticks[presses[earlier]] + lag, 0)
        held = np.minimum(held, _next_strike(events, on, ticks))
        shortest = np.minimum(ticks[off], ticks[on] + 1)
        ticks[off] = np.maximum(np.minimum(np.maximum(ticks[off], held), latest), shortest)
    return ticks


def _next_strike(events: Events, on: Ints, ticks: Ints) -> Ints:
    """The tick before each note's key is struck again."""
    by_key = np.argsort(events.key[on], kind="stable")
    again = np.diff(events.key[on[by_key]]) == 0
    strike = np.full(len(on), np.iinfo(int).max)
    strike[by_key[:-1][again]] = ticks[on[by_key[1:][again]]] - 1
    return strike
