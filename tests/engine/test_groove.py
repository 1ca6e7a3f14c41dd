"""`lock=groove` keeps any model to a steady beat."""

from dataclasses import replace

import numpy as np
import pytest

from espressivo import Settings, perform
from espressivo.examples import EXAMPLES, LOOPS
from espressivo.models import catalog

NOCTURNE = EXAMPLES["nocturne"]


def late_ms(score, **settings):
    take = perform(score, Settings(**{"lock": "groove"} | settings))
    return 1000 * (take.onset_seconds - score.clock.seconds(score.onset_quarters))


@pytest.mark.parametrize("model", sorted(set(catalog.bundled_models()) - {"drums"}))
def test_every_model_gets_timing_and_bends_no_tempo(model):
    late = late_ms(NOCTURNE, model=model)
    assert 3 < late.std() < 18 and np.abs(late).max() <= 40
    clock = perform(NOCTURNE, Settings(model=model, lock="groove")).clock
    assert clock.seconds(np.arange(64)) == pytest.approx(NOCTURNE.clock.seconds(np.arange(64)))


def test_the_leads_and_lags_follow_the_models_rubato():
    quarters, first = np.unique(NOCTURNE.onset_quarters, return_index=True)
    free = perform(NOCTURNE, Settings(model="classical", lock="free")).clock
    written = np.diff(NOCTURNE.clock.seconds(quarters))
    lags = np.bincount(
        np.searchsorted(quarters, NOCTURNE.onset_quarters), late_ms(NOCTURNE, model="classical")
    )
    lags /= np.diff(first, append=len(NOCTURNE))
    rubato = np.diff(free.seconds(quarters)) / written
    assert np.corrcoef(np.log(rubato), np.diff(lags) / written)[0, 1] > 0.5


@pytest.mark.parametrize("setting", ["timing", "rubato"])
def test_timing_and_rubato_scale_it(setting):
    spreads = [late_ms(LOOPS["tune"], **{setting: scale}).std() for scale in (0, 0.5, 1, 1.5)]
    assert spreads[0] < 1 and np.all(np.diff(spreads) > 2)


def test_no_two_bars_are_played_alike():
    bars = late_ms(LOOPS["one-chord"]).reshape(4, -1)
    assert np.abs(np.diff(bars, axis=0)).mean(axis=1).min() > 3


def test_a_named_lock_still_bends_time_inside_the_bar():
    assert np.abs(late_ms(NOCTURNE, model="classical", lock="bar")).max() > 60


@pytest.mark.parametrize("tempo", [30, 300])
def test_it_holds_at_any_tempo(tempo):
    assert np.abs(late_ms(replace(LOOPS["eighth-chords"], tempo=tempo))).max() <= 40
