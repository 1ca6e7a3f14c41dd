"""The app's MIDI port, which is kept open whenever it is switched on and can be."""

import logging
import sys
import time
from typing import Any

from espressivo.doors.port import Port, port_names
from espressivo.doors.port.devices import VIRTUAL_IN, VIRTUAL_OUT
from espressivo.errors import EspressivoError

QUIET_SECONDS = 5.0  # between tries of a MIDI system that is down, which complains at each

log = logging.getLogger(__name__)


class MidiService:
    """All but `problem` and `listing` use the MIDI system, and are for the main thread."""

    def __init__(self) -> None:
        self.port = Port()
        self._wanted: tuple[str | None, str | None] | None = None
        self._error = ""  # why it did not open
        self._loss = ""  # why it closed by itself
        self._ports_tried: object = None
        self._found: tuple[list[str], list[str]] | None = None
        self._listing_error = ""
        self._quiet_until = 0.0

    @property
    def problem(self) -> str:
        if self._loss:
            return f"{self._loss}. The port will open again as soon as it can."
        return self._error or self.port.status().problem

    def switch(self, on: bool, input: str, output: str) -> None:
        """An empty name is a virtual port."""
        self._wanted = (input or None, output or None) if on else None
        self._error = self._loss = ""
        if self._wanted:
            self._open(*self._wanted)
        else:
            self.port.close()

    def tend(self) -> None:
        """Notice that the port has gone, and open it again once the system's ports have changed."""
        if not self._wanted:
            return
        self.port.watch()
        if self.port.failure:
            self._loss, self._ports_tried = self.port.failure, None
            log.warning("The MIDI port has closed: %s", self._loss)
            self.port.close()
        elif self.port.is_running or time.monotonic() < self._quiet_until:
            return
        elif self._list() != self._ports_tried:
            self._open(*self._wanted)

    def look(self) -> None:
        """Renew `listing`."""
        self.tend()  # a port whose JACK has gone must be closed before any listing
        self._list()

    def listing(self) -> dict[str, Any]:
        """Our own virtual ports are left out, since to choose one would be to play to ourselves."""
        virtual = None if sys.platform == "win32" else {"input": VIRTUAL_IN, "output": VIRTUAL_OUT}
        own = virtual.values() if virtual else ()
        inputs, outputs = (
            [name for name in names if not any(ours in name for ours in own)]
            for names in self._found or ([], [])
        )
        return {
            "input": inputs,
            "output": outputs,
            "virtual": virtual,
            "listed": self._found is not None,
            "error": self._listing_error,
        }

    def _open(self, input: str | None, output: str | None) -> None:
        self.port.watch()
        before = self._list() if input or output else None
        try:
            self.port.open(input, output)
            self._error = self._loss = ""
        except EspressivoError as error:
            self.port.close()
            self._error, self._ports_tried = str(error), before or self._list()
            log.warning("The MIDI port did not open: %s", error)

    def _list(self) -> object:
        try:
            self._found, self._listing_error = port_names(), ""
        except EspressivoError as error:
            self._found, self._listing_error = None, str(error)
            self._quiet_until = time.monotonic() + QUIET_SECONDS
        return self._found
