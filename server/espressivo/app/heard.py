"""What the port heard, as the player opens it and the user corrects it."""

import time
from collections.abc import Mapping
from typing import Any

from espressivo.app.state import App
from espressivo.doors.midi import Song, parse_song
from espressivo.doors.port.heard import Pass
from espressivo.errors import EspressivoError


class Heard:
    """The passes as they were when the user opened them, whatever the port has heard since."""

    def __init__(self, app: App) -> None:
        self._app, self._passes = app, list(app.port.passes())
        self._name = time.strftime("Heard at %H.%M.%S")
        if not self._passes:
            raise EspressivoError("the port has heard no notes yet")

    def read(self, corrections: Mapping[str, Any]) -> tuple[Song, dict[str, Any]]:
        """The song, and what to show beside it. A tempo or a meter is kept for later passes too."""
        number = corrections.get("pass", 0)
        if not isinstance(number, int) or not 0 <= number < len(self._passes):
            raise EspressivoError("that pass is no longer kept. Open what it heard again")
        options = {name: corrections[name] for name in ("tempo", "meter") if name in corrections}
        setup = self._app.preferences.setup.updated(options)
        chosen = self._passes[number].corrected(setup, corrections.get("first_beat"))
        song = parse_song(chosen.to_midi(), self._name)
        if options:
            self._app.change({"options": options})
        return song, {
            "passes": [f"{each.name} ({len(each.rows):,})" for each in self._passes],
            "pass": number,
            "tempo": round(chosen.tempo, 1) if chosen.tape.clocked else chosen.tempo,
            "clocked": chosen.tape.clocked,
            "meter": setup.options["meter"],
            "first_beat": chosen.first_beat,
            "activity": chosen.describe(),
            "advice": _advice(chosen),
            "warnings": chosen.warnings(),
        }


def _advice(chosen: Pass) -> str:
    if chosen.bars:
        return (
            "The clock carries no meter, so check that. Then click Save MIDI, and drop the take at "
            f"the start of bar {chosen.bars[0]}."
        )
    guessed = "meter" if chosen.tape.clocked else "tempo, the meter"
    return (
        f"Check the {guessed} and the first note's beat. Then click Save MIDI, and drop the take "
        "at the start of that note's bar."
    )
