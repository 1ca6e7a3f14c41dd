"""The Max patch. It only carries messages between the controls, the network and the script."""

from typing import Any

from espressivo.doors.osc.protocol import DEFAULT_HOST, DEFAULT_PORT
from max_for_live.amxd import PROJECT
from max_for_live.controls import (
    CONTROLS,
    FOLDED_WIDTH,
    FONT_SIZE,
    HEIGHT,
    LAST_SEED,
    Control,
    Kind,
)

Json = dict[str, Any]

SCRIPT_NAME, LAUNCHER_NAME = "espressivo.js", "espressivo-launcher.js"
DICT_NAME = "---originals"  # Live replaces the dashes with a number of the device's own

FLOAT, INT, ENUM, BLOB = range(4)  # parameter_type
AUTOMATED, STORED, HIDDEN = range(3)  # parameter_invisible
SHOW_INT, SHOW_FLOAT = range(2)  # parameter_unitstyle

# The Max class of each kind of control, and how many outlets it has.
_CLASSES = {
    Kind.BUTTON: ("live.text", 2),
    Kind.TOGGLE: ("live.text", 2),
    Kind.FOLD: ("live.text", 2),
    Kind.SWITCH: ("live.tab", 3),
    Kind.DIAL: ("live.dial", 2),
    Kind.NUMBER: ("live.numbox", 2),
    Kind.MENU: ("live.menu", 3),
    Kind.OPEN_MENU: ("umenu", 3),
    Kind.TEXT: ("live.comment", 0),
}

# The box that each first word from the script leads to.
_ROUTES = {
    "osc": "udpsend",
    "listen": "udpreceive",
    "launcher": "launcher",
    "device": "thisdevice",
    "takes": "stored_takes",
    "model": "stored_model",
    "menu": "model",
    "follow": "follow",
    "stored_follow": "stored_follow",
    "mapping": "track",
    "map": "track",
    "mode": "mode",
    "seed": "seed",
    "status": "status",
}
_RIGHT_INLET = {"map"}

_COLUMN, _ROW = 280, 56  # of the grid on which boxes stand in Max's editor


class _Patch:
    def __init__(self) -> None:
        self.boxes: dict[str, Json] = {}
        self.lines: list[Json] = []

    def add(self, name: str, cell: tuple[int, int], size: tuple[int, int], box: Json) -> None:
        corner = [20 + cell[0] * _COLUMN, 20 + cell[1] * _ROW]
        self.boxes[name] = {
            "id": f"obj-{len(self.boxes) + 1}",
            "varname": name,
            "numinlets": 1,
            "outlettype": [""] * box["numoutlets"],
            "patching_rect": [*corner, *size],
        } | box

    def add_object(
        self, name: str, text: str, cell: tuple[int, int], outlets: int = 1, **more: Any
    ) -> None:
        box = {"maxclass": "newobj", "text": text, "numoutlets": outlets, **more}
        self.add(name, cell, (6 * len(text) + 20, 20), box)

    def wire(self, source: str, destination: str, outlet: int = 0, inlet: int = 0) -> None:
        ends = {
            "source": [self.boxes[source]["id"], outlet],
            "destination": [self.boxes[destination]["id"], inlet],
        }
        self.lines.append({"patchline": ends})

    def feed_script(self, source: str, words: str, cell: tuple[int, int]) -> None:
        self.add_object(f"from_{source}", f"prepend {words}", cell)
        self.wire(source, f"from_{source}")
        self.wire(f"from_{source}", "deferlow")


def patcher() -> Json:
    patch = _Patch()
    _add_script(patch)
    _add_controls(patch)
    _add_services(patch)
    _add_storage(patch)
    for outlet, (word, destination) in enumerate(_ROUTES.items()):
        patch.wire("route", destination, outlet, int(word in _RIGHT_INLET))
    return {"patcher": _document(patch)}


def _add_script(patch: _Patch) -> None:
    """Everything reaches the script through one deferlow: in order, and where LiveAPI works."""
    patch.add_object("deferlow", "deferlow", (2, 8))
    patch.add_object(
        "script",
        f"js {SCRIPT_NAME} {DICT_NAME}",
        (2, 9),
        saved_object_attributes={"filename": SCRIPT_NAME, "parameter_enable": 0},
    )
    patch.add_object("route", f"route {' '.join(_ROUTES)}", (2, 10), len(_ROUTES) + 1, numinlets=2)
    patch.wire("deferlow", "script")
    patch.wire("script", "route")


def _add_controls(patch: _Patch) -> None:
    inputs = [control for control in CONTROLS if control.kind is not Kind.TEXT]
    texts = [control for control in CONTROLS if control.kind is Kind.TEXT]
    for row, control in enumerate(inputs):
        patch.add(control.name, (0, row), control.rect[2:], _control_box(control))
        patch.feed_script(control.name, f"control {control.name}", (1, row))
    for row, control in enumerate(texts, start=12):
        patch.add(control.name, (2, row), control.rect[2:], _control_box(control))


