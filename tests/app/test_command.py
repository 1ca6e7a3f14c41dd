"""`espressivo app`, as processes."""

import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

from espressivo import cli
from espressivo.app.preferences import preferences_path
from espressivo.doors.osc.server import serving
from tests.app.asking import ask, status
from tests.bundle.program import free_port
from tests.doors.port import jack
from tests.doors.port.playing import off, on, struck
from tests.pages.browser import missing

PATIENCE_SECONDS = 120
MAIN = "import sys; from espressivo.cli import main; sys.exit(main())"


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


@contextmanager
def launched(osc_port=0, version=None):
    """The process, its page's address, and what it says of the server."""
    posing = f"import espressivo.app.takeover as t; t.__version__ = {version!r}; {MAIN}"
    words = ["-c", posing if version else MAIN, "app", "--no-browser", "--osc-port", str(osc_port)]
    with subprocess.Popen([sys.executable, *words], stdout=subprocess.PIPE, text=True) as app:
        try:
            yield app, re.search(r"http\S+", app.stdout.readline())[0], app.stdout.readline()
        finally:
            app.kill()


def test_a_second_launch_shows_the_first_ones_page_unless_that_has_crashed(monkeypatch, capsys):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    with launched() as (_, url, about_server):
        assert "is listening" in about_server
        assert cli.main(["app"]) == 0
        assert opened == [url] and "running already" in capsys.readouterr().out
    with launched() as (app, url, _):
        ask(url, "app/quit", {})
        assert app.wait(PATIENCE_SECONDS) == 0


def test_neither_a_running_server_nor_a_damaged_file_stops_it():
    preferences_path().parent.mkdir()
    preferences_path().write_text("{")
    with serving() as server, launched(server.address[1]) as (app, url, about_server):
        assert "A server is running already" in about_server
        assert "damaged" in status(url)["notice"]
        app.send_signal(signal.SIGTERM)
        assert app.wait(PATIENCE_SECONDS) == 0


def test_another_copy_or_another_port_takes_over():
    port = free_port()
    with launched(version="0.1") as (first, _, _), launched() as (second, _, _):
        assert first.wait(PATIENCE_SECONDS) == 0
        with launched(port) as (_, url, _):
            assert second.wait(PATIENCE_SECONDS) == 0
            assert (status(url)["server"]["owner"], status(url)["server"]["port"]) == ("app", port)


def test_when_jack_dies_it_says_so_and_plays_again_once_jack_is_back(monkeypatch):
    if reason := jack.missing():
        missing(reason)
    for name, value in jack.private_environment().items():
        monkeypatch.setenv(name, value)
    with launched() as (app, url, _):
        with jack.jackd() as server, jack.started(jack.PORT) as command:
            assert ask(url, "app/change", {"port_on": True})[1]["port"]["running"]
            server.kill()
            ask(url, "app/ports", {})  # a listing beside the dead clients must not crash it
            wait_until(lambda: "JACK has stopped" in status(url)["port"]["problem"])
            assert not status(url)["port"]["running"]
            assert (
                command.wait(PATIENCE_SECONDS) == 1 and "JACK has stopped" in command.stderr.read()
            )
        with jack.jackd():
            wait_until(lambda: status(url)["port"]["running"])
            assert not status(url)["port"]["problem"]
            with jack.Daw() as daw:
                daw.connect()
                daw.play([(0, on(60)), (0.1, off(60))])
                daw.wait_for(struck)
            ask(url, "app/quit", {})
            assert app.wait(PATIENCE_SECONDS) == 0
