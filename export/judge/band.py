"""Scores takes against the people who played a band's parts, through MIDI files alone."""

import argparse
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path

from espressivo.core.parts import Role
from espressivo.errors import EspressivoError
from export.band.songs import FAMILIES, Song
from export.judge.band_figures import CURVES, PITCHED, figures
from export.judge.band_files import listed_clips, read_take, write_flat
from export.judge.table import add_ways, rendered_rows

ROWS = (*(role.word for role in FAMILIES), PITCHED, Role.DRUMS.word)


def score_folder(clips: Mapping[str, Song], rendered: Path) -> dict[str, float]:
    return figures(
        pair
        for name, song in clips.items()
        for pair in zip(read_take(song, rendered / name), song.parts, strict=True)
    )


def table_lines(title: str, found: Mapping[str, float]) -> Iterable[str]:
    """In Markdown. Each cell is r, with our spread over the players' in brackets."""

    def cell(key: str) -> str:
        return f"{found[key]:.3f} ({found[f'{key}_spread']:.2f})" if key in found else ""

    rows = [[f"`{title}`", *CURVES], ["---", *["--:"] * len(CURVES)]]
    rows += [[row, *(cell(f"{row}_{curve}") for curve in CURVES)] for row in ROWS]
    return (f"| {' | '.join(row)} |" for row in rows)


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m export.judge.band", description=__doc__)
    parser.add_argument("lakh", type=Path, help="the folder clean_midi")
    parser.add_argument("songs", type=Path, help="one path in it a line, such as test-bands.txt")
    add_ways(parser)
    parser.add_argument("--loops", action="store_true", help="four bars of one part alone")
    arguments = parser.parse_args(argv)
    try:
        clips = listed_clips(arguments.lakh, arguments.songs, loops=arguments.loops)
        with tempfile.TemporaryDirectory() as flat:
            for name, clip in clips.items():
                write_flat(clip, Path(flat, name))
            for way, found in rendered_rows(
                Path(flat), arguments.ways, partial(score_folder, clips)
            ):
                print(*table_lines(way, found), "", sep="\n", flush=True)
    except (EspressivoError, OSError) as error:
        sys.exit(str(error))
    print(f"{len(clips)} files")


if __name__ == "__main__":
    main()