def _add_services(patch: _Patch) -> None:
    patch.add_object("thisdevice", "live.thisdevice", (2, 0), 3)
    patch.feed_script("thisdevice", "ready", (3, 0))

    # Port 0 is no port that two devices could share. The script names one as soon as it starts.
    patch.add_object("udpreceive", "udpreceive 0 @defer 1", (2, 1))
    patch.feed_script("udpreceive", "reply", (3, 1))
    patch.add_object("udpsend", f"udpsend {DEFAULT_HOST} {DEFAULT_PORT}", (2, 11), 0)

    patch.add_object(
        "launcher",
        f"node.script {LAUNCHER_NAME}",
        (2, 2),
        2,
        saved_object_attributes={"autostart": 0, "defer": 0, "watch": 0},
    )
    patch.feed_script("launcher", "launcher", (3, 2))
    patch.wire("launcher", "from_launcher", 1)  # node.script's own news, such as `start error`

    patch.add_object("midiin", "midiin", (3, 6), outlettype=["int"])
    patch.add_object("midiout", "midiout", (3, 7), 0)
    patch.wire("midiin", "midiout")


def _add_storage(patch: _Patch) -> None:
    """`takes` is format 1 of the originals. With `@thru 2`, nothing echoes what the script sets."""
    patch.add_object("originals", f"dict {DICT_NAME}", (4, 4), 4, numinlets=2)
    persistent = {"saved_object_attributes": {"_persistence": 1}}  # Use Persistent Mapping
    patch.add_object("track", "live.object", (4, 5), 1, numinlets=2, **persistent)
    patch.feed_script("track", "stored track", (5, 5))
    stores = dict.fromkeys(("model", "follow", "takes"), "@thru 2")
    for row, (name, attribute) in enumerate((stores | {"originals": "@bindto originals"}).items()):
        patch.add_object(
            f"stored_{name}",
            f"pattr stored_{name} {attribute}",
            (4, row),
            3,
            saved_object_attributes={"parameter_enable": 1},
            saved_attribute_attributes=_parameter(f"Stored {name.title()}", BLOB, STORED),
        )
        patch.feed_script(f"stored_{name}", f"stored {name}", (5, row))


def _control_box(control: Control) -> Json:
    maxclass, outlets = _CLASSES[control.kind]
    box: Json = {
        "maxclass": maxclass,
        "numoutlets": outlets,
        "fontsize": FONT_SIZE,
        "presentation": 1,
        "presentation_rect": list(control.rect),
    }
    if control.help:
        box["annotation"] = control.help
    if control.kind is Kind.TEXT:
        return box | {"text": control.label}
    box["annotation_name"] = control.label
    if control.kind is Kind.OPEN_MENU:
        return box | {"items": control.default, "parameter_enable": 0}
    if maxclass == "live.text":
        text = control.text or control.label
        box |= {"text": text, "texton": text, "mode": int(control.kind is not Kind.BUTTON)}
    if control.kind is Kind.SWITCH:
        box |= {"num_lines_patching": 1, "num_lines_presentation": 1}
    return box | {"parameter_enable": 1, "saved_attribute_attributes": _control_parameter(control)}


def _control_parameter(control: Control) -> Json:
    label, (low, high) = control.label, control.range
    items = [choice.title().replace("Cc", "CC") for choice in control.choices] or ["Off", "On"]
    listed = {"enum": items, "mmax": len(items) - 1}
    if control.kind in (Kind.BUTTON, Kind.FOLD, Kind.SWITCH):  # neither Undo nor a Set replays them
        return _parameter(label, ENUM, HIDDEN, **listed)
    value = control.choices.index(str(control.default)) if control.choices else control.default
    initial = {"initial_enable": 1, "initial": [value]}
    if control.kind in (Kind.TOGGLE, Kind.MENU):
        return _parameter(label, ENUM, AUTOMATED, **listed, **initial)
    ranged = {"mmin": low, "mmax": high, **initial}
    if control.kind is Kind.DIAL:
        return _parameter(label, FLOAT, AUTOMATED, unitstyle=SHOW_FLOAT, **ranged)
    number_type = INT if high <= LAST_SEED else FLOAT
    return _parameter(label, number_type, STORED, unitstyle=SHOW_INT, **ranged)


def _parameter(name: str, type: int, invisible: int, **more: Any) -> Json:
    values = {"longname": name, "shortname": name, "type": type, "invisible": invisible, **more}
    return {"valueof": {f"parameter_{key}": value for key, value in values.items()}}


def _document(patch: _Patch) -> Json:
    names = {
        box["id"]: box["saved_attribute_attributes"]["valueof"]["parameter_longname"]
        for box in patch.boxes.values()
        if "saved_attribute_attributes" in box
    }
    return {
        "fileversion": 1,
        "appversion": {"major": 8, "minor": 2, "revision": 0, "architecture": "x64", "modernui": 1},
        "classnamespace": "box",
        "rect": [60, 60, 1700, 1600],
        "openrect": [0, 0, FOLDED_WIDTH, HEIGHT],
        "devicewidth": FOLDED_WIDTH,
        "openinpresentation": 1,
        "default_fontname": "Arial Bold",
        "default_fontsize": FONT_SIZE,
        "description": "Plays a drawn part as a musician would.",
        "is_mpe": 1,  # or Live strips each note's own expression as it passes through
        "minimum_live_version": "11.1.0",
        "boxes": [{"box": box} for box in patch.boxes.values()],
        "lines": patch.lines,
        "parameters": {id: [name, name, 0] for id, name in names.items()},
        "dependency_cache": [
            {"name": name, "bootpath": ".", "type": "TEXT", "implicit": 1}
            for name in (SCRIPT_NAME, LAUNCHER_NAME)
        ],
        "project": PROJECT,
    }
