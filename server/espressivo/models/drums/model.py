"""The drum model: the network's reading of a beat, fitted to its drawing."""

from collections.abc import Hashable

import numpy as np

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.features.hits import Hits
from espressivo.models.base import Model
from espressivo.models.cache import cached
from espressivo.models.drums.dynamics import velocities
from espressivo.models.drums.pattern import Pattern
from espressivo.models.drums.reading import Reading, read_in_windows
from espressivo.models.drums.takes import departures
from espressivo.models.drums.timing import offsets
from espressivo.models.folder import ModelFolder

NETWORK = "drums"


class DrumModel(Model):
    made_for = "drums"
    samples = True
    leans_on_pedal = False

    def __init__(self, folder: ModelFolder) -> None:
        self._gains = [float(folder.manifest["calibration"][name]) for name in Reading._fields]
        self._network = folder.network(NETWORK)

    def express(self, score: Score, settings: Settings) -> Expression:
        """Every note is taken for a drum. Lengths are left alone, and there is no rubato."""
        pattern, mean = cached((self, "reading"), [score], lambda: self._mean(score))
        own = departures(pattern.hits, settings)
        return Expression(
            velocity=velocities(score, pattern, mean.velocity, own.velocity),
            offset_seconds=offsets(score, pattern, mean.offset + own.offset),
            articulation=np.zeros(len(score)),
        )

    def depends_on(self, settings: Settings) -> Hashable:
        return (settings.seed, settings.variation) if settings.seed else ()

    def _mean(self, score: Score) -> tuple[Pattern, Reading]:
        """What all takes share, so that a new seed runs no network."""
        pattern = Pattern.of(score)
        return pattern, self.read(pattern.hits)

    def read(self, hits: Hits) -> Reading:
        """The network alone, scaled by the calibration."""
        reading = read_in_windows(
            hits, lambda table, beats: self._network.run(None, {"table": table, "beats": beats})
        )
        return Reading(*(gain * curve for gain, curve in zip(self._gains, reading, strict=True)))
