"""The synthesiser, which turns a MIDI file's bytes into a WAV file's.

It stops all other threads while it works, and two seconds of a band take it a fifth of a second.
So it can also work apart, in a process of its own, and then no take or port has to wait for it.
"""

import multiprocessing
import signal
import threading
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection
from pathlib import Path

from espressivo.errors import EspressivoError

INSTALL = 'sound needs the sampled piano. In Espressivo\'s folder, run: pip install ".[sound]"'
IDLE_SECONDS = 300.0  # after which the other process ends, and gives its memory back


class Synth:
    def __init__(self, soundfont: Path) -> None:
        try:
            from midirenderer import render_wave_from
        except ImportError:
            raise EspressivoError(INSTALL) from None
        self._render, self._path = render_wave_from, soundfont
        try:
            self._soundfont = soundfont.read_bytes()
        except OSError as error:
            raise EspressivoError(f"cannot read {soundfont}: {error.strerror}") from None

    def play(self, midi: bytes, *, apart: bool = False) -> bytes:
        """Whenever the other process is not there, this one does the work."""
        if apart and (wav := _other.play(self._path, midi)):
            return wav
        try:
            return self._render(self._soundfont, midi)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in the synthesiser's Rust is no Exception
            raise EspressivoError(f"cannot play {self._path} as an SF2 file: {error}") from None


class OtherProcess:
    """It starts when it is first needed. Safe on any thread."""

    def __init__(self, idle_seconds: float = IDLE_SECONDS) -> None:
        self._idle_seconds, self._lock = idle_seconds, threading.Lock()
        self._line: Connection | None = None
        self._is_ready = False

    def play(self, soundfont: Path, midi: bytes) -> bytes | None:
        """None while it starts, and when it has ended. One that never got ready is given up."""
        with self._lock:
            try:
                line = self._line or self._start()
                self._is_ready = self._is_ready or (line.poll() and line.recv())
                if self._is_ready:
                    line.send((soundfont, midi))
                    return line.recv_bytes()
            except (EOFError, OSError):
                if self._is_ready:
                    self._line, self._is_ready = None, False
        return None

    def _start(self) -> Connection:
        context = multiprocessing.get_context("spawn")
        self._line, its_end = context.Pipe()
        with its_end:
            context.Process(target=_serve, args=(its_end, self._idle_seconds), daemon=True).start()
        return self._line


def _serve(line: Connection, idle_seconds: float) -> None:
    """Any fault ends it. The parent then does that work itself, and names the cause."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    synth = cache(Synth)
    with suppress(EOFError, OSError, EspressivoError):
        line.send(True)
        while line.poll(idle_seconds):
            soundfont, midi = line.recv()
            line.send_bytes(synth(soundfont).play(midi))


_other = OtherProcess()
