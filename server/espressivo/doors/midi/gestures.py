"""Reads what each part does besides playing notes: the controllers that it moves, and its bends."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

import numpy as np

from espressivo.core.arrays import group_range, groups
from espressivo.core.curves import OWN_CONTROLLERS
from espressivo.core.units import Ints
from espressivo.doors.midi.events import CONTROLLER, PITCH_BEND, Events
from espressivo.doors.midi.notes import Notes
from espressivo.doors.midi.parts import Part

_VOLUME, _PAN, _EXPRESSION = 7, 10, 11
_AT_POWER_ON = np.zeros(128, int)
_AT_POWER_ON[[_VOLUME, _PAN, _EXPRESSION]] = 100, 64, 127
_UNBENT = 8192
_ANY_TRACK = 1 << 12  # past the limit of tracks


class Gestures:
    """A message is for its own track's part on its channel. If there is none, it is for every
    part on that channel, since some files give controllers a track of their own."""

    def __init__(self, events: Events, per_quarter: int, notes: Notes, channel: Ints) -> None:
        """`channel` is each note's own, or its zone's master."""
        track, own = events.track[notes.on], events.track << 16 | events.channel
        has_notes = np.isin(own, np.append(own[notes.on], track << 16 | channel))
        source = np.where(has_notes, own, _ANY_TRACK << 16 | events.channel)
        self._controllers = _moved(events, source, *_spans(events, notes, channel, source))
        self._bends = _bend_changes(events, source, per_quarter)
        self._merged_bends = cache(self._merge_bends)  # many tracks may share one long list

    def controllers(self, parts: Iterable[Part]) -> frozenset[int]:
        sources = (source for part in parts for source in _sources(part))
        return frozenset().union(*(self._controllers.get(source, ()) for source in sources))

    def bends(self, parts: Iterable[Part]) -> tuple[float, ...]:
        sources = (own if own in self._bends else shared for own, shared in map(_sources, parts))
        return self._merged_bends(frozenset(sources))

    def _merge_bends(self, sources: frozenset[int]) -> tuple[float, ...]:
        return tuple(sorted({at for source in sources for at in self._bends.get(source, ())}))


def _sources(part: Part) -> tuple[int, int]:
    return part.track << 16 | part.channel, _ANY_TRACK << 16 | part.channel


def _spans(events: Events, notes: Notes, channel: Ints, source: Ints) -> tuple[Ints, Ints]:
    """For each event, the ticks at which the notes that it is for begin and end."""
    of_notes = np.append(events.track[notes.on] << 16 | channel, _ANY_TRACK << 16 | channel)
    sources, place = np.unique(np.append(-1, of_notes), return_inverse=True)
    first = group_range(place, np.append(0.0, np.tile(events.tick[notes.on], 2)))[0]
    last = group_range(place, np.append(0.0, np.tile(events.tick[notes.off], 2)))[1]
    own = np.searchsorted(sources, source, "right") - 1
    return first[own].astype(int), last[own].astype(int)


def _moved(events: Events, source: Ints, first: Ints, last: Ints) -> dict[int, set[int]]:
    """By source, the controllers that change while its notes play.

    A level that is set before the first note is no move, unless it is expression, which would be
    undone by a swell. Any press of a pedal is one.
    """
    places = events.in_time(events.kind == CONTROLLER)
    tick, number, value = events.tick[places], events.byte(1)[places], events.byte(2)[places]
    labels, label = np.unique(source[places] << 7 | number, return_inverse=True)
    early = tick <= first[places]
    opening = _AT_POWER_ON[labels & 127]
    latest = np.full(len(labels), -1)
    np.maximum.at(latest, label[early], np.flatnonzero(early))
    opening = np.where(latest >= 0, value[latest], opening)[label]

    moves = ~early & (tick < last[places]) & (value != opening)
    moves |= (number == _EXPRESSION) & (opening != _AT_POWER_ON[_EXPRESSION])
    moves |= np.isin(number, list(OWN_CONTROLLERS["pedal"])) & (value > 0)
    moved = defaultdict(set)
    for each in np.unique(labels[label[moves]]).tolist():
        moved[each >> 7].add(each & 127)
    return moved


def _bend_changes(events: Events, source: Ints, per_quarter: int) -> dict[int, list[float]]:
    bend, changes = events.byte(2) << 7 | events.byte(1), {}
    places = events.in_time(events.kind == PITCH_BEND)
    for each, own in groups(source[places]).items():
        changed = places[own][np.diff(bend[places[own]], prepend=_UNBENT) != 0]
        if len(changed):
            changes[each] = (events.tick[changed] / per_quarter).tolist()
    return changes
