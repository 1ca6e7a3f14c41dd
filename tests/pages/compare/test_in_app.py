# ruff: noqa: F811
"""The page as the app's home: a restart, two tabs, and clearing the store."""

import json

from playwright.sync_api import expect

from espressivo.app.preferences import preferences_path
from espressivo.storage import user_folder
from tests.app.conftest import home, launch  # noqa: F401
from tests.pages.browser import eventually
from tests.pages.compare.bands import band, piano_played
from tests.pages.compare.driving import (
    choose_file,
    choose_song,
    chosen,
    menu,
    reload,
    saved,
    settle,
    slider,
    songs,
    visit,
)


def enter(page, launch):
    app, server = launch()
    app.change({"welcomed": True})
    visit(page, server)
    return app, server


def test_a_restart_loses_nothing_until_the_user_clears_it(page, launch):
    enter(page, launch)
    choose_file(page, band(), "mine.mid")
    choose_file(page, piano_played(), "me.mid", field="#like-file")
    menu(page, "Part of Juno").select_option("written")
    page.get_by_text("More").click()
    page.get_by_role("radio", name="Flat", exact=True).click()
    for key in "3nt]":
        page.keyboard.press(key)
        settle(page)
    kept = saved(page, "Save MIDI")
    menu(page, "Part").select_option("keyboard")
    last, loop = saved(page, "Save MIDI"), page.locator("#region").bounding_box()
    reload(page)
    assert json.loads(preferences_path().read_text())["settings"] == {"seed": 1}

    app, _ = enter(page, launch)  # at another address, so the browser has kept nothing
    assert app.port.setup.settings.part == "auto"
    assert saved(page, "Save MIDI") == last and page.locator("#region").bounding_box() == loop
    page.get_by_role("button", name="Take 1", exact=True).click()
    assert saved(page, "Save MIDI") == kept and page.inner_text("#like") == "me.mid"
    page.keyboard.press("1")
    assert chosen(page) == "Flat"

    page.get_by_role("button", name="Forget…").click()
    page.get_by_role("button", name="Forget all songs").click()
    settle(page)
    assert "mine.mid" not in songs(page) and not page.locator("#kept-list li").count()
    index = user_folder() / "songs" / "index.json"
    eventually(lambda: [*index.parent.iterdir()] == [index])  # a save may be under way
    assert not any(word in index.read_text() for word in ("mine", "me.mid", "Take 1"))


def test_a_file_that_has_gone_is_not_offered(page, launch):
    enter(page, launch)
    choose_file(page, band(), "mine.mid")
    choose_song(page, "Funk band")
    next((user_folder() / "songs").glob("*.mid")).unlink()
    choose_song(page, "mine.mid")
    assert "no longer has" in page.inner_text("#notice-text")
    assert "mine.mid" not in songs(page) and page.inner_text("#song :checked") == "Funk band"


def test_two_tabs_agree_with_each_other_and_with_the_port(page, launch):
    app, server = enter(page, launch)
    other = page.context.new_page()
    visit(other, server)
    other.keyboard.press("2")
    slider(other, "Timing").fill("0.5")
    other.keyboard.press("t")
    expect(slider(page, "Timing")).to_have_value("0.5")
    expect(page.locator("#kept-list")).to_contain_text("Take 1")
    assert chosen(page) == "Humanize" == app.port.setup.settings.mode.title()
    app.change({"settings": {"mode": "flat"}})  # which this tab has had no time to learn
    with page.expect_response("**/api/app/change*"):
        page.get_by_role("radio", name="Humanize").click()
    assert app.port.setup.settings.mode == "humanize"
