"""The running app: its preferences, and the server and the port that follow them."""

import logging
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from espressivo.app import login
from espressivo.app.main_thread import MainThread
from espressivo.app.midi import MidiService
from espressivo.app.osc import OscService
from espressivo.app.preferences import Preferences, read_preferences, write_preferences
from espressivo.app.takeover import this_copy
from espressivo.core.settings import SPECS, Settings
from espressivo.doors.osc.install import is_passing_copy, own_command, record_this_copy
from espressivo.engine import check
from espressivo.errors import EspressivoError, SettingError
from espressivo.models import catalog
from espressivo.pages.compare.takes import AS_WRITTEN
from espressivo.storage import sweep

TEND_SECONDS = 1.0

log = logging.getLogger(__name__)


class App:
    """Safe to use from any thread. Nothing that it remembers can stop it from starting."""

    def __init__(self, path: Path, osc_port: int) -> None:
        self.osc, self.midi, self.main_thread = OscService(osc_port), MidiService(), MainThread()
        self.port = self.midi.port
        self.copy = this_copy()
        self.as_written = False  # the page is on Original. A new launch forgets it.
        self.notices: list[str] = []  # until the user dismisses them
        self._path = path
        self._lock = threading.Lock()
        self.preferences, fault = read_preferences(path)
        self._tell(fault)

    def playable_settings(self) -> Settings:
        """The remembered ones, but for a weight or a model that has gone, as a style may."""
        settings = self.preferences.setup.settings
        if fault := _fault(settings):
            keeps_model = not _fault(replace(settings, weight=()))
            names = ["weight"] if keeps_model else ["model", "weight"]
            self._tell(f"The {names[0]} that you last chose cannot be used: {fault}.")
            self.change({"settings": {name: SPECS[name].default for name in names}})
        return self.preferences.setup.settings

    def start(self) -> None:
        self.osc.claim()
        sweep(self._path.parent)
        with suppress(EspressivoError):  # the set-up view then offers to update the device
            record_this_copy()
        try:
            if not is_passing_copy():
                login.follow(own_command())
        except (EspressivoError, OSError) as error:
            self._tell(f"Start at login may start another copy of Espressivo: {error}.")
        self.playable_settings()
        with self._lock:
            self._play_as(self.preferences, self.as_written)
            self._switch_port()

    def run(self) -> None:
        """Until `quit`."""
        due = time.monotonic() + TEND_SECONDS
        while self.main_thread.serve(due - time.monotonic()):
            if time.monotonic() >= due:
                self.tend()
                due = time.monotonic() + TEND_SECONDS

    def tend(self) -> None:
        """Take up the OSC port and the MIDI ports, if they can be had now."""
        with suppress(EspressivoError):
            self.osc.claim()
        with self._lock:
            self.midi.tend()

    def quit(self) -> None:
        self.main_thread.stop()

    def close(self) -> None:
        with self._lock:
            self.port.close()
        self.osc.close()

    def list_ports(self) -> None:
        def look() -> None:
            with self._lock:
                self.midi.look()

        self.main_thread.call(look)

    def change(self, changes: Mapping[str, Any]) -> None:
        """Act on some preferences or on `as_written`, and save. A wrong value changes nothing."""
        switches = changes.keys() & {"port_on", "input", "output"}
        if switches:
            self.main_thread.call(lambda: self._change(dict(changes), switches=True))
        else:
            self._change(dict(changes), switches=False)

    def _change(self, changes: dict[str, Any], *, switches: bool) -> None:
        with self._lock:
            as_written = changes.pop("as_written", self.as_written) is True
            before, after = self.preferences, self.preferences.updated(changes)
            if fault := _fault(after.setup.settings):
                raise SettingError(fault)
            self._play_as(after, as_written)
            self.preferences, self.as_written = after, as_written
            if switches:
                self._switch_port()
            if after != before:
                try:
                    write_preferences(self._path, after)
                except EspressivoError as error:
                    self._tell(f"Your settings will not be remembered: {error}")

    def _play_as(self, preferences: Preferences, as_written: bool) -> None:
        setup = replace(preferences.setup, settings=AS_WRITTEN) if as_written else preferences.setup
        if setup != self.port.setup:
            self.port.update(setup)

    def _switch_port(self) -> None:
        wanted = self.preferences
        self.midi.switch(wanted.port_on, wanted.input, wanted.output)

    def _tell(self, notice: str) -> None:
        if notice and notice not in self.notices:
            self.notices.append(notice)
            log.warning("%s", notice)


def _fault(settings: Settings) -> str:
    """Why these cannot play, or nothing. As on the page, a model is a name and never a path."""
    if settings.model not in (catalog.AUTO, *catalog.names()):
        return f"there is no model {settings.model!r:.60}"
    try:
        check(replace(settings, mode="express"))
    except EspressivoError as error:
        return str(error)
    return ""
