"""Scores piano loops, sent as Live sends a track named Piano, beside the bare `pop` network."""

import argparse
import sys
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from espressivo.core.score import Score, Track
from espressivo.core.settings import Settings
from espressivo.core.units import Floats
from espressivo.doors.osc.client import Client
from espressivo.doors.osc.server import serving
from espressivo.errors import EspressivoError
from espressivo.models import catalog
from export.judge.clips import Clip, listed_clips
from export.judge.scoring import pearson

LOOP_BARS = 4, 16


def figures(clips: list[Clip], velocities: Callable[[Score], Floats]) -> tuple[float, float, float]:
    """Velocity's r, its spread, and how our SD follows the player's from loop to loop."""
    pairs = [(velocities(clip.score), clip.pianists[0].velocity) for clip in clips]
    r = np.array([pearson(ours, theirs) for ours, theirs in pairs])
    pieces = np.array([clip.piece for clip in clips])
    ours, theirs = np.array([[np.nanstd(curve) for curve in pair] for pair in pairs]).T
    by_piece = [np.nanmean(r[pieces == piece]) for piece in np.unique(pieces)]
    spread = np.median(ours[theirs > 0] / theirs[theirs > 0])
    return float(np.mean(by_piece)), float(spread), pearson(ours, theirs)


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m export.judge.loops", description=__doc__)
    parser.add_argument("corpus", type=Path, help="POP909's match files")
    parser.add_argument("songs", type=Path, help="one glob a line, such as test-songs.txt")
    arguments = parser.parse_args(argv)
    print("| | Loops | Velocity r | Spread | r of the SD |\n|---|--:|--:|--:|--:|")
    with serving() as server, closing(Client(server.address[1])) as client:
        for bars in LOOP_BARS:
            try:
                clips = listed_clips(arguments.corpus, arguments.songs, bars=bars)
            except (EspressivoError, OSError) as error:
                sys.exit(str(error))

            def as_live(score: Score, bars: int = bars) -> Floats:
                end = bars * float(score.bars(0).length)
                clip = replace(score, tracks=(Track("Piano"),), loop=True, end_quarters=end)
                return client.perform(clip).notes[:, 3].astype(float)

            for name, velocities in (("no settings", as_live), ("the bare network", _bare)):
                cells = " | ".join(f"{figure:.3f}" for figure in figures(clips, velocities))
                print(f"| {bars} bars, {name} | {len(clips)} | {cells} |", flush=True)


def _bare(score: Score) -> Floats:
    return catalog.bundled("pop").express(score, Settings()).velocity


if __name__ == "__main__":
    main()
