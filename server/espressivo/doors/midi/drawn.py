"""Writes a Score that came from no file, or a Performance of one."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from espressivo.core.performance import Performance
from espressivo.core.score import Score
from espressivo.core.units import TICKS_PER_QUARTER, Ints
from espressivo.doors.midi.controllers import controller_events
from espressivo.doors.midi.events import (
    CHANNELS,
    END_MESSAGE,
    NOTE_OFF,
    NOTE_ON,
    PROGRAM,
    RELEASE_VELOCITY,
    TRACK_NAME,
    Events,
    channel_messages,
)
from espressivo.doors.midi.smf import Smf
from espressivo.doors.midi.timeline import meter_message, tempo_messages
from espressivo.errors import EspressivoError

_LONGEST_NAME = 127  # bytes, so that its length takes one


def score_to_midi(score: Score) -> bytes:
    """A file with the score's notes, tracks, channels, tempos and meters, as long as the clip."""
    return _write(score, _ticks(score.onset_quarters), _ticks(score.release_quarters), [])


def performance_to_midi(take: Performance) -> bytes:
    """As `score_to_midi`, with the pedal and the swells. Any rubato is in the notes' positions."""
    onset, duration, _ = take.ticks(TICKS_PER_QUARTER)
    score, release = replace(take.score, velocity=take.velocity), onset + duration
    added = controller_events(take, score.track, onset, release, TICKS_PER_QUARTER, tempo_map=False)
    return _write(score, onset, release, added)


def _write(score: Score, onset: Ints, release: Ints, controllers: Iterable[Events]) -> bytes:
    if (onset < 0).any():
        raise EspressivoError("a MIDI file cannot hold a note before quarter note 0")
    tempos = np.array([(0, score.tempo), *score.tempo_changes])
    meters = [(0, *score.meter), *score.meter_changes]
    ons = channel_messages(NOTE_ON, score.channel, score.pitch, score.velocity)
    offs = channel_messages(NOTE_OFF, score.channel, score.pitch, RELEASE_VELOCITY)
    count = len(score.tracks)
    releases = Events.of(score.track, release, offs)
    events = Events.of(score.track, onset, ons).with_added(
        before=[
            *_headings(score),
            Events.of(0, _ticks([m[0] for m in meters]), [meter_message(*m[1:]) for m in meters]),
            Events.of(0, _ticks(tempos[:, 0]), tempo_messages(tempos[:, 1])),
            releases[release > onset],
        ],
        after=[
            releases[release == onset],
            Events.of(range(count), _ticks(score.span_quarters[1]), [END_MESSAGE] * count),
        ],
    )
    return Smf(int(count > 1), TICKS_PER_QUARTER, events.with_controllers(controllers)).to_bytes()


def _headings(score: Score) -> Iterator[Events]:
    """Each track's name and program."""
    for number, track in enumerate(score.tracks):
        if name := track.name.encode()[:_LONGEST_NAME]:
            yield Events.of(number, 0, [TRACK_NAME.to_bytes(2, "big") + bytes([len(name)]) + name])
        if track.program is not None:
            channels = np.unique(score.channel[score.track == number] % CHANNELS)
            yield Events.of(number, 0, [bytes([PROGRAM + c, track.program]) for c in channels])


def _ticks(quarters: ArrayLike) -> Ints:
    return np.rint(np.asarray(quarters) * TICKS_PER_QUARTER).astype(np.int64)
