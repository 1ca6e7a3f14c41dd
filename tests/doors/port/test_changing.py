"""The setup changes while the port plays, and the port keeps what it heard."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from espressivo import Score
from espressivo.doors.port import OPTIONS, Setup
from espressivo.doors.port.simulation import Simulation, daw_pass
from espressivo.errors import SettingError
from tests.doors.port.playing import (
    DELAY,
    pedalling,
    setup,
    simulation,
    sounding,
    times,
    velocities,
)

LINE = Score(60 + np.arange(16), np.arange(16) / 2, 0.5, 70)


def test_a_setting_reaches_the_notes_that_are_inside_the_delay():
    port = simulation(model="wild", timing=0, rubato=0)
    port.update(2.1, setup(mode="flat", amount=0))
    out = list(port.play(daw_pass(LINE)))
    assert (velocities(out)[times(out) > 2.11] == 70).all()
    assert velocities(out)[times(out) < 2.1].std() > 5
    assert all(seconds < 2.11 for seconds, _ in pedalling(out))


def test_a_new_delay_holds_from_then_on():
    port, arriving = simulation(2, amount=0), daw_pass(LINE)
    port.update(2.1, setup(0.1, amount=0))
    out = list(port.play(arriving))
    assert times(out) == pytest.approx([2, *times(arriving)[9:] + 0.1])
    assert not sounding(out)


setups = st.builds(
    setup,
    st.sampled_from([0, 0.1, DELAY]),
    early_seconds=st.sampled_from([0, 0, 0.5]),
    model=st.sampled_from(["wild", "plain"]),
    pedal=st.sampled_from(["switch", "lengths", "off"]),
    part=st.sampled_from(["auto", "drums"]),
)


@settings(max_examples=15)
@given(setups, st.lists(st.tuples(st.floats(0, 2.5), setups), min_size=1, max_size=4))
def test_no_change_leaves_a_note_or_the_pedal_down(first, changes):
    port = Simulation(first)
    for change in changes:
        port.update(*change)
    assert not sounding(port.play(daw_pass(replace(LINE, tempo=240, duration_quarters=2))))
    assert not port.stream.problem


def test_options_come_back_as_they_were_given():
    given = {"delay": 120.5, "track_delay": -7, "tempo": 90, "meter": "6/8", "send_clock": "on"}
    assert Setup().updated({name: str(value) for name, value in given.items()}).options == given
    assert Setup().options == {name: spec.default for name, spec in OPTIONS.items()}
    with pytest.raises(SettingError, match="no option 'dealy'"):
        Setup().updated({"dealy": 1})
