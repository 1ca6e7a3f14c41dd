"""The band model: each part played as its own kind of player would, in the song's form."""

from collections.abc import Hashable

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.models.band.decoding import CurveGains, Gains, decode
from espressivo.models.band.reading import BandReading, Networks, read_band
from espressivo.models.base import Model
from espressivo.models.cache import cached
from espressivo.models.folder import ModelFolder


class BandModel(Model):
    made_for = "band"
    samples = True
    leans_on_pedal = False

    def __init__(self, folder: ModelFolder) -> None:
        fitted = folder.manifest["calibration"]
        self.gains = Gains(
            CurveGains(**fitted["velocity"]),
            CurveGains(**fitted["timing"]),
            *(float(fitted[name]) for name in ("stroke_doubt", "swell", "fullness", "figure")),
        )
        parts, form = folder.network("band"), folder.network("form")
        self.networks = Networks(
            lambda inputs: parts.run(None, inputs._asdict()),
            lambda bars: form.run(None, {"bars": bars})[0],
        )

    def express(self, score: Score, settings: Settings) -> Expression:
        """`score` is every part, with its role. Drums get the song's form and nothing else."""
        return decode(self.read(score), self.gains, settings)

    def depends_on(self, settings: Settings) -> Hashable:
        return (settings.seed, settings.variation) if settings.seed else ()

    def read(self, score: Score) -> BandReading:
        """Cached apart from the take, so that a new seed runs no network."""
        return cached((self, "reading"), [score], lambda: read_band(score, self.networks))
