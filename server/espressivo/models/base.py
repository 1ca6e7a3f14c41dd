"""What every model is."""

from abc import ABC, abstractmethod
from collections.abc import Hashable

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.models.interpretation import Interpretations
from espressivo.models.sliders import Sliders


class Model(ABC):
    made_for = "piano"  # or "band" or "drums", as in the table of parts
    sliders = Sliders()
    interpretations: Interpretations | None = None  # a model with none borrows another's
    samples = False  # whether `express` draws from the seed itself
    leans_on_pedal = True  # whether it shortens notes that its own pedal holds
    bends_time = True  # whether it has a rubato outside the groove
    plays_loops = False  # whether it is made for figures that repeat, which must not be copies

    @abstractmethod
    def express(self, score: Score, settings: Settings) -> Expression:
        """Read a score of one note or more, all of them played. Safe to call from any thread.

        Velocities centre on zero, the rubato keeps the mean tempo, and the pedal ends up.
        """

    def depends_on(self, settings: Settings) -> Hashable:
        """All that `express` reads of the settings. Readings are cached under it."""
        return settings.weight
