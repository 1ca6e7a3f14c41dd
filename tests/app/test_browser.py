"""The set-up view in Chromium, with JACK as the DAW."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from espressivo.app import login
from espressivo.app.preferences import preferences_path
from espressivo.doors.midi import parse_song
from espressivo.doors.osc.install import install_device
from espressivo.doors.port import Setup
from espressivo.doors.port.simulation import Simulation, daw_pass
from espressivo.examples import LOOPS
from tests.bundle.program import free_port
from tests.doors.port import jack
from tests.doors.port.playing import sounding, struck, velocities
from tests.pages.browser import missing
from tests.pages.compare.driving import saved, settle, visit

LOOP = LOOPS["eighth-chords"]
BAR = LOOP.select(LOOP.onset_quarters < 4, end_quarters=4)


@pytest.fixture
def jack_server():
    if reason := jack.missing():
        missing(reason)
    with jack.jack_server():
        yield


def answered(page, action):
    return page.expect_response(lambda response: f"/api/app/{action}" in response.url)


@contextmanager
def looping(daw):
    """Plays the bar round and round, and gives all that it has sent."""
    sent, done = [], threading.Event()

    def play():
        while not done.is_set():
            sent.extend(daw.play(daw_pass(BAR, clock=False)))

    with ThreadPoolExecutor() as pool:
        playing = pool.submit(play)
        try:
            yield sent
        finally:
            done.set()
        playing.result()
    daw.round_trip()


def next_bar(daw):
    """The velocities of the next bar's worth of notes to come out."""
    start = len(daw.heard)
    daw.wait_for(lambda heard: len(velocities(heard[start:])) >= len(BAR))
    return velocities(daw.heard[start:])


def test_a_first_launch_installs_the_device_and_quits(page, launch, home, monkeypatch):
    monkeypatch.setenv("MIDO_BACKEND", "a.system.without.midi")
    (app, server), library = launch(free_port()), home / "<b>My library"
    library.mkdir()
    visit(page, server)
    expect(page.locator("#server-state")).to_contain_text(f"on port {app.osc.port}")

    page.fill("#library", str(home / "a slip"))
    page.get_by_role("button", name="Install the device").click()
    expect(page.locator("#install-error")).to_contain_text("There is no folder")
    page.fill("#library", f'"{library}"')
    page.get_by_role("button", name="Install the device").click()
    expect(page.locator("#device-warning")).to_contain_text(f"{library} does not look like")
    (library / "User Library").mkdir()
    page.get_by_role("button", name="Another library").click()
    page.get_by_role("button", name="Install again").click()
    expect(page.locator("#device-state")).to_contain_text(
        f"Installed in {library / 'User Library'}"
    )
    assert any(library.rglob("Espressivo.amxd")) and not (home / "a slip").exists()

    page.get_by_role("switch", name="Switch the MIDI port on").check()
    expect(page.locator("#port-error")).to_contain_text("a.system.without.midi")
    with answered(page, "login"):
        page.get_by_role("switch", name="Start at login").check()
    assert login.starts_at_login()

    with answered(page, "change"):
        page.get_by_role("button", name="Go to the player").click()
    visit(page, server)
    expect(page.locator("#port-light")).to_have_attribute("data-state", "fault")
    assert not page.is_visible("#setup")
    page.get_by_role("button", name="Set-up").click()
    with answered(page, "quit"):
        page.get_by_role("button", name="Quit Espressivo").click()
    app.run()  # it returns, since it has been told to quit


def test_a_control_acts_on_what_jack_plays_and_what_was_heard_is_saved(jack_server, page, launch):
    _, server = launch()
    visit(page, server)
    page.get_by_role("switch", name="Switch the MIDI port on").check()
    expect(page.locator("#port-state")).to_have_text("The port is on.")
    page.get_by_role("button", name="Go to the player").click()
    dynamics = page.get_by_role("slider", name="Dynamics", exact=True)

    with jack.Daw() as daw:
        daw.connect()
        with looping(daw) as sent:
            assert next_bar(daw).std() > 2
            with answered(page, "change"):
                dynamics.press("Home")
            next_bar(daw)  # some of it was on its way
            assert set(next_bar(daw)) == set(BAR.velocity)
        assert struck(daw.heard) == struck(sent) and sounding(daw.heard) <= {(0, "pedal")}
        daw.wait_for(lambda heard: not sounding(heard))  # with no Stop, the foot lingers a moment
        assert json.loads(preferences_path().read_text())["settings"] == {"dynamics": 0}

        with answered(page, "change"):
            dynamics.press("Delete")
        daw.play(daw_pass(BAR))
        daw.round_trip()

    page.locator("#open-heard").click()
    expect(page.locator("#song :checked")).to_contain_text("Heard at")
    expect(page.locator("#heard-text")).to_contain_text(f"Heard {len(BAR)} notes")
    settle(page)
    name, midi = saved(page, "Save MIDI")
    take = parse_song(midi, name).score
    assert sorted(take.pitch) == sorted(BAR.pitch) and take.velocity.std() > 2
    assert len(dict(take.tempo_changes)) <= 1


def test_a_pass_with_no_clock_is_corrected_on_the_page(page, launch, monkeypatch):
    (app, server), port = launch(), Simulation(Setup())
    port.looks_ahead = False
    list(port.play(daw_pass(replace(BAR, tempo=90), clock=False)))
    monkeypatch.setattr(app.port, "passes", lambda: port.stream.passes(app.port.setup))
    visit(page, server)
    page.locator("#setup-heard").click()
    for field, value, said in [
        ("tempo", "90", "90 BPM"),
        ("meter", "3/4", "3/4"),
        ("beat", "3", ""),
    ]:
        before = page.input_value("#song")
        page.fill(f"#heard-{field}", value)
        page.keyboard.press("Enter")
        expect(page.locator("#song")).not_to_have_value(before)
        expect(page.locator("#heard-text")).to_contain_text(said)
    settle(page)
    take = parse_song(saved(page, "Save MIDI")[1], "take").score
    assert (round(take.tempo), take.meter, app.port.setup.meter) == (90, (3, 4), (3, 4))
    assert sorted(take.onset_quarters) == pytest.approx(sorted(BAR.onset_quarters + 2), abs=0.07)
    expect(page.locator("#song option", has_text="Heard at")).to_have_count(1)
    page.select_option("#song", label="Funk band")
    expect(page.locator("#heard")).to_be_hidden()


def test_a_notice_is_dismissed_and_a_new_osc_port_is_a_fault(page, launch, home):
    install_device(home)
    preferences_path().write_text('{"format": 1, "welcomed": true, "options": {"delay": -1}}')
    app, server = launch(free_port())
    visit(page, server)
    expect(page.locator("#app-notice")).to_contain_text("options.delay")
    page.locator("#dismiss-app-notice").click()
    expect(page.locator("#app-notice")).to_be_hidden()
    expect(page.locator("#server-light")).to_have_attribute("data-state", "fault")
    page.get_by_role("button", name="Install again").click()
    expect(page.locator("#server-light")).to_have_attribute("data-state", "on")
    expect(page.locator("#server-state")).to_contain_text(
        f"Set the device's Port to {app.osc.port}"
    )
