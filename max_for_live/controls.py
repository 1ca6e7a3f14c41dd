"""The device's face: each control, its help, and where it stands.

Live recalls a stored value by its control's label, and a menu's by its index. So a label never
changes, and a menu's choices are only ever added to, at the end.
"""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from espressivo.core.settings import CLIP_DEFAULTS, SPECS
from espressivo.core.settings import CONTROLS as INTERPRETATION
from espressivo.doors.osc.install import DEVICE_PORTS
from espressivo.doors.osc.protocol import DEFAULT_PORT

FOLDED_WIDTH, OPEN_WIDTH, HEIGHT = 280, 864, 169  # Live fixes the height
FONT_SIZE = 10
STATUS_CHARACTERS = 175
LAST_SEED = 255  # the most that one of Live's whole-number parameters holds

# What Sets and servers from before auto have.
OLD_DEFAULTS = {"model": "classical", "lock": "bar"}
OLD_LOCKS = ("clip", "bar", "beat")
OLD_PARTS = ("auto", "keyboard", "sustained", "bass", "drums")  # from before Follow


class Rect(NamedTuple):
    x: int
    y: int
    width: int
    height: int


class Kind(Enum):
    BUTTON = "button"
    TOGGLE = "toggle"
    FOLD = "fold"  # a toggle that the Set does not store
    SWITCH = "switch"
    DIAL = "dial"
    NUMBER = "number"
    MENU = "menu"
    OPEN_MENU = "open menu"  # the script fills it, and stores the choice itself
    TEXT = "text"


@dataclass(frozen=True)
class Control:
    name: str  # in messages to the script; for a setting, the setting's own
    kind: Kind
    rect: Rect
    label: str
    help: str = ""
    default: float | str = 0
    range: tuple[float, float] = (0, 1)
    choices: tuple[str, ...] = ()
    text: str = ""  # on a button, where it is not the label


def _setting(
    name: str,
    kind: Kind,
    rect: Rect,
    note: str = "",
    *,
    choices: tuple[str, ...] = (),
    range: tuple[float, float] = (0, 1),
) -> Control:
    spec = SPECS[name]
    return Control(
        name,
        kind,
        rect,
        label=name.title(),
        help=f"{spec.help} {note}".strip(),
        default=CLIP_DEFAULTS.get(name, spec.default),
        range=spec.range or range,
        choices=tuple(map(spec.read, choices)),
    )


def _captioned(control: Control, caption: str = "") -> tuple[Control, Control]:
    x, y, width, _ = control.rect
    rect = Rect(x, y - 18, width, 18)
    return Control(f"{control.name}_caption", Kind.TEXT, rect, caption or control.label), control


_FRONT = (
    Control(
        "express",
        Kind.BUTTON,
        Rect(8, 8, 112, 48),
        "Express",
        "Plays the open clip as a musician would. Every take starts from the original notes.",
    ),
    Control(
        "new_take",
        Kind.BUTTON,
        Rect(8, 62, 112, 18),
        "New Take",
        "Plays the clip again with the next seed.",
    ),
    _setting("amount", Kind.DIAL, Rect(128, 20, 64, 48)),
    *_captioned(
        _setting(
            "lock",
            Kind.MENU,
            Rect(200, 26, 72, 15),
            "Here Auto means Groove, which stays on the beat. Beat, Bar and Clip bend time "
            "inside each beat, each bar or the whole clip.",
            choices=(*OLD_LOCKS, "groove", "auto"),
        ),
        "Lock to",
    ),
    Control(
        "more",
        Kind.FOLD,
        Rect(200, 62, 72, 18),
        "More",
        "Shows or hides the other controls.",
    ),
    Control(
        "mode",
        Kind.SWITCH,
        Rect(8, 86, 264, 18),
        "A/B",
        "Switches the open clip between the original, Logic-style random humanizing, and the "
        "model's take. It shows what the clip holds.",
        choices=("original", "humanize", "express"),
    ),
    Control("status", Kind.TEXT, Rect(8, 109, 264, 54), "Loading...", "What happened last."),
)

_DIALS = ("dynamics", "timing", "articulation", "rubato", "variation")

_BEHIND_THE_FOLD = (
    *(_setting(name, Kind.DIAL, Rect(288 + 64 * i, 8, 64, 48)) for i, name in enumerate(_DIALS)),
    *(
        _setting(name, Kind.DIAL, Rect(616 + 48 * i, 8, 48, 48))
        for i, name in enumerate(INTERPRETATION)
    ),
    *_captioned(
        _setting(
            "model",
            Kind.OPEN_MENU,
            Rect(288, 86, 128, 20),
            "The menu lists the server's models and your learned styles.",
        )
    ),
    *_captioned(
        _setting(
            "part",
            Kind.MENU,
            Rect(424, 86, 96, 15),
            "On a track with a Drum Rack, Auto means drums.",
            choices=(*OLD_PARTS, "guitar", "strings", "winds", "synth", "written"),
        )
    ),
    *_captioned(
        Control(
            "follow",
            Kind.OPEN_MENU,
            Rect(528, 86, 152, 20),
            "Follow",
            "The track that the clip keeps together with. Auto finds the drums, and for drums a "
            "bass that has been played. That track is never changed.",
            default="Auto",
        )
    ),
    *_captioned(
        _setting(
            "pedal",
            Kind.MENU,
            Rect(688, 86, 80, 15),
            "A device cannot write CC64, so in a clip it is held notes or none.",
            choices=("lengths", "off"),
        )
    ),
    *_captioned(
        _setting(
            "swell",
            Kind.MENU,
            Rect(776, 86, 80, 15),
            "A clip cannot be given one, so it is for Save MIDI.",
            choices=("cc11", "cc1", "cc2", "off"),
        )
    ),
    Control(
        "save",
        Kind.BUTTON,
        Rect(688, 136, 168, 18),
        "Save MIDI",
        "Saves the take as a MIDI file with real pedal and swells, in the User Library. Drag it in "
        "from Live's browser. The clip is left alone.",
    ),
    Control(
        "restore",
        Kind.BUTTON,
        Rect(288, 136, 72, 18),
        "Restore",
        "Gives the whole clip its original notes back. Your edits since the take are kept.",
    ),
    Control(
        "selection",
        Kind.TOGGLE,
        Rect(368, 136, 72, 18),
        "Selection",
        "Changes only the selected notes, if there are any. The model still hears the whole clip.",
    ),
    Control(
        "auto",
        Kind.TOGGLE,
        Rect(448, 136, 72, 18),
        "Auto",
        "Plays the clip again whenever a control comes to rest, unless A/B is on Original.",
        text="Auto Play",
    ),
    *_captioned(
        _setting(
            "seed",
            Kind.NUMBER,
            Rect(528, 138, 72, 15),
            "0 is the model's own reading, and the others stray from it by Variation.",
            range=(0, LAST_SEED),
        )
    ),
    *_captioned(
        Control(
            "port",
            Kind.NUMBER,
            Rect(608, 138, 72, 15),
            "Port",
            "The server's UDP port on this computer. Change it only to match --port.",
            default=DEFAULT_PORT,
            range=DEVICE_PORTS,
        )
    ),
)

CONTROLS = _FRONT + _BEHIND_THE_FOLD
