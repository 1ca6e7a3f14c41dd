"""The band model, before the engine fits its playing to the drawing."""

import copy
from dataclasses import replace

import numpy as np
import pytest

from espressivo import Score, Settings
from espressivo.core.parts import PITCHED, Role
from espressivo.features.band.chords import Chords
from espressivo.features.band.inputs import ChordSequence
from espressivo.features.band.swells import Moments
from espressivo.models import catalog
from espressivo.models.band.reading import Networks
from tests.models.band.drawn import EIGHTHS, ROOTS, TRIADS, band, rows, verses_and_choruses

SONG = verses_and_choruses()


@pytest.fixture
def model():
    """A copy, whose readings nothing has cached, and whose networks a test may replace."""
    return copy.copy(catalog.bundled("band"))


def curves(expression):
    return np.array([expression.velocity, expression.offset_seconds, expression.articulation])


def test_with_the_networks_outputs_at_zero_the_take_is_flat(model):
    parts, form = model.networks
    model.networks = Networks(lambda x: [0 * y for y in parts(x)], lambda x: 0 * form(x))
    take = model.express(SONG, Settings(seed=3))
    assert not curves(take).any()
    assert [curve.values.any() for curve in take.curves.values()] == [False]


def test_a_new_seed_is_another_take_and_runs_no_network(model):
    first = model.express(SONG, Settings())
    model.networks = None
    second = model.express(SONG, Settings(seed=1))
    assert 0.6 < np.corrcoef(first.velocity, second.velocity)[0, 1] < 0.95
    plain = model.express(SONG, Settings(seed=1, variation=0))
    np.testing.assert_array_equal(curves(plain), curves(first))


def test_drums_get_the_form_alone_and_cost_no_transformer(model):
    model.networks = model.networks._replace(parts=None)
    drums = SONG.select(SONG.role == Role.DRUMS)
    take = model.express(drums, Settings())
    assert take.velocity.any() and not curves(take)[1:].any()
    assert np.ptp(take.velocity[drums.onset_quarters < 4]) == 0


def test_each_part_keeps_its_place_in_the_mix(model):
    velocity = model.express(SONG, Settings()).velocity
    assert max(abs(velocity[SONG.part == part].mean()) for part in np.unique(SONG.part)) < 3


def test_four_bars_that_repeat_have_no_form(model):
    notes = rows(TRIADS, [0], bars=range(12)) + rows(ROOTS, EIGHTHS, bars=range(3, 12, 4))
    assert np.abs(model.read(band((Role.SYNTH, notes))).levels).max() < 1e-4


def test_the_order_of_the_notes_changes_nothing(model):
    order = np.random.default_rng(0).permutation(len(SONG))
    shuffled, take = (model.express(score, Settings()) for score in (SONG.select(order), SONG))
    np.testing.assert_allclose(curves(shuffled), curves(take)[:, order], atol=1e-3)


def test_the_form_does_not_jump_as_a_song_arrives(model):
    """The level of the keyboard's newest note, from the verse into the chorus."""

    def level(score):
        form = np.dot([model.gains.fullness, model.gains.figure], model.read(score).levels)
        return form[score.role == Role.KEYBOARD]

    def newest_level(now):
        heard = SONG.select(SONG.onset_quarters < now, heard_until_quarters=now)
        lengths = np.minimum(heard.duration_quarters, now - heard.onset_quarters)
        return level(replace(heard, duration_quarters=lengths))[-1]

    early, late = np.reshape([newest_level(now) for now in np.arange(0.3, 56, 2)], (-1, 2)).T
    whole = level(SONG)
    assert np.abs(late - early).max() < 1  # a bar that has only begun does not pass for a thin one
    assert np.abs(np.diff(late)).max() < np.ptp(whole) * 0.75
    assert late[-1] > late[:8].mean() + 2


@pytest.mark.parametrize("role", np.flatnonzero(PITCHED))
@pytest.mark.parametrize(
    "score",
    [
        Score([60], 0, 0),
        Score([0, 127, 127], [-3, 0, 0], [5000, 1e-4, 2], tempo=20, meter=(7, 16)),
        Score(60 + np.arange(300) % 5, np.arange(300) / 50, 0.1, meter=(6, 8)),
        Score(np.arange(128), 1, 1, heard_until_quarters=2, meter_changes=((0.5, 1, 1),)),
    ],
)
def test_any_notes_get_a_moderate_take(model, score, role):
    take = model.express(replace(score, role=role), Settings())
    assert take.is_finite
    assert (np.abs(curves(take)).max(axis=1) < [64, 0.12, 3]).all()


@pytest.mark.parametrize("count", [1, 63, 64, 65, 113, 2000])
def test_the_windows_read_each_note_once_beside_its_own_chord(count):
    score = Score(40 + np.arange(count) % 41, np.arange(count), 1, role=Role.WINDS)
    chords = Chords.of(score, score.pitched)
    sequence = ChordSequence.of(chords, Moments.of(chords))
    for members, chord in (("notes", "note_chord"), ("moments", "moment_chord")):
        runs = [run._asdict() for run in sequence.runs()]
        read = np.vstack([np.hstack([run[members], run["chords"][run[chord]]]) for run in runs])
        whole = [getattr(sequence, members), sequence.chords[getattr(sequence, chord)]]
        np.testing.assert_array_equal(read, np.hstack(whole))
