"""The running app: its preferences, and the server and the port that follow them."""

import logging
import queue
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from espressivo.app.osc import OscService
from espressivo.app.preferences import Preferences, read_preferences, write_preferences
from espressivo.core.settings import SPECS, Settings
from espressivo.doors.osc.install import record_this_copy
from espressivo.doors.port import Port, port_names
from espressivo.engine import check
from espressivo.errors import EspressivoError, SettingError
from espressivo.models import catalog
from espressivo.pages.compare.takes import AS_WRITTEN

TEND_SECONDS = 1.0
# macOS runs a download from a folder that will not last, until the user moves it.
IS_PASSING_COPY = "/AppTranslocation/" in sys.executable

log = logging.getLogger(__name__)


class App:
    """Safe to use from any thread. Nothing that it remembers can stop it from starting."""

    def __init__(self, path: Path, osc_port: int) -> None:
        self.osc, self.port = OscService(osc_port), Port()
        self.as_written = False  # the page is on Original. A new launch forgets it.
        self.port_error = ""  # why the port is switched on, and yet did not open
        self.notice = ""
        self._path = path
        self._lock = threading.Lock()
        self._quits: queue.SimpleQueue[None] = queue.SimpleQueue()  # safe in a signal handler
        self._ports_tried: object = None
        self.preferences, fault = read_preferences(path)
        self._tell(fault)

    def playable_settings(self) -> Settings:
        """The remembered ones, but with the default model if theirs has gone, as a style may."""
        try:
            _check(self.preferences.setup.settings)
        except EspressivoError as error:
            self._tell(f"The model that you last chose cannot play: {error}.")
            self.change({"settings": {name: SPECS[name].default for name in ("model", "weight")}})
        return self.preferences.setup.settings

    def start(self) -> None:
        self.osc.claim()
        with suppress(EspressivoError):  # the set-up view then offers to update the device
            record_this_copy()
        self.playable_settings()
        with self._lock:
            self._play_as(self.preferences, self.as_written)
            self._switch_port()

    def run(self) -> None:
        """Until `quit`."""
        while True:
            try:
                return self._quits.get(timeout=TEND_SECONDS)
            except queue.Empty:
                self.tend()

    def tend(self) -> None:
        """Take up the OSC port, and the chosen MIDI ports, if they can be had now."""
        with suppress(EspressivoError):
            self.osc.claim()
        with self._lock:
            wanted = self.preferences
            waiting = wanted.port_on and (wanted.input or wanted.output)
            if waiting and not self.port.status().running and _ports() != self._ports_tried:
                self._switch_port()

    def quit(self) -> None:
        self._quits.put(None)

    def close(self) -> None:
        with self._lock:
            self.port.close()
        self.osc.close()

    def change(self, changes: Mapping[str, Any]) -> None:
        """Act on some preferences or on `as_written`, and save. A wrong value changes nothing."""
        changes = dict(changes)
        with self._lock:
            as_written = changes.pop("as_written", self.as_written) is True
            before, after = self.preferences, self.preferences.updated(changes)
            _check(after.setup.settings)
            self._play_as(after, as_written)
            self.preferences, self.as_written = after, as_written
            if changes.keys() & {"port_on", "input", "output"}:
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
        wanted, self.port_error = self.preferences, ""
        if not wanted.port_on:
            self.port.close()
            return
        self._ports_tried = _ports()
        try:
            self.port.open(wanted.input or None, wanted.output or None)
        except EspressivoError as error:
            self.port.close()
            self.port_error = str(error)
            log.warning("The MIDI port did not open: %s", error)

    def _tell(self, notice: str) -> None:
        if notice and notice != self.notice:
            self.notice = notice
            log.warning("%s", notice)


def _check(settings: Settings) -> None:
    """As on the page, a model is a name and never a path."""
    if settings.model not in (catalog.AUTO, *catalog.names()):
        raise SettingError(f"there is no model {settings.model!r:.60}")
    check(replace(settings, mode="express"))


def _ports() -> object:
    with suppress(EspressivoError):
        return port_names()
    return None
