"""`Port`: the MIDI port as a program runs it, in the background."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

from espressivo.core.score import Score
from espressivo.doors.port import devices
from espressivo.doors.port.heard import Pass
from espressivo.doors.port.jack_watch import watching_jack
from espressivo.doors.port.options import Setup
from espressivo.doors.port.realtime import Player
from espressivo.doors.port.stream import Stream
from espressivo.doors.port.timers import good_time
from espressivo.engine import check, perform
from espressivo.errors import EspressivoError

CLOSING_SECONDS = 0.05  # for the MIDI system to deliver the last releases
IDLE_SECONDS = 2.0  # after its last note has gone out, the port is idle

log = logging.getLogger(__name__)


class Status(NamedTuple):
    running: bool
    input: str
    output: str
    problem: str  # that the user can mend, or ""
    notes: int  # in what it last heard
    activity: str  # such as "64 notes in bars 1 to 4 of 4/4, at 120 BPM."
    summary: str  # what `auto` chose for them
    last_note_time: float  # as `time.time` counts, or 0


class Port:
    """Any thread may ask for `status`, `heard` and `passes`. Other calls come one at a time."""

    def __init__(self, setup: Setup | None = None) -> None:
        self.setup = setup or Setup()
        self.failure = ""  # why it stopped by itself
        self._player: Player | None = None
        self._sender = threading.Thread()
        self._opened = ExitStack()
        self._asked_for: tuple[str | None, str | None] = None, None
        self._names = "", ""
        self._earlier_stream: Stream | None = None  # from before it was last opened
        self._jack_gone = threading.Event()

    @property
    def is_running(self) -> bool:
        return self._sender.is_alive() and not self.failure

    def open(self, in_name: str | None = None, out_name: str | None = None) -> None:
        """Play between these ports. A name of None makes a virtual one."""
        if self.is_running and self._asked_for == (in_name, out_name):
            return
        self.close()
        warm_up(self.setup)
        player = Player(self.setup)
        with ExitStack() as stack:
            stack.callback(player.close)
            source, target = stack.enter_context(devices.opened(in_name, out_name, player.receive))
            if devices.uses_jack(source):
                stack.enter_context(watching_jack(self._jack_gone))
            stack.callback(time.sleep, CLOSING_SECONDS)
            stack.enter_context(good_time())
            self._opened = stack.pop_all()
        player.last_note_time = player.last_note_time or self.status().last_note_time
        self._earlier_stream, self._player = self._stream_with_notes(), player
        self._asked_for = in_name, out_name
        self._names = devices.readable(source.name), devices.readable(target.name)
        self._sender = threading.Thread(
            target=self._play, args=(player, target), name="port", daemon=True
        )
        self._sender.start()

    def update(self, setup: Setup) -> None:
        """It acts at once, on notes that are still inside the delay too."""
        check(setup.settings)
        self.setup = setup
        if self._player and self._sender.is_alive():
            self._player.update(setup)

    def stop(self) -> None:
        """End every note, and play out the delay. Called again, it hurries. It does not wait."""
        if self._player and self._sender.is_alive():
            self._player.stop()

    def watch(self) -> None:
        """If JACK or a chosen port has gone, close, and say so in `failure`. Call it now and then.

        The MIDI systems tell nobody, and sending to a port that has gone seldom fails.
        """
        if self.is_running and (loss := self._loss()):
            self.failure = loss
            self.stop()
            self._close()

    def close(self) -> None:
        self._close()
        self.failure = ""

    def _close(self) -> None:
        if self._sender.is_alive():
            self.stop()
            self._sender.join()
        with suppress(Exception):  # a port that has gone away may refuse to close
            self._opened.close()
        self._jack_gone.clear()

    def _loss(self) -> str:
        if self._jack_gone.is_set():
            return "JACK has stopped"
        last_out = self._player.last_note_time + 2 * self.setup.delay_seconds if self._player else 0
        if time.time() < last_out + IDLE_SECONDS:  # a listing would hold up the notes
            return ""
        chosen = (asked and name for asked, name in zip(self._asked_for, self._names, strict=True))
        try:
            absent = devices.first_absent(*chosen)
        except EspressivoError as error:
            return str(error)
        return f"the MIDI port {absent!r} has gone" if absent else ""

    def status(self) -> Status:
        running, last = self.is_running, next(self.passes(), None)
        stream = self._player.stream if self._player else None
        return Status(
            running,
            *(self._names if running else ("", "")),
            problem=stream.problem if stream and running else self.failure,
            notes=len(last.rows) if last else 0,
            activity=last.describe() if last else "",
            summary=last.tape.summary if last else "",
            last_note_time=self._player.last_note_time if self._player else 0.0,
        )

    def heard(self) -> bytes | None:
        """The last pass as it came in, as a MIDI file. Of a loop, it is the last whole turn."""
        last = next(self.passes(), None)
        return last.to_midi() if last else None

    def passes(self) -> Iterator[Pass]:
        """That pass, and then the others that the user may have meant."""
        stream = self._stream_with_notes()
        return stream.passes(self.setup) if stream else iter(())

    def _stream_with_notes(self) -> Stream | None:
        player = self._player
        return player.stream if player and player.stream.tape else self._earlier_stream

    def _play(self, player: Player, target: Any) -> None:
        try:
            player.run(lambda timed: target.send(timed.message))
        except Exception as error:  # each back end has errors of its own
            log.debug("The port stopped", exc_info=True)
            self.failure = f"the port has stopped, and cannot play on {self._names[1]!r}: {error}"


def warm_up(setup: Setup) -> None:
    """Refuse a wrong model now, and spare the first notes the loading time."""
    band = Score([60, 64, 67, 36], 0, 1, channel=[0, 0, 0, 9], meter=setup.meter)
    perform(band, setup.settings.updated({"mode": "express", "amount": 1}).on_daw_clock())
