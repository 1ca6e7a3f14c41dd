import json
import shutil

import pytest

from espressivo import Settings
from espressivo.app.preferences import Preferences, read_preferences, write_preferences
from tests.paths import TESTS

SAMPLE = TESTS / "app" / "settings-1.json"


def test_version_1_opens_whole_and_is_written_back_unchanged(tmp_path):
    shutil.copy(SAMPLE, tmp_path)  # a file that fails is moved
    preferences, fault = read_preferences(tmp_path / SAMPLE.name)
    assert not fault
    assert (preferences.port_on, preferences.input) == (True, "IAC Driver Bus 1")
    assert (preferences.setup.delay_seconds, preferences.setup.meter) == (0.75, (3, 4))
    assert preferences.setup.settings == Settings(
        model="classical", seed=3, dynamics=1.25, lock="bar", weight="dynamics.high_notes=1.5"
    )
    write_preferences(tmp_path / "again.json", preferences)
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(SAMPLE.read_text())


def test_no_file_is_no_fault(tmp_path):
    assert read_preferences(tmp_path / "settings.json") == (Preferences(), "")


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "damaged"),
        (SAMPLE.read_bytes()[:60], "damaged at line 4, column 12"),
        (b"\xff\xfe\x00", "damaged"),
        (b"[]", "damaged"),
        (b"[" * 100_000, "damaged"),
        (b'{"port_on": true}', "damaged"),
        (b'{"format": "1"}', "damaged"),
        (b'{"format": 2, "new": 1}', "a later Espressivo"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_file_that_cannot_be_used_is_set_aside_whole(tmp_path, content, said):
    path = tmp_path / "settings.json"
    for number in (1, 2):
        path.write_bytes(content)
        preferences, fault = read_preferences(path)
        aside = tmp_path / f"settings-set-aside-{number}.json"
        assert preferences == Preferences() and said in fault and str(aside) in fault
        assert aside.read_bytes() == content and not path.exists()


def test_a_folder_in_its_place_is_set_aside_too(tmp_path):
    (tmp_path / "settings.json").mkdir()
    assert "cannot be read" in read_preferences(tmp_path / "settings.json")[1]
    assert (tmp_path / "settings-set-aside-1.json").is_dir()


@pytest.mark.parametrize(
    ("place", "value", "said"),
    [
        ("output", 7, "cannot remember 7"),
        ("colour", "red", "cannot remember"),
        ("settings.amount", float("nan"), "amount must be"),
        ("settings.pedal", [], "pedal must be"),
        ("settings.dinamics", 1, "did you mean dynamics"),
        ("options.tempo", None, "tempo must be"),
        ("options.send_clock", {}, "send_clock must be"),
    ],
)
def test_a_wrong_value_costs_only_itself_and_is_named_once(tmp_path, place, value, said):
    path, stored = tmp_path / "settings.json", json.loads(SAMPLE.read_text())
    group, _, name = place.rpartition(".")
    stored.get(group, stored)[name] = value
    path.write_text(json.dumps(stored))
    preferences, fault = read_preferences(path)
    assert {"format": 1} | json.loads(json.dumps(preferences.as_json())) == json.loads(
        SAMPLE.read_text()
    )
    assert f"{place} (" in fault and said in fault
    assert (tmp_path / "settings-set-aside-1.json").read_text() == json.dumps(stored)
    assert read_preferences(path) == (preferences, "")
