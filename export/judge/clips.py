"""Cuts the listed pieces of a corpus into clips, drawn flat as in a piano roll."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from espressivo.core.codec import Playing
from espressivo.core.score import Score
from espressivo.core.units import EPSILON, Floats, Ints
from espressivo.doors.midi import score_to_midi
from espressivo.errors import EspressivoError
from export.corpus.pieces import Piece, read_pieces

CLIP_BARS, CLIPS_PER_PIECE = 16, 6
LEAST_NOTES_A_BAR, LEAST_SHARE_PLAYED = 3, 0.85


@dataclass(frozen=True, eq=False)
class Clip:
    """Notes sorted by onset and pitch, at velocity 64 and at their pianists' median tempo."""

    name: str
    piece: str
    score: Score
    pianists: list[Playing]

    @classmethod
    def of(cls, name: str, piece: str, score: Score, pianists: list[Playing]) -> "Clip":
        period = np.median([seconds_per_quarter(score, playing) for playing in pianists])
        return cls(name, piece, replace(score, tempo=60 / float(period)), pianists)


def listed_clips(
    corpus: Path, listing: Path, *, whole: bool = False, bars: int = CLIP_BARS
) -> list[Clip]:
    """Each line of `listing` is a glob that names the performances of one score."""
    clips = []
    for pattern in listing.read_text(encoding="utf-8").split():
        unfoldings = read_pieces(corpus, sorted(corpus.glob(pattern)))
        if not unfoldings:
            raise EspressivoError(f"{listing} names {pattern}, which is not in {corpus}")
        name = re.sub(r"\W+", "_", pattern.removesuffix(".match")).strip("_")
        piece = whole_clip(name, max(unfoldings, key=lambda one: len(one.pianists)))
        clips += [piece] if whole else cut(piece, bars)
    if not clips:
        raise EspressivoError(f"{listing} names no piece of {bars} bars or more")
    return clips


def whole_clip(name: str, piece: Piece) -> Clip:
    return Clip.of(name, name, piece.score, [pianist.playing for pianist in piece.pianists])


def cut(piece: Clip, bars: int = CLIP_BARS) -> list[Clip]:
    """Evenly spaced clips, each in one meter."""
    clips = list(_every_clip(piece, bars))
    picks = np.linspace(0, len(clips) - 1, min(len(clips), CLIPS_PER_PIECE)).round()
    return [clips[int(i)] for i in picks]


def write_flat(clips: list[Clip], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for clip in clips:
        (folder / f"{clip.name}.mid").write_bytes(score_to_midi(clip.score))


def chord_times(score: Score, playing: Playing) -> tuple[Floats, Floats, Ints]:
    """The distinct written onsets, when each was played (or NaN), and the one of each note."""
    grid, chord = np.unique(score.onset_quarters, return_inverse=True)
    played = np.isfinite(playing.onset_seconds)
    sums = np.bincount(chord[played], playing.onset_seconds[played], len(grid))
    with np.errstate(invalid="ignore"):
        return grid, sums / np.bincount(chord[played], minlength=len(grid)), chord


def seconds_per_quarter(score: Score, playing: Playing) -> float:
    grid, when, _ = chord_times(score, playing)
    first, last = np.flatnonzero(np.isfinite(when))[[0, -1]]
    return float((when[last] - when[first]) / (grid[last] - grid[first]))


def _every_clip(piece: Clip, count: int) -> Iterator[Clip]:
    bars, onset = _bars(piece.score), piece.score.onset_quarters
    for first in range(0, len(bars) - count + 1, count):
        start, (upper, lower) = bars[first]
        end = start + count * 4 * upper / lower
        notes = (onset >= start - EPSILON) & (onset < end - EPSILON)
        if (
            notes.sum() < LEAST_NOTES_A_BAR * count
            or len({m for _, m in bars[first : first + count]}) > 1
        ):
            continue
        playings = [playing.select(notes) for playing in piece.pianists]
        if playings := [p for p in playings if np.isfinite(p.velocity).mean() > LEAST_SHARE_PLAYED]:
            score = piece.score.select(
                notes, onset_quarters=onset[notes] - start, meter=(upper, lower), meter_changes=()
            )
            yield Clip.of(f"{piece.name}-bar{first + 1}", piece.name, score, playings)


def _bars(score: Score) -> list[tuple[float, tuple[int, int]]]:
    """The start and the meter of each bar, up to the last onset."""
    meters = [(0.0, *score.meter), *score.meter_changes]
    ends = [*(start for start, _, _ in meters[1:]), score.onset_quarters[-1] + 1e-3]
    return [
        (float(quarters), (upper, lower))
        for (start, upper, lower), end in zip(meters, ends, strict=True)
        for quarters in np.arange(start, end - EPSILON, 4 * upper / lower)
    ]
