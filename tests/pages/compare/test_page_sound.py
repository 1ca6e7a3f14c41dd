"""What the page sends to the speakers, recorded inside Chromium."""

import numpy as np
import pytest

from espressivo.pages.sound import wav_bytes
from tests.pages.browser import wait_until
from tests.pages.compare.bands import band
from tests.pages.compare.driving import hear, rendered, run, saved, settle, visit
from tests.pages.sound.listening import bundled_piano, midi_of

# A hum that never pauses: a gap in it can only be the page's.
HUM = midi_of([(40 + 5 * i % 24, i / 8, 1, 70) for i in range(480)])
# The music waits for each request for sound, so that no machine is too slow for a sketch.
ON_THE_AUDIO_CLOCK = """() => {
  const request = fetch;
  performance.now = () => 1000 * (spy.context?.currentTime ?? 0);
  window.fetch = async (url, options) => {
    if (!spy.runs.length || !/sound|sketch/.test(url)) return request(url, options);
    await spy.context.suspend();
    const body = await (await request(url)).arrayBuffer();
    await spy.context.resume();
    return new Response(body);
  };
}"""


@pytest.fixture(scope="module")
def piano():
    return bundled_piano()


def fetched(page, count):
    """Wait for that many stretches of sound, so that a slow machine cannot leave the page dry."""
    loaded = "performance.getEntriesByType('resource').filter(e => e.name.includes('/sound?'))"
    wait_until(page, f"{loaded}.length >= {count}")


def test_it_follows_velocity_and_pedal_and_does_not_clip(page, serve, piano):
    notes = [(60, 0, 0.1, 60), (60, 0.45, 0.1, 100), (60, 1.05, 0.1, 100)]
    notes += [(pitch, 1.7, 0.2, 127) for pitch in range(48, 72, 2)]
    server = serve(midi_of(notes, pedal=[(1, 127), (1.69, 0)]), piano=piano, mode="humanize")
    visit(page, server, listening=True)
    page.keyboard.press("1")
    page.keyboard.press("Space")
    first = run(page, 0)
    start = first["time"] - first["offset"]

    def power(at):
        return hear(page, start + at, start + at + 0.1)[1].mean()

    assert power(0.45) > 3 * power(0) > 1e-6
    assert power(1.05 + 0.45) > 10 * power(0.45 + 0.45)
    assert 0.1 < hear(page, start, start + 2)[0].max() < 0.98


def test_a_switch_keeps_the_place_and_leaves_no_gap(page, serve, piano):
    visit(page, serve(HUM, piano=piano, mode="humanize"), listening=True)
    for _ in range(2):
        page.keyboard.press("ArrowRight")
    fetched(page, 9)
    page.keyboard.press("Space")
    first = run(page, 0)
    hear(page, 0, first["time"] + 0.2)
    page.keyboard.press("1")
    second = run(page, 1)
    drift = (second["time"] - second["offset"]) - (first["time"] - first["offset"])
    assert abs((drift + 1) % 2 - 1) < 0.002  # offsets are within stretches of two seconds
    peak, _ = hear(page, second["time"] - 0.05, second["time"] + 0.1)
    assert peak.min() > np.median(peak) / 10 > 0.001
    page.keyboard.press("3")
    run(page, 2)
    assert float(page.inner_text("#bar")) >= 2.4


def test_a_slider_is_heard_while_the_music_plays(page, serve, piano, tilted):
    server = serve(HUM, piano=piano, model="tilted", lock="free")
    visit(page, server, listening=True)
    page.keyboard.press("Space")
    run(page, 0)
    with page.expect_request(lambda request: "/sound?" in request.url and "high" in request.url):
        page.get_by_role("slider", name="High notes", exact=True).fill("2")
    changed = run(page, 1)["time"]
    assert hear(page, changed + 0.02, changed + 0.15)[0].max() > 0.01


def test_a_loop_repeats_and_pause_silences_it(page, serve, piano):
    visit(page, serve(HUM, piano=piano), listening=True)
    for key in ("1", "ArrowRight", "[", "]", "Space"):
        page.keyboard.press(key)
    first, second = run(page, 0), run(page, 1)
    assert second["offset"] == pytest.approx(first["offset"], abs=0.1)
    assert second["time"] - first["time"] > 1.9
    page.keyboard.press("Space")
    now = page.evaluate("spy.context.currentTime")
    assert not hear(page, now + 0.3, now + 0.4)[0].any()


