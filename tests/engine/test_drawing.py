"""What a drawing means survives in every take: the promises of docs/settings.md."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from espressivo import Score, Settings, perform
from espressivo.core.clock import step_at
from espressivo.core.score import Track
from espressivo.examples import LOOPS
from espressivo.examples.band import BAND_LOOPS
from tests.core.strategies import scores

quick = settings(max_examples=25)
seeds, tempos = st.integers(0, 9), st.sampled_from([60, 100, 170])
PITCHED = ["keyboard", "sustained", "bass", "guitar", "strings", "winds", "synth"]


@st.composite
def lines(draw, *, overlap=0.0):
    lengths = np.array(draw(st.lists(st.sampled_from([0.25, 0.5, 1, 2]), min_size=4, max_size=20)))
    pitch = 60 + np.arange(len(lengths)) * 5 % 13
    onset = np.cumsum(lengths) - lengths
    return Score(pitch, onset, lengths + overlap, 80, tempo=draw(tempos))


def gaps_seconds(take):
    return take.onset_seconds[1:] - take.release_seconds[:-1]


@given(scores(), st.sampled_from(["auto", *PITCHED]), seeds)
def test_in_a_groove_no_note_is_over_40_ms_from_its_place(score, part, seed):
    score = score.select(np.unique(score.onset_quarters * 128 + score.pitch, return_index=True)[1])
    take = perform(score, Settings(lock="groove", part=part, seed=seed))
    assert np.abs(take.onset_seconds - score.clock.seconds(score.onset_quarters)).max() <= 0.04


@quick
@given(lines(), st.sampled_from(["sustained", "strings", "synth"]), seeds)
def test_pads_that_touch_still_touch(line, part, seed):
    assert gaps_seconds(perform(line, Settings(part=part, seed=seed))).max() < 1e-6


@quick
@given(lines(), st.sampled_from(["bass", "winds"]), seeds)
def test_a_line_gains_no_overlap(line, part, seed):
    assert gaps_seconds(perform(line, Settings(part=part, seed=seed))).min() > -1e-6


@pytest.mark.parametrize("name", ["pop-bass", "flute-tune"])
def test_a_bass_or_a_wind_breathes(name):
    score = BAND_LOOPS[name]
    touching = np.isclose(score.release_quarters[:-1], score.onset_quarters[1:])
    assert np.median(gaps_seconds(perform(score))[touching]) > 0.005


@given(lines(overlap=0.06), st.sampled_from(PITCHED), st.sampled_from(["groove", "free"]), seeds)
def test_a_drawn_overlap_survives(line, part, lock, seed):
    assert gaps_seconds(perform(line, Settings(part=part, lock=lock, seed=seed))).max() < 0


@given(st.sampled_from(["keyboard", "guitar"]), st.booleans(), st.booleans(), tempos, seeds)
def test_a_drawn_strum_keeps_its_order_and_its_width(part, upwards, notes_before, tempo, seed):
    strings = np.array([40, 47, 52, 55, 59, 64])[:: 1 if upwards else -1]
    strokes = np.arange(-2 * notes_before, 8)
    onset = (strokes[:, None] + np.arange(6) * 0.012 * tempo / 60).ravel()
    score = Score(np.tile(strings, len(strokes)), onset, 0.7, 80, tempo=tempo)
    played = perform(score, Settings(part=part, lock="groove", seed=seed)).onset_seconds
    assert np.diff(played.reshape(-1, 6)) == pytest.approx(0.012, abs=0.002)


@quick
@given(lines(), st.sampled_from(PITCHED), st.integers(5, 30), seeds)
def test_soft_notes_stay_audible(line, part, velocity, seed):
    take = perform(replace(line, velocity=velocity), Settings(part=part, seed=seed, dynamics=2))
    assert take.velocity.min() >= min(0.6 * velocity, 12)


@quick
@given(scores(), seeds)
def test_a_written_part_is_left_exactly_as_it_is(score, seed):
    take = perform(replace(score, channel=0), Settings(part="written", seed=seed))
    for name in ("onset_quarters", "duration_quarters", "velocity"):
        assert np.array_equal(getattr(take, name), getattr(score, name))
    assert not take.controllers


@pytest.mark.parametrize("lock", ["groove", "free"])
@pytest.mark.parametrize("pedal", ["switch", "lengths"])
def test_nothing_is_held_across_a_change_of_bend(pedal, lock):
    plain = replace(LOOPS["eighth-arpeggio"], loop=False, tracks=(Track("Piano"),))
    bends = plain.onset_quarters[2::3]
    score = replace(plain, tracks=(Track("Piano", bends=tuple(bends)),))
    how = Settings(pedal=pedal, lock=lock, model="solo" if lock == "free" else "auto")

    def held(take):
        bent = take.onset_seconds[2::3]
        ringing = np.maximum.accumulate(take.release_seconds)[1::3][: len(bent)] > bent + 1e-6
        return ringing | (step_at(bent, take.pedal_seconds, take.pedal) > 0)

    assert held(perform(plain, how)).any()
    assert not held(perform(score, how)).any()
