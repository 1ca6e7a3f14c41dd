"""`espressivo port` between real virtual ports."""

import os
import signal
import subprocess
from collections import Counter
from contextlib import closing

import pytest

from espressivo import Score
from espressivo.doors.midi import parse_song
from espressivo.doors.port import Port, devices
from espressivo.doors.port.feedback import EXPLANATION
from espressivo.doors.port.simulation import daw_pass
from tests.doors.port import jack
from tests.doors.port.jack import PATIENCE_SECONDS, PORT, Daw, started
from tests.doors.port.playing import (
    bars,
    cc,
    merged,
    off,
    on,
    others,
    setup,
    sounding,
    struck,
    velocities,
)


@pytest.fixture(scope="module", autouse=True)
def server():
    if reason := jack.missing():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with jack.jack_server():
        yield


def test_a_pass_comes_back_performed():
    drums = daw_pass(Score([36, 38, 42, 46], [0, 1, 2, 3], 0.2, channel=9), clock=False)
    arriving = merged(daw_pass(bars(2)), drums, [(1, cc(1, 99))])
    with started([*PORT, "--delay", "1500", "--send-clock", "on"]) as port, Daw() as daw:
        listed = subprocess.run([*PORT, "--list"], capture_output=True, text=True, check=True)
        inputs, outputs = listed.stdout.split("Outputs:")
        assert devices.VIRTUAL_OUT in inputs
        assert devices.VIRTUAL_IN in outputs

        daw.connect()
        daw.play(arriving)
        daw.round_trip()
        port.send_signal(signal.SIGINT)
        assert port.wait(PATIENCE_SECONDS) == 0
        assert port.stderr.read() == ""
        assert "groove, keyboard + drums" in port.stdout.read()
    assert struck(daw.heard) == struck(arriving)
    assert not sounding(daw.heard)
    assert velocities(daw.heard).std() > 0
    assert Counter(str(t.message) for t in others(daw.heard)) == Counter(
        str(t.message) for t in others(arriving)
    )


def test_a_program_opens_the_port_changes_it_and_asks_what_it_heard():
    line = daw_pass(Score([60, 64, 67, 72], [0, 1, 2, 3], 1, tempo=240))
    with closing(Port(setup(1, amount=0))) as port:
        assert (port.status().running, port.heard()) == (False, None)
        port.open()
        with Daw() as daw:
            daw.connect()
            port.open()  # again, which must not drop the DAW's connection
            daw.play(line)
            port.update(setup(1, model="plain"))
            daw.round_trip()
        assert velocities(daw.heard).std() > 2
        status = port.status()
        assert (status.running, status.problem, status.notes) == (True, "", 4)
        assert status.summary.startswith("plain, rubato within the bar, keyboard")
        assert devices.VIRTUAL_IN in status.input
    assert not port.status().running
    assert not any(devices.VIRTUAL_OUT in name for name in devices.port_names()[0])
    assert list(parse_song(port.heard(), "heard").score.pitch) == [60, 64, 67, 72]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda n: n.name)
def test_stopping_ends_every_held_note_on_existing_ports(number):
    held = [(0, on(pitch)) for pitch in range(21, 109)] + [(0, cc(64, 127))]
    command = [*PORT, "--in", "from daw", "--out", "to daw", "--delay", "0"]
    with Daw("From DAW", "To DAW", virtual=True) as daw, started(command) as port:
        daw.connect()
        daw.play(held)
        daw.wait_for(lambda heard: len(sounding(heard)) == len(held))
        port.send_signal(number)
        assert port.wait(PATIENCE_SECONDS) == 0
        daw.wait_for(lambda heard: not sounding(heard))


def test_a_feedback_loop_is_explained():
    with started([*PORT, "--delay", "50"]) as port, Daw() as daw:
        daw.connect()
        inputs, outputs = devices.port_names()
        source = devices.find(devices.VIRTUAL_OUT, inputs, "input")
        target = devices.find(devices.VIRTUAL_IN, outputs, "output")
        subprocess.run(["jack_connect", source, target], check=True)
        daw.play([(0, on(60)), (0.02, off(60))])
        daw.wait_for(lambda heard: any(message.is_cc(119) for _, message in heard))
        assert port.stderr.readline().strip() == EXPLANATION
        port.send_signal(signal.SIGINT)
        assert port.wait(PATIENCE_SECONDS) == 0
        daw.wait_for(lambda heard: not sounding(heard))
