"""The notes as played."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from espressivo.core.clock import Clock
from espressivo.core.codec import decode, played_clock
from espressivo.core.curves import PEDAL, Controller
from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.tidy import Spans, tidy
from espressivo.core.units import EPSILON, Floats, Ints

SHORTEST_QUARTERS = 1 / 32


class Ticks(NamedTuple):
    """A performance in whole ticks."""

    onset: Ints
    duration: Ints
    pedal: Ints


@dataclass(frozen=True, eq=False)
class Performance:
    """One take, note for note in the score's order.

    Quarters are the DAW's: played at the score's own tempo, they have the rubato in them.
    """

    score: Score
    onset_quarters: Floats
    duration_quarters: Floats
    velocity: Ints
    pedal_quarters: Floats  # the pedal of `controllers` again, or empty
    pedal: Ints
    clock: Clock  # when each written position is reached
    summary: str = ""  # what was chosen, in a few words
    controllers: tuple[Controller, ...] = ()  # the pedal, and each part's swell

    def __len__(self) -> int:
        return len(self.score)

    @property
    def pitch(self) -> Ints:
        return self.score.pitch

    @property
    def onset_seconds(self) -> Floats:
        return self.score.clock.seconds(self.onset_quarters)

    @property
    def release_seconds(self) -> Floats:
        return self.score.clock.seconds(self.onset_quarters + self.duration_quarters)

    @property
    def pedal_seconds(self) -> Floats:
        return self.score.clock.seconds(self.pedal_quarters)

    def ticks(self, per_quarter: int, *, tempo_map: bool = False) -> Ticks:
        """Round to a resolution, and keep every promise about order, overlap and the clip's edges.

        With `tempo_map`, the ticks leave the rubato out, for a player that follows `clock`.
        """
        score, clock = self.score, self.clock if tempo_map else self.score.clock

        def rounded(*quarters: Floats) -> list[Floats]:
            return [np.rint(q * per_quarter) for q in quarters]

        span = np.array(score.span_quarters)
        onset, release, edges = rounded(score.onset_quarters, score.release_quarters, span)
        written = Spans(onset, release, *edges)
        seconds = self.onset_seconds, self.release_seconds, self.clock.seconds(span)
        onset, release, edges = rounded(*map(clock.quarters, seconds))
        played = tidy(score, written, Spans(onset, release, *edges), step=1)
        lengths = played.release - played.onset
        pedal = self.ticks_at(self.pedal_quarters, per_quarter, tempo_map=tempo_map)
        return Ticks(played.onset.astype(int), lengths.astype(int), pedal)

    def ticks_at(self, quarters: Floats, per_quarter: int, *, tempo_map: bool = False) -> Ints:
        """A controller's positions, on the time line that `ticks` gives the notes."""
        clock = self.clock if tempo_map else self.score.clock
        return np.rint(clock.quarters(self.score.clock.seconds(quarters)) * per_quarter).astype(int)

    def written_at(self, quarters: Floats) -> Floats:
        """A controller's positions, without the rubato."""
        if self.clock is self.score.clock:
            return quarters
        return self.clock.quarters(self.score.clock.seconds(quarters))


def realise(
    score: Score,
    expression: Expression,
    controllers: Sequence[Controller] = (),
    *,
    held_until_seconds: Floats | None = None,
) -> Performance:
    """Play a finished Expression. Whatever it leaves alone comes back exactly as written.

    `controllers` are at written positions. `held_until_seconds` replaces the notes' releases.
    """
    clock = played_clock(score, expression)
    playing = decode(score, expression)
    release = playing.release_seconds if held_until_seconds is None else held_until_seconds

    def on_daw_clock(written: Floats, seconds: Floats) -> Floats:
        quarters = score.clock.quarters(seconds)
        return np.where(np.abs(quarters - written) < EPSILON, written, quarters)

    def spans(onset_seconds: Floats, release_seconds: Floats) -> Spans:
        span = np.array(score.span_quarters)
        return Spans(
            on_daw_clock(score.onset_quarters, onset_seconds),
            on_daw_clock(score.release_quarters, release_seconds),
            *on_daw_clock(span, clock.seconds(span)),
        )

    rubato_only = spans(clock.seconds(score.onset_quarters), clock.seconds(score.release_quarters))
    played = tidy(score, rubato_only, spans(playing.onset_seconds, release), step=SHORTEST_QUARTERS)
    duration = played.release - played.onset
    kept = np.abs(duration - score.duration_quarters) < 1e-9
    moved = tuple(
        replace(each, quarters=on_daw_clock(each.quarters, clock.seconds(each.quarters)))
        for each in controllers
    )
    pedal = next((each for each in moved if each.lane == PEDAL), None)
    return Performance(
        score=score,
        onset_quarters=played.onset,
        duration_quarters=np.where(kept, score.duration_quarters, duration),
        velocity=np.rint(playing.velocity).astype(int),
        pedal_quarters=pedal.quarters if pedal else np.zeros(0),
        pedal=pedal.values if pedal else np.zeros(0, int),
        clock=clock,
        controllers=moved,
    )
