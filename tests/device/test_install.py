import json
import os
import sys
from pathlib import Path

import pytest

from espressivo.cli import main
from espressivo.doors.osc.install import (
    install_device,
    installation,
    record_this_copy,
    user_library,
)
from espressivo.doors.osc.library import default_library
from espressivo.storage import bundled

PLACE = "Presets/MIDI Effects/Max MIDI Effect/Espressivo"
SERVE = ["serve", "--port", "7440", "--idle-exit", "180"]
SETTINGS = {
    "darwin": "Library/Preferences/Ableton/Live {}/Library.cfg",
    "win32": "AppData/Roaming/Ableton/Live {}/Preferences/Library.cfg",
}
LIBRARY_CFG = """<?xml version="1.0" encoding="UTF-8"?>
<Ableton MajorVersion="5"><ContentLibrary><UserLibrary><LibraryProject Id="0">
<ProjectLocation /><ProjectName Value="{0.name}" /><ProjectPath Value="{0.parent}" />
</LibraryProject></UserLibrary></ContentLibrary></Ableton>"""


@pytest.fixture(autouse=True)
def record(tmp_path_factory, monkeypatch):
    """A new user, who has no Live."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("ESPRESSIVO_HOME", str(home))
    monkeypatch.delenv("APPDATA", raising=False)
    monkeypatch.setattr(Path, "home", lambda: home)
    return home / "launcher.json"


def command(record):
    return json.loads(record.read_text())["command"]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_installs_the_shipped_files(tmp_path, capsys):
    library = tmp_path / "Meine Bibliothek ü"
    assert main(["install-device", "--library", str(library)]) == 0
    assert contents(library / PLACE) == contents(bundled("max_for_live/device"))
    assert str(library / PLACE) in capsys.readouterr().out


def test_upgrades_the_device_and_keeps_the_users_presets(tmp_path):
    folder = tmp_path / PLACE
    folder.mkdir(parents=True)
    (folder / "Espressivo.amxd").write_bytes(b"old")
    (folder / "Ballad.adv").write_bytes(b"mine")
    assert main(["install-device", "--library", str(tmp_path)]) == 0
    assert contents(folder) == contents(bundled("max_for_live/device")) | {"Ballad.adv": b"mine"}


@pytest.mark.parametrize(
    ("platform", "parent"),
    [("darwin", "Music"), ("win32", "Documents"), ("win32", "OneDrive/Documents")],
)
def test_finds_lives_own_library(tmp_path, platform, parent):
    library = tmp_path / parent / "Ableton" / "User Library"
    library.mkdir(parents=True)
    assert default_library(platform, tmp_path) == library


def test_installs_there_without_a_flag(tmp_path, monkeypatch):
    library = tmp_path / "Music" / "Ableton" / "User Library"
    library.mkdir(parents=True)
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    assert main(["install-device"]) == 0
    assert (library / PLACE / "Espressivo.amxd").is_file()


@pytest.mark.parametrize("platform", ["darwin", "win32", "linux"])
def test_asks_for_the_library_where_there_is_none(monkeypatch, capsys, platform):
    monkeypatch.setattr(sys, "platform", platform)
    assert main(["install-device"]) == 1
    assert "--library DIR" in capsys.readouterr().err
    assert installation() == (None, "absent")


@pytest.mark.parametrize("platform", SETTINGS)
def test_finds_the_moved_library_of_the_live_that_was_used_last(tmp_path, platform):
    old, moved = tmp_path / "Old" / "User Library", tmp_path / "Büro 2" / "Bibliothèque"
    for folder in (old, moved, tmp_path / "Music/Ableton/User Library"):
        folder.mkdir(parents=True)
    oldest_first = {
        "9.7": LIBRARY_CFG.format(old),
        "12.1": LIBRARY_CFG.format(moved),
        "12.2": LIBRARY_CFG.format(tmp_path / "Unplugged" / "User Library"),
        "12.3": "<Ableton><ContentLibrary/></Ableton>",
        "12.4": "<Ableton",
    }
    for age, (version, text) in enumerate(oldest_first.items()):
        file = tmp_path / SETTINGS[platform].format(version)
        file.parent.mkdir(parents=True)
        file.write_text(text, encoding="utf-8")
        os.utime(file, (1e9 + age, 1e9 + age))
    assert default_library(platform, tmp_path) == moved


@pytest.mark.parametrize(
    ("frozen", "files", "expected"),
    [
        (False, ["python"], ["python", "-m", "espressivo"]),
        (False, ["python.exe", "pythonw.exe"], ["pythonw.exe", "-m", "espressivo"]),
        (True, ["Espressivo"], ["Espressivo"]),
        (True, ["espressivo-console.exe", "Espressivo.exe"], ["Espressivo.exe"]),
    ],
)
def test_records_an_absolute_command_that_opens_no_console(
    tmp_path, monkeypatch, record, frozen, files, expected
):
    for name in files:
        (tmp_path / name).touch()
    monkeypatch.setattr(sys, "executable", str(tmp_path / files[0]))
    monkeypatch.setattr(sys, "frozen", frozen, raising=False)
    install_device(tmp_path)
    assert command(record) == [str(tmp_path / expected[0]), *expected[1:], *SERVE]


def test_a_named_library_and_port_are_remembered(tmp_path, record):
    assert main(["install-device", "--library", str(tmp_path), "--port", "9123"]) == 0
    assert install_device() == tmp_path / PLACE
    assert "9123" in command(record)


def test_a_port_that_the_device_lacks_is_refused(tmp_path, capsys):
    assert main(["install-device", "--library", str(tmp_path), "--port", "0"]) == 1
    assert "from 1024 to 65535" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_it_tells_whether_the_device_is_current(tmp_path, monkeypatch, record):
    record_this_copy()
    assert not record.exists()
    assert installation(tmp_path) == (tmp_path / PLACE, "absent")
    folder = install_device(tmp_path)
    assert installation() == (folder, "installed")

    monkeypatch.setattr(sys, "executable", str(tmp_path / "moved"))
    assert installation().state == "outdated"
    record_this_copy()
    assert installation().state == "installed"

    (folder / "Espressivo.amxd").write_bytes(b"old")
    assert installation().state == "outdated"


@pytest.mark.parametrize("damage", [b"\xff{", b"[]", b'{"format": 1, "port": "x", "library": 3}'])
def test_a_damaged_record_is_replaced(tmp_path, record, damage):
    record.write_bytes(damage)
    install_device(tmp_path)
    assert command(record)[-5:] == SERVE


def test_a_record_of_format_1_is_read(tmp_path, record):
    record.write_bytes(Path(__file__).with_name("launcher-1.json").read_bytes())
    install_device(tmp_path)
    assert command(record)[-3] == "7450"


def test_a_file_given_as_the_library_is_left_alone(tmp_path, capsys):
    file = tmp_path / "song.als"
    file.write_bytes(b"mine")
    assert main(["install-device", "--library", str(file)]) == 1
    assert "cannot write" in capsys.readouterr().err
    assert file.read_bytes() == b"mine"


def configure(monkeypatch, library):
    """A Mac on which Live uses `library`."""
    monkeypatch.setattr(sys, "platform", "darwin")
    file = Path.home() / SETTINGS["darwin"].format("12.1")
    file.parent.mkdir(parents=True)
    file.write_text(LIBRARY_CFG.format(library), encoding="utf-8")


@pytest.mark.parametrize("named", [".", "Ableton", "Ableton/{}", "Ableton/{}/Presets"])
@pytest.mark.parametrize("name", ["User Library", "Meine"])
def test_a_folder_next_to_the_library_stands_for_it(tmp_path, monkeypatch, capsys, name, named):
    library = tmp_path / "Ableton" / name
    (library / "Presets").mkdir(parents=True)
    if name != "User Library":
        configure(monkeypatch, library)
    assert main(["install-device", "--library", str(tmp_path / named.format(name))]) == 0
    assert list(tmp_path.rglob("Espressivo.amxd")) == [library / PLACE / "Espressivo.amxd"]
    assert user_library() == library and not capsys.readouterr().err


@pytest.mark.parametrize("has_live", [False, True])
def test_a_folder_where_live_will_not_look_gets_a_warning(tmp_path, monkeypatch, capsys, has_live):
    for name in ("Real", "Desktop"):
        (tmp_path / name).mkdir()
    if has_live:
        configure(monkeypatch, tmp_path / "Real")
    for _ in range(2):  # what the first install made there is no sign of a library
        assert main(["install-device", "--library", str(tmp_path / "Desktop")]) == 0
        said = capsys.readouterr()
        assert (str(tmp_path / "Real") if has_live else "does not look like") in said.err
        assert "Drag" not in said.out


def test_a_translocated_copy_neither_installs_nor_records_itself(tmp_path, monkeypatch, record):
    install_device(tmp_path / "first")
    before = record.read_bytes()
    monkeypatch.setattr(sys, "executable", "/private/var/AppTranslocation/1/d/Espressivo")
    assert main(["install-device", "--library", str(tmp_path / "second")]) == 1
    record_this_copy()
    assert record.read_bytes() == before and not (tmp_path / "second").exists()
