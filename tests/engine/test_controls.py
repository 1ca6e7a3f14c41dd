"""The user's controls are continuous, and each says when it can do nothing."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from espressivo import Settings, perform
from espressivo.core.score import Track
from espressivo.core.settings import SPECS
from espressivo.engine import Host, idle_settings, make_plan, sliders_of
from espressivo.examples import EXAMPLES, LOOPS
from espressivo.examples.band import BAND_LOOPS
from espressivo.examples.beats import BEATS
from tests.engine.songs import band

SONG = band(LOOPS["pushed-chords"], BAND_LOOPS["pop-bass"], BEATS["boom-bap"])
MUSIC = [LOOPS["hook-and-chords"], BAND_LOOPS["campfire-strum"], EXAMPLES["elise"], SONG]
RANGES = {name: (*spec.range, spec.default) for name, spec in SPECS.items() if spec.range}
WEIGHTS = {
    slider.name: (slider.low, slider.high, slider.default) for slider in sliders_of(Settings())
}


def moved(name, value, **others):
    return Settings(**others, **({"weight": {name: value}} if name in WEIGHTS else {name: value}))


def assert_continuous(score, name, value, seed):
    a, b = (perform(score, moved(name, x, lock="groove", seed=seed)) for x in (value, value + 0.01))
    assert np.abs(a.velocity - b.velocity).max() <= 1
    assert np.abs(a.onset_seconds - b.onset_seconds).max() <= 0.001


@settings(max_examples=80)
@given(st.sampled_from(MUSIC), st.sampled_from([*RANGES, *WEIGHTS]), st.floats(0, 1), st.booleans())
def test_a_hundredth_on_any_slider_changes_little(score, name, share, new_take):
    low, high, _ = (RANGES | WEIGHTS)[name]
    assert_continuous(score, name, low + share * (high - 0.011 - low), seed=3 * new_take)


@pytest.mark.parametrize("score", MUSIC[:2])
@pytest.mark.parametrize(
    ("name", "value"),
    [("amount", 0), ("variation", 0), ("voicing", -0.01), ("voicing", 0), ("tempo.beats", 1),
     ("dynamics.melody", 1), ("dynamics.spread", 1), ("tempo.mean", 1), ("roll", 0)],
)  # fmt: skip
def test_nothing_jumps_as_a_slider_leaves_its_rest(score, name, value):
    assert_continuous(score, name, value, seed=3)


@pytest.mark.parametrize("score", [LOOPS["hook-and-chords"], BAND_LOOPS["campfire-strum"]])
def test_voicing_has_no_dead_zone(score):
    top = score.pitch >= np.quantile(score.pitch, 0.8)
    takes = [perform(score, Settings(voicing=x)).velocity for x in (-1, -0.5, 0, 0.5, 1)]
    assert np.all(np.diff([take[top].mean() - take[~top].mean() for take in takes]) > 1)


def test_weights_reach_the_parts_that_the_band_plays():
    score = BAND_LOOPS["pop-bass"]
    plain, louder, accented = (
        perform(score, Settings(weight=weight)).velocity
        for weight in ("", "dynamics.mean=10", "dynamics.beats=5")
    )
    assert (louder - plain).mean() == pytest.approx(10, abs=1)
    assert (accented - plain).std() > 1


def test_a_mean_tempo_makes_auto_give_free_time():
    score = replace(LOOPS["eighth-chords"], loop=False)
    plain, fast = (perform(score, Settings(weight=w)) for w in ("", "tempo.mean=1.5"))
    assert "groove" in plain.summary
    assert fast.onset_seconds.max() == pytest.approx(plain.onset_seconds.max() / 1.5, rel=0.05)


@pytest.mark.parametrize("amount", [0, 0.5, 1.25])
def test_a_track_has_an_amount_of_its_own(amount):
    piano, bass, drums = SONG.tracks
    song = replace(SONG, tracks=(replace(piano, amount=amount), bass, drums))
    plain, take, own = perform(SONG), perform(song), SONG.track == 0
    change, usual = (each.velocity[own] - SONG.velocity[own] for each in (take, plain))
    assert change == pytest.approx(amount * usual, abs=1.5)
    assert np.array_equal(take.onset_quarters[~own], plain.onset_quarters[~own])
    assert bool(len(take.pedal)) == (amount > 0)
    if not amount:
        assert np.array_equal(take.duration_quarters[own], SONG.duration_quarters[own])


@pytest.mark.parametrize(
    ("score", "host", "idle", "working"),
    [
        (BEATS["funk"], Host.FILE, "power voicing legato linger roll pedal", "amount timing"),
        (BAND_LOOPS["flute-tune"], Host.FILE, "roll pedal tempo.mean", "swell power linger"),
        (LOOPS["eighth-chords"], Host.CLIP, "swell tempo.mean", "linger roll pedal"),
        (EXAMPLES["nocturne"], Host.FILE, "swell", "linger tempo.mean"),
    ],
)
def test_a_setting_that_is_called_idle_has_no_effect_and_the_others_have(
    score, host, idle, working
):
    plan = make_plan(score, Settings(), host)
    found = idle_settings(plan.cast(score, Settings()), Settings(), plan)
    assert set(idle.split()) <= found.keys() and not found.keys() & set(working.split())
    plain = perform(score)
    for name in {*idle.split(), *working.split()} & RANGES.keys():
        take = perform(score, Settings(**{name: 1.5}))
        fields = "velocity", "onset_quarters", "duration_quarters"
        same = all(np.allclose(getattr(take, f), getattr(plain, f), atol=1e-6) for f in fields)
        assert same == (name in found), name


@pytest.mark.parametrize(("velocity", "told"), [(90, False), (127, True)])
def test_the_summary_says_when_loud_notes_were_lowered(velocity, told):
    score = replace(LOOPS["eighth-chords"], velocity=velocity, tracks=(Track("Piano"),))
    assert ("near 127" in perform(score).summary) == told
