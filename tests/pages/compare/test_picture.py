import io
import sys
from dataclasses import replace

import numpy as np
import pytest

from espressivo import EspressivoError, Score, Settings, perform
from espressivo.core.expression import Expression
from espressivo.core.performance import realise
from espressivo.pages.kit import NO_DRUM
from espressivo.pages.picture import png_bytes
from espressivo.pages.picture.layout import beats_of, picture_of, sheet_of
from tests.pages.browser import missing

SCALE = Score([60, 62, 64, 65], [0, 1, 2, 3], 1, [30, 50, 80, 110])


@pytest.fixture
def pixels():
    try:
        from matplotlib.image import imread
    except ImportError:
        missing("matplotlib is not installed")
    return lambda performance: imread(io.BytesIO(png_bytes(performance)))


def test_rubato_shows_as_tempo_and_leaves_notes_beside_their_outlines():
    slower = replace(
        Expression.none(4),
        offset_seconds=np.array([0, 0, 0.1, 0]),
        stretch_quarters=np.array([1.0, 3.0]),
        stretch=np.array([1.0]),
    )
    picture = picture_of(realise(SCALE, slower))
    assert picture.played.onset == pytest.approx([0, 1, 2.1, 3])
    tempo = dict(zip(picture.tempo.quarters, picture.tempo.value, strict=True))
    assert [tempo[0], tempo[1], tempo[3]] == pytest.approx([120, 60, 120])


def test_bar_lines_follow_the_meter():
    sheet = sheet_of(Score([60], [9], 1, meter=(1, 4), meter_changes=((1, 4, 4), (5, 6, 8))))
    assert sheet.bar_lines.tolist() == [0, 1, 5, 8, 11]
    assert sheet.beat_quarters.tolist() == [1, 1, 1.5, 1.5]


def test_drums_have_named_rows_of_their_own_and_stay_out_of_the_dynamics_line():
    score = Score([72, 48, 42, 43, 36], 0, 1, [50, *[120] * 4], channel=[0, 9, 9, 9, 9])
    take = perform(score, Settings(mode="flat", amount=0, part="keyboard"))
    sheet = sheet_of(take.score)
    assert sheet.drum_names == ["Kick", "Closed hat", "Low tom", "High tom"]
    assert sheet.drum.tolist() == [NO_DRUM, 3, 1, 2, 0]
    assert sheet.pitch_range == (60, 84)
    assert picture_of(take).dynamics.value.tolist() == [50]


def test_the_metronome_counts_each_meter_in_its_own_beats():
    quarters, starts_bar = beats_of(Score([60], [4], 1, meter=(3, 4), meter_changes=((3, 6, 8),)))
    assert quarters.tolist() == [0, 1, 2, 3, 4.5]
    assert quarters[starts_bar].tolist() == [0, 3]


def test_the_png_colours_notes_by_velocity(pixels):
    written, flat = (pixels(perform(SCALE, Settings(mode="flat", amount=a))) for a in (0, 1))
    roll = slice(0, len(written) // 2)
    assert (written[roll] != flat[roll]).any(axis=2).mean() > 0.02


@pytest.mark.parametrize("score", [Score([], [], []), Score([38], [0], 0, channel=9)])
def test_a_take_with_nothing_to_draw_still_has_its_lanes(pixels, score):
    assert pixels(perform(score)).std() > 0


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(EspressivoError, match=r'pip install "\.\[plot\]"'):
        png_bytes(perform(SCALE, Settings(mode="flat")))
