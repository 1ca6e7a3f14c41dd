"""What there is to draw.

Time runs in written quarters. So a played note stays beside its written one however far the rubato
has moved them both, and the rubato shows in the tempo curve.
"""

from dataclasses import dataclass

import numpy as np

from espressivo.core.curves import PEDAL
from espressivo.core.performance import Performance
from espressivo.core.score import Score
from espressivo.core.units import EPSILON, MAX_VELOCITY, MIN_VELOCITY, Bools, Floats, Ints
from espressivo.doors.midi.additions import has_rubato
from espressivo.pages.kit import NO_DRUM, drum_rows, is_drum

VELOCITY_REACH = 32  # of the colour scale, to each side of the written mean
FEWEST_KEYS = 24
MOST_BARS, MOST_BEATS = 20_000, 80_000


@dataclass(frozen=True, eq=False)
class Notes:
    pitch: Ints
    onset: Floats
    release: Floats
    velocity: Ints


@dataclass(frozen=True, eq=False)
class Curve:
    quarters: Floats
    value: Floats | Ints


@dataclass(frozen=True, eq=False)
class Sheet:
    """What all takes of a score share."""

    written: Notes
    drum: Ints  # each note's row in the kit, or NO_DRUM
    drum_names: list[str]  # of those rows
    bar_lines: Floats  # from the start to the end
    beat_quarters: Floats  # in each bar
    tempo: Curve  # BPM, in steps
    pitch_range: tuple[int, int]
    velocity_range: tuple[int, int]  # of the colour scale


@dataclass(frozen=True, eq=False)
class Picture:
    """What one take adds to its sheet."""

    played: Notes
    dynamics: Curve  # the mean velocity at each written onset, without drums unless they are alone
    late_ms: Floats  # of each note, apart from the rubato
    has_rubato: bool
    tempo: Curve  # BPM, in steps
    pedal: Curve  # CC64, in steps
    swells: dict[int, Curve]  # controller values in steps, by `Score.part`


def sheet_of(score: Score) -> Sheet:
    """`score` has its roles, as a performance's does."""
    shown = shown_order(score)
    onset, release = score.onset_quarters[shown], score.release_quarters[shown]
    written = Notes(score.pitch[shown], onset, release, score.velocity[shown])
    bar_lines = _bar_lines(score)
    drum, drum_names = drum_rows(score)
    keys = score.pitch[drum == NO_DRUM]
    low, high = (keys.min(), keys.max()) if len(keys) else (60, 60)
    margin = max(2, (FEWEST_KEYS - (high - low)) // 2)
    velocity = written.velocity if len(shown) else np.array([64])
    softest = max(MIN_VELOCITY, min(velocity.mean() - VELOCITY_REACH, velocity.min()))
    loudest = min(MAX_VELOCITY, max(velocity.mean() + VELOCITY_REACH, velocity.max()))
    changes = np.union1d(bar_lines[:1], score.clock.knot_quarters[:-1])
    return Sheet(
        written=written,
        drum=drum[shown],
        drum_names=drum_names,
        bar_lines=bar_lines,
        beat_quarters=score.bars(bar_lines[:-1]).beat,
        tempo=Curve(changes, score.clock.tempo(changes)),
        pitch_range=(int(low - margin), int(high + margin)),
        velocity_range=(round(softest), round(loudest)),
    )


def picture_of(performance: Performance) -> Picture:
    score, clock = performance.score, performance.clock
    shown = shown_order(score)
    velocity = performance.velocity[shown]
    drums = is_drum(score.role, score.channel)[shown]
    line = drums if drums.all() else ~drums
    onsets, chord = np.unique(score.onset_quarters[shown][line], return_inverse=True)
    changes, ends = clock.knot_quarters[:-1], clock.knot_quarters[1:]
    first, last = score.span_quarters
    changes = changes[(ends - changes > EPSILON) & (ends > first) & (changes < last)]
    return Picture(
        played=Notes(
            score.pitch[shown],
            clock.quarters(performance.onset_seconds[shown]),
            clock.quarters(performance.release_seconds[shown]),
            velocity,
        ),
        dynamics=Curve(onsets, np.bincount(chord, velocity[line]) / np.bincount(chord)),
        late_ms=1000 * (performance.onset_seconds - clock.seconds(score.onset_quarters))[shown],
        has_rubato=has_rubato(performance),
        tempo=Curve(changes, clock.tempo(changes)),
        pedal=Curve(clock.quarters(performance.pedal_seconds), performance.pedal),
        swells={
            part: Curve(performance.written_at(each.quarters), each.values)
            for each in performance.controllers
            if each.lane != PEDAL
            for part in each.parts
        },
    )


def beats_of(score: Score) -> tuple[Floats, Bools]:
    """Where each beat falls, and whether it starts a bar."""
    lines = _bar_lines(score)
    steps = np.maximum(score.bars(lines[:-1]).beat, (lines[-1] - lines[0]) / MOST_BEATS)
    quarters = np.concatenate(list(map(np.arange, lines[:-1], lines[1:] - EPSILON, steps)))
    return quarters, np.isin(quarters, lines)


def shown_order(score: Score) -> Ints:
    """The notes of a sheet and of a picture are the score's, in this order."""
    return np.argsort(score.onset_quarters, kind="stable")


def _bar_lines(score: Score) -> Floats:
    start, end = score.span_quarters
    meters = {0.0: score.meter} | {at: (upper, lower) for at, upper, lower in score.meter_changes}
    changes = [start, *sorted(at for at in meters if start < at < end), end]
    lengths = np.maximum(score.bars(changes[:-1]).length, (end - start) / MOST_BARS)
    lines = map(np.arange, changes[:-1], np.array(changes[1:]) - EPSILON, lengths)
    return np.concatenate([*lines, [end]])
