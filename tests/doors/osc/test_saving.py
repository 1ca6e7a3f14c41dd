"""Saving a take in the User Library."""

import mido
import numpy as np
import pytest

from espressivo.doors.osc import saving
from espressivo.doors.osc.install import install_device
from espressivo.doors.osc.library import NoLibraryError
from tests.doors.osc.harness import PORT
from tests.doors.osc.messages import request, result

CHORDS = [
    [root + step, 3840 * bar, 3840, 90]
    for bar, root in enumerate([48, 53, 55, 48] * 2)
    for step in (-12, 7, 12, 16)
]
PIANO = "part", "keyboard", "pedal", "switch"
HERE = "127.0.0.1"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ESPRESSIVO_HOME", str(tmp_path / "user"))
    (tmp_path / "User Library").mkdir()
    install_device(tmp_path / "User Library")
    return tmp_path / "User Library" / "Espressivo Takes"


def save(harness, name, *pairs, id=1, host=HERE):
    """The harness has no socket, so `host` is only what the server is told of the sender."""
    harness.post(*request(id, PORT, CHORDS, "save", name, *pairs), host=host)
    ((address, _, *values),) = harness.ask()
    return address, *values


def heard(path, controller):
    """Sorted (tick, pitch, velocity) of the notes, [tick, value] of a controller, and the end."""
    (track,) = mido.MidiFile(path).tracks
    timed = list(zip(np.cumsum([event.time for event in track]).tolist(), track, strict=True))
    notes = sorted((tick, e.note, e.velocity) for tick, e in timed if e.type == "note_on")
    return notes, [[tick, e.value] for tick, e in timed if e.is_cc(controller)], timed[-1][0]


def changes(events):
    values = [0, *(value for _, value in events)]
    return [event for event, before in zip(events, values, strict=False) if event[1] != before]


def test_the_file_holds_the_take_with_its_pedal(harness, folder):
    notes, pedal = result(harness.ask(*request(2, PORT, CHORDS, *PIANO, "seed", 3)))
    assert save(harness, "Verse", *PIANO, "seed", 3) == ("result/saved", "Verse 1.mid")
    in_file, pedal_in_file, end = heard(folder / "Verse 1.mid", 64)
    assert in_file == sorted((onset, pitch, velocity) for pitch, onset, _, velocity in notes)
    assert changes(pedal_in_file) == changes(pedal) != []
    assert end == 8 * 3840


def test_the_file_holds_the_swell_on_the_controller_that_was_asked_for(harness, folder):
    save(harness, "Pad", "part", "strings", "swell", "cc1")
    assert len({value for _, value in heard(folder / "Pad 1.mid", 1)[1]}) > 3
    assert heard(folder / "Pad 1.mid", 11)[1] == []


@pytest.mark.parametrize(("pairs", "bars"), [((), 4), (("save_start", 3840), 5)])
def test_the_file_holds_only_what_the_clip_plays(harness, folder, pairs, bars):
    save(harness, "Cut", *PIANO, "start", 2 * 3840, "end", 6 * 3840, "loop", 1, *pairs)
    notes, pedal, end = heard(folder / "Cut 1.mid", 64)
    assert (len(notes), end, pedal[-1][1]) == (4 * bars, 3840 * bars, 0)
    assert notes[0][0] < 100


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("../../up", "up 1.mid"),
        ("C:\\Songs\\A/B?", "C Songs A B 1.mid"),
        ("..", "Take 1.mid"),
        ("con.x", "con x 1.mid"),
        ("two\nlines\x1b\u202e", "two lines 1.mid"),
        (808, "808 1.mid"),
        ("太鼓" * 500, "太鼓" * 30 + " 1.mid"),
    ],
    ids=range(7),
)
def test_a_name_stays_text_in_the_folder(harness, folder, tmp_path, name, file):
    assert save(harness, name, "amount", 0) == ("result/saved", file)
    assert list(tmp_path.rglob("*.mid")) == [folder / file]


def test_nothing_is_overwritten_and_a_resend_makes_no_second_file(harness, folder, tmp_path):
    folder.mkdir()
    (folder / "A 1.mid").write_bytes(b"mine")
    (folder / "A 2.mid").symlink_to(tmp_path / "elsewhere")
    names = [save(harness, "A", "amount", 0, id=id)[1] for id in (1, 1, 2)]
    assert names == ["A 3.mid", "A 3.mid", "A 4.mid"]
    assert (folder / "A 1.mid").read_bytes() == b"mine"
    assert not (tmp_path / "elsewhere").exists()


@pytest.mark.parametrize("host", ["192.0.2.1", "::ffff:192.0.2.1", "fe80::1%eth0"])
def test_a_client_on_another_computer_cannot_save(harness, folder, host):
    *head, text = save(harness, "A", host=host)
    assert head == ["error", "message"]
    assert "on this computer" in text
    assert not folder.exists()


@pytest.mark.parametrize("host", ["::1", "::ffff:127.0.0.1"])
def test_this_computer_is_known_by_its_other_addresses(harness, folder, host):
    assert save(harness, "A", "amount", 0, host=host) == ("result/saved", "A 1.mid")


def test_a_failure_names_its_cause(harness, folder, monkeypatch):
    folder.write_text("in the way")
    *head, text = save(harness, "A", "amount", 0)
    assert head == ["error", "file"]
    assert str(folder) in text

    def missing():
        raise NoLibraryError

    monkeypatch.setattr(saving, "user_library", missing)
    assert "User Library was not found" in save(harness, "A", "amount", 0, id=2)[2]
