"""Expression that is there already is left nearly alone."""

from dataclasses import replace

import numpy as np
import pytest

from espressivo import Score, Settings, perform
from espressivo.examples import EXAMPLES
from espressivo.examples.beats import BEATS
from tests.engine.drawn import by_hand

PIECE = EXAMPLES["nocturne"]


def changes(score, **settings):
    """The SD of the velocities' change, and the longest move in seconds."""
    take = perform(score, Settings(**settings))
    moved = take.onset_seconds - score.clock.seconds(score.onset_quarters)
    return np.std(take.velocity - score.velocity), np.abs(moved).max()


@pytest.mark.parametrize("drawn", [PIECE, BEATS["funk"]], ids=["piano", "drums"])
def test_a_recording_changes_little_and_the_summary_says_why(drawn):
    dynamics, moved = changes(by_hand(drawn))
    assert 0 < dynamics < 3
    assert 0 < moved < 0.01
    assert "played by hand" in perform(by_hand(drawn)).summary
    assert "played by hand" not in perform(drawn).summary


@pytest.mark.parametrize("more", [{"amount": 2}, {"model": "solo"}])
def test_what_the_summary_advises_gives_more(more):
    assert changes(by_hand(PIECE), **more)[0] > 1.5 * changes(by_hand(PIECE))[0]


def test_a_playing_that_was_quantised_keeps_its_velocities_and_gets_rubato():
    dynamics, moved = changes(replace(PIECE, velocity=by_hand(PIECE).velocity))
    assert dynamics < 3
    assert moved > 0.1


def test_a_drawn_crescendo_is_not_taken_for_a_playing():
    assert changes(replace(PIECE, velocity=np.linspace(40, 100, len(PIECE))))[0] > 5


SIXTEENTHS = np.flatnonzero(np.random.default_rng(0).random(128) < 0.4)
OFF_THE_GRID = {
    "tuplets": np.concatenate([i + np.arange(n) / n for i, n in enumerate([5, 7, 11, 9] * 5)]),
    "after a cadenza": np.arange(64) / 6 + 0.019,
    "swing": SIXTEENTHS / 4 + SIXTEENTHS % 2 * 0.04,
    "strums": (np.arange(32)[:, None] / 2 + np.arange(3) * 0.015).ravel(),
}


@pytest.mark.parametrize("kind", OFF_THE_GRID)
def test_a_drawing_off_the_grid_is_not_taken_for_a_playing(kind):
    onset = OFF_THE_GRID[kind]
    score = Score(60 + np.arange(len(onset)) % 24, onset, 1 / 11)
    assert "played by hand" not in perform(score).summary


def test_a_drawn_part_beside_a_played_one_is_played_in_full():
    played = by_hand(PIECE)
    both = played.beside(replace(PIECE, channel=1))
    change = perform(both).velocity - both.velocity
    assert change[: len(played)].std() < 3 < change[len(played) :].std()


def test_rubato_is_held_back_only_where_the_map_has_its_own():
    slowing = tuple((48.0 + beat, 76.0 - 1.5 * (beat + 1)) for beat in range(16))
    score, quarters = replace(PIECE, tempo_changes=slowing), np.arange(64.0)

    def added(score):
        played = np.diff(perform(score).clock.seconds(quarters))
        return np.log(played / np.diff(score.clock.seconds(quarters)))

    assert added(score)[:40].std() > 0.7 * added(PIECE)[:40].std()
    assert added(score)[48:].std() < 0.3 * added(PIECE)[48:].std()
