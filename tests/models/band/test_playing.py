"""What a first click gives, with no settings, for each kind of part."""

import numpy as np
import pytest

from espressivo import perform
from espressivo.core.clock import step_at
from espressivo.core.parts import Role
from tests.models.band.drawn import EIGHTHS, ROOTS, SHAPES, TRIADS, band, rows, verses_and_choruses


def late_ms(take):
    return 1000 * (take.onset_seconds - take.score.clock.seconds(take.score.onset_quarters))


@pytest.mark.parametrize(
    ("rhythm", "hand", "tempo"),
    [
        ([0, 1, 1.5, 2.5, 3, 3.5], 1, 104),
        (EIGHTHS, 1, 132),
        ([0, 0.5, 0.75, 1.25, 1.5, 2, 2.5, 2.75, 3.25, 3.5, 3.75], 0.5, 84),
    ],
)
def test_a_guitar_strums_with_the_hand(rhythm, hand, tempo):
    """`hand` is the time from one down-stroke to the next."""
    score = band((Role.GUITAR, rows(SHAPES, rhythm)), tempo=tempo, loop=True)
    late, places = late_ms(perform(score)), np.unique(score.onset_quarters)
    strokes = [late[score.onset_quarters == place] for place in places]
    ways = np.where(places % hand == 0, 1, -1)
    in_order = [
        (np.diff(stroke) * way > 0).all() for stroke, way in zip(strokes, ways, strict=True)
    ]
    assert np.mean(in_order) >= 0.8
    assert 15 <= np.median(list(map(np.ptp, strokes))) <= 40


def test_a_drawn_strum_keeps_its_own_order():
    """It goes up on the beat, against the hand."""
    notes = [(p, beat + i / 60, 0.9) for beat in range(16) for i, p in enumerate(SHAPES[0][::-1])]
    assert (np.diff(perform(band((Role.GUITAR, notes))).onset_seconds) > 0).all()


@pytest.mark.parametrize(("bars", "tempo"), [(1, 90), (2, 70)])
def test_each_held_chord_of_the_strings_swells(bars, tempo):
    notes = np.array(rows(TRIADS, [0])) * [1, bars, bars]
    (swell,) = perform(band((Role.STRINGS, notes), tempo=tempo)).controllers
    for start in np.unique(notes[:, 1]):
        level = step_at(start + np.arange(0.1, 4 * bars, 0.1), swell.quarters, swell.values)
        assert level.max() > max(level[0], level[-1])
        assert np.ptp(level) >= 8


def test_no_part_is_weaker_in_the_chorus_and_the_band_is_stronger():
    score = verses_and_choruses()
    velocity, chorus = perform(score).velocity, score.onset_quarters // 32 % 2 == 1
    lifts = [
        velocity[own & chorus].mean() - velocity[own & ~chorus].mean()
        for own in (score.role == role for role in (Role.DRUMS, Role.BASS, Role.KEYBOARD))
    ]
    assert min(lifts) >= 0
    assert 4 <= np.mean(lifts) <= 20


@pytest.mark.parametrize(
    ("role", "chords", "rhythm"),
    [
        (Role.GUITAR, SHAPES, [0, 1.5, 2, 3.5]),
        (Role.BASS, ROOTS, EIGHTHS),
        (Role.SYNTH, TRIADS, [0, 1.5, 3]),
    ],
)
def test_a_repeated_figure_is_played_again_and_not_copied(role, chords, rhythm):
    take = perform(band((role, rows(chords, rhythm, bars=range(32)))))
    velocity, timing = (
        np.diag(np.corrcoef(curve.reshape(8, -1)), 1).mean()
        for curve in (take.velocity, late_ms(take))
    )
    assert 0.6 <= velocity <= 0.92
    assert 0.3 <= timing <= 0.8


def test_a_swung_lines_off_beats_are_about_as_strong_as_its_beats():
    tune = [62, 65, 67, 69, 72, 70, 69, 67, 65, 69, 67, 64, 62, 60, 64, 65]
    line = [(tune[i % 16], i // 2 + i % 2 * 2 / 3, (2 - i % 2) / 3) for i in range(64)]
    walk = [((38, 41, 45, 43)[beat % 4], beat, 1) for beat in range(32)]
    velocity = perform(band((Role.WINDS, line), (Role.BASS, walk), tempo=140)).velocity[:64]
    assert abs(velocity[::2].mean() - velocity[1::2].mean()) <= 6


@pytest.mark.parametrize(
    ("role", "notes"),
    [
        (Role.STRINGS, rows(TRIADS, [0])),
        (Role.SUSTAINED, rows(TRIADS, [0])),
        (Role.GUITAR, rows(SHAPES, [0])),
        (Role.SYNTH, rows(TRIADS, [0.5, 1.5, 2.5, 3.5], 0.25)),
        (Role.WINDS, rows(TRIADS, [0, 1.5], 0.2)),
        (Role.BASS, rows(ROOTS, EIGHTHS)),
    ],
)
def test_no_drawn_loop_is_flat(role, notes):
    assert perform(band((role, notes), loop=True)).velocity.std() >= 4


def test_a_bass_line_breathes():
    take = perform(band((Role.BASS, rows(ROOTS, [0, 1, 1.5, 2, 3, 3.5])), loop=True))
    held = take.duration_quarters / take.score.duration_quarters
    assert 0.6 < np.median(held) < 0.97
    assert held.std() > 0.03
