"""Strings and winds swell on a controller, where that can do no harm."""

from dataclasses import replace

import numpy as np
import pytest

from espressivo import Settings, perform
from espressivo.core.clock import step_at
from espressivo.core.score import Track
from espressivo.examples import LOOPS
from espressivo.examples.band import BAND_LOOPS
from tests.engine.songs import band

STRINGS = replace(BAND_LOOPS["held-strings"], loop=False)
SWELLING = ["held-strings", "violin-line", "flute-tune", "sax-line"]


def swells(score, **settings):
    take = perform(score, Settings(**settings))
    return [each for each in take.controllers if each.lane.control == "swell"]


def levels(swell, quarters):
    return swell.rest + step_at(quarters, swell.quarters, swell.values - swell.rest)


@pytest.mark.parametrize("dynamics", [1, 2])
@pytest.mark.parametrize("loop", [False, True])
@pytest.mark.parametrize("name", SWELLING)
def test_it_is_smooth_and_thin_and_keeps_the_level_and_ends_at_rest(name, loop, dynamics):
    score = replace(BAND_LOOPS[name], loop=loop)
    [swell] = swells(score, dynamics=dynamics)
    heard = levels(swell, np.arange(0, score.release_quarters.max(), 0.05))
    assert (swell.number, swell.quarters[0], swell.values[-1]) == (11, 0, 127)
    assert heard.std() > 2
    assert 40 * np.log10(heard.mean() / 127) > -3
    assert np.abs(np.diff(swell.values[:-1])).max() <= 8
    assert len(swell.values) < 15 * score.clock.seconds(16)
    assert swell.quarters[-1] <= score.span_quarters[1]


def test_each_held_chord_swells():
    [swell] = swells(STRINGS)
    chords = levels(swell, np.arange(0, 16, 0.125)).reshape(4, -1)
    assert np.ptp(chords, axis=1).min() >= 6


def test_dynamics_scales_it():
    reach = [np.ptp(swells(STRINGS, dynamics=x)[0].values[:-1]) for x in (0.3, 0.6, 1)]
    assert np.all(np.diff(reach) > 0)
    assert swells(STRINGS, dynamics=0) == swells(STRINGS, amount=0) == []


@pytest.mark.parametrize(("setting", "numbers"), [("cc1", [1]), ("cc2", [2]), ("off", [])])
def test_the_setting_chooses_the_controller(setting, numbers):
    found = swells(STRINGS, swell=setting)
    assert [each.number for each in found] == numbers
    assert all(each.values[-1] == each.rest for each in found)


@pytest.mark.parametrize(("own", "count"), [(1, 0), (2, 0), (7, 0), (11, 0), (10, 1)])
def test_a_part_that_moves_its_own_level_gets_none(own, count):
    score = replace(STRINGS, tracks=(Track("Strings", controllers=frozenset({own})),))
    assert len(swells(score)) == count


@pytest.mark.parametrize("name", ["campfire-strum", "pop-bass", "synth-lead"])
def test_other_kinds_get_none(name):
    assert not swells(BAND_LOOPS[name])


def test_a_channel_that_is_shared_with_another_kind_gets_none():
    song = band(STRINGS, LOOPS["whole-notes"])
    assert len(swells(song)) == 1
    assert not swells(replace(song, channel=0))


def test_two_string_parts_on_one_channel_get_one_curve():
    song = band(STRINGS, BAND_LOOPS["violin-line"])
    assert len(swells(song)) == 2
    assert [len(each.parts) for each in swells(replace(song, channel=0))] == [2]
