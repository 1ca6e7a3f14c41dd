"""Pairs each note-on with its note-off."""

from dataclasses import dataclass, replace

import numpy as np

from espressivo.core.units import Bools, Ints
from espressivo.doors.midi.events import NOTE_OFF, RELEASE_VELOCITY, Events, channel_messages

_SILENCERS = (120, 123)  # the controllers All Sound Off and All Notes Off
_NEVER = 2**40  # later than any tick within the limits


@dataclass(frozen=True, eq=False)
class Notes:
    """The places of each note's two events, in the order that the notes start."""

    on: Ints
    off: Ints

    def in_the_order_of(self, events: Events, other: "Notes", its_events: Events) -> "Notes":
        """`other` is the same notes at other times. The nth on each key of a track go together."""
        own = np.argsort(_track_key(events)[self.on], kind="stable")
        order = np.empty_like(own)
        order[np.argsort(_track_key(its_events)[other.on], kind="stable")] = own
        return Notes(self.on[order], self.off[order])


def pair_notes(events: Events, per_quarter: int) -> tuple[Events, Notes]:
    """`events`, with a note-off added for each note that has none, and their notes.

    Where notes overlap on one key of one track, the first to start is the first to end.
    """
    events = _with_empty_notes_in_order(events)
    paired = _paired(events)
    endless = np.flatnonzero(events.is_onset & ~paired)
    if len(endless):
        events = events.with_added(before=[_endings(events, endless, per_quarter)], after=[])
        paired = _paired(events)
    on, off = _in_turn(events, paired)
    in_time = np.lexsort((on, events.tick[on]))
    return events, Notes(on[in_time], off[in_time])


def _with_empty_notes_in_order(events: Events) -> Events:
    """Programs that sort note-offs first end a note of no length before they start it.

    That is told from a spare note-off by the key having as many note-offs as note-ons.
    """
    _, key = np.unique(_track_key(events), return_inverse=True)
    balanced = np.bincount(key, events.is_onset.astype(int) - events.is_release) == 0
    on, off = _in_turn(events, balanced[key])
    turned = (off < on) & (events.tick[off] == events.tick[on])
    if not turned.any():
        return events
    message, on, off = events.message.copy(), on[turned], off[turned]
    message[on], message[off] = message[off], message[on]
    return replace(events, message=message)


def _in_turn(events: Events, among: Bools) -> tuple[Ints, Ints]:
    """The places of note-ons and of note-offs, so that the nth of each on a key go together."""
    key = _track_key(events)
    on, off = (np.flatnonzero(among & kind) for kind in (events.is_onset, events.is_release))
    return on[np.argsort(key[on], kind="stable")], off[np.argsort(key[off], kind="stable")]


def _track_key(events: Events) -> Ints:
    return events.track << 32 | events.key


def _paired(events: Events) -> Bools:
    """Which note events have a partner.

    Here a note-off takes the latest note-on, so that one lost note-off costs one note its end,
    and does not lengthen every later note on the key.
    """
    paired, key = events.is_onset | events.is_release, _track_key(events)
    places = np.flatnonzero(paired)
    places = places[np.argsort(key[places], kind="stable")]
    key, step = key[places], np.where(events.is_onset[places], 1, -1)
    # Read backwards, a note-on that nothing ends is what a spare note-off is read forwards.
    paired[places] = ~(_is_spare(key, step) | _is_spare(key[::-1], -step[::-1])[::-1])
    return paired


def _is_spare(key: Ints, step: Ints) -> Bools:
    """Which steps down find no earlier step up still open. Each key's steps are in a row."""
    first = np.diff(key, prepend=key[:1] - 1) != 0
    drop = first * len(step)  # each key starts below all before it, so it has its own lowest point
    depth = np.cumsum(step - drop)
    return depth < np.minimum.accumulate(depth - step)


def _endings(events: Events, endless: Ints, per_quarter: int) -> Events:
    """A note ends when its key is next touched, or its channel silenced, or the music over."""
    onset = events.tick[endless]
    touched = _next_tick(events, events.key, events.is_onset | events.is_release, endless)
    silenced = _next_tick(events, events.channel, events.is_controller(*_SILENCERS), endless)
    over = np.where(onset < events.tick.max(), events.tick.max(), onset + per_quarter)
    messages = channel_messages(
        NOTE_OFF, events.channel[endless], events.head[endless, 1], RELEASE_VELOCITY
    )
    return Events.of(events.track[endless], np.min([touched, silenced, over], axis=0), messages)


def _next_tick(events: Events, label: Ints, candidates: Bools, places: Ints) -> Ints:
    """For each place, the tick of the first later candidate with the same label."""
    moment = label * _NEVER + events.tick
    moments = np.append(np.sort(moment[candidates]), (label.max() + 1) * _NEVER)
    following = moments[np.searchsorted(moments, moment[places], "right")]
    return np.minimum(following - label[places] * _NEVER, _NEVER)
