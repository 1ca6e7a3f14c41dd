from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from espressivo import EspressivoError, Score, Settings, perform
from espressivo.core.codec import played_clock
from espressivo.examples import EXAMPLES
from espressivo.models import catalog
from espressivo.models.basis.network import Network
from tests.models.basis.made_up import MODELS, tune

each_model = pytest.mark.parametrize("model", [*MODELS, "classical"])
SCORE = tune()


def play(model, weight=(), score=SCORE, lock="free"):
    return perform(score, Settings(model=model, weight=weight, lock=lock))


def express(model, weight=(), score=SCORE):
    return catalog.load(model).express(score, Settings(weight=weight))


def changed(a, b):
    """The names of the curves that differ."""
    a, b = (vars(e) | {"curves": np.append(e.pedal.quarters, e.pedal.values)} for e in (a, b))
    return [name for name in a if not np.allclose(a[name], b[name], 0, 1e-9)]


def same(a, b):
    return not changed(a, b)


@pytest.mark.parametrize("model", MODELS)
def test_a_plain_take_has_every_kind_of_expression_and_keeps_level_and_length(model):
    score = replace(EXAMPLES["nocturne"], velocity=64)
    take, expression = play(model, score=score), express(model, score=score)
    assert take.velocity.std() > 4
    assert take.velocity.mean() == pytest.approx(64, abs=0.5)
    assert played_clock(score, expression).seconds(99) == pytest.approx(score.clock.seconds(99))
    assert expression.stretch.std() > 0.01
    assert expression.offset_seconds.std() > 0.001
    assert expression.articulation.std() > 0.05
    assert take.pedal.max() == 127
    assert take.pedal[-1] == 0


@each_model
def test_sliders_at_their_defaults_change_nothing(model):
    defaults = {slider.name: slider.default for slider in catalog.load(model).sliders}
    assert same(express(model, defaults), express(model))


@each_model
def test_each_slider_moves_its_own_aspect_and_no_other(model):
    score = SCORE.select(SCORE.onset_quarters // 1 != 13)  # with a rest
    plain = express(model, score=score)
    for slider in catalog.load(model).sliders:
        moved = express(model, {slider.name: slider.high}, score)
        own = {"Dynamics": "velocity", "Tempo": "stretch"}[slider.group]
        assert changed(moved, plain) == [own], slider.name


NAMED = {
    "downbeats": SCORE.onset_quarters % 4 == 0,
    "high_notes": SCORE.pitch > 74,
    "melody": SCORE.pitch > 62,
}


@pytest.mark.parametrize(
    ("model", "feature"),
    # `classical` puts no accent on downbeats for a weight to scale.
    [*product(MODELS, NAMED), ("classical", "high_notes"), ("classical", "melody")],
)
def test_a_weight_brings_out_the_notes_that_it_names(model, feature):
    notes = NAMED[feature]

    def accent(weight):
        velocity = play(model, {f"dynamics.{feature}": weight}).velocity
        return velocity[notes].mean() - velocity[~notes].mean()

    assert accent(-1) + 1 < accent(1) < accent(4) - 1


def test_the_linear_model_plays_flat_with_every_weight_at_zero():
    flat = express("basis-linear", dict.fromkeys(catalog.load("basis-linear").features, 0))
    np.testing.assert_allclose(flat.velocity, 0, atol=1e-3)
    np.testing.assert_allclose(flat.stretch, 0, atol=1e-4)


@each_model
@pytest.mark.parametrize("loop", [False, True])
def test_the_mean_and_spread_of_dynamics_are_in_velocity(model, loop):
    score = tune(loop=loop)
    take = play(model, {"dynamics.mean": -20, "dynamics.spread": 0.5}, score)
    assert take.velocity.mean() == pytest.approx(44, abs=0.5)
    assert take.velocity.std() == pytest.approx(play(model, (), score).velocity.std() / 2, rel=0.05)


@each_model
def test_the_mean_tempo_sets_the_length_unless_the_clip_is_locked(model):
    assert play(model, {"tempo.mean": 1.25}).clock.seconds(32) == pytest.approx(16 / 1.25)
    assert play(model, {"tempo.mean": 1.25}, lock="bar").clock.seconds(32) == pytest.approx(16)
    assert express(model, {"tempo.spread": 2}).stretch.std() == pytest.approx(
        2 * express(model).stretch.std()
    )


def test_a_bare_feature_weights_both_aspects_unless_one_is_named():
    model = "basis-network"
    assert same(express(model, "beats=3"), express(model, "dynamics.beats=3,tempo.beats=3"))
    assert same(express(model, "beats=3,tempo.beats=1"), express(model, "dynamics.beats=3"))
    assert not np.array_equal(play(model, "beats=3").velocity, play(model).velocity)


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        ("downbeat=2", "no weight 'downbeat'.*dynamics.downbeats"),
        ("downbeats=99", "downbeats must be from -3 to 5"),
        ("tempo.mean=0", "from 0.5 to 2"),
    ],
)
def test_a_wrong_weight_is_refused_by_name(weight, message):
    with pytest.raises(EspressivoError, match=message):
        play("basis-linear", weight)


def test_the_jacobian_waits_for_the_first_weight_and_is_then_kept(monkeypatch):
    changes, differentiate = [], Network.differentiate

    def counted(network, x, dx):
        changes.append(dx.shape[1])
        return differentiate(network, x, dx)

    monkeypatch.setattr(Network, "differentiate", counted)
    play("basis-recurrent", score=tune(seed=41))
    assert changes
    assert not any(changes)
    play("basis-recurrent", "melody=2", tune(seed=41))
    assert any(changes)
    changes.clear()
    play("basis-recurrent", "bass=3,tempo.spread=2", tune(seed=41))
    assert not changes


@each_model
@pytest.mark.parametrize(
    "score",
    [
        Score([60], [0], [0]),
        Score([21, 108, 108], [0, 0, 0], 4),
        Score([60] * 40, np.arange(40) / 4, 0.25, loop=True),
        Score([60, 62, 64], [0, 500, 9000], [400, 0.001, 1], tempo=1, meter=(7, 16)),
        Score([60, 62], [0, 1], 1, heard_until_quarters=1.5),
    ],
)
def test_odd_scores_play_with_every_slider_at_an_end(model, score):
    for end in ("low", "high"):
        take = play(model, {s.name: getattr(s, end) for s in catalog.load(model).sliders}, score)
        assert np.isfinite([take.onset_quarters, take.duration_quarters]).all()
        assert 1 <= take.velocity.min() <= take.velocity.max() <= 127


@each_model
def test_the_order_of_the_notes_does_not_matter(model):
    order = np.random.default_rng(0).permutation(len(SCORE))
    shuffled = express(model, "melody=2", SCORE.select(order))
    assert same(shuffled, express(model, "melody=2").select(order))
