"""What `espressivo port` says when it cannot start, and how it stops."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from types import SimpleNamespace
from unittest import mock

import pytest

from espressivo.cli import main
from espressivo.doors.midi import score_to_midi
from espressivo.doors.port import Port, Setup, devices
from espressivo.doors.port.realtime import Player
from espressivo.errors import EspressivoError
from tests.doors.port import jack
from tests.doors.port.playing import bars, cc, on, setup, sounding, struck

WITHOUT_RTMIDI = (
    "import sys; sys.modules['rtmidi'] = None; from espressivo.cli import main; sys.exit(main())"
)


def run(*command, **environment):
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("flags", "complaint"),
    [
        ("--delay -1", "delay must be a number from 0 to 5000"),
        ("--delay soon", "delay must be a number"),
        ("--track-delay 500", "track_delay must be a number from -5000 to 0"),
        ("--tempo nan", "tempo must be a number"),
        ("--meter waltz", "meter must be like 3/4"),
        ("--meter 3/5", "3/5 is not a meter"),
        ("--model nobody", "there is no model 'nobody'"),
        ("--send-clock yes", "send_clock must be one of on, off"),
        ("--amount 3", "amount must be a number from 0 to 2"),
    ],
)
def test_a_wrong_flag_is_named_before_any_port_opens(flags, complaint, capsys, monkeypatch):
    monkeypatch.delattr(devices, "opened")
    assert main(["port", *flags.split()]) == 1
    assert complaint in capsys.readouterr().err


def test_without_rtmidi_only_the_port_is_refused(tmp_path):
    espressivo = sys.executable, "-c", WITHOUT_RTMIDI
    refused = run(*espressivo, "port", "--list", MIDO_BACKEND="mido.backends.rtmidi")
    assert (refused.returncode, refused.stderr) == (1, f"espressivo: {devices.NO_RTMIDI}\n")
    (tmp_path / "in.mid").write_bytes(score_to_midi(bars(1)))
    assert not run(
        *espressivo, "render", tmp_path / "in.mid", "-o", tmp_path / "out.mid"
    ).returncode


def test_without_a_midi_system_it_says_what_to_install():
    pytest.importorskip("rtmidi")
    refused = run(*jack.PORT, **jack.private_environment())  # a server that was never started
    assert refused.returncode == 1
    assert devices.SYSTEM_ADVICE.get(sys.platform, devices.LINUX_ADVICE) in refused.stderr
    assert "Traceback" not in refused.stderr


def test_an_unknown_backend_is_named(monkeypatch, capsys):
    monkeypatch.setenv("MIDO_BACKEND", "no_such_backend")
    assert main(["port", "--list"]) == 1
    assert "MIDO_BACKEND no_such_backend" in capsys.readouterr().err


def test_a_port_is_found_by_any_part_of_its_name():
    names = ["IAC Bus 1", "IAC Bus 10", "loopMIDI Port 2"]
    assert devices.find("IAC Bus 1", names, "input") == "IAC Bus 1"
    assert devices.find("loopmidi", names, "input") == "loopMIDI Port 2"
    with pytest.raises(EspressivoError, match=r"more than one .* 'IAC Bus 1', 'IAC Bus 10'$"):
        devices.find("iac", names, "input")
    with pytest.raises(EspressivoError, match="no MIDI input matches 'piano'"):
        devices.find("piano", names, "input")


@pytest.mark.parametrize(
    ("platform", "remembered", "today"),
    [("win32", "To DAW 2", "To DAW 3"), ("linux", "Piano:MIDI 1 20:0", "Piano:MIDI 1 24:0")],
)
def test_a_port_is_found_again_under_a_new_number(platform, remembered, today, monkeypatch):
    monkeypatch.setattr(sys, "platform", platform)
    assert devices.find(remembered, ["Other 2", today], "input") == today


def test_one_iac_bus_is_not_taken_for_another(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    with pytest.raises(EspressivoError, match="no MIDI input"):
        devices.find("IAC Driver Bus 1", ["IAC Driver Bus 2"], "input")


@pytest.mark.parametrize(("platform", "misread"), [("darwin", "mac_roman"), ("win32", "latin-1")])
def test_names_are_shown_as_the_system_shows_them(platform, misread, monkeypatch):
    monkeypatch.setattr(sys, "platform", platform)
    for name in ("IAC-Treiber Flügel", "IACドライバ バス1", "Bus 1"):
        assert devices.readable(name.encode().decode(misread)) == name
    assert devices.readable("Flügel") == "Flügel"


def test_a_port_that_goes_away_is_reported(monkeypatch, capsys):
    @contextmanager
    def opened(in_name, out_name, receive):
        receive(cc(1, 0))
        gone = mock.Mock(side_effect=OSError("no such device"))
        yield SimpleNamespace(name="In"), SimpleNamespace(name="Out", send=gone)

    monkeypatch.setattr(devices, "opened", opened)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    assert main(["port", "--model", "plain", "--lock", "bar", "--delay", "0"]) == 1
    assert "cannot play on 'Out': no such device" in capsys.readouterr().err


def test_a_chosen_port_that_is_unplugged_is_noticed(monkeypatch):
    present = ["Keys 20:0"]

    @contextmanager
    def opened(*_):
        yield SimpleNamespace(name=present[0]), SimpleNamespace(name="Out")

    monkeypatch.setattr(devices, "opened", opened)
    monkeypatch.setattr(devices, "port_names", lambda: (present, []))
    with closing(Port(setup(model="plain"))) as port:
        port.open("keys")
        port.watch()
        assert port.status().running
        present.clear()
        port.watch()
        assert not port.status().running and "'Keys 20:0' has gone" in port.status().problem


def test_a_second_ctrl_c_does_not_wait_for_the_delay():
    player, out = Player(Setup(delay_seconds=3600)), []
    player.receive(on(60))
    player.stop()
    player.stop()
    running = threading.Thread(target=player.run, args=[out.append], daemon=True)
    running.start()
    running.join(jack.PATIENCE_SECONDS)
    assert struck(out) == {(0, 60): 1}
    assert not sounding(out)


def test_notes_are_ended_even_when_sending_fails():
    player, out = Player(Setup(delay_seconds=0)), []

    def send(timed):
        if timed.message.is_cc(1):
            raise OSError("the port went away")
        out.append(timed)

    player.receive(on(12))
    player.receive(cc(1, 0))
    with pytest.raises(OSError, match="went away"):
        player.run(send)
    assert struck(out)
    assert not sounding(out)
