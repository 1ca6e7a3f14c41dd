"""The app in this process, through its routes."""

import shutil
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from espressivo.app import login, midi
from espressivo.app.preferences import Preferences, preferences_path
from espressivo.doors.osc.client import Client
from espressivo.doors.osc.server import serving
from espressivo.doors.port import Port
from espressivo.errors import EspressivoError
from espressivo.examples import LOOPS
from espressivo.models import catalog
from tests.app.asking import ask, own_headers, status
from tests.paths import TESTS


def controls(url):
    groups = ask(url, "setup")[1]["groups"]
    return {each["name"]: each["value"] for group in groups for each in group["controls"]}


def test_actions_answer_only_to_the_apps_own_page(launch, home, monkeypatch):
    (app, server), quits = launch(), []
    monkeypatch.setattr(app, "quit", lambda: quits.append(1))
    own, values = own_headers(server.url), {"library": str(home), "on": True}
    actions = [name.removeprefix("POST /api/") for name in server.routes if "POST /api/app" in name]
    assert len(actions) >= 7
    for headers in (
        {},
        {"Origin": own["Origin"]},
        {"Espressivo-Token": own["Espressivo-Token"]},
        own | {"Espressivo-Token": "é"},
        own | {"Origin": "http://other.example"},
        own | {"Sec-Fetch-Site": "cross-site"},
    ):
        assert {ask(server.url, action, values, headers)[0] for action in actions} == {403}
    assert {ask(server.url, action, headers=own)[0] for action in actions} == {404}
    assert not (quits or login.starts_at_login() or any(home.rglob("*.amxd")))
    assert ask(server.url, "app/quit", {})[0] == 200 and quits


def test_a_change_reaches_the_port_and_the_next_launch(launch):
    app, server = launch()
    ask(server.url, "app/change", {"settings": {"timing": 0.5}, "options": {"meter": "6/8"}})
    ask(server.url, "app/change", {"settings": {"seed": "7"}})
    again, its_server = launch()
    for setup in (app.port.setup, again.port.setup):
        assert (setup.settings.timing, setup.settings.seed, setup.meter) == (0.5, 7, (6, 8))
    assert controls(server.url)["timing"] == controls(its_server.url)["timing"] == 0.5


def test_original_lasts_only_until_the_next_launch(launch):
    app, server = launch()
    ask(server.url, "app/change", {"as_written": True, "welcomed": True})
    assert app.port.setup.settings.amount == 0
    assert launch()[0].port.setup.settings.amount == 1


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"settings": {"timing": 0.5, "amount": 9}}, "amount must be"),
        ({"settings": {"model": "../a.style"}}, "no model"),
        ({"settings": {"weight": "nothing=1"}}, "nothing"),
        ({"settings": {"timing": 0.5}, "options": {"delay": ""}}, "delay must be"),
        ({"port_on": 1}, "port_on"),
    ],
)
def test_a_wrong_value_is_named_and_changes_nothing(launch, change, said):
    app, server = launch()
    code, answer = ask(server.url, "app/change", change)
    assert code == 400 and said in answer["error"]
    assert app.preferences == Preferences() and app.port.setup == Preferences().setup


def test_a_user_folder_that_cannot_be_written_stops_nothing(launch):
    preferences_path().parent.write_text("a file")
    app, server = launch()
    answer = ask(server.url, "app/change", {"settings": {"timing": 0.5}})[1]
    assert "will not be remembered" in answer["notice"] and app.port.setup.settings.timing == 0.5


@pytest.mark.parametrize("relaunched", [False, True])
def test_a_style_that_was_deleted_gives_way_to_auto(launch, relaunched):
    catalog.styles_folder().mkdir(parents=True)
    style = catalog.styles_folder() / "mine.style"
    shutil.copy(TESTS / "style" / "sample-1.style", style)
    _, server = launch()
    assert ask(server.url, "app/change", {"settings": {"model": "mine", "timing": 0.5}})[0] == 200
    style.unlink()
    url = launch()[1].url if relaunched else server.url
    assert (controls(url)["model"], controls(url)["timing"]) == ("auto", 0.5)
    assert "mine" in status(url)["notice"]