def test_the_metronome_clicks_on_the_beat_until_it_is_switched_off(page, serve, piano):
    visit(page, serve(midi_of([(60, 0, 0.05, 1), (60, 30, 1, 1)]), piano=piano), listening=True)
    for key in ("1", "k", "Space"):
        page.keyboard.press(key)
    first = run(page, 0)
    start = first["time"] - first["offset"]

    def peak(at):
        return hear(page, start + at - 0.005, start + at + 0.02)[0].max()

    assert peak(0.5) > 0.1 > 10 * peak(0.75)
    page.keyboard.press("k")
    now = page.evaluate("spy.context.currentTime")
    assert hear(page, now + 0.1, now + 0.7)[0].max() < 0.01


def test_the_saved_audio_is_what_render_writes(page, serve, piano):
    visit(
        page,
        serve(midi_of([(60 + i, i / 4, 0.2, 64) for i in range(8)]), piano=piano),
    )
    _, midi = saved(page, "Save MIDI")
    assert saved(page, "Save WAV") == ("given-express.wav", wav_bytes(midi))


def test_mute_and_solo_act_while_it_plays_and_not_on_the_saved_audio(page, serve, piano, tmp_path):
    song = band({"Organ": [(72, 0, 64)], "Bass": [(36, 60, 1)]})
    visit(page, serve(song, piano=piano), listening=True)
    page.keyboard.press("Space")

    def peak(index):
        start = run(page, index)["time"]
        return hear(page, start + 0.2, start + 0.4)[0].max()

    assert peak(0) > 0.01
    page.get_by_role("button", name="Solo Bass").click()
    assert peak(1) == 0
    page.get_by_role("button", name="Solo Organ").click()
    assert peak(2) > 0.01
    page.keyboard.press("Space")
    page.get_by_role("button", name="Solo Organ").click()
    assert saved(page, "Save WAV")[1] == rendered(tmp_path, song, ending="wav")


def test_kept_takes_are_switched_without_a_gap(page, serve, piano):
    visit(page, serve(HUM, piano=piano, mode="humanize"), listening=True)
    for key in "tnt":
        page.keyboard.press(key)
        settle(page)
    fetched(page, 6)
    page.keyboard.press("Space")
    hear(page, 0, run(page, 0)["time"] + 0.2)
    page.get_by_role("button", name="Take 1", exact=True).click()
    switch = run(page, 1)["time"]
    peak, _ = hear(page, switch - 0.05, switch + 0.1)
    assert peak.min() > np.median(peak) / 10 > 0.001
    assert page.input_value("[name=seed]") == "0"


def test_play_asks_again_for_a_take_that_failed(page, serve, piano):
    visit(page, serve(HUM, piano=piano, mode="humanize"), listening=True)
    page.route("**/api/take?*", lambda route: route.abort())
    for key in ("n", "Escape", "Space"):
        page.keyboard.press(key)
        settle(page)
    assert page.get_attribute("#play", "aria-label") == "Play"
    assert "still running" in page.get_by_role("alert").inner_text()
    page.unroute("**/api/take?*")
    page.keyboard.press("Space")
    start = run(page, 0)["time"]
    assert hear(page, start, start + 0.2)[0].max() > 0.01
    assert not page.is_visible("#notice")


def test_a_sketch_sounds_first_and_its_stretch_takes_over_without_a_step(page, serve, piano):
    visit(page, serve(band({"Organ": [(69, 0, 64)]}), piano=piano), listening=True)
    page.evaluate(ON_THE_AUDIO_CLOCK)
    page.keyboard.press("Space")
    hear(page, 0, run(page, 0)["time"] + 2)
    with page.expect_request("**/api/sketch?*"):
        page.keyboard.press("n")
    start = run(page, 1)["time"]
    peak, _ = hear(page, start + 0.03, start + 1.2)
    # A sketch strikes the note afresh, so the two may be out of phase in their 12 ms cross-fade.
    peak = np.lib.stride_tricks.sliding_window_view(peak, 6).max(axis=1)  # over 16 ms
    assert 0.6 < peak.min() / np.median(peak) < peak.max() / np.median(peak) < 1.4
    assert page.evaluate("[spy.runs.length, spy.gaps]") == [2, 0]
