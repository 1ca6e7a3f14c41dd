"""Every door goes through one plan, so one Score gets one take."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from espressivo import EspressivoError, Score, Settings, perform
from espressivo.core.expression import Expression
from espressivo.core.score import Track
from espressivo.doors.midi import perform_song, score_to_midi
from espressivo.doors.midi.song import parse_song
from espressivo.doors.osc.client import Client
from espressivo.doors.osc.server import serving
from espressivo.engine import Host, finish, make_plan
from espressivo.engine.form import Form, form_of
from espressivo.examples import EXAMPLES, LOOPS
from espressivo.examples.band import BAND_LOOPS
from espressivo.examples.beats import BEATS
from tests.engine.songs import copied

TICKS = 960
SCORES = {
    "piece": replace(EXAMPLES["elise"], tempo=75),
    "keys": LOOPS["whole-notes"],
    "guitar": replace(BAND_LOOPS["campfire-strum"], tempo=100),
    "strings": replace(BAND_LOOPS["held-strings"], tempo=75),
    "beat": replace(BEATS["one-bar"], tempo=120),
}


def rows(score):
    onset, duration = (np.rint(q * TICKS) for q in (score.onset_quarters, score.duration_quarters))
    return np.column_stack([score.pitch, onset, duration, score.velocity]).astype(int)


def in_order(table):
    return sorted(map(tuple, table.tolist()))


def through_a_file(score, settings):
    song = parse_song(score_to_midi(score), "drawn")
    return rows(parse_song(perform_song(song, settings).midi, "played").score)


def from_python(score, settings):
    take = perform(score, settings)
    return np.column_stack([take.pitch, *take.ticks(TICKS)[:2], take.velocity])


@pytest.mark.parametrize(("lock", "pedal"), [("groove", "switch"), ("bar", "lengths")])
@pytest.mark.parametrize("name", SCORES)
def test_a_file_osc_and_python_give_one_take(name, lock, pedal):
    score = replace(SCORES[name], loop=False, end_quarters=None)  # a file cannot say either
    settings = Settings(lock=lock, pedal=pedal, tempo_map="off", seed=2)
    with serving() as server, closing(Client(server.address[1])) as client:
        over_osc = client.perform(score, lock=lock, pedal=pedal, seed=2).notes
    wanted = in_order(from_python(score, settings))
    assert wanted != in_order(rows(score))
    assert in_order(over_osc) == wanted
    assert in_order(through_a_file(score, settings)) == wanted


def test_a_pickup_is_heard_from_python_as_in_a_file():
    tune = Score(
        [67, 72, 76, 79, 77, 76, 74, 71, 72] * 2, np.arange(18), 1, tracks=(Track("Piano"),)
    )
    score = replace(tune, meter=(1, 4), meter_changes=((1, 4, 4),))
    settings = Settings(lock="bar", model="solo", tempo_map="off")
    assert in_order(through_a_file(score, settings)) == in_order(from_python(score, settings))
    filled = replace(tune, onset_quarters=tune.onset_quarters + 3)
    assert np.array_equal(perform(score, settings).velocity, perform(filled, settings).velocity)


@pytest.mark.parametrize("name", ["swung-sixteenths", "house-stabs", "eighth-arpeggio"])
def test_a_loop_that_is_copied_along_is_pedalled_as_it_was(name):
    takes = [perform(copied(LOOPS[name], times)) for times in (2, 3)]
    assert [form_of(take.score) for take in takes] == [Form.LOOP] * 2
    assert len({bool(len(take.pedal)) for take in takes}) == 1


@pytest.mark.parametrize(
    ("host", "locks"),
    [
        (Host.FILE, "free free clip"),
        (Host.CLIP, "groove clip clip"),
        (Host.STREAM, "groove bar bar"),
    ],
)
def test_each_host_gets_the_nearest_lock_that_it_can_hold(host, locks):
    asked = [Settings(lock=lock) for lock in ("auto", "free", "clip")]
    assert [make_plan(EXAMPLES["nocturne"], each, host).lock for each in asked] == locks.split()


def test_no_take_that_is_not_finite_leaves_the_engine():
    score, settings = Score([60, 64], [0, 1], 1), Settings()
    broken = replace(Expression.none(2), offset_seconds=np.array([0, np.nan]))
    with pytest.raises(EspressivoError, match="not numbers"):
        finish(score, broken, settings, make_plan(score, settings))
