"""Music as people draw it comes back musical."""

from dataclasses import replace

import numpy as np
import pytest

from espressivo import Score, Settings, perform
from espressivo.core.clock import step_at
from espressivo.engine.choice import SOLO
from espressivo.examples import EXAMPLES
from espressivo.examples.notation import Figure, draw
from espressivo.features.texture import Texture
from espressivo.models import catalog
from espressivo.models.chain import reading
from espressivo.models.windows import windows
from tests.engine.drawn import CHORDS, DRAWN, arpeggios, block_chords

pytestmark = pytest.mark.parametrize("model", [SOLO, "classical", "pop"])
TEMPOS = [60, 120, 180]


def repeated(score, times, **changes):
    notes = np.tile(np.arange(len(score)), times)
    later = np.arange(times).repeat(len(score)) * score.span_quarters[1]
    return score.select(notes, onset_quarters=score.onset_quarters[notes] + later, **changes)


@pytest.mark.parametrize("name", DRAWN)
def test_it_is_shaped_but_not_wild(model, name):
    score = DRAWN[name]
    take = perform(score, Settings(model=model))
    change = take.velocity - score.velocity
    assert abs(change.mean()) < 3
    assert change.std() > 1 and np.abs(change).max() < 32
    edges = Texture.of(score).edges
    pace = np.diff(take.clock.seconds(edges)) / np.diff(score.clock.seconds(edges))
    assert pace.min() > 0.7 and pace.max() < 1.7


