"""`espressivo learn`: learn a style from a folder of scores and their playings."""

import argparse
from pathlib import Path

from espressivo.commands.console import say, warn
from espressivo.doors.midi.pairs import PHRASES, PLAYED, SCORE, Pair, find_pairs
from espressivo.doors.midi.report import counted
from espressivo.errors import EspressivoError
from espressivo.models import catalog
from espressivo.models.style.examples import Example
from espressivo.models.style.file import write_style
from espressivo.models.style.learning import learn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        type=Path,
        metavar="FOLDER",
        help=f"Holds NAME{SCORE}, NAME{PLAYED} and, if you like, NAME{PHRASES} for each melody.",
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="MINE.style", help="The file to write."
    )


def run(arguments: argparse.Namespace) -> int:
    output: Path = arguments.output
    if output.suffix.lower() != catalog.STYLE_ENDING:
        raise EspressivoError(f"the output's name must end in {catalog.STYLE_ENDING}: {output}")
    pairs = find_pairs(arguments.folder)
    examples = [example for pair in pairs if (example := _read(pair))]
    if not examples:
        raise EspressivoError(f"no pair in {arguments.folder} can be learned from")
    write_style(output, learn(examples))

    notes = counted(sum(example.note_count for example in examples), "note")
    skipped = f", and skipped {len(pairs) - len(examples)}" if len(pairs) > len(examples) else ""
    say(f"Learned {output} from {notes} in {counted(len(examples), 'pair')}{skipped}.")
    say(_how_to_play(output))
    return 0


def _read(pair: Pair) -> Example | None:
    try:
        example = pair.read()
    except EspressivoError as error:
        warn(f"{pair.name}: skipped, because {error}")
        return None
    phrases = counted(len(example.melody.starts), "phrase")
    played = f"{example.note_count:,} of {len(example.melody.notes):,} melody notes played"
    say(f"{pair.name}: {played}, {phrases} {'marked' if PHRASES in pair.files else 'found'}")
    return example


def _how_to_play(style: Path) -> str:
    folder = catalog.styles_folder()
    if style.stem == catalog.AUTO:
        return f"Give its path to --model, or rename it: {catalog.AUTO} lets Espressivo choose."
    if style.resolve().parent == folder.resolve():
        hides = ", in place of the bundled one" if style.stem in catalog.bundled_models() else ""
        return f"It is the model {style.stem}, in Live and after --model{hides}."
    return f"Give its path to --model. To choose it by name, as in Live, put it in {folder}"
