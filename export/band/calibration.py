"""Fits the few gains that size a take, on the validation songs.

A mean over players is timid, so its gain restores a share of their spread. The rest of that spread
is each take's own departure, which is as large as makes two playings correlate as the recipe says.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from espressivo.core.arrays import group_mean, groups
from espressivo.core.seeds import WANDER_MEMORY
from espressivo.core.units import Floats, Ints
from espressivo.models.band.decoding import CurveGains, Gains, is_strummed
from espressivo.models.band.reading import Networks, PitchedReading, read_band
from export.band.recipe import Recipe
from export.band.songs import LOOP_QUARTERS, WINDOW_QUARTERS, Part, Song
from export.band.targets import Playing, drawn_score


@dataclass(frozen=True, eq=False)
class Passage:
    """Eight bars of one curve of one part, note by note."""

    theirs: Floats
    mean: Floats
    doubt: Floats
    chord: Ints  # counted from zero
    quarters: Floats

    @property
    def strayed(self) -> Floats:
        """What the mean leaves unexplained, with SD 1."""
        left = self.theirs - np.polyval(np.polyfit(self.mean, self.theirs, 1), self.mean)
        return left / left.std()


def calibrate(networks: Networks, songs: list[Song], recipe: Recipe) -> Gains:
    passages: dict[str, list[Passage]] = defaultdict(list)
    sizes: dict[str, list[float]] = defaultdict(list)
    paces = []
    for song in songs:
        notes = Playing.of(song).notes
        reading = read_band(drawn_score(notes, song.tempo), networks)
        own = reading.pitched
        assert own
        paces.append(np.log(notes["string_ms"][own.chords.order] / own.played.string_ms))
        for index, members in groups(notes["part"]).items():
            part = song.parts[index]
            for curve, passage in _passages(part, members, own):
                passages[curve].append(passage)
            sizes["swell"] += _swell_ratios(part, members, own)
            if np.isfinite(notes["level"][members]).all():
                sizes["fullness"] += _form_ratios(part, reading.levels[0, members])
                sizes["figure"] += _form_ratios(part, reading.levels[1, members])
    pace = np.concatenate(paces)
    strayed = pace[np.isfinite(pace)].std() if np.isfinite(pace).any() else 0
    return Gains(
        _curve_gains(passages["velocity"], recipe.velocity_spread, recipe.velocity_repeats),
        _curve_gains(passages["timing"], recipe.timing_spread, recipe.timing_repeats),
        stroke_doubt=_rounded(strayed * (1 - recipe.timing_repeats) ** 0.5),
        swell=_gain(sizes["swell"], recipe.swell_spread),
        fullness=_gain(sizes["fullness"], recipe.fullness_spread),
        figure=_gain(sizes["figure"], recipe.figure_spread),
    )


def _passages(part: Part, members: Ints, own: PitchedReading) -> Iterator[tuple[str, Passage]]:
    """`members` are the part's places in the score."""
    c, played = own.chords, own.played
    place = np.full(len(c.score), -1)
    place[c.order] = np.arange(len(c.order))
    if place[members[0]] < 0:
        return
    for _, inside in part.windows(WINDOW_QUARTERS):
        notes, at, known = part.notes[inside], place[members[inside]], part.played(inside)
        where = np.unique(c.chord[at], return_inverse=True)[1], notes["onset"]
        if "velocity" in known:
            ours = played.velocity[at], played.velocity_doubt[at]
            yield "velocity", Passage(notes["velocity"], *ours, *where)
        if "timing" in known and not is_strummed(c)[c.chord[at]].any():  # strokes have no gain
            ours = played.timing[at], played.timing_doubt[at]
            yield "timing", Passage(notes["late"] / 1000, *ours, *where)


def _swell_ratios(part: Part, members: Ints, own: PitchedReading) -> list[float]:
    c = own.chords
    moments = np.isin(c.order[c.bottom], members)[own.moments.chord]
    ratios = []
    for _, inside in part.windows(WINDOW_QUARTERS):
        if (theirs := part.swell(inside)) is not None:
            at = own.moments.quarters[moments]
            ours = np.interp(part.sounding(inside), at, own.swell[moments])
            ratios.append(ours.std() * theirs.mean() / theirs.std())
    return ratios


def _form_ratios(part: Part, levels: Floats) -> list[float]:
    block = np.unique(part.notes["onset"] // LOOP_QUARTERS, return_inverse=True)[1]
    ours, theirs = (group_mean(block, level).std() for level in (levels, part.accents()))
    return [ours / theirs] if theirs >= 3 else []


def _curve_gains(passages: list[Passage], spread: float, repeats: float) -> CurveGains:
    if not passages:
        return CurveGains(0, 0, 0, 0)
    means = [p.mean.std() / p.theirs.std() for p in passages]
    doubts = [np.sqrt(np.mean(p.doubt**2)) / p.theirs.std() for p in passages]
    in_chord = _pooled([_in_chord(p) for p in passages])
    in_time = min(_pooled([_a_beat_apart(p) for p in passages]) / WANDER_MEMORY, in_chord)
    return CurveGains(
        _gain(means, spread * repeats**0.5),
        _gain(doubts, spread * (1 - repeats) ** 0.5),
        _rounded(in_chord),
        _rounded(in_time),
    )


def _in_chord(p: Passage) -> Floats:
    """Products of the departures of neighbouring notes in a chord."""
    return (p.strayed[1:] * p.strayed[:-1])[np.diff(p.chord) == 0]


def _a_beat_apart(p: Passage) -> Floats:
    later = np.minimum(p.quarters.searchsorted(p.quarters + 0.99), len(p.quarters) - 1)
    return (p.strayed * p.strayed[later])[np.abs(p.quarters[later] - p.quarters - 1) < 0.01]


def _pooled(products: list[Floats]) -> float:
    joined = np.concatenate(products)
    return float(joined.mean().clip(0, 1)) if len(joined) else 0.0


def _gain(ratios: list[float], spread: float) -> float:
    """What brings the median of ours over theirs to `spread`. Zero if nobody played the curve."""
    return _rounded(spread / np.median(ratios)) if ratios and np.median(ratios) > 1e-4 else 0.0


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
