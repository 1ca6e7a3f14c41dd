"""Finishing a song on the page: its tracks and takes, and what a reload keeps."""

from functools import partial
from threading import Event

import pytest

from tests.pages.browser import wait_until
from tests.pages.compare import driving
from tests.pages.compare.bands import BASS, FOUR, PIANO, SIXTEEN, altered, band, piano_played
from tests.pages.compare.driving import (
    choose_file,
    choose_song,
    chosen,
    drop,
    menu,
    picture,
    reload,
    saved,
    settle,
    slider,
    songs,
    visit,
)

SONG = band()


@pytest.fixture
def rendered(tmp_path):
    return partial(driving.rendered, tmp_path)


def midi(page):
    return saved(page, "Save MIDI")[1]


def kept(page):
    return page.locator("#kept-list li > :first-child").all_inner_texts()


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
        settle(page)


def test_each_track_has_its_own_part_and_amount_as_on_the_command_line(page, serve, rendered):
    visit(page, serve(SONG))
    assert page.locator(".track .name").all_inner_texts() == list(FOUR)
    taken_for = page.locator(".track :checked").all_inner_texts()
    assert [text.split()[0] for text in taken_for[:2] + taken_for[3:]] == [
        "keyboard",
        "bass",
        "drums",
    ]
    menu(page, "Part of Juno").select_option("winds")
    menu(page, "Part of Bass").select_option("written")
    slider(page, "Amount of Drums").fill("0.5")
    flags = "--part", "Juno=winds", "--part", "Bass=written", "--amount", "Drums=0.5"
    assert midi(page) == rendered(SONG, *flags) != rendered(SONG, *flags[:4])
    whole = picture(page)
    page.get_by_role("button", name="Mute Piano").click()
    assert picture(page) != whole and midi(page) == rendered(SONG, *flags)
    page.get_by_role("button", name="Mute Piano").click()
    assert picture(page) == whole
    page.locator(".track .name", has_text="Juno").hover()
    assert picture(page) != whole


def test_undo_and_redo_take_a_drag_as_one_step(page, serve, rendered):
    visit(page, serve(SONG))
    assert page.is_disabled("#undo")
    press(page, "n")
    slider(page, "Dynamics").hover()
    box = slider(page, "Dynamics").bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] + 5, box["y"] + 10, steps=4)
    page.mouse.up()
    assert midi(page) == rendered(SONG, "--seed", 1, "--dynamics", 2)
    press(page, "Control+z")
    assert midi(page) == rendered(SONG, "--seed", 1)
    press(page, "Control+z", "Control+Shift+z", "Control+Shift+z")
    assert slider(page, "Dynamics").input_value() == "2" and page.is_disabled("#redo")


def test_kept_takes_come_back_and_each_saves_under_its_own_name(page, serve):
    visit(page, serve(SONG))
    files = dict([saved(page, "Save MIDI")])
    for value in ("0.5", "1.5"):
        slider(page, "Timing").fill(value)
        files.update([saved(page, "Save MIDI")])
    press(page, "t")
    menu(page, "Part of Juno").select_option("written")
    press(page, "2", "t")
    humanized = midi(page)
    page.get_by_role("button", name="Take 1", exact=True).dblclick()
    page.keyboard.type("Verse b 1\n")
    settle(page)
    assert len(files) == 3 and chosen(page) == "Express"
    assert saved(page, "Save MIDI") == ("given-express-Verse b 1.mid", [*files.values()][2])
    press(page, ".")
    assert saved(page, "Save MIDI") == ("given-humanize-Take 2.mid", humanized)
    page.get_by_role("button", name="Remove Take 2").click()
    settle(page)
    reload(page)
    assert kept(page) == ["Verse b 1"]


def test_the_keys_and_a_kept_take_wait_for_no_slow_save(page, serve):
    """A request that waits its turn in the page is at the mercy of a reload."""
    server, may_save = serve(SONG), Event()
    save = server.routes["POST /api/memory"]
    server.routes["POST /api/memory"] = lambda request: may_save.wait() and save(request)
    try:
        visit(page, server)
        press(page, "n", "t")
        assert kept(page) == ["Take 1"]
    finally:
        may_save.set()


def test_a_reload_loses_nothing_and_a_song_keeps_what_is_its_own(page, serve, rendered, tmp_path):
    visit(page, serve())
    drop(page, {"mine.mid": SONG, "bad.mid": b"no", "other.mid": band({"Piano": PIANO})})
    notice = page.inner_text("#notice-text")
    assert (
        songs(page)[:2] == ["mine.mid", "other.mid"]
        and "other.mid" in notice
        and "bad.mid" in notice
    )
    drop(page, {"me.mid": piano_played()}, on="#like")
    assert (page.inner_text("#like"), page.inner_text("#song :checked")) == ("me.mid", "mine.mid")
    menu(page, "Part").select_option("keyboard")
    slider(page, "Timing").fill("0.5")
    page.get_by_role("button", name="Solo Bass").click()
    page.get_by_text("More").click()
    page.get_by_role("radio", name="Flat", exact=True).click()
    page.locator("#stage").click()
    press(page, "3", "Home", "ArrowRight", "[", "]")
    (tmp_path / "me.mid").write_bytes(piano_played())
    take = rendered(SONG, "--part", "keyboard", "--timing", 0.5, "--like", tmp_path / "me.mid")
    loop, before = page.locator("#region").bounding_box(), picture(page)
    assert midi(page) == take

    choose_song(page, "other.mid")
    assert menu(page, "Part").input_value() == "auto" and not page.is_visible("#region")
    assert (page.inner_text("#like"), slider(page, "Timing").input_value()) == (
        "Choose a file…",
        "0.5",
    )
    choose_song(page, "mine.mid")
    reload(page)
    assert (midi(page), page.inner_text("#like"), picture(page)) == (take, "me.mid", before)
    assert page.locator("#region").bounding_box() == loop and page.inner_text("#bar") == "2.1"
    press(page, "1")
    assert chosen(page) == "Flat"


