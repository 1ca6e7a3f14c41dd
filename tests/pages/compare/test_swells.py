"""Swells, heard and drawn."""

import numpy as np
import pytest

from tests.pages.compare.bands import STRINGS, band
from tests.pages.compare.driving import rendered, saved, visit
from tests.pages.sound.listening import bundled_piano, decibels, strikes_of


@pytest.fixture(scope="module")
def piano():
    return bundled_piano()


@pytest.mark.parametrize("swell", ["cc11", "cc1", "cc2"])
def test_a_swell_is_heard_on_whichever_controller_it_is(piano, swell):
    song = band({"Strings": STRINGS}, bars=2)
    swelling, still = (
        strikes_of(song, swell=swell, dynamics=2),
        strikes_of(song, swell="off", dynamics=2),
    )
    moments = np.arange(0.25, 4, 0.25)

    def levels(strikes):
        samples = piano.play(strikes, 0, 4.25)
        return np.array([decibels(samples, at - 0.1, at + 0.1) for at in moments])

    asked = 40 * np.log10(swelling.voices[-1].level.at(moments))
    assert np.ptp(asked) > 1 and np.corrcoef(asked, levels(swelling) - levels(still))[0, 1] > 0.8


def test_a_swell_is_drawn_and_saved_on_the_controller_that_is_chosen(page, serve, piano, tmp_path):
    song = band({"Strings": STRINGS}, bars=2)
    visit(page, serve(song, piano=piano))
    assert "Swell" in page.evaluate("spy.words")
    page.get_by_role("radio", name="CC1", exact=True).check()
    swelling = saved(page, "Save WAV")[1]
    assert swelling == rendered(tmp_path, song, "--swell", "cc1", ending="wav")
    page.get_by_role("radiogroup", name="Swell").get_by_label("Off").check()
    assert saved(page, "Save WAV")[1] != swelling
    assert "Swell" not in page.evaluate("spy.words")