@pytest.mark.parametrize("tempo", TEMPOS)
@pytest.mark.parametrize("drawn", [block_chords, arpeggios])
def test_no_harmony_rings_into_the_next(model, drawn, tempo):
    score = drawn(tempo=tempo)
    take = perform(score, Settings(model=model, lock="bar"))
    changes = np.arange(4, 4 * len(CHORDS), 4)
    assert not step_at(changes + 0.02, take.pedal_quarters, take.pedal).any()

    held = perform(score, Settings(model=model, lock="bar", pedal="lengths"))
    bar_end = (score.onset_quarters // 4 + 1) * 4
    over = held.release_seconds - score.clock.seconds(bar_end)
    assert over.max() < 0.08


@pytest.mark.parametrize("tempo", TEMPOS)
@pytest.mark.parametrize("rhythm", [[2], [1], [1.5, 1.5, 1], [3.5, 4.5]])
def test_the_pedal_lifts_wherever_in_the_bar_a_chord_changes(model, rhythm, tempo):
    chords = block_chords(tempo=tempo)
    lengths = np.resize(rhythm, len(chords) // 4)
    onsets = np.cumsum(lengths) - lengths
    score = replace(chords, onset_quarters=onsets.repeat(4), duration_quarters=lengths.repeat(4))
    take = perform(score, Settings(model=model, lock="free", rubato=0))
    assert not step_at(onsets + 0.02, take.pedal_quarters, take.pedal).any()

    grooved = perform(score, Settings(model=model, lock="groove"))
    struck = grooved.onset_quarters.reshape(-1, 4).mean(axis=1)
    assert not step_at(struck + 0.02, grooved.pedal_quarters, grooved.pedal).any()


@pytest.mark.parametrize("tempo", TEMPOS)
def test_a_block_chord_is_pedalled_at_most_once(model, tempo):
    take = perform(block_chords(tempo=tempo), Settings(model=model, lock="bar"))
    assert np.bincount((take.pedal_quarters[take.pedal > 0] // 4).astype(int)).max() == 1


@pytest.mark.parametrize("pedal", ["lengths", "off"])
def test_block_chords_leave_no_holes(model, pedal):
    take = perform(block_chords(), Settings(model=model, lock="bar", pedal=pedal))
    assert take.duration_quarters.min() > 3.2


def test_the_pedal_catches_the_bass_of_an_arpeggio(model):
    take = perform(arpeggios(loop=True), Settings(model=model, pedal="lengths"))
    assert np.median(take.duration_quarters[::8]) > 2


def test_the_same_bar_gets_the_same_accents(model):
    bar = arpeggios().select(np.arange(8))
    velocity = perform(repeated(bar, 24), Settings(model=model)).velocity.reshape(24, 8)[6:-6]
    accents = velocity - velocity.mean(axis=1, keepdims=True)
    assert accents.std(axis=0).mean() < 0.5 * accents.mean(axis=0).std()


def test_a_loops_seam_is_like_its_other_bar_lines(model):
    score = arpeggios(loop=True)  # the same four bars twice, so its middle is a seam too
    take = perform(score, Settings(model=model, lock="clip"))
    gaps = np.diff(np.append(take.onset_quarters, take.onset_quarters[0] + 32))
    steps = np.diff(np.append(take.velocity, take.velocity[0]))
    assert gaps[63] == pytest.approx(gaps[31], rel=0.08)
    assert steps[63] == pytest.approx(steps[31], abs=4)


def test_windows_leave_no_edge(model, monkeypatch):
    texture = Texture.of(repeated(EXAMPLES["nocturne"], 4))
    assert len(list(windows(len(texture.size), reading.WINDOW_CHORDS, reading.OVERLAP_CHORDS))) > 1
    pieced = catalog.load(model).read(texture)
    monkeypatch.setattr(reading, "WINDOW_CHORDS", len(texture.size))
    whole = catalog.load(model).read(texture)
    velocity = (pieced.velocity - whole.velocity) * reading.UNITS["velocity"]
    assert np.abs(np.diff(velocity)).max() < 2
    if model != "pop":
        assert (
            np.abs(np.diff(pieced.stretch - whole.stretch)).max() * reading.UNITS["stretch"] < 0.05
        )


@pytest.mark.parametrize("name", ["swing", "by hand", "lone melody"])
def test_96_and_960_ticks_to_the_quarter_give_one_take(model, name):
    def take(ticks):
        score = DRAWN[name]
        onset, release = (
            np.floor(quarters * ticks + 0.5) / ticks
            for quarters in (score.onset_quarters, score.release_quarters)
        )
        rounded = replace(score, onset_quarters=onset, duration_quarters=release - onset)
        return perform(rounded, Settings(model=model))

    coarse, fine = take(96), take(960)
    assert np.abs(coarse.velocity - fine.velocity).max() <= (name == "by hand") * 3
    assert coarse.onset_quarters == pytest.approx(
        fine.onset_quarters, abs=(2 + (name == "by hand")) / 96
    )


def test_swing_survives(model):
    take = perform(DRAWN["swing"], Settings(model=model, lock="bar"))
    long, short = np.diff(take.onset_quarters)[:-1].reshape(-1, 2).T
    assert 1.6 < np.median(long / short) < 2.5


def test_a_part_played_by_hand_keeps_its_feel(model):
    score = DRAWN["by hand"]
    take = perform(score, Settings(model=model, lock="bar"))
    assert np.corrcoef(score.velocity, take.velocity)[0, 1] > 0.6
    assert np.abs(take.onset_seconds - score.clock.seconds(score.onset_quarters)).max() < 0.06


def test_a_drawn_crescendo_survives(model):
    score = Score(arpeggios().pitch, arpeggios().onset_quarters, 0.5, np.linspace(30, 110, 64))
    bars = perform(score, Settings(model=model)).velocity.reshape(4, -1).mean(axis=1)
    assert np.all(np.diff(bars) > 8)


@pytest.mark.parametrize(
    ("low", "played"), [("C1 A0 F1 G1", True), ("C1 C#1 D1 C1", False), ("C#1 F#1 C#1 G#1", False)]
)
def test_a_sub_bass_far_below_its_chords_is_no_key_switch(model, low, played):
    chords = Figure("C5+E5+G5 C5+E5+A5 C5+F5+A5 B4+D5+G5", "xxxx")
    score = draw(chords, Figure(low, "x"), tempo=100, loop=True)
    changed = (perform(score, Settings(model=model)).velocity != score.velocity)[score.pitch < 36]
    assert changed.any() == played
