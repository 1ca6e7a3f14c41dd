"""A run folder: what is being trained, on which corpus, and its checkpoints."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from typing import Any

from espressivo.errors import EspressivoError
from espressivo.storage import write_whole
from export.band import recipe as band_recipe
from export.band import training as band_training
from export.band.corpus import Lakh
from export.basis import stages as basis
from export.chain import recipe as chain_recipe
from export.chain import training as chain_training
from export.chain.trained import CHECKPOINT
from export.corpus.corpora import CACHE, Corpora
from export.corpus.pieces import Split
from export.drums import recipe as drums_recipe
from export.drums import training as drums_training
from export.paper import exporting as paper_exporting
from export.paper import training as paper_training


@dataclass(frozen=True)
class Trainable:
    recipe: Any  # a frozen dataclass of defaults
    train: Callable[[Any, Any, Path], None]  # given the recipe, the music and the run's folder
    export: Callable[[Any, Any, Path, Path], None]  # given those, and the model's folder
    splits_itself: bool = False  # whether its music is the corpus's folder, and not a Split


TRAINABLE = {
    **{
        name: Trainable(recipe, chain_training.train, chain_training.export)
        for name, recipe in chain_recipe.RECIPES.items()
    },
    **{name: Trainable(r, basis.train, basis.export) for name, r in basis.RECIPES.items()},
    "band": Trainable(band_recipe.Recipe(), band_training.train, band_training.export),
    "paper": Trainable(paper_training.Recipe(), paper_training.train, paper_exporting.export),
    "drums": Trainable(
        drums_recipe.Recipe(), drums_training.train, drums_training.export, splits_itself=True
    ),
}
RENAMED = {"commercial": "atepp_only"}  # fields of recipes, as earlier runs and commands name them


@dataclass(frozen=True)
class Run:
    model: str
    recipe: dict[str, Any]
    corpus: str
    test: str | None = None
    validation: str | None = None
    atepp: str | None = None
    chopin: str | None = None
    krueger: str | None = None
    cache: str | None = None
    start_from: str | None = None  # a finished run of a chain model

    @classmethod
    def open(cls, folder: Path) -> "Run":
        try:
            run = cls(**json.loads((folder / "run.json").read_bytes()))
            return replace(run, recipe={RENAMED.get(k, k): v for k, v in run.recipe.items()})
        except (OSError, ValueError, TypeError, AttributeError):
            raise EspressivoError(f"{folder} is not a training run: it has no run.json") from None

    def start(self, folder: Path) -> None:
        """Begin in `folder`, or resume there. Checkpoints of another run are never mixed in."""
        if (folder / "run.json").exists() and replace(Run.open(folder), cache=self.cache) != self:
            raise EspressivoError(f"{folder} holds a run with other settings; choose another --run")
        if self.start_from and not (folder / chain_training.START).exists():
            write_whole(folder / chain_training.START, self._first_weights(Path(self.start_from)))
        music = self._music()
        write_whole(folder / "run.json", json.dumps(asdict(self), indent=2).encode())
        TRAINABLE[self.model].train(self._recipe(), music, folder)

    def export(self, folder: Path, model_folder: Path) -> None:
        TRAINABLE[self.model].export(self._recipe(), self._music(), folder, model_folder)

    def _recipe(self) -> Any:
        return replace(TRAINABLE[self.model].recipe, **self.recipe)

    def _music(self) -> Split | Lakh | Path:
        if TRAINABLE[self.model].splits_itself:
            return Path(self.corpus)
        if not self.test or not self.validation:
            raise EspressivoError(f"{self.model} needs the lists --test and --validation")
        if self.model == "band":
            return Lakh(*map(Path, (self.corpus, self.test, self.validation, self.cache or CACHE)))
        given = {field.name: getattr(self, field.name) for field in fields(Corpora)}
        corpora = Corpora(**{name: Path(path) for name, path in given.items() if path})
        return corpora.split(commercial=self.recipe.get("atepp_only", False))

    def _first_weights(self, earlier: Path) -> bytes:
        """Weights carry the terms of the data that shaped them."""
        other = Run.open(earlier)
        if not {self.model, other.model} <= chain_recipe.RECIPES.keys():
            raise EspressivoError(f"--start-from is for {', '.join(chain_recipe.RECIPES)}")
        if self.recipe["atepp_only"] and not other.recipe.get("atepp_only"):
            raise EspressivoError(
                f"{earlier} is not for commercial use, so {self.model} cannot start from it"
            )
        if unlike := [
            name for name in chain_recipe.SHAPE if self.recipe[name] != other.recipe[name]
        ]:
            raise EspressivoError(f"{earlier} has another {unlike[0]}, so its weights do not fit")
        return (earlier / CHECKPOINT).read_bytes()
