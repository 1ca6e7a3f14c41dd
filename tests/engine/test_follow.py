"""Parts that are played one at a time keep together."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from espressivo import Score, Settings, perform
from espressivo.examples import LOOPS
from espressivo.examples.band import BAND_LOOPS
from espressivo.examples.beats import BEATS
from tests.engine.songs import band

KICK = 36
BEAT_NAMES = ["four-on-the-floor", "boom-bap", "funk", "swung"]


def as_it_stands(take):
    return replace(
        take.score,
        onset_quarters=take.onset_quarters,
        duration_quarters=take.duration_quarters,
        velocity=take.velocity,
    )


def bass_on(beat):
    kicks = beat.onset_quarters[beat.pitch == KICK]
    return replace(
        BAND_LOOPS["pop-bass"].select(np.zeros(len(kicks), int)),
        pitch=33 + 5 * (kicks // 4 % 2),
        onset_quarters=kicks,
        duration_quarters=0.25,
        tempo=beat.tempo,
    )


def apart_ms(beat, bass):
    kicks = beat.onset_quarters[beat.pitch == KICK]
    return np.abs(kicks - bass.onset_quarters).max() * 60_000 / beat.tempo


@settings(max_examples=25)
@given(
    st.sampled_from(BEAT_NAMES),
    st.lists(
        st.tuples(st.sampled_from(["drums", "bass"]), st.integers(0, 99)), min_size=1, max_size=4
    ),
)
def test_after_any_clicks_the_bass_is_with_the_kick(name, clicks):
    drawn = {"drums": BEATS[name], "bass": bass_on(BEATS[name])}
    now = dict(drawn)
    for part, seed in clicks:
        other = now["bass" if part == "drums" else "drums"]
        now[part] = as_it_stands(perform(drawn[part], Settings(seed=seed), follow=other))
        assert apart_ms(now["drums"], now["bass"]) <= 20
        assert not np.array_equal(now[part].onset_quarters, drawn[part].onset_quarters)


@pytest.mark.parametrize("late_ms", [-30, 30])
def test_parts_lean_with_the_track_that_they_follow(late_ms):
    keys, beat = replace(LOOPS["eighth-chords"], tempo=120), replace(BEATS["boom-bap"], tempo=120)
    leaning = replace(beat, onset_quarters=beat.onset_quarters + late_ms / 500)
    take = perform(keys, follow=leaning)
    late = 500 * (take.onset_quarters - keys.onset_quarters)
    assert np.median(late) == pytest.approx(late_ms, abs=8)
    assert np.abs(late).max() <= 40
    assert apart_ms(leaning.select(slice(1, None)), as_it_stands(
        perform(bass_on(beat), follow=leaning)).select(slice(1, None))) <= 20  # fmt: skip


def test_a_track_with_no_notes_changes_nothing():
    bass = BAND_LOOPS["pop-bass"]
    alone, beside = perform(bass), perform(bass, follow=Score([], [], []))
    assert np.array_equal(alone.onset_quarters, beside.onset_quarters)


@pytest.mark.parametrize("seed", range(3))
def test_in_one_file_too(seed):
    beat = BEATS["boom-bap"]
    song = band(beat, bass_on(beat), BAND_LOOPS["funk-guitar"])
    played = as_it_stands(perform(song, Settings(seed=seed)))
    assert apart_ms(played.select(song.track == 0), played.select(song.track == 1)) <= 20
