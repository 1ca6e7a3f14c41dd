"""Beats as people draw them, through `perform` with no settings."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from espressivo import Score, Settings, perform
from espressivo.core.score import Track
from espressivo.examples import EXAMPLES
from espressivo.examples.beats import BEATS
from espressivo.models.drums.model import DrumModel

KICK, SNARE, CLAP, HAT, RIDE = 36, 38, 39, 42, 51
DRAWN = 100
KITS = ["four-on-the-floor", "boom-bap", "trap", "swung", "shuffle", "six-eight", "one-bar"]


def late_ms(take):
    return 1000 * (take.onset_seconds - take.score.clock.seconds(take.score.onset_quarters))


def gap_ratios(take, pitch):
    """Played over drawn time from each hit of a pad to its next, and the drawn time in quarters."""
    own = np.flatnonzero(take.pitch == pitch)
    own = own[np.argsort(take.score.onset_quarters[own])]
    drawn = np.diff(take.score.onset_quarters[own])
    return np.diff(take.onset_quarters[own]) / drawn, drawn


@pytest.mark.parametrize("name", BEATS)
def test_a_beat_is_played_and_stays_the_same_beat(name):
    beat = BEATS[name]
    take = perform(beat)
    assert take.summary.split(";")[0] == "drums, groove"
    assert np.array_equal(take.pitch, beat.pitch)
    assert np.array_equal(take.duration_quarters, beat.duration_quarters)
    assert not len(take.pedal)
    assert len(set(take.velocity)) >= 4
    assert 2 < np.abs(late_ms(take)).max() < 40
    assert abs(take.velocity.mean() - beat.velocity.mean()) < 12


@pytest.mark.parametrize("velocity", [64, 80, DRAWN, 127])
@pytest.mark.parametrize("name", KITS)
def test_the_kick_and_the_backbeat_stay_strong_and_steady(name, velocity):
    beat = replace(BEATS[name], velocity=velocity)
    take = perform(beat)
    on_beat = beat.onset_quarters % beat.bars(0).beat == 0
    kick, backbeat = beat.pitch == KICK, np.isin(beat.pitch, [SNARE, CLAP])
    assert take.velocity[kick].min() >= velocity - 25
    assert take.velocity[kick & on_beat].mean() >= min(velocity - 2, 114)
    for anchor in (kick & on_beat, backbeat):
        assert take.velocity[anchor].min() >= velocity - 15
        assert take.velocity[anchor].std() < 6
        assert np.abs(late_ms(take)[anchor]).max() < 16
    assert take.velocity[backbeat].min() > take.velocity.mean()


@pytest.mark.parametrize(
    ("name", "pitch"), [("boom-bap", HAT), ("one-bar", HAT), ("six-eight", HAT), ("shuffle", RIDE)]
)
def test_the_cymbal_leans_on_the_beat(name, pitch):
    beat = BEATS[name]
    velocity = perform(beat).velocity[beat.pitch == pitch]
    on_beat = (beat.onset_quarters % beat.bars(0).beat == 0)[beat.pitch == pitch]
    assert 8 < velocity[on_beat].mean() - velocity[~on_beat].mean() < 45


def test_snares_between_the_backbeats_become_ghost_notes():
    beat = BEATS["funk"]
    velocity = perform(beat).velocity[beat.pitch == SNARE]
    backbeat = beat.onset_quarters[beat.pitch == SNARE] % 2 == 1
    assert np.median(velocity[~backbeat]) < velocity[backbeat].min() - 15


def test_no_two_bars_of_a_repeated_beat_are_the_same():
    take = perform(BEATS["four-on-the-floor"])
    assert len(np.unique(take.velocity.reshape(4, -1), axis=0)) == 4


@pytest.mark.parametrize("seed", [0, 1, 2])
@pytest.mark.parametrize(("name", "pitch"), [("trap", HAT), ("snare-build", SNARE)])
def test_a_roll_keeps_its_order_and_stays_even(name, pitch, seed):
    ratio, drawn = gap_ratios(perform(BEATS[name], Settings(seed=seed)), pitch)
    assert np.abs(ratio - 1).max() < 0.3
    assert np.abs(ratio[drawn < 0.2][:-1] - 1).mean() < 0.06


def test_a_build_does_not_fade_and_its_roll_swells():
    beat = BEATS["snare-build"]
    velocity, bar = perform(beat).velocity, beat.onset_quarters // 4
    assert velocity[bar == 3].mean() > velocity[bar == 0].mean() - 4
    assert velocity[-4:].mean() > velocity[-16:-12].mean() + 3


def test_a_flam_stays_a_flam():
    onset = np.add.outer([0, 2, 4, 6], [0, 0.95, 1, 1.5]).ravel()
    take = perform(Score([KICK, SNARE, SNARE, HAT] * 4, onset, 0.03, channel=9))
    assert np.abs(gap_ratios(take, SNARE)[0] - 1).max() < 0.3


def test_layered_snares_move_together():
    onset = np.add.outer([0, 2, 4, 6], [0, 1, 1, 1, 1.5]).ravel()
    late = late_ms(perform(Score([KICK, SNARE, CLAP, 40, HAT] * 4, onset, 0.1, channel=9)))
    assert late.any()
    assert np.ptp(late.reshape(4, 5)[:, 1:4], axis=1).max() < 0.01


@pytest.mark.parametrize(("name", "pitch", "pair"), [("swung", HAT, 0.5), ("shuffle", RIDE, 1)])
def test_drawn_swing_is_kept(name, pitch, pair):
    ratio, drawn = gap_ratios(perform(BEATS[name]), pitch)
    long = drawn > pair / 2
    assert (ratio * drawn)[long].mean() / pair == pytest.approx(drawn.max() / pair, abs=0.02)


@pytest.mark.parametrize("name", ["four-on-the-floor", "boom-bap", "hats-alone"])
def test_a_straight_beat_gains_no_swing(name):
    beat = BEATS[name]
    late = late_ms(perform(beat))
    for every in (0.5, 1):
        second = beat.onset_quarters % every == every / 2
        swing = late[second].mean() - late[beat.onset_quarters % every == 0].mean()
        assert abs(swing) / (every * 60_000 / beat.tempo) < 0.06


def test_hats_alone_get_a_shape_and_a_kick_alone_stays_level():
    hats, kick = (perform(BEATS[name]).velocity for name in ("hats-alone", "kick-alone"))
    assert hats[::4].mean() > hats[1::2].mean() + 10
    assert np.abs(kick - DRAWN).max() <= 8


def test_named_pads_play_as_they_would_on_general_midi_keys():
    rack = BEATS["named-pads"]
    kit = replace(rack, pitch=np.take([KICK, SNARE, HAT, 46], rack.pitch - 60), tracks=(Track(),))
    assert np.array_equal(perform(rack).velocity, perform(kit).velocity)


def test_unknown_pads_are_played_cautiously():
    unknown, named = perform(BEATS["unknown-pads"]), perform(BEATS["named-pads"])
    assert np.abs(unknown.velocity - DRAWN).max() <= 12
    assert np.abs(late_ms(unknown)).max() <= 9
    assert unknown.velocity.std() < named.velocity.std() / 2


def test_a_kit_on_several_tracks_is_one_drummer():
    kit = BEATS["boom-bap"]
    track = np.searchsorted([KICK, SNARE, HAT], kit.pitch)
    tracks = tuple(map(Track, ["Kick", "Snare", "Hats"]))
    apart = replace(kit, pitch=np.full(len(kit), 60), channel=track, track=track, tracks=tracks)
    assert np.array_equal(perform(apart).velocity, perform(kit).velocity)


def accents_survive(take, gap):
    drawn, same_pad = take.score.velocity, take.pitch[:, None] == take.pitch
    louder = same_pad & (drawn[:, None] >= drawn + gap)
    return (take.velocity[:, None] > take.velocity)[louder].all()


def test_drawn_accents_and_ghost_notes_survive():
    beat = BEATS["drawn-accents"]
    take = perform(beat)
    assert accents_survive(take, 8)
    hats = beat.pitch == HAT
    accented = beat.velocity > DRAWN
    assert take.velocity[hats & accented].mean() > take.velocity[hats & ~accented].mean() + 15
    assert np.abs(take.velocity - beat.velocity)[beat.velocity < DRAWN].max() < 12


@given(st.sampled_from(KITS), st.integers(0, 99), st.integers(40, 100), st.integers(12, 27))
def test_accents_survive_wherever_they_are_drawn(name, seed, plain, accent):
    accented = np.random.default_rng(seed).random(len(BEATS[name])) < 0.3
    beat = replace(BEATS[name], velocity=plain + accent * accented)
    assert accents_survive(perform(beat, Settings(seed=seed)), accent)


def test_seeds_give_other_takes_of_the_same_beat():
    first, second, third = (perform(BEATS["funk"], Settings(seed=seed)) for seed in range(3))
    for one, other in ((first, second), (second, third)):
        assert np.std(one.velocity - other.velocity) > 2
        assert np.std(late_ms(one) - late_ms(other)) > 2
        assert np.corrcoef(one.velocity, other.velocity)[0, 1] > 0.7
    unvaried = perform(BEATS["funk"], Settings(seed=1, variation=0))
    assert np.array_equal(unvaried.velocity, first.velocity)


def test_the_order_of_the_notes_makes_no_difference():
    beat = BEATS["trap"]
    order = np.random.default_rng(0).permutation(len(beat))
    assert np.array_equal(perform(beat.select(order)).velocity, perform(beat).velocity[order])


def test_naming_the_model_makes_any_notes_a_beat():
    take = perform(EXAMPLES["chords"], Settings(model="drums"))
    assert take.summary == "drums, groove"
    assert take.velocity.std() > 1


hits = st.tuples(st.sampled_from([KICK, SNARE, CLAP, HAT, 46, 5]), st.integers(-24, 400))


@given(
    st.lists(hits, min_size=1, max_size=40),
    st.sampled_from([20, 120, 400]),
    st.sampled_from([(4, 4), (7, 8), (12, 8), (1, 64), (3, 2)]),
)
def test_any_hits_at_all_stay_near_their_places(notes, tempo, meter):
    pitch, step = np.array(notes).T
    take = perform(Score(pitch, step / 24, 0.02, channel=9, tempo=tempo, meter=meter))
    assert np.abs(late_ms(take)).max() < 40
    assert take.velocity.min() >= 10


def test_a_new_seed_is_another_take_and_runs_no_network(monkeypatch):
    first = perform(BEATS["boom-bap"])
    monkeypatch.delattr(DrumModel, "read")
    second = perform(BEATS["boom-bap"], Settings(seed=918))
    assert (first.velocity != second.velocity).any()
