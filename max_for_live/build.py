"""Builds the device: `python -m max_for_live.build`. The same source gives the same bytes."""

import json
from pathlib import Path

from espressivo.core.settings import SPECS
from espressivo.core.units import TICKS_PER_QUARTER
from espressivo.doors.osc import install
from espressivo.doors.osc.limits import MAX_NOTES_A_MESSAGE
from espressivo.doors.osc.protocol import DEFAULT_HOST
from espressivo.doors.osc.saving import TAKES_FOLDER
from espressivo.storage import write_whole
from espressivo.version import __version__
from max_for_live import amxd, controls, drawing
from max_for_live.controls import CONTROLS, Kind
from max_for_live.patch import LAUNCHER_NAME, SCRIPT_NAME, patcher

FOLDER = Path(__file__).parent
DEVICE_NAME = "Espressivo.amxd"
MOST_NOTES = 20_000  # in a clip, so that a whole answer fits udpreceive's queue of 512 messages

# The files of script/. As it loads, each uses only those before it.
SCRIPT_PARTS = (
    *("base", "notes", "overlaps", "matching", "dicts", "stored", "takes"),  # the originals
    *("api", "tracks", "reading", "writing", "clips", "timeline", "neighbours"),  # Live
    *("servers", "request", "keys", "launching", "connection", "sender", "partner"),  # the server
    *("panel", "status", "controls", "follow", "rewrite", "device", "messages"),
)


def built_files() -> dict[Path, bytes]:
    document = patcher()
    patch = json.dumps(document, indent=1).encode()
    script = _joined(_script_config(), [f"script/{part}.js" for part in SCRIPT_PARTS])
    launcher = _joined(_launcher_config(), ["launcher.js"])
    frozen = amxd.frozen(DEVICE_NAME, patch, {SCRIPT_NAME: script}, {LAUNCHER_NAME: launcher})
    return {
        FOLDER / "device" / DEVICE_NAME: frozen,
        FOLDER / "device" / "Espressivo (unfrozen).amxd": amxd.unfrozen(patch),
        FOLDER / "device" / SCRIPT_NAME: script,
        FOLDER / "device" / LAUNCHER_NAME: launcher,
        FOLDER / "layout.svg": drawing.svg(document["patcher"]).encode(),
    }


def _joined(config: dict[str, object], sources: list[str]) -> bytes:
    header = (
        "// Built by `python -m max_for_live.build`. The source is in max_for_live/.\n\n"
        f"var CONFIG = {json.dumps(config, indent=2)};\n"
    )
    parts = [(FOLDER / source).read_text("utf-8") for source in sources]
    return "\n".join([header, *parts]).encode("ascii")  # Max reads no encoding from a script


def _script_config() -> dict[str, object]:
    """What the script shares with the server and with the patch."""
    valued = [c for c in CONTROLS if c.kind not in (Kind.BUTTON, Kind.FOLD, Kind.SWITCH, Kind.TEXT)]
    return {
        "version": __version__,
        "defaults": {control.name: control.default for control in valued},
        "settings": [control.name for control in valued if control.name in SPECS],
        "choices": {control.name: control.choices for control in CONTROLS if control.choices},
        "oldDefaults": controls.OLD_DEFAULTS,
        "oldLocks": controls.OLD_LOCKS,
        "oldParts": controls.OLD_PARTS,
        "lastSeed": controls.LAST_SEED,
        "foldedWidth": controls.FOLDED_WIDTH,
        "openWidth": controls.OPEN_WIDTH,
        "statusCharacters": controls.STATUS_CHARACTERS,
        "ticksPerQuarter": TICKS_PER_QUARTER,
        "mostNotes": MOST_NOTES,
        "takesFolder": TAKES_FOLDER,
        "notesAMessage": MAX_NOTES_A_MESSAGE,
        "logName": install.LOG_NAME,
    }


def _launcher_config() -> dict[str, object]:
    return {
        "host": DEFAULT_HOST,
        "recordName": install.RECORD_NAME,
        "recordFormat": install.RECORD_FORMAT,
        "logName": install.LOG_NAME,
    }


def main() -> None:
    for path, data in built_files().items():
        write_whole(path, data)
        print(f"Wrote {path.relative_to(FOLDER.parent)}")


if __name__ == "__main__":
    main()
