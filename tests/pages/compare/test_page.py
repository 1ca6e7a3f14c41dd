"""The page in Chromium, without its sound."""

import shutil

import pytest

from espressivo import Settings
from espressivo.core.settings import CONTROLS, SPECS
from espressivo.doors.midi import parse_song, perform_song, score_to_midi
from espressivo.doors.midi.limits import MAX_BYTES
from espressivo.examples import EXAMPLES
from espressivo.models import catalog
from tests.doors.midi.large import drawn_piece
from tests.pages.browser import wait_until
from tests.pages.compare.driving import choose_file, chosen, picture, saved, settle, visit
from tests.pages.sound.listening import midi_of
from tests.paths import TESTS

NOTES = [(48 + 7 * i % 30, i / 4, 0.25, 64) for i in range(64)]
SONG = midi_of(NOTES)
STYLE = TESTS / "style" / "sample-1.style"
SOLO = {"model": "classical", "lock": "free"}
MARKUP = "<img src=x onerror=alert(1)>"


def rendered(midi=SONG, *, like=None, replace_pedal=False, **settings):
    song = parse_song(midi, "song")
    return perform_song(song, Settings(**settings), like=like, replace_pedal=replace_pedal).midi


def test_it_opens_on_an_example_with_a_control_for_every_setting(page, serve):
    server, asked = serve(), []
    page.on("request", lambda request: asked.append(request.url))
    visit(page, server)
    assert f"{len(next(iter(EXAMPLES.values())))} notes" in page.inner_text("#about")
    names = page.eval_on_selector_all("#panel [name]", "inputs => inputs.map(i => i.name)")
    assert set(names) >= set(SPECS) - {"weight"}
    assert all(url.startswith(server.url) for url in asked)
    assert 'pip install ".[sound]"' in page.inner_text("#no-sound")
    assert page.is_disabled("#play") and page.is_disabled("#save-wav")


def test_it_says_what_auto_chose_and_a_part_can_be_named(page, serve):
    visit(page, serve())
    menus = [page.get_by_label(name, exact=True) for name in ("Model", "Part", "Lock")]
    assert [menu.input_value() for menu in menus] == ["auto"] * 3
    assert page.inner_text("#chosen").endswith("free rubato, keyboard")
    page.select_option("#song", label="Funk band")
    settle(page)
    assert page.inner_text("#chosen").endswith("groove, keyboard + bass + drums")
    assert page.get_attribute("#loop", "aria-pressed") == "true"
    choose_file(page, SONG)
    page.keyboard.press("1")
    as_keys = picture(page)
    menus[1].select_option("drums")
    assert picture(page) != as_keys and page.inner_text("#chosen") == "drums, groove"
    page.get_by_role("radio", name="Express").check()
    assert saved(page, "Save MIDI")[1] == rendered(part="drums")


def test_keys_switch_between_three_different_pictures(page, serve):
    visit(page, serve(SONG))
    pictures = {}
    for key in "123":
        page.keyboard.press(key)
        pictures[chosen(page)] = picture(page)
    assert list(pictures) == ["Original", "Humanize", "Express"]
    assert len(set(pictures.values())) == 3
    page.keyboard.press("s")
    assert picture(page) == pictures["Original"]
    assert saved(page, "Save MIDI") == ("given-original.mid", SONG)


def test_controls_change_the_picture_and_the_saved_take(page, serve):
    visit(page, serve(SONG, timing=0.5))
    before = picture(page)
    page.keyboard.press("1")
    page.get_by_role("slider", name="Dynamics").press("End")
    assert chosen(page) == "Express" and picture(page) != before
    page.get_by_label("Lock", exact=True).select_option("beat")
    page.keyboard.press("n")
    page.get_by_text("More").click()
    page.get_by_role("radiogroup", name="Tempo map").get_by_label("Off").check()
    expected = rendered(timing=0.5, dynamics=2, lock="beat", seed=1, tempo_map="off")
    name, midi = saved(page, "Save MIDI")
    assert midi == expected and name.startswith("given-express-seed1-")
    page.keyboard.press("2")
    assert saved(page, "Save MIDI")[1] == rendered(mode="humanize", timing=0.5, dynamics=2, seed=1)
    page.keyboard.press("3")
    page.get_by_role("button", name="Reset all").click()
    assert saved(page, "Save MIDI") == ("given-express.mid", rendered())


