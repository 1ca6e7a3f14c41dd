"""Train a model. Run the same command again to resume it."""

import argparse
import json
import logging
import sys
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import torch

from espressivo.errors import EspressivoError
from export.corpus.corpora import add_other_corpora
from export.corpus.pieces import add_corpus_arguments
from export.runs import RENAMED, TRAINABLE, Run


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m export.train", description=__doc__)
    parser.add_argument("model", choices=TRAINABLE)
    add_corpus_arguments(parser, lists_required=False)
    add_other_corpora(parser)
    parser.add_argument("--start-from", type=Path, metavar="RUN", help="begin with its weights")
    parser.add_argument("--run", type=Path, help="folder for checkpoints; default runs/MODEL")
    parser.add_argument("--set", nargs="+", default=[], metavar="NAME=VALUE", help="of the recipe")
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args(argv)
    torch.set_num_threads(arguments.threads)
    logging.basicConfig(format="%(message)s")
    logging.getLogger("export").setLevel(logging.INFO)
    given = {field.name: getattr(arguments, field.name) for field in fields(Run)[2:]}
    paths = {name: str(path.resolve()) for name, path in given.items() if path}
    try:
        recipe = _changed(asdict(TRAINABLE[arguments.model].recipe), arguments.set)
        Run(arguments.model, recipe, **paths).start(arguments.run or Path("runs", arguments.model))
    except (EspressivoError, OSError) as error:
        sys.exit(str(error))


def _changed(recipe: dict[str, Any], changes: list[str]) -> dict[str, Any]:
    for change in changes:
        name, _, value = change.partition("=")
        name = RENAMED.get(name, name)
        if name not in recipe:
            raise EspressivoError(f"the recipe has no {name!r}; it has {', '.join(recipe)}")
        try:
            recipe[name] = type(recipe[name])(json.loads(value))
        except (TypeError, ValueError):
            raise EspressivoError(f"{name} needs a number, true or false, not {value!r}") from None
    return recipe


if __name__ == "__main__":
    main()
