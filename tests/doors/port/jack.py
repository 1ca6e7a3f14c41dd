"""A JACK server of our own, `espressivo port` on it, and a DAW at the other end."""

import os
import shutil
import subprocess
import sys
import threading
import time
import uuid
from contextlib import ExitStack, contextmanager
from importlib.util import find_spec
from unittest import mock

import mido

from espressivo.doors.port import devices
from espressivo.doors.port.stream import Timed

PORT = [sys.executable, "-m", "espressivo", "port"]
BACKEND = "mido.backends.rtmidi/UNIX_JACK"
PATIENCE_SECONDS = 60
GAP_SECONDS = 0.0002  # between messages: this back end loses some of a burst


def missing():
    """What would have to be installed, if anything."""
    if not shutil.which("jackd"):
        return "jackd is not installed (apt install jackd2)"
    return None if find_spec("rtmidi") else "python-rtmidi is not installed"


def private_environment():
    return {
        "JACK_DEFAULT_SERVER": f"espressivo-{uuid.uuid4().hex[:8]}",
        "JACK_NO_START_SERVER": "1",
        "JACK_NO_AUDIO_RESERVATION": "1",
        "MIDO_BACKEND": BACKEND,
    }


@contextmanager
def jack_server():
    """While it runs, this process and its children use it, and no other."""
    with mock.patch.dict(os.environ, private_environment()), jackd():
        yield


@contextmanager
def jackd():
    """The process of the server that the environment names."""
    # Without the long timeout, a busy machine makes JACK drop cycles, and their messages.
    command = ["jackd", "-n", os.environ["JACK_DEFAULT_SERVER"], "-r", "-S", "-t", "5000"]
    command += ["-d", "dummy", "-r", "48000", "-p", "256"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, **quiet) as server:
        try:
            subprocess.run(["jack_wait", "-wt", str(PATIENCE_SECONDS)], check=True, **quiet)
            yield server
        finally:
            server.terminate()


@contextmanager
def started(command):
    """The process, once it has said that it is listening."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        try:
            assert "Listening" in process.stdout.readline(), process.stderr.read()
            yield process
        finally:
            process.terminate()
            try:
                process.wait(PATIENCE_SECONDS)
            finally:
                process.kill()


class Daw(ExitStack):
    """Sends to one port and records another. With `virtual`, it makes them."""

    def __init__(self, target=devices.VIRTUAL_IN, source=devices.VIRTUAL_OUT, *, virtual=False):
        super().__init__()
        self.heard, self._news = [], threading.Condition()
        if not virtual:
            inputs, outputs = devices.port_names()
            source = devices.find(source, inputs, "input")
            target = devices.find(target, outputs, "output")
        backend = mido.Backend()
        self.enter_context(backend.open_input(source, virtual=virtual, callback=self._hear))
        self._output = self.enter_context(backend.open_output(target, virtual=virtual))

    def connect(self):
        """A connection takes effect some cycles later. Knock until the far end answers."""
        knock = mido.Message("song_select")
        for _ in range(PATIENCE_SECONDS * 4):
            self._output.send(knock)
            with self._news:
                if self._news.wait_for(lambda: self.heard, 0.25):
                    break
        self.round_trip()
        self.heard.clear()

    def round_trip(self):
        """Returns once all that was sent has been taken in, and one delay has passed."""
        marker = mido.Message("sysex", data=[0x7D, *(b % 128 for b in uuid.uuid4().bytes)])
        self._output.send(marker)
        self.wait_for(lambda heard: any(message == marker for _, message in heard))
        with self._news:
            self.heard[:] = [timed for timed in self.heard if timed.message != marker]

    def play(self, arriving):
        """Returns the messages, with the times at which they were really sent."""
        return paced(arriving, self._output.send, GAP_SECONDS)

    def wait_for(self, condition):
        with self._news:
            assert self._news.wait_for(lambda: condition(self.heard), PATIENCE_SECONDS)

    def _hear(self, message):
        with self._news:
            self.heard.append(Timed(time.perf_counter(), message))
            self._news.notify_all()


def paced(arriving, send, gap_seconds=0.0):
    start, sent = time.perf_counter(), []
    for seconds, message in arriving:
        if (wait := max(start + seconds - time.perf_counter(), gap_seconds)) > 0:
            time.sleep(wait)
        sent.append(Timed(time.perf_counter(), message))
        send(message)
    return sent
