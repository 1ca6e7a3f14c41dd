"""Our swells and pedal go out as the engine has them, and give way to the user's own."""

from dataclasses import replace

import numpy as np
import pytest
from mido import Message

from espressivo import Score, Settings, perform
from espressivo.core.clock import step_at
from espressivo.doors.port.messages import is_release
from espressivo.doors.port.simulation import daw_pass
from tests.doors.port.playing import (
    DELAY,
    STOP,
    cc,
    lengths,
    merged,
    pedalling,
    play,
    setup,
    simulation,
    sounding,
    times,
)

STRINGS = {"model": "breathing", "part": "strings", "lock": "groove"}
PAD = Score([60, 64, 67, 59, 62, 67], [0, 0, 0, 12, 12, 12], [12, 12, 12, 4, 4, 4])  # 6 s, then 2
LINE = Score(60 + 3 * np.arange(8), np.arange(8), 1)


def curve(out, number=11, channel=0):
    """The seconds and the values."""
    moves = [(t, m.value) for t, m in out if m.is_cc(number) and m.channel == channel]
    return np.array(moves).reshape(-1, 2).T


@pytest.mark.parametrize(
    ("swell", "number", "rehearsed"), [("cc11", 11, False), ("cc11", 11, True), ("cc1", 1, True)]
)
def test_a_swell_is_the_engines_and_lasts_through_a_long_note(swell, number, rehearsed):
    port, start = simulation(**STRINGS, swell=swell), 20
    if rehearsed:
        port.looks_ahead = False
        list(port.play(daw_pass(PAD)))
    out = list(port.play(daw_pass(PAD, at_seconds=start)))
    seconds, values = curve(out, number)
    [offline] = perform(PAD, Settings(**STRINGS, swell=swell)).controllers
    moments = np.arange(0.013, 7.9, 0.05)
    assert step_at(moments + start + DELAY, seconds, values) == pytest.approx(
        step_at(moments, offline.quarters / 2, offline.values), abs=0 if rehearsed else 2
    )
    assert np.ptp(values[:-1]) > 15 and seconds[0] < times(out).min()
    assert (seconds[-1], values[-1]) == (pytest.approx(start + 8 + DELAY), offline.rest)


@pytest.mark.parametrize("delay", [0, DELAY])
def test_a_swell_does_not_jump_when_the_readings_differ(delay):
    values = curve(play(daw_pass(PAD), delay, **STRINGS | {"model": "restless"}))[1]
    assert np.ptp(values[:-1]) > 15 and np.abs(np.diff(values[:-1])).max() <= 4


@pytest.mark.parametrize("ending", ["stop", "all notes off", "silence", "quit", "switched off"])
def test_a_swell_always_returns_to_rest(ending):
    port, sent = simulation(**STRINGS), daw_pass(PAD, clock=ending == "stop")
    last = {"stop": [(2.1, STOP)], "all notes off": [(2.1, cc(123, 0))]}.get(ending, [])
    for timed in sent if ending == "silence" else [t for t in sent if t.seconds < 2.1] + last:
        port.send(*timed)
    out = list(port.run(until=2.1))
    if ending == "quit":
        port.stream.stop(2.1)
    elif ending == "switched off":
        port.update(2.1, setup(**STRINGS, swell="off"))
    seconds, values = curve(out + list(port.run(until=20)))
    assert values[-2] < values[-1] == 127
    assert seconds[-1] <= (8 + 3 if ending == "silence" else 2.1) + DELAY + 1e-6


@pytest.mark.parametrize("number", [1, 2, 7, 11])
def test_a_channel_that_moves_its_own_level_gets_no_swell_until_a_pass_without(number):
    port, theirs = simulation(**STRINGS), [(0.01, cc(number, 70)), (0.02, cc(number, 80))]
    other = daw_pass(replace(LINE, channel=1), clock=False)
    out = list(port.play(merged(daw_pass(LINE), other, theirs)))
    assert curve(out)[1].tolist() == [70, 80] * (number == 11)
    assert np.ptp(curve(out, channel=1)[1]) > 15
    later = [len(curve(port.play(daw_pass(LINE, at_seconds=t)))[1]) for t in (10, 20)]
    assert later[0] == 0 < later[1]


def test_a_daws_levels_and_resets_do_not_stop_the_swell():
    levels = [(0, cc(7, 90)), (0, cc(1, 0)), (0, cc(11, 127))]
    plain = play(daw_pass(LINE, at_seconds=0.1), **STRINGS)
    out = play(merged(levels, daw_pass(LINE, at_seconds=0.1), [(2.1, cc(121, 0))]), **STRINGS)
    moments = np.arange(0.7, 4.5, 0.05)
    assert (step_at(moments, *curve(out)) == step_at(moments, *curve(plain))).all()
    assert out[[m for _, m in out].index(cc(121, 0)) + 1].message.is_cc(11)


def test_sostenuto_is_the_users_own_pedalling_and_is_lifted_at_a_stop(read):
    out = play(merged(daw_pass(LINE), [(0.1, cc(66, 127))]), model="plain")
    assert not pedalling(out) and not sounding(out)
    assert 66 in read[-1].tracks[0].controllers


@pytest.mark.parametrize("pedal", ["switch", "lengths"])
def test_nothing_rings_into_the_next_notes_bend(pedal):
    port = simulation(model="plain", lock="groove", pedal=pedal)
    unbent = play(daw_pass(LINE), model="plain", lock="groove", pedal=pedal)
    assert pedalling(unbent) or lengths(unbent).max() > 1
    for start in (1, 11, 21):
        jitter = start * 5e-5
        bends = [(start + i / 2 - jitter, Message("pitchwheel", pitch=i + 1)) for i in range(8)]
        before = port.stream._scheduler.recording
        out = list(port.play(merged(daw_pass(LINE, at_seconds=start), bends)))
        for i, (_, message) in enumerate(out):
            if message.type == "pitchwheel":
                assert sounding(out[:i]) <= {
                    (0, 54 + 3 * message.pitch)
                }  # at most the note that ends just here
        assert lengths(out).max() < 0.51
    assert port.stream._scheduler.recording is before  # so its take is ready


@pytest.mark.parametrize("delay", [0, DELAY])
def test_pedal_as_lengths_is_the_engines(delay):
    port, score = (
        simulation(delay, model="plain", pedal="lengths"),
        replace(LINE, duration_quarters=0.95),
    )
    offline = perform(score, Settings(model="plain", lock="bar", pedal="lengths"))
    assert offline.duration_quarters.max() > 2
    for start in (0, 10):
        out = list(port.play(daw_pass(score, at_seconds=start)))
        assert times(out, is_release) - start - delay == pytest.approx(
            offline.release_seconds, abs=0.01
        )


@pytest.mark.parametrize("mode", ["express", "humanize"])
@pytest.mark.parametrize("delay", [0, DELAY])
def test_a_written_part_goes_out_as_it_came(delay, mode):
    sent = daw_pass(LINE)
    out = play(sent, delay, part="written", mode=mode)
    assert [m for _, m in out] == [m for _, m in sent if hasattr(m, "note")]
    assert times(out) == pytest.approx(times(sent) + delay, abs=0.008)
