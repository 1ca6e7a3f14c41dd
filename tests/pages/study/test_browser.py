# ruff: noqa: F811
"""A script takes the study in Chromium. Its ratings are synthetic."""

import json
import re
from functools import partial

from espressivo.cli import main
from tests.pages.browser import chromium, page, wait_until  # noqa: F401
from tests.pages.study.synthetic import saved_rows

PLAYING = "(audio => !audio.paused && audio.currentTime > 0)(document.querySelector('audio'))"


def start(page, url, name="L1"):
    page.goto(url)
    page.get_by_label("Your name or code").fill(name)
    page.keyboard.press("Enter")
    page.locator("#trial").wait_for()


def reach(page, number):
    page.get_by_text(f"{number} of 4", exact=True).wait_for()


def wait_for_save(page):
    page.get_by_text("Saved", exact=True).wait_for()


def chosen(page):
    return page.eval_on_selector_all(":checked", "radios => radios.map(radio => radio.value)")


def overhear(server):
    """A list that gains the route, the query and the reply of each request."""
    exchanges = []

    def relay(name, route, request):
        response = route(request)
        exchanges.append((name, request.query, response))
        return response

    server.routes = {name: partial(relay, name, route) for name, route in server.routes.items()}
    return exchanges


def test_a_listener_finishes_by_keyboard_and_learns_nothing(page, server, excerpts, capsys):
    exchanges = overhear(server)
    start(page, server.url)
    for number in range(1, 5):
        reach(page, number)
        wait_until(page, PLAYING)
        page.keyboard.type(f"{number}567")
        page.keyboard.press("Enter")
    page.get_by_role("heading", name="Thank you").wait_for()

    rows = saved_rows(excerpts)
    assert "".join(row["rating"] for row in rows) == "1567256735674567"
    assert len({(row["excerpt"], row["system"]) for row in rows}) == 4
    secrets = "|".join({row[name] for row in rows for name in ("excerpt", "system", "take")})
    assert sum(name == "GET /api/audio" for name, *_ in exchanges) == 4
    for exchange in exchanges:
        assert not re.search(secrets, repr(exchange)), exchange[0]

    analyse = ["study", "analyse", str(excerpts / "ratings.csv"), "--json", "--exclude", "none"]
    assert main(analyse) == 0
    assert [row["pairs"] for row in json.loads(capsys.readouterr().out)] == [2] * 4


def test_each_click_is_saved_and_a_listener_resumes(page, url, excerpts):
    name, comment = "<b>L1</b>", '<img src=x> "muddy"'
    start(page, url, name)
    wait_until(page, PLAYING)
    page.keyboard.type("1234\n")
    reach(page, 2)
    page.get_by_role("group", name="Use of dynamics").get_by_label("6").check()
    wait_for_save(page)
    assert [row["rating"] for row in saved_rows(excerpts)[4:]] == ["", "6", "", ""]
    assert page.get_by_role("button", name="Next").is_disabled()
    page.get_by_label("Any thoughts?").fill(comment)
    wait_for_save(page)

    page.reload()
    reach(page, 2)
    page.get_by_role("button", name="Change listener").click()
    page.locator("#welcome").wait_for()
    start(page, url, name)
    reach(page, 2)
    assert (chosen(page), page.input_value("#comment")) == (["6"], comment)
    assert page.inner_text("#listener") == name
    page.get_by_role("button", name="Back").click()
    reach(page, 1)
    assert (chosen(page), page.input_value("#comment")) == (["1", "2", "3", "4"], "")


def test_space_pauses_and_listening_after_the_last_click_counts(page, url, excerpts):
    start(page, url)
    wait_until(page, PLAYING)
    page.keyboard.type("4444")
    wait_until(page, "document.querySelector('audio').ended")
    page.keyboard.type("  ")  # replay, and pause
    assert page.evaluate("(audio => audio.paused && !audio.ended)(document.querySelector('audio'))")
    page.keyboard.press("Enter")
    reach(page, 2)
    row = saved_rows(excerpts)[0]
    assert int(row["seconds"]) > int(row["audio_seconds"]) >= 1


def test_an_unsaved_answer_holds_the_listener_until_it_is_saved(page, url, excerpts):
    start(page, url)
    wait_until(page, PLAYING)
    page.route("**/api/answer", lambda route: route.abort())
    page.keyboard.type("7654\n")
    page.get_by_text("Not saved: the study is not running").wait_for()
    wait_until(page, "!document.querySelector('#trial').inert")
    assert (page.inner_text("#count"), saved_rows(excerpts)) == ("1 of 4", [])
    page.unroute("**/api/answer")
    page.get_by_role("button", name="Next").click()
    reach(page, 2)
    assert [row["rating"] for row in saved_rows(excerpts)] == ["7", "6", "5", "4"]
    assert not page.inner_text("#problem")


def test_a_take_whose_sound_failed_can_be_tried_again_and_not_rated_unheard(page, url, excerpts):
    page.route("**/api/audio?*", lambda route: route.abort())
    start(page, url)
    page.get_by_text("Cannot play: the study is not running").wait_for()
    page.keyboard.type("7654\n")
    assert (chosen(page), page.inner_text("#count")) == ([], "1 of 4")
    assert page.get_by_role("group", name="Use of dynamics").get_by_label("6").is_disabled()
    page.unroute("**/api/audio?*")
    page.get_by_role("button", name="Try again").click()
    wait_until(page, PLAYING)
    page.keyboard.type("7654\n")
    reach(page, 2)
    assert [row["rating"] for row in saved_rows(excerpts)] == ["7", "6", "5", "4"]
    assert not page.inner_text("#unheard")