def test_a_blind_test_hides_the_versions_and_then_tells_the_truth(page, serve):
    visit(page, serve(SONG))
    page.evaluate("Math.random = () => 0.99")
    page.keyboard.press("b")
    pictures = set()
    for key, letter in zip("123", "ABC", strict=True):
        page.keyboard.press(key)
        assert chosen(page) == letter
        pictures.add(picture(page))
    assert len(pictures) == 1 and page.is_disabled("#save-mid")
    page.keyboard.press("b")
    assert page.inner_text("#notice-text") == "A was Express, B was Humanize, C was Original."
    assert chosen(page) == "Original"


def test_an_opened_file_shows_its_names_as_text(page, serve):
    visit(page, serve())
    midi = midi_of(NOTES, name=MARKUP)
    choose_file(page, midi, f"{MARKUP}.mid")
    assert page.inner_text("#song :checked") == f"{MARKUP}.mid"
    assert page.inner_text("#about") == f"64 notes · 120 BPM assumed · 4/4 · {MARKUP}"
    assert not page.locator("img").count()
    assert saved(page, "Save MIDI")[1] == rendered(midi)


def test_a_bad_file_gets_a_message_and_the_song_stays(page, serve):
    visit(page, serve(SONG))
    before = picture(page)
    for data, message in [(b"<html>", "not a MIDI file"), (midi_of([]), "no notes")]:
        choose_file(page, data, f"{MARKUP}.mid")
        shown = page.get_by_role("alert").inner_text()
        assert MARKUP in shown and message in shown
    page.evaluate(f"Object.defineProperty(File.prototype, 'size', {{value: {MAX_BYTES + 1}}})")
    choose_file(page, SONG)
    assert "over the limit" in page.get_by_role("alert").inner_text()
    assert picture(page) == before


def test_a_files_own_pedal_is_kept_until_it_is_replaced(page, serve):
    midi = midi_of(NOTES, pedal=[(0, 127), (1, 0)])
    visit(page, serve(midi))
    assert saved(page, "Save MIDI")[1] == rendered(midi)
    page.get_by_role("radio", name="Replace").check()
    assert saved(page, "Save MIDI")[1] == rendered(midi, replace_pedal=True) != rendered(midi)


def test_a_models_sliders_come_and_go_with_it_and_keep_their_places(page, serve, tilted):
    visit(page, serve(SONG))
    page.get_by_label("Model", exact=True).select_option("tilted")
    before = picture(page)
    page.get_by_role("slider", name="High notes", exact=True).fill("1.5")
    assert picture(page) != before
    assert saved(page, "Save MIDI")[1] == rendered(model="tilted", weight="high=1.5")
    page.get_by_label("Model", exact=True).select_option("auto")
    assert saved(page, "Save MIDI")[1] == rendered()
    page.get_by_label("Model", exact=True).select_option("tilted")
    assert saved(page, "Save MIDI")[1] == rendered(model="tilted", weight="high=1.5")


def test_feature_sliders_start_from_the_flags_and_weight_one_aspect_each(page, serve):
    visit(page, serve(SONG, model="basis-linear", weight="high_notes=3"))
    assert saved(page, "Save MIDI")[1] == rendered(model="basis-linear", weight="high_notes=3")
    before = picture(page)
    page.get_by_role("group", name="Dynamics").get_by_label("High notes").press("Delete")
    assert picture(page) != before
    expected = rendered(model="basis-linear", weight="tempo.high_notes=3")
    assert saved(page, "Save MIDI")[1] == expected
    page.get_by_label("Model", exact=True).select_option("basis-network")
    expected = rendered(model="basis-network", weight="tempo.high_notes=3")
    assert saved(page, "Save MIDI")[1] == expected


