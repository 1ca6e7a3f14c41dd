"""The feature sliders of a model, and their values in some settings."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from espressivo.core.expression import Expression
from espressivo.core.score import Score
from espressivo.core.settings import Settings, Weights
from espressivo.core.units import Floats
from espressivo.errors import SettingError
from espressivo.models.rubato import at_mean_tempo

# Each musical feature that has a slider, with the names of the columns that describe it.
Features = Mapping[str, Sequence[str]]

LEAST_WEIGHT, MOST_WEIGHT, MOST_SPREAD = -3.0, 5.0, 2.0

# Each aspect's mean: its label, lowest value, highest value and default.
_MEANS = {
    "dynamics": ("Mean (velocity added)", -40.0, 40.0, 0.0),
    "tempo": ("Mean (times as fast)", 0.5, 2.0, 1.0),
}


@dataclass(frozen=True)
class Slider:
    """One name that a model takes in the `weight` setting."""

    name: str
    label: str
    group: str
    low: float
    high: float
    default: float


class Mix(NamedTuple):
    """The sliders of one aspect."""

    mean: float
    spread: float
    weights: Floats  # of each feature; 1 is what the model learned


class Mixes(NamedTuple):
    dynamics: Mix
    tempo: Mix

    @classmethod
    def of(cls, weight: Weights, features: Collection[str]) -> "Mixes":
        values = {slider.name: slider.default for slider in _sliders(features, cls._fields)}
        values.update(_spelled_out(weight, features, cls._fields))

        def mix(aspect: str) -> Mix:
            weights = np.array([values[f"{aspect}.{name}"] for name in features])
            return Mix(values[f"{aspect}.mean"], values[f"{aspect}.spread"], weights)

        return cls(*map(mix, cls._fields))

    def with_mean_and_spread(self, score: Score, expression: Expression) -> Expression:
        velocity, edges = expression.velocity, expression.stretch_quarters
        stretch = at_mean_tempo(score, edges, expression.stretch * self.tempo.spread)
        return replace(
            expression,
            velocity=(velocity - velocity.mean()) * self.dynamics.spread + self.dynamics.mean,
            stretch=stretch - np.log2(self.tempo.mean),
        )


class Sliders(tuple[Slider, ...]):
    """A model's sliders: a mean, a spread and a weight for each feature, for each aspect."""

    @classmethod
    def of(cls, features: Collection[str], *, rubato: bool = True) -> "Sliders":
        return cls(_sliders(features, Mixes._fields if rubato else ("dynamics",)))

    def check(self, settings: Settings) -> None:
        """Raise a SettingError unless each weight names a slider, and lies in its range."""
        sliders = {slider.name: slider for slider in self}
        for given, value in settings.weight:
            names = [given] if given in sliders else _both_aspects(given, sliders)
            if not names:
                offered = ", ".join(sliders) or "none; the basis models have them"
                raise SettingError(
                    f"{settings.model} has no weight {given!r:.40}. It has {offered}"
                )
            name, low, high = names[0], sliders[names[0]].low, sliders[names[0]].high
            if not low <= value <= high:
                raise SettingError(f"weight {name} must be from {low:g} to {high:g}, not {value:g}")


def only_features(weight: Weights) -> Weights:
    """Without the means and the spreads."""
    return tuple(pair for pair in weight if not pair[0].endswith((".mean", ".spread")))


def level_and_spread(weight: Weights) -> tuple[float, float]:
    """The velocity that is added, and the factor on the changes of velocity."""
    dynamics = Mixes.of(weight, ()).dynamics
    return dynamics.mean, dynamics.spread


def changes_tempo(weight: Weights) -> bool:
    return Mixes.of(weight, ()).tempo.mean != 1


def _both_aspects(feature: str, sliders: Collection[str]) -> list[str]:
    names = (f"{aspect}.{feature}" for aspect in Mixes._fields)
    return [name for name in names if name in sliders and feature not in ("mean", "spread")]


def _sliders(features: Collection[str], aspects: Sequence[str]) -> tuple[Slider, ...]:
    sliders = []
    for aspect in aspects:
        group, (label, *limits) = aspect.capitalize(), _MEANS[aspect]
        sliders.append(Slider(f"{aspect}.mean", label, group, *limits))
        sliders.append(Slider(f"{aspect}.spread", "Spread", group, 0.0, MOST_SPREAD, 1.0))
        for name in features:
            label = name.replace("_", " ").capitalize()
            sliders.append(Slider(f"{aspect}.{name}", label, group, LEAST_WEIGHT, MOST_WEIGHT, 1.0))
    return tuple(sliders)


def _spelled_out(weight: Weights, features: Collection[str], aspects: Sequence[str]) -> Weights:
    """`downbeats` stands for `dynamics.downbeats` and `tempo.downbeats`, unless they are given."""
    both = {f"{aspect}.{name}": x for name, x in weight if name in features for aspect in aspects}
    return tuple(sorted((both | {name: x for name, x in weight if name not in features}).items()))
