"""Uses a built app as a musician would: `python -m tests.bundle.check APP`."""

import json
import re
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import numpy as np

from espressivo import Score
from espressivo.core.score import Track
from espressivo.doors.midi import read_song, score_to_midi
from espressivo.doors.midi.workers import BYTES_WORTH_A_PROCESS
from espressivo.doors.port.simulation import daw_pass
from espressivo.examples import EXAMPLES
from tests.app.asking import ask
from tests.bundle.program import PATIENCE_SECONDS, Program, click, command_of, free_port, require
from tests.doors.port import jack
from tests.doors.port.playing import bars, sounding, struck, velocities


def check_app(program, *, with_port):
    port = free_port()
    with program.started("app", "--no-browser", "--osc-port", str(port)) as process:
        addresses = (re.search(r"http://\S+", line) for line in process.stdout)
        url = next((found[0] for found in addresses if found), "")
        require(url, "the app showed no page")
        click(port)
        print("It answers a click over OSC.")
        check_page(url)
        if with_port:
            check_port(url)
        for on in (True, False) if sys.platform != "win32" else ():  # the registry is the user's
            require(ask(url, "app/login", {"on": on})[1].get("login") == on, "login failed")
        require(url in program.run("app", "--no-browser"), "a second launch missed the first")
        with suppress(ConnectionError):  # it may be gone before it can answer
            ask(url, "app/quit", {})
        require(process.wait(PATIENCE_SECONDS) == 0, "it did not quit cleanly")
        print("A second launch finds the first, and the page quits it.")


def check_page(url):
    def fetch(path):
        with build_opener(ProxyHandler({})).open(url + path) as reply:
            return reply.read()

    require(b"<canvas" in fetch("") and fetch("app.js"), "the page is missing")
    setup = ask(url, "setup")[1]
    require(setup["sound"], "the piano did not load")
    songs = setup["songs"]
    for song in (songs[0], songs[-1]):  # the last is a beat
        samples = np.frombuffer(fetch(f"api/sound?song={song['id']}&stretch=0"), np.int16)
        require(samples.std() > 100, f"{song['name']} is silent")
    print("It serves the page, with piano and drums.")


def check_port(url):
    port = ask(url, "app/change", {"port_on": True})[1]["port"]
    require(port["running"], f"the port did not open: {port['problem']}")
    arriving = daw_pass(bars(1))
    with jack.Daw() as daw:
        daw.connect()
        daw.play(arriving)
        daw.round_trip()
    whole = struck(daw.heard) == struck(arriving) and not sounding(daw.heard)
    require(whole and velocities(daw.heard).std() > 0, "the port did not perform the bar")
    print("It performs what JACK sends to its MIDI port.")


def check_render(program):
    midi, home = score_to_midi(EXAMPLES["nocturne"]), program.home
    midi += bytes(BYTES_WORTH_A_PROCESS)  # padding, so that each file gets a worker process
    (home / "drawn").mkdir()
    for number in range(2):
        (home / "drawn" / f"{number}.mid").write_bytes(midi)
    program.run("render", "drawn", "-o", "played")
    played = [read_song(file).score.velocity.std() > 3 for file in (home / "played").iterdir()]
    require(played == [True, True], "the folder was not rendered")
    (home / "bar.mid").write_bytes(score_to_midi(bars(1)))
    program.run("render", "bar.mid", "-o", "take.wav", "--plot", "take.png")
    require((home / "take.png").exists() and (home / "take.wav").exists(), "an output is missing")
    pad = Score([60, 64, 67], 0, 8, tracks=(Track("Warmpad"),))
    (home / "pad.mid").write_bytes(score_to_midi(pad))
    program.run("render", "pad.mid", "-o", "swelling.mid")
    moved = read_song(home / "swelling.mid").score.tracks[0].controllers
    require(11 in moved, "a pad was not known by its name, or got no swell from the band")
    print("It renders a folder, a WAV and a plot, and swells a pad.")


def check_device(program):
    (program.home / "library").mkdir()
    program.run("install-device", "--library", "library")
    require(any((program.home / "library").rglob("*.amxd")), "the device was not installed")
    record = json.loads((program.home / "user" / "launcher.json").read_text())
    executable, *words = record["command"]
    require(re.search(r"Espressivo(\.exe)?$", executable), f"the device would start {executable}")
    port = free_port()
    with program.started(*words, "--port", str(port), "--idle-exit", "3") as server:
        click(port)
        require(server.wait(PATIENCE_SECONDS) == 0, "the device's server did not end by itself")
    print("It installs the device, and serves it by the command that the device will run.")


def main(app):
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        program = Program(command_of(app.resolve(), Path(scratch)), Path(scratch))
        with_port = sys.platform == "linux" and not program.under_wine and not jack.missing()
        if with_port:
            stack.enter_context(jack.jack_server())
        else:
            print("The MIDI port is not checked: that takes a Linux build, and JACK.")
        check_app(program, with_port=with_port)
        check_render(program)
        check_device(program)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