def test_it_shows_what_the_server_last_did(launch):
    app, server = launch()
    assert status(server.url)["server"]["last"] == ""
    with closing(Client(app.osc.port)) as client:
        client.perform(LOOPS["whole-notes"])
    assert "12 notes" in status(server.url)["server"]["last"]


def test_it_gives_way_to_a_running_server_and_takes_over_when_that_stops(launch):
    with serving() as first:
        app, server = launch(first.address[1])
        app.tend()
        assert status(server.url)["server"]["owner"] == "other"
    app.tend()
    assert status(server.url)["server"]["owner"] == "app"


def test_it_carries_on_beside_a_stranger_on_its_port(launch, stranger):
    _, server = launch(stranger.getsockname()[1])
    assert status(server.url)["server"]["owner"] == "stranger"


def test_a_chosen_midi_port_is_taken_up_once_it_appears(launch, monkeypatch):
    present, tries = [], []

    def open_port(_, in_name, out_name):
        tries.append(in_name)
        if in_name not in present:
            raise EspressivoError(f"no MIDI input matches {in_name!r}")

    monkeypatch.setattr(Port, "open", open_port)
    monkeypatch.setattr(midi, "port_names", lambda: (list(present), []))
    app, server = launch()
    answer = ask(server.url, "app/change", {"port_on": True, "input": "loopMIDI"})[1]
    assert "loopMIDI" in answer["port"]["problem"]
    app.tend()
    present.append("loopMIDI")
    app.tend()
    assert len(tries) == 2 and not status(server.url)["port"]["problem"]


def test_there_is_nothing_to_open_before_the_port_has_heard_a_note(launch):
    assert "no notes yet" in ask(launch()[1].url, "app/heard", {})[1]["error"]


def test_the_midi_system_is_used_only_when_wanted_and_only_by_the_main_thread(launch, monkeypatch):
    users = []
    monkeypatch.setattr(Port, "open", lambda *_: users.append(threading.current_thread()))
    monkeypatch.setattr(
        midi, "port_names", lambda: users.append(threading.current_thread()) or (["Bus 1"], [])
    )
    app, server = launch()

    def browse():
        try:
            assert not ask(server.url, "app/computer")[1]["midi"]["input"] and not users
            assert ask(server.url, "app/ports", {})[1]["midi"]["input"] == ["Bus 1"]
            ask(server.url, "app/change", {"port_on": True})
        finally:
            app.quit()

    with ThreadPoolExecutor() as pool, app.main_thread.claimed():
        browsing = pool.submit(browse)
        app.run()
    browsing.result()
    assert len(users) >= 2 and set(users) == {threading.current_thread()}
    assert "quitting" in ask(server.url, "app/ports", {})[1]["error"]


@pytest.mark.skipif(sys.platform == "win32", reason="it would change the real user's registry")
@pytest.mark.parametrize("translocated", [False, True])
def test_the_login_entry_follows_a_copy_that_will_last(launch, home, monkeypatch, translocated):
    login.start_at_login(["/old/Espressivo", *login.WORDS])
    monkeypatch.setattr(sys, "executable", "/AppTranslocation/1/E" if translocated else "/new/E")
    _, server = launch()
    entry = login.entry_path(sys.platform).read_text()
    assert ("/old/Espressivo" if translocated else "/new/E") in entry
    for action, values in {"login": {"on": True}, "install": {"library": str(home)}}.items():
        answer = ask(server.url, f"app/{action}", values)[1]
        assert ("Applications folder" in answer.get("error", "")) == translocated


def test_a_stored_weight_that_no_model_has_costs_only_itself(launch):
    preferences_path().parent.mkdir()
    preferences_path().write_text('{"format": 1, "settings": {"model": "solo", "weight": "x=1"}}')
    app, server = launch()
    assert app.port.setup.settings.model == "solo" and "weight" in status(server.url)["notice"]
    assert not ask(server.url, "app/dismiss", {})[1]["notice"]
