"""The first click: loops as producers draw them, through OSC with no settings."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from espressivo.core.arrays import group_mean, group_range
from espressivo.doors.osc.client import Client
from espressivo.doors.osc.server import serving
from espressivo.examples import LOOPS
from espressivo.examples.band import BAND_LOOPS
from espressivo.models import cache
from espressivo.models.network import Network
from export.gallery.takes import Click
from tests.engine.songs import copied

GALLERY = LOOPS | BAND_LOOPS
each_loop = pytest.mark.parametrize("name", GALLERY)
DRY = [name for name in GALLERY if "stabs" in name or "bass" in name]
STRUMMED = ["strummed-eighths", "campfire-strum"]
# Loops that strike on the beats and between them.
METRIC = ["eighth-chords", "one-chord", "eighth-bass", "strummed-eighths", "power-chords"]


@pytest.fixture(scope="module")
def click():
    with serving() as server, closing(Client(server.address[1])) as client:
        yield lambda score, **settings: Click.of(client, score, **settings)


def is_not_flat(click, name):
    return click(GALLERY[name]).played.velocity.std() >= 4


def accents_are_mostly_the_music(click, name):
    takes = [click(GALLERY[name], seed=seed).played.velocity for seed in (0, 1, 2)]
    return all(np.ptp(takes, axis=1)) and np.corrcoef(takes)[np.triu_indices(3, 1)].mean() > 0.5


def accents_follow_the_meter(click, name):
    score = GALLERY[name]
    on_beat = score.onset_quarters % score.bars(0).beat == 0
    velocity = click(score).played.velocity
    return velocity[on_beat].mean() > velocity[~on_beat].mean() + 2


def a_tune_stands_over_its_chords(click, name):
    velocity, tune = click(GALLERY[name]).played.velocity, GALLERY[name].pitch >= 69
    return velocity[tune].mean() > velocity[~tune].mean() + 1


def strokes_go_with_the_hand(click, name):
    take = click(GALLERY[name])
    pitch = take.drawn.pitch - group_mean(take.chord, take.drawn.pitch)[take.chord]
    down = group_mean(take.chord, pitch * take.late_ms) > 0
    first, last = group_range(take.chord, take.late_ms)
    on_beat = np.unique(take.drawn.onset_quarters) % 1 == 0
    return np.mean(down == on_beat) >= 0.8 and 15 <= np.median(last - first) <= 40


EXPRESSION = [
    *((is_not_flat, name) for name in GALLERY),
    *((accents_are_mostly_the_music, name) for name in GALLERY),
    *((accents_follow_the_meter, name) for name in METRIC),
    (a_tune_stands_over_its_chords, "hook-and-chords"),
    *((strokes_go_with_the_hand, name) for name in STRUMMED),
]


@pytest.mark.parametrize(("holds", "name"), EXPRESSION)
def test_expression(click, holds, name):
    assert holds(click, name)


def test_with_the_networks_silent_none_of_that_holds(click, monkeypatch):
    run = Network.run
    monkeypatch.setattr(Network, "run", lambda *given: [0 * output for output in run(*given)])
    cache.clear()
    try:
        assert [(holds.__name__, name) for holds, name in EXPRESSION if holds(click, name)] == []
    finally:
        cache.clear()


def test_the_gallery_is_wide():
    tempos = [loop.tempo for loop in GALLERY.values()]
    assert (len(tempos) >= 35, min(tempos), max(tempos)) == (True, 60, 175)


@each_loop
@pytest.mark.parametrize(("velocity", "seed"), [(100, 0), (127, 7)])
def test_it_is_played_and_stays_on_the_beat(click, name, velocity, seed):
    take = click(replace(GALLERY[name], velocity=velocity), seed=seed)
    assert 2 < np.abs(take.late_ms).max() <= 40
    assert len(set(take.played.velocity)) > 3


@pytest.mark.parametrize("name", DRY)
def test_stabs_and_bass_lines_stay_dry(click, name):
    ratios = click(GALLERY[name]).length_ratios
    assert ratios.min() >= 0.5 and ratios.max() <= 1.4


@pytest.mark.parametrize("name", DRY)
def test_they_get_no_pedal_where_a_client_could_take_it(name):
    with serving() as server, closing(Client(server.address[1])) as client:
        assert not client.perform(GALLERY[name], pedal="switch").pedal[:, 1].any()


@pytest.mark.parametrize("name", ["eighth-chords", "eighth-arpeggio", "campfire-strum", "pop-bass"])
@pytest.mark.parametrize("seed", [0, 1])
def test_a_repeated_figure_is_played_again_and_not_copied(click, name, seed):
    take = click(copied(GALLERY[name], 8), seed=seed)
    for curve, least, most in ((take.played.velocity, 0.6, 0.92), (take.late_ms, 0.2, 0.9)):
        assert least < np.diag(np.corrcoef(curve.reshape(8, -1)), 1).mean() < most


@pytest.mark.parametrize("name", [name for name in LOOPS if name != "one-chord"])
def test_no_bass_note_rings_into_the_next_harmony(click, name):
    take = click(LOOPS[name])
    bass, bars = take.drawn.pitch < 55, take.drawn.bars(take.drawn.release_quarters - 0.01)
    assert np.all(take.played.release_quarters[bass] < bars.end[bass] + 0.25)


def test_a_rest_in_the_rhythm_stays_a_rest(click):
    played = click(LOOPS["swung-sixteenths"]).played
    in_rests = 2.15 + 4 * np.arange(4)[:, None]
    assert not ((played.onset_quarters < in_rests) & (played.release_quarters > in_rests)).any()


@pytest.mark.parametrize(
    ("name", "step"), [("swung-comping", 1), ("swung-sixteenths", 0.5), ("sax-line", 1)]
)
def test_a_drawn_swing_is_kept(click, name, step):
    take = click(GALLERY[name])
    swung = np.isclose(take.drawn.onset_quarters % step, step * 2 / 3)
    assert np.mean(take.played.onset_quarters[swung] % step / step) == pytest.approx(
        2 / 3, abs=0.05
    )
