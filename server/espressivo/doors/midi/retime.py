"""Gives every event of a piece its tick in the performance."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.units import Bools, Floats, Ints
from espressivo.doors.midi.events import (
    LYRIC,
    METER,
    PITCH_BEND,
    SYSEX,
    SYSEX_MORE,
    TEMPO,
    TEXT,
    Events,
)
from espressivo.doors.midi.notes import Notes

_UNBENT = 64  # the upper byte of a pitch bend at rest


@dataclass(frozen=True, eq=False)
class _Anchors:
    """Rising pairs: where the rubato alone puts a moment of the notes, and where it is played."""

    due: Floats
    played: Floats

    def carry(self, due: Floats) -> Floats:
        between = np.interp(due, self.due, self.played)
        outside = [np.minimum(due, self.played[0]), np.maximum(due, self.played[-1])]
        return np.select([due < self.due[0], due > self.due[-1]], outside, between)


def retime(
    events: Events, notes: Notes, channel: Ints, due: Floats, onset: Ints, release: Ints
) -> Ints:
    """`due` is where the rubato alone puts each event. The notes' own ticks are given.

    `channel` is each note's own, or its zone's master, whose messages act on the whole zone.

    What acts on notes moves with them, so that none of it comes later than a note that it led.
    Tempo and meter are the grid, and stay. The rest, such as markers, goes where it is due.
    """
    tick = due.copy()
    for followers, leaders, with_releases in _attachments(events, notes, channel):
        anchors = _onset_anchors(due[notes.on[leaders]], onset[leaders])
        if with_releases:
            anchors = _with_releases(anchors, due[notes.off[leaders]], release[leaders])
        tick[followers] = anchors.carry(due[followers])
    set_up = (events.tick == 0) & (events.kind != LYRIC)
    tick = np.where(set_up | np.isin(events.kind, (TEMPO, METER)), events.tick, tick)
    tick[notes.on], tick[notes.off] = onset, release
    tick[notes.off] -= _newly_cuts_another_track(events, notes, onset, release)
    return np.rint(tick).astype(np.int64)


def _attachments(events: Events, notes: Notes, channels: Ints) -> Iterator[tuple[Ints, Ints, bool]]:
    """Events, the notes that they act on, and whether the notes' ends matter to them."""
    if not len(notes.on):
        return
    on_channel = (events.channel >= 0) & ~events.is_onset
    on_channel[notes.off] = False
    by_channel = groups(events.channel[notes.on]) | groups(channels)
    bends = (events.kind == PITCH_BEND) & (events.head[:, 2] != _UNBENT)
    for channel, places in groups(events.channel, on_channel).items():
        if channel in by_channel:
            yield places, by_channel[channel], bool(bends[places].any())

    by_key = groups(events.key[notes.on])  # a spare note-off must not land inside a note
    for key, places in groups(events.key, on_channel & events.is_release).items():
        if key in by_key:
            yield places, by_key[key], True

    for_all = np.isin(events.kind, (SYSEX, SYSEX_MORE))
    by_track = groups(events.track[notes.on])
    for track, places in groups(events.track, np.isin(events.kind, (LYRIC, TEXT))).items():
        if track in by_track:
            yield places, by_track[track], False
        else:
            for_all[places] = True  # karaoke files give the words a track of their own
    yield np.flatnonzero(for_all), np.arange(len(notes.on)), False


def _onset_anchors(due: Floats, onset: Ints) -> _Anchors:
    """Each chord is played when the first of its notes, or of any later chord's, starts."""
    moments, first = np.unique(due, return_index=True)
    return _Anchors(moments, np.minimum.accumulate(onset[::-1])[::-1][first].astype(float))


def _with_releases(onsets: _Anchors, due: Floats, release: Ints) -> _Anchors:
    alone = ~np.isin(due, onsets.due)
    next_onset = np.append(onsets.played, np.inf)[np.searchsorted(onsets.due, due)]
    due = np.append(onsets.due, due[alone])
    played = np.append(onsets.played, np.minimum(release, next_onset)[alone])
    order = np.argsort(due)
    last = np.append(np.diff(due[order]) > 0, True)
    return _Anchors(due[order][last], np.maximum.accumulate(played[order])[last])


def _newly_cuts_another_track(events: Events, notes: Notes, onset: Ints, release: Ints) -> Bools:
    """Which notes now end on the very tick at which another track strikes their key.

    A player might send the note-off second, and silence the new note.
    """
    key, track = events.key[notes.on], events.track[notes.on]
    if len(np.unique(track << 20 | key)) == len(np.unique(key)):  # no key is in two tracks
        return np.zeros(len(key), bool)

    def struck_at_end(label: Ints, on: Ints, off: Ints) -> Bools:
        moment = np.unique([on, off], return_inverse=True)[1].reshape(2, -1)
        starts, ends = label * 2 * len(on) + moment
        return np.isin(ends, starts)

    return (
        struck_at_end(key, onset, release)
        & ~struck_at_end(track << 20 | key, onset, release)
        & ~struck_at_end(key, events.tick[notes.on], events.tick[notes.off])
        & (release > onset + 1)
    )
