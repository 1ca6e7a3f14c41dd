"""Plays drawn parts as their instruments' players would.

The names here are the whole public interface. Everything in the submodules may change.
"""

from espressivo.core.performance import Performance
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.engine import perform
from espressivo.errors import EspressivoError
from espressivo.version import __version__

__all__ = ["EspressivoError", "Performance", "Score", "Settings", "__version__", "perform"]
