"""Plays a chain model's folder."""

from collections.abc import Hashable
from dataclasses import replace

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import Floats
from espressivo.features.inputs import Inputs
from espressivo.features.texture import Texture
from espressivo.models.base import Model
from espressivo.models.cache import cached
from espressivo.models.chain.reading import Calibration, Reading, calibrated, read_in_windows
from espressivo.models.chain.sliders import FEATURES, Differences
from espressivo.models.folder import ModelFolder
from espressivo.models.interpretation import Interpretations
from espressivo.models.sliders import Mixes, Sliders


class ChainModel(Model):
    def __init__(self, folder: ModelFolder) -> None:
        self.calibration = Calibration(**folder.manifest["calibration"])
        if "interpretation" in folder.manifest:
            self.interpretations = Interpretations(folder)
        self.bends_time = self.calibration.stretch != 0
        self._groove_gain = float(folder.manifest.get("groove", 0))  # `true` is 1
        self.plays_loops = bool(self._groove_gain)
        self.sliders = Sliders.of(FEATURES, rubato=self.bends_time)
        self._network = folder.network("chain")
        self._widths = {given.name: given.shape[-1] for given in self._network.get_inputs()}

    def express(self, score: Score, settings: Settings) -> Expression:
        gain = self._gain(settings)
        if settings.weight:
            differences = cached(
                (self, gain), [score], lambda: Differences(Texture.of(score), self._run, gain)
            )
            return differences.play(Mixes.of(settings.weight, FEATURES))
        texture = Texture.of(score)
        return calibrated(texture, self.read(texture), gain)

    def depends_on(self, settings: Settings) -> Hashable:
        return settings.weight, self._gain(settings)

    def read(self, texture: Texture) -> Reading:
        return read_in_windows(texture, self._run)

    def _gain(self, settings: Settings) -> Calibration:
        """A model that keeps strict time may still have a rubato for the groove to fold."""
        if self.plays_loops and settings.lock == "groove":
            return replace(self.calibration, stretch=self._groove_gain)
        return self.calibration

    def _run(self, part: Inputs) -> list[Floats]:
        """A network reads the columns that there were when it was trained."""
        tables = {n: getattr(part, n)[:, : self._widths[n]] for n in ("notes", "chords")}
        return self._network.run(None, part._asdict() | tables)
