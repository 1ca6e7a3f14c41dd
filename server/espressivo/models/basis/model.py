"""Plays `basis-linear`, `basis-network` and `basis-recurrent`."""

from pathlib import Path

import numpy as np

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.errors import EspressivoError
from espressivo.features.texture import Texture
from espressivo.models.base import Model
from espressivo.models.basis.network import Network
from espressivo.models.basis.reading import Calibration, Networks, Reading
from espressivo.models.cache import cached
from espressivo.models.folder import ModelFolder
from espressivo.models.sliders import Mixes, Sliders


class BasisModel(Model):
    def __init__(self, folder: ModelFolder) -> None:
        self.features = dict(folder.manifest["features"])
        self.sliders = Sliders.of(self.features)
        self.calibration = Calibration(**folder.manifest["calibration"])
        self.networks = load_networks(folder.path)
        self._check_parts_fit(folder.path)

    def express(self, score: Score, settings: Settings) -> Expression:
        reading = cached(
            self, [score], lambda: Reading(Texture.of(score), self.features, self.networks)
        )
        return reading.play(self.calibration, Mixes.of(settings.weight, self.features))

    def _check_parts_fit(self, path: Path) -> None:
        trial = Score(np.array([60, 64, 67]), np.array([0.0, 0.0, 1.0]), np.ones(3))
        try:
            played = self.express(trial, Settings())
        except (IndexError, KeyError, TypeError, ValueError) as error:
            raise EspressivoError(f"{path} is damaged: its files do not fit ({error!r})") from None
        if not played.is_finite:
            raise EspressivoError(f"{path} is damaged: it holds values that are not numbers")


def load_networks(folder: Path) -> Networks:
    return Networks(*(_load(folder / f"{name}.npz") for name in Networks._fields))


def _load(file: Path) -> Network:
    try:
        with file.open("rb") as stream, np.load(stream, allow_pickle=False) as arrays:
            return Network({name: arrays[name].astype(np.float32) for name in arrays})
    except Exception as error:  # those of numpy, zipfile and zlib share no other base class
        raise EspressivoError(f"cannot load {file}: {error}") from None
