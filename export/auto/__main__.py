"""Trains the classifier on data that allows commercial use, and prints how it does on the rest."""

import argparse
import io
import sys
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

import numpy as np
import torch

from espressivo.engine.choice import LEAST_LOG_ODDS_IN_A_LOOP
from espressivo.errors import EspressivoError
from espressivo.models.idiom import FOLDER, WEIGHTS, Classifier
from espressivo.storage import write_whole
from export.auto.training import Examples, fit, from_drawing, from_pieces
from export.corpus.corpora import Corpora, add_other_corpora
from export.corpus.pieces import Piece, Split, add_corpus_arguments, load_split

HERE = Path(__file__).parents[1]
CLIPS = 12_000  # of concert pieces. Songs and drawn loops share as many.


def train(concert: Split, songs: Split, count: int = CLIPS) -> Classifier:
    """It prints a table for the validation pieces."""
    classifier = fit(
        [
            _examples(concert.training, count, songs=False),
            Examples.of(from_drawing(0, ballads=True), count // 8),
        ],
        [
            _examples(songs.training, count * 2 // 3, songs=True),
            Examples.of(from_drawing(0), count // 3),
        ],
    )
    print("| Validation clips | Bars | Given to `solo` | Flipped by an edit to one note |")
    print("|---|---|--:|--:|")
    for name, examples in {
        "Concert pieces": _examples(concert.validation, count // 10, songs=False),
        "Songs": _examples(songs.validation, count // 10, songs=True),
        "Drawn loops": Examples.of(from_drawing(1), count // 10),
    }.items():
        for bars, least in ((4, LEAST_LOG_ODDS_IN_A_LOOP), (16, 0)):
            own = examples.bars == bars
            before, after = (
                classifier.log_odds(x[own]) > least for x in (examples.features, examples.edited)
            )
            print(f"| {name} | {bars} | {before.mean():.1%} | {np.mean(before != after):.1%} |")
    return classifier


def _examples(pieces: list[Piece], count: int, *, songs: bool) -> Examples:
    return Examples.of(from_pieces(pieces, songs=songs), count)


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m export.auto", description=__doc__)
    add_corpus_arguments(parser)
    add_other_corpora(parser)
    parser.add_argument("--songs", type=Path, required=True, help="POP909, as match files")
    parser.add_argument("-o", "--output", type=Path, default=Path("models", FOLDER))
    arguments = parser.parse_args(argv)
    torch.set_num_threads(1)
    corpora = Corpora(**{field.name: getattr(arguments, field.name) for field in fields(Corpora)})
    lists = HERE / "judge" / "test-songs.txt", HERE / "corpus" / "validation-songs.txt"
    try:
        classifier = train(corpora.split(commercial=True), load_split(arguments.songs, *lists))
        stored = io.BytesIO()
        np.savez(stored, allow_pickle=False, **classifier._asdict())
        write_whole(arguments.output / WEIGHTS, stored.getvalue())
    except (EspressivoError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