def test_variation_and_each_of_the_five_controls_change_the_take(page, serve):
    # Voicing and roll need chords.
    song = midi_of([(pitch - below, *rest) for pitch, *rest in NOTES for below in (0, 4, 9)])
    visit(page, serve(song, **SOLO))
    pictures = {picture(page)}
    for name in ("variation", *CONTROLS):
        page.get_by_role("slider", name=name.title(), exact=True).fill("1.5")
        pictures.add(picture(page))
    assert len(pictures) == 2 + len(CONTROLS)
    expected = rendered(song, seed=1, variation=1.5, **SOLO, **dict.fromkeys(CONTROLS, 1.5))
    assert saved(page, "Save MIDI")[1] == expected


def test_a_learned_style_is_offered_by_name(page, serve, tmp_path, monkeypatch):
    monkeypatch.setenv("ESPRESSIVO_HOME", str(tmp_path))
    catalog.styles_folder().mkdir()
    shutil.copy(STYLE, catalog.styles_folder() / "my touch & more.style")
    visit(page, serve(SONG))
    page.get_by_label("Model", exact=True).select_option("my touch & more")
    assert saved(page, "Save MIDI")[1] == rendered(model=STYLE) != rendered()


def test_a_long_song_can_be_seen_whole(page, serve):
    visit(page, serve(drawn_piece(5_000), model="basis-linear"))
    opening = picture(page)
    page.keyboard.press("0")
    whole = picture(page)
    page.keyboard.press("1")
    assert len({opening, whole, picture(page)}) == 3


def test_play_like_this_follows_a_match_and_refuses_another_piece(page, serve):
    score = next(iter(EXAMPLES.values()))
    midi = score_to_midi(score)
    opening = score.select(score.onset_quarters < 16, end_quarters=None)
    played = score_to_midi(opening.select(opening.pitch > 0, velocity=opening.pitch + 20))
    visit(page, serve(midi))
    choose_file(
        page, midi_of([(90, i / 4, 0.2, 64) for i in range(30)]), "no.mid", field="#like-file"
    )
    refusal = page.get_by_role("alert").inner_text()
    assert refusal.startswith("no.mid: ") and "given.mid" not in refusal
    assert saved(page, "Save MIDI")[1] == rendered(midi)
    choose_file(page, played, "me.mid", field="#like-file")
    assert page.inner_text("#like") == "me.mid"
    like = parse_song(played, "me").score
    assert saved(page, "Save MIDI")[1] == rendered(midi, like=like) != rendered(midi)
    page.get_by_role("button", name="Stop playing like this").click()
    assert saved(page, "Save MIDI")[1] == rendered(midi)


def test_the_playhead_zoom_and_loop_answer_to_keys_and_pointer(page, serve):
    visit(page, serve(SONG))
    whole, lanes = picture(page), page.locator("#marks").bounding_box()

    def x(bar):
        return lanes["x"] + lanes["width"] * (bar - 1) / 8

    def region():
        box = page.locator("#region").bounding_box()
        return pytest.approx((box["x"], box["x"] + box["width"]), abs=2)

    for key in ("ArrowRight", "[", "ArrowRight", "]", "+"):
        page.keyboard.press(key)
    assert picture(page) != whole and page.inner_text("#bar") == "3.1"
    page.keyboard.press("0")
    assert picture(page) == whole and region() == (x(2), x(4))
    page.mouse.move(x(7), 300)
    page.mouse.down()
    page.mouse.move(x(5), 300, steps=3)
    page.mouse.up()
    wait_until(page, "document.getElementById('bar').textContent === '5.1'")
    assert region() == (x(5), x(7))
    page.mouse.click(x(1.5), 300)
    wait_until(page, "document.getElementById('bar').textContent === '1.3'")
    assert page.get_attribute("#loop", "aria-pressed") == "false"


def test_it_says_when_the_server_has_gone_and_recovers(page, serve):
    visit(page, serve(SONG))
    page.route("**/api/**", lambda route: route.abort())
    page.keyboard.press("n")
    settle(page)
    assert "still running" in page.get_by_role("alert").inner_text()
    page.unroute("**/api/**")
    page.keyboard.press("n")
    settle(page)
    assert saved(page, "Save MIDI")[1] == rendered(seed=2)
