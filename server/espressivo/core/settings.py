"""Every setting, defined once. Flags, OSC keys and controls are all made from `SPECS`."""

import difflib
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral
from typing import Any

from espressivo.core.parts import PART_WORDS
from espressivo.errors import SettingError

Weights = tuple[tuple[str, float], ...]

AUTO = "auto"


@dataclass(frozen=True)
class Spec:
    """What one setting takes."""

    name: str
    default: Any
    help: str
    choices: tuple[str, ...] = ()
    range: tuple[float, float] | None = None

    def read(self, value: Any) -> Any:
        """Check a value, which may be text, and return it in the setting's own type."""
        if self.choices:
            if isinstance(value, bool) and self.choices == ("on", "off"):
                return "on" if value else "off"
            if value not in self.choices:
                raise self._refuse(value, "one of " + ", ".join(self.choices))
            return value
        if self.range:
            low, high = self.range
            if not low <= _number(value) <= high:
                raise self._refuse(value, f"a number from {low:g} to {high:g}")
            return _number(value)
        if isinstance(self.default, int):
            return self._integer(value)
        if isinstance(self.default, tuple):
            return self._weights(value)
        if not isinstance(value, str | os.PathLike) or not os.fspath(value):
            raise self._refuse(value, "a name or a path")
        return os.fspath(value)

    def _integer(self, value: Any) -> int:
        try:
            if isinstance(value, str | Integral) or value == int(value):
                return int(value)
        except (TypeError, ValueError, OverflowError):
            pass
        raise self._refuse(value, "a whole number")

    def _weights(self, value: Any) -> Weights:
        items = value.split(",") if isinstance(value, str) else value
        try:
            pairs = items if isinstance(items, Mapping) else dict(
                item.split("=") if isinstance(item, str) else item for item in items if item
            )  # fmt: skip
            weights = {name.strip(): _number(weight) for name, weight in pairs.items()}
        except (AttributeError, TypeError, ValueError):
            raise self._refuse(value, "NAME=NUMBER") from None
        if not all(map(math.isfinite, weights.values())):
            raise self._refuse(value, "NAME=NUMBER")
        return tuple(sorted(weights.items()))

    def _refuse(self, value: Any, wanted: str) -> SettingError:
        return SettingError(f"{self.name} must be {wanted}, not {value!r:.60}")


def _choice(help: str, *choices: str, default: str | None = None) -> Any:
    """A saved Live Set holds a choice by its place, so new ones go at the end."""
    return field(default=default or choices[0], metadata={"help": help, "choices": choices})


def _scale(help: str, default: float = 1.0, low: float = 0.0, high: float = 2.0) -> Any:
    return field(default=default, metadata={"help": help, "range": (low, high)})


def _control(help: str) -> Any:
    return _scale(help, 0.0, -2.0, 2.0)


def _other(help: str, default: Any) -> Any:
    return field(default=default, metadata={"help": help})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to play. A value that a setting does not take raises `SettingError`."""

    mode: str = _choice(
        "The model, Logic-style uniform noise, or one velocity.", "express", "humanize", "flat"
    )
    model: str = _other("Which model plays: a name or a path, or auto to go by the notes.", AUTO)
    seed: int = _other("The same notes, settings and seed give the same take.", 0)
    amount: float = _scale("Scales everything. 0 returns the notes as written.")
    dynamics: float = _scale("Scales the changes of velocity.")
    timing: float = _scale("Scales how far notes lead or lag the beat and their chord.")
    articulation: float = _scale("Scales the changes of length, from staccato to legato.")
    rubato: float = _scale("Scales the speeding and slowing.")
    pedal: str = _choice(
        "Sustain as CC64 of 0 or 127, with half pedal, as held notes, or none.",
        *("switch", "half", "lengths", "off"),
    )
    lock: str = _choice(
        "Where rubato meets the DAW's clock again; groove keeps every note near its place.",
        *("free", "clip", "bar", "beat", "groove", AUTO),
        default=AUTO,
    )
    part: str = _choice(
        "What the notes are played as; auto goes by name, program and the notes themselves.",
        *(AUTO, *PART_WORDS),
    )
    tempo_map: str = _choice(
        "Files only. Rubato goes into tempo events (on) or into note positions (off).", "on", "off"
    )
    humanize_position: float = _scale("Humanize: ± ticks, at 960 to the quarter.", 10.0, 0, 960)
    humanize_velocity: float = _scale("Humanize: ± velocity.", 10.0, 0, 127)
    humanize_length: float = _scale("Humanize: ± ticks of length.", 10.0, 0, 960)
    variation: float = _scale(
        "How far a take strays from seed 0. At 1, phrases differ nearly as pianists do."
    )
    power: float = _control("Plays more softly (-) or more strongly (+).")
    voicing: float = _control("Sinks the top line into its chords (-) or brings it out (+).")
    legato: float = _control("Detaches the notes (-) or joins them (+).")
    linger: float = _control("Presses on through the slow moments (-) or dwells on them (+).")
    roll: float = _control("Strikes chords together (-) or spreads them (+).")
    weight: Weights = field(
        default=(), metadata={"help": "Weights what a musical feature adds. Repeatable."}
    )

    swell: str = _choice(
        "The controller on which strings and winds swell, or none.", "cc11", "cc1", "cc2", "off"
    )

    def __post_init__(self) -> None:
        for name, spec in SPECS.items():
            if (value := getattr(self, name)) is not spec.default:
                object.__setattr__(self, name, spec.read(value))

    def updated(self, changes: Mapping[str, Any] | Iterable[tuple[str, Any]]) -> "Settings":
        """These settings, with values from a user. Pairs may give `weight` more than once."""
        values: dict[str, Any] = {}
        for name, value in changes.items() if isinstance(changes, Mapping) else changes:
            if name not in SPECS:
                near = difflib.get_close_matches(str(name), SPECS, 1)
                hint = (
                    f"did you mean {near[0]}?" if near else "the settings are " + ", ".join(SPECS)
                )
                raise SettingError(f"unknown setting {name!r:.60}; {hint}")
            value = SPECS[name].read(value)
            values[name] = values.get(name, ()) + value if name == "weight" else value
        return replace(self, **values)

    def on_daw_clock(self) -> "Settings":
        """For a caller of `perform` whose notes must stay with a DAW's other tracks."""
        return replace(self, lock="groove") if self.lock == AUTO else self


SPECS = {f.name: Spec(f.name, f.default, **f.metadata) for f in fields(Settings)}

# The five dimensions of an interpretation, in the network's order.
CONTROLS = ("power", "voicing", "legato", "linger", "roll")

# A clip in a DAW can hold neither CC64 nor tempo, and must stay with the other tracks.
CLIP_DEFAULTS = {"pedal": "lengths", "lock": AUTO}


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