def test_a_file_with_no_tempo_says_so_and_can_be_given_one(page, serve, rendered):
    clip = altered(SONG, without=["set_tempo"])
    visit(page, serve(SONG))
    tempo = page.get_by_role("spinbutton", name="Tempo")
    assert not tempo.is_visible()
    choose_file(page, clip)
    assert "no tempo" in page.inner_text("#notice-text") and "assumed" in page.inner_text("#about")
    tempo.fill("87.5")
    press(page, "Enter", "2")
    assert midi(page) == rendered(clip, "--tempo", 87.5, "--mode", "humanize")
    assert "87.5 BPM ·" in page.inner_text("#about")


def test_each_pattern_of_a_type_2_file_can_be_shown(page, serve, rendered):
    patterns = altered(band({"Piano": PIANO, "Bass": BASS}, bars=2), type=2)
    visit(page, serve(patterns))
    assert page.inner_text("#about").startswith("32 notes")
    menu(page, "Pattern").select_option(label="Pattern 2 of 2: Bass")
    settle(page)
    assert page.inner_text("#about").startswith("8 notes") and midi(page) == rendered(patterns)


def test_a_control_that_can_do_nothing_says_why(page, serve):
    visit(page, serve())
    assert not page.locator("[data-idle] [name=linger]").count()
    choose_song(page, "Boom bap")
    assert page.locator("[data-idle] [name=voicing]").count()
    assert not page.locator("[data-idle] [name=dynamics]").count()
    slider(page, "Linger").fill("1")
    assert page.inner_text("#notice-text").startswith("Linger can do nothing here. ")
    models = menu(page, "Model").locator("option").all_text_contents()
    assert {"auto", "solo", "classical (non-commercial)", "paper (non-commercial)"} <= set(models)


def test_keys_are_typed_only_where_the_user_is_typing(page, serve):
    visit(page, serve(SONG))
    page.get_by_role("textbox", name="Seed").fill("12")
    press(page, "Enter", "1")
    assert (page.input_value("[name=seed]"), chosen(page)) == ("12", "Original")
    menu(page, "Lock").focus()
    press(page, "b")
    assert (menu(page, "Lock").input_value(), page.inner_text("#blind")) == ("bar", "Blind")


def test_the_drop_sign_stays_while_a_file_moves_over_the_page(page, serve):
    """As in Safari, no event says where the drag goes next."""
    visit(page, serve(SONG))
    carrying = "() => { const t = new DataTransfer(); t.items.add(new File([], 'a')); return t }"
    event, shown = {"dataTransfer": page.evaluate_handle(carrying)}, []
    for target, type in [
        ("#stage", "enter"),
        ("#panel", "enter"),
        ("#stage", "leave"),
        ("#panel", "leave"),
    ]:
        page.dispatch_event(target, f"drag{type}", event)
        shown.append(page.is_visible("#drop"))
    assert shown == [True, True, True, False]


def test_every_button_of_the_transport_is_in_reach_at_any_width(page, serve):
    visit(page, serve(band(SIXTEEN)))
    covered = """[...document.querySelectorAll('header button, #transport button')].filter(each => {
      const { x, y, width, height } = each.getBoundingClientRect();
      return !each.contains(document.elementFromPoint(x + width - 4, y + height / 2));
    }).map(each => each.id)"""
    for width in (800, 1040, 1100, 1200, 1280, 1320):
        page.set_viewport_size({"width": width, "height": 720})
        assert (width, page.evaluate(covered)) == (width, [])


def test_what_an_outage_stopped_can_be_tried_again(page, serve, rendered):
    server = serve(SONG)
    page.route("**/api/**", lambda route: route.abort())
    page.goto(server.url)
    wait_until(page, "!document.getElementById('retry').hidden")
    page.unroute_all()
    page.get_by_role("button", name="Try again").click()
    driving.opened(page)
    page.route("**/api/**", lambda route: route.abort())
    menu(page, "Part of Juno").select_option("drums")
    settle(page)
    page.unroute_all()
    page.get_by_role("button", name="Try again").click()
    assert midi(page) == rendered(SONG, "--part", "Juno=drums")
    reload(page)
    assert menu(page, "Part of Juno").input_value() == "drums"
