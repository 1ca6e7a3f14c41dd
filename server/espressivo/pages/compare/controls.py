"""The page's controls, made from `SPECS` and from a model's own sliders."""

from collections.abc import Mapping, Sequence
from typing import Any

from espressivo.core.settings import CONTROLS, SPECS, Settings
from espressivo.core.units import DEFAULT_TEMPO
from espressivo.doors.midi.song import FASTEST_TEMPO, SLOWEST_TEMPO
from espressivo.models import catalog
from espressivo.models.sliders import Slider

Control = dict[str, Any]

HUMANIZE = tuple(name for name in SPECS if name.startswith("humanize_"))
OWN_PEDAL = "own_pedal"  # no setting: it is `replace_pedal`, for files with a pedal of their own
TEMPO = "tempo"  # nor is this: it is for files that state none
OF_SONG = ("part", OWN_PEDAL, TEMPO)  # these stay with the song, and the others with the user
MODEL_HELP = (
    "Which model plays. You may not sell music from one that is marked non-commercial, "
    "and auto never chooses those."
)
PART_HELP = "What the pitched tracks of this song are played as, unless they have their own Part."

# A setting that is not named here gets a control in the last group.
GROUPS = {
    "Take": (TEMPO, "model", "part", "lock", "seed"),
    "Expression": ("amount", "dynamics", "timing", "articulation", "rubato"),
    "Interpretation": ("variation", *CONTROLS),
    "Pedal and swell": ("pedal", OWN_PEDAL, "swell"),
    "Humanize": HUMANIZE,
    "More": ("mode", "tempo_map"),
}
CLOSED = {"Humanize", "More"}

# What each control changes, where that is not Express alone.
AFFECTS = {
    **dict.fromkeys(
        ("seed", "amount", "dynamics", "timing", "articulation"), ("humanize", "express")
    ),
    **dict.fromkeys(HUMANIZE, ("humanize",)),
    **dict.fromkeys(("part", TEMPO), ("original", "humanize", "express")),
    "mode": ("original",),
    "tempo_map": ("file",),
}


def setting_groups(
    settings: Settings, models: Sequence[str], *, replace_pedal: bool
) -> list[dict[str, Any]]:
    controls = {name: _control(name, settings) for name in SPECS if name != "weight"}
    controls["model"] |= {"kind": "menu", "choices": models, "help": MODEL_HELP}
    controls["model"]["labels"] = {
        model: f"{model} (non-commercial)" for model in models if not catalog.may_be_sold(model)
    }
    controls["part"]["help"] = PART_HELP
    controls["swell"]["labels"] = {c: c.upper() for c in SPECS["swell"].choices if c != "off"}
    controls[TEMPO] = _tempo()
    for name in ("part", "lock"):  # the default goes to the top
        choices = dict.fromkeys([SPECS[name].default, *SPECS[name].choices])
        controls[name] |= {"kind": "menu", "choices": list(choices)}
    controls["seed"] |= {"kind": "seed", "value": str(settings.seed), "default": "0"}
    # The switch between the versions is the control for the other two modes.
    controls["mode"] |= _either("Original", "written", "flat", second=settings.mode == "flat")
    controls["mode"]["help"] = "Play the original as it is written, or with one velocity."
    controls[OWN_PEDAL] = controls["pedal"] | {
        "name": OWN_PEDAL,
        "help": "This file has a pedal of its own. Keep it, or let the model pedal.",
        **_either("File's pedal", "keep", "replace", second=replace_pedal),
    }
    for name in OF_SONG:
        controls[name]["of_song"] = True
    groups = {title: [controls.pop(name) for name in names] for title, names in GROUPS.items()}
    groups["More"] += controls.values()
    return [_group(title, members) for title, members in groups.items()]


def slider_groups(sliders: Sequence[Slider], settings: Settings) -> list[dict[str, Any]]:
    weights = dict(settings.weight)
    groups: dict[str, list[Control]] = {}
    for slider in sliders:
        groups.setdefault(f"{_capital(slider.group)} by feature", []).append(
            _slider(slider, weights)
        )
    return [_group(title, members) for title, members in groups.items()]


def _slider(slider: Slider, weights: Mapping[str, float]) -> Control:
    """A weight for `bass` sets `dynamics.bass` too. A label's brackets show only in its help."""
    shared = weights.get(slider.name.rpartition(".")[2], slider.default)
    return {
        "name": f"weight-{slider.name}",
        "weight": slider.name,
        "kind": "slider",
        "label": _capital(slider.label.partition(" (")[0]),
        "help": f"{_capital(slider.group)}: {slider.label.lower()}. "
        f"The model's own is {slider.default:g}. As a flag: --weight {slider.name}=X.",
        "low": slider.low,
        "high": slider.high,
        "default": slider.default,
        "value": weights.get(slider.name, shared),
        "affects": ["express"],
    }


def _control(name: str, settings: Settings) -> Control:
    spec = SPECS[name]
    low, high = spec.range or (None, None)
    return {
        "name": name,
        "kind": "slider" if spec.range else "choice",
        "label": _capital(name.removeprefix("humanize_").replace("_", " ")),
        "help": spec.help,
        "choices": spec.choices,
        "low": low,
        "high": high,
        "default": spec.default,
        "value": getattr(settings, name),
        "affects": AFFECTS.get(name, ("express",)),
    }


def _tempo() -> Control:
    return {
        "name": TEMPO,
        "kind": "number",
        "label": "Tempo",
        "unit": "BPM",
        "help": "This file states no tempo, so give your song's. The saved file then states it.",
        "low": SLOWEST_TEMPO,
        "high": FASTEST_TEMPO,
        "default": DEFAULT_TEMPO,
        "value": DEFAULT_TEMPO,
        "affects": AFFECTS[TEMPO],
    }


def _either(label: str, *choices: str, second: bool) -> Control:
    return {"label": label, "choices": choices, "default": choices[0], "value": choices[second]}


def _group(title: str, controls: list[Control]) -> dict[str, Any]:
    changed = any(control["value"] != control["default"] for control in controls)
    return {"title": title, "open": changed or title not in CLOSED, "controls": controls}


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
