"""Cuts training clips from songs, and varies them as users' music varies."""

from dataclasses import dataclass

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.units import Bools, Floats, Ints
from espressivo.features.band.chords import Chords
from espressivo.features.band.inputs import ChordSequence
from espressivo.features.band.others import DRUM_ROWS, PITCHED_ROWS
from espressivo.features.band.swells import Moments
from export.band.recipe import Recipe
from export.band.songs import LOOP_QUARTERS, WINDOW_QUARTERS
from export.band.targets import STEPS, TARGETS, Playing, drawn_score

CLIP_QUARTERS = 2 * WINDOW_QUARTERS
CUTS = CLIP_QUARTERS // LOOP_QUARTERS  # a part that is cut up becomes this many parts
SEAM_QUARTERS = 4  # of a loop's repeats, on each side of it


@dataclass(frozen=True, eq=False)
class Clip:
    sequence: ChordSequence
    targets: Floats  # (notes, TARGETS)
    swell: Floats  # for each moment
    passage: Ints  # for each chord, a number for its part and its eight bars


def plain_clip(playing: Playing) -> Clip | None:
    """A whole song as the judge draws it. None if nobody played any of it."""
    notes = playing.notes
    return _clip(playing, notes, _wanted(playing, notes), playing.tempo, origin=(notes["part"], 0))


