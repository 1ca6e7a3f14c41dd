"""Adds a performance's rubato to a file, as tempo events."""

from dataclasses import replace

import numpy as np

from espressivo.core.clock import Clock
from espressivo.core.performance import Performance
from espressivo.core.units import EPSILON
from espressivo.doors.midi.events import Events
from espressivo.doors.midi.timeline import tempo_messages, tempo_places


def has_rubato(performance: Performance) -> bool:
    played, written = performance.clock, performance.score.clock
    return bool(np.abs(played.knot_seconds - written.seconds(played.knot_quarters)).max() > EPSILON)


def with_tempo_map(events: Events, per_quarter: int, played: Clock, written: Clock) -> Events:
    """The file's own tempo events take the rubato where they stand, and more go between them."""
    own, end = tempo_places(events), events.tick.max()
    knots = np.rint(played.knot_quarters * per_quarter).astype(np.int64)
    ticks = np.union1d(np.append(knots, 0).clip(0, end), np.append(events.tick[own], end))
    quarters = ticks / per_quarter
    tempos = 60 * np.diff(quarters) / np.maximum(np.diff(played.seconds(quarters)), 1e-12)
    # Whatever a player plays next starts from the written tempo.
    messages = np.array(tempo_messages(np.append(tempos, written.tempo(quarters[-1]))), object)

    shaped = events.message.copy()
    shaped[own] = messages[np.searchsorted(ticks, events.tick[own])]
    new = np.append(True, messages[1:] != messages[:-1]) & ~np.isin(ticks, events.tick[own])
    added = Events.of(events.track[own[0] if len(own) else 0], ticks[new], list(messages[new]))
    return replace(events, message=shaped).with_added(before=[added], after=[])
