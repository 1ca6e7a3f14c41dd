"""Trains the part classifier on data that allows commercial use."""

import argparse
import io
import sys
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

import numpy as np
import torch

from espressivo.errors import EspressivoError
from espressivo.models.parts import FOLDER, WEIGHTS, Classifier
from espressivo.storage import write_whole
from export.band.corpus import listed_songs, other_songs
from export.corpus.pieces import HeldOut
from export.parts import corpus, names, training

TEST, VALIDATION = Path(__file__).parents[1] / "judge", Path(__file__).parents[1] / "corpus"


def train(music: training.Music, titles: Sequence[str]) -> Classifier:
    named = [*names.lakh_names(music.band_parts), *names.composed_names(titles)]
    examples = training.note_examples(training.labelled_clips(music, training.CLIPS))
    return Classifier(*training.fit_names(named), *training.fit_notes(*examples))


def save(classifier: Classifier, folder: Path) -> None:
    weights = {f.name: getattr(classifier, f.name) for f in fields(classifier)}
    halved = {name: own.astype(np.float16) for name, own in weights.items() if name != "tokens"}
    stored = io.BytesIO()
    np.savez_compressed(stored, allow_pickle=False, **weights | halved)
    write_whole(folder / WEIGHTS, stored.getvalue())


def _read(arguments: argparse.Namespace) -> tuple[training.Music, list[str]]:
    def lists(kind: str) -> tuple[Path, Path]:
        return TEST / f"test-{kind}.txt", VALIDATION / f"validation-{kind}.txt"

    listed = [song for own in lists("bands") for song in listed_songs(arguments.lakh, own)]
    songs = other_songs(arguments.lakh, listed)
    runs = [run for own in lists("pieces") for run in HeldOut.of(arguments.asap, own).runs]
    music = training.Music(
        list(corpus.band_parts(songs)),
        list(corpus.concert_pieces([arguments.atepp, arguments.chopin], HeldOut(runs))),
        list(corpus.pop_pianos(arguments.songs, *lists("songs"))),
        list(corpus.drummers(arguments.groove)),
    )
    return music, [song.stem for song in songs]


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m export.parts", description=__doc__)
    for flag, purpose in {
        "--lakh": "Lakh's clean_midi folder",
        "--songs": "POP909, as match files",
        "--groove": "the Groove MIDI Dataset",
        "--atepp": "ATEPP, for its scores",
        "--chopin": "the Chopin Institute's scores",
        "--asap": "(n)ASAP, which only says what to keep out",
    }.items():
        parser.add_argument(flag, type=Path, required=True, help=purpose)
    parser.add_argument("-o", "--output", type=Path, default=Path("models", FOLDER))
    arguments = parser.parse_args(argv)
    torch.set_num_threads(1)
    try:
        save(train(*_read(arguments)), arguments.output)
    except (EspressivoError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