def varied_clip(
    playing: Playing, start: float, recipe: Recipe, rng: np.random.Generator
) -> Clip | None:
    """Sixteen bars of the song from `start`, which is on the edge of a window."""
    notes = playing.notes[np.abs(playing.notes["onset"] - start - CLIP_QUARTERS / 2 + 0.01) < 32]
    wanted = _wanted(playing, notes)
    notes["onset"] -= start
    pitched, parts = notes["role"] != Role.DRUMS, playing.notes["part"].max() + 1
    notes["pitch"][pitched] = (notes["pitch"][pitched] + rng.integers(-3, 4)).clip(0, 127)
    notes["role"][(rng.random(parts) < recipe.unsure)[notes["part"]] & wanted] = Role.SUSTAINED
    for part in np.flatnonzero(rng.random(parts) < recipe.redrawn):
        if (own := wanted & (notes["part"] == part)).any():
            notes[own] = _redrawn(notes[own], rng)

    shares = [recipe.looped, recipe.arriving, recipe.by_hand, recipe.swung, recipe.in_three]
    way = rng.choice(6, p=[*shares, 1 - sum(shares)])
    source, heard_until, meter, in_time = notes["part"], None, (4, 4), way not in (3, 4)
    if way == 0:
        in_time = rng.random() < 0.5
        notes = _cut_up(notes[wanted], repeated=not in_time)
        wanted = np.ones(len(notes), bool)
    elif way == 1:
        now = LOOP_QUARTERS * (np.arange(CUTS) + rng.uniform(0.3, 1, CUTS))
        heard_until = now[(notes["onset"] // LOOP_QUARTERS).astype(int)]
        heard = notes["onset"] < heard_until
        wanted, heard_until = wanted[heard], heard_until[heard]
        notes = _cut_off(_cut_up(notes[heard], repeated=False), heard_until)
    elif way == 2:
        _by_hand(notes, rng)
    elif way == 3:
        _swing(notes, rng)
    elif way == 4:
        kept, meter = notes["onset"] % 4 // 1 != 2, (3, 4)
        notes, wanted = _in_three(notes[kept]), wanted[kept]
    source = notes["part"] // CUTS if way < 2 else notes["part"]

    tempo = playing.tempo * 2 ** rng.normal(0, 0.06)
    origin = (source, start) if in_time else None
    clip = _clip(playing, notes, wanted, tempo, meter, heard_until, origin)
    if clip:
        company = np.zeros(parts) if way == 0 else rng.random(parts)
        _send_band_away(clip, company[clip.passage // 64 // (CUTS if way < 2 else 1)], recipe)
    return clip


def _wanted(playing: Playing, notes: np.ndarray) -> Bools:
    """The notes that have something to teach."""
    wanted = np.isfinite(notes["velocity"]) & (notes["role"] != Role.DRUMS)
    for part, swell in playing.swells.items():
        own = notes["part"] == part
        wanted[own] |= np.isfinite(swell[(notes["onset"][own] * STEPS).astype(int)])
    return wanted


def _clip(
    playing: Playing,
    notes: np.ndarray,
    wanted: Bools,
    tempo: float,
    meter: tuple[int, int] = (4, 4),
    heard_until: Floats | None = None,
    origin: tuple[Ints, float] | None = None,
) -> Clip | None:
    """`origin` is each note's part in the song, and the clip's start there, if swells still fit."""
    if not wanted.any():
        return None
    chords = Chords.of(drawn_score(notes, tempo, meter), wanted, heard_until)
    moments, own = Moments.of(chords), notes[chords.order]
    swell = np.full(len(moments.chord), np.nan, np.float32)
    if origin:
        source = origin[0][chords.order[chords.bottom]][moments.chord]
        step = ((moments.quarters + origin[1]) * STEPS).astype(int)
        for part, played in playing.swells.items():
            swell[source == part] = played.take(step[source == part], mode="clip")
    window = (chords.quarters // WINDOW_QUARTERS).clip(0).astype(int)
    targets = np.column_stack([own[name] for name in TARGETS])
    return Clip(
        ChordSequence.of(chords, moments), targets, swell, own["part"][chords.bottom] * 64 + window
    )


def _send_band_away(clip: Clip, luck: Floats, recipe: Recipe) -> None:
    """As if each chord's part had been given alone, or with the drums alone."""
    table = clip.sequence.chords
    table[luck < recipe.alone + recipe.with_drums, -PITCHED_ROWS:] = 0
    table[luck < recipe.alone, -PITCHED_ROWS - DRUM_ROWS :] = 0


def _redrawn(notes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One part: gated, uneven, overlapping, all alike, or up to the next chord.

    What the drawing takes off a note counts towards the player's own shortening.
    """
    drawn, onsets = notes["drawn"].copy(), np.unique(notes["onset"])
    gaps = np.append(np.diff(onsets), drawn[-1])
    notes["drawn"] = [
        drawn * rng.uniform(0.6, 0.98),
        drawn * 2 ** rng.normal(-0.2, 0.25, len(drawn)),
        drawn + rng.uniform(0.01, 0.12),
        np.full(len(drawn), np.quantile(gaps, 0.2) * rng.choice([0.5, 1])),
        np.minimum(gaps[onsets.searchsorted(notes["onset"])], drawn + 4),
    ][rng.integers(5)]
    cut = np.maximum(np.log2(drawn / notes["drawn"]), 0)
    notes["length"] = np.maximum(notes["length"], np.minimum(notes["length"] + cut, 0))
    return notes


def _cut_up(notes: np.ndarray, *, repeated: bool) -> np.ndarray:
    """Each four bars of each part become a part of their own."""
    cut, place = np.divmod(notes["onset"], LOOP_QUARTERS)
    notes["part"] = notes["part"] * CUTS + cut
    notes["drawn"] = np.minimum(notes["drawn"], LOOP_QUARTERS - place)
    if not repeated:
        return notes
    before, after = notes[place >= LOOP_QUARTERS - SEAM_QUARTERS], notes[place < SEAM_QUARTERS]
    before["onset"] -= LOOP_QUARTERS
    after["onset"] += LOOP_QUARTERS
    return np.concatenate([before, notes, after])


def _cut_off(notes: np.ndarray, until: Floats) -> np.ndarray:
    held = notes["onset"] + notes["drawn"] >= until
    notes["drawn"][held], notes["length"][held] = (until - notes["onset"])[held], np.nan
    return notes


def _by_hand(notes: np.ndarray, rng: np.random.Generator) -> None:
    """What the drawing already holds of the timing and the lengths is not to be added again."""
    notes["onset"] += notes["late"] * rng.uniform(0.5, 1)
    notes["drawn"] *= 2 ** np.nan_to_num(notes["length"])
    notes["length"] *= 0
    notes["timing"] = notes["down"] = notes["string_ms"] = np.nan


def _swing(notes: np.ndarray, rng: np.random.Generator) -> None:
    pair, late = rng.choice([0.5, 1]), rng.uniform(0.54, 0.7)
    _warp(notes, pair, [0, pair / 2, pair], [0, pair * late, pair])


def _in_three(notes: np.ndarray) -> np.ndarray:
    _warp(notes, 4, [0, 2, 3, 4], [0, 2, 2, 3])
    return notes


def _warp(notes: np.ndarray, period: float, old: list[float], new: list[float]) -> None:
    turn, place = np.divmod([notes["onset"], notes["onset"] + notes["drawn"]], period)
    onset, release = turn * new[-1] + np.interp(place, old, new)
    notes["onset"], notes["drawn"] = onset, release - onset
