"""Whatever arrives, and whatever the model does, no note is lost or stuck."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mido import Message

from espressivo.doors.port.keys import JUMP_SECONDS
from espressivo.doors.port.listener import LOOP_SECONDS
from espressivo.doors.port.messages import (
    AMOUNT_CONTROLLER,
    MODE_CONTROLLER,
    SILENCING_CONTROLLERS,
    is_release,
    is_strike,
    key_of,
)
from espressivo.doors.port.notes import LIVE_WAIT_SECONDS
from espressivo.doors.port.simulation import daw_pass
from tests.doors.port.playing import (
    STOP,
    bars,
    cc,
    fingering,
    jump,
    merged,
    off,
    on,
    others,
    pedalling,
    play,
    simulation,
    sounding,
    struck,
    times,
    velocities,
)

SLACK = LIVE_WAIT_SECONDS + 1e-6
DRUMS = 9

channels = st.sampled_from([0, 0, 0, 1, DRUMS])
pitches = st.sampled_from([12, 36, 60, 61, 64, 96])  # 12 is a key switch
values = st.sampled_from([0, 30, 64, 127])
strikes = st.builds(on, pitches, st.integers(1, 127), channels)
releases = st.builds(off, pitches, channels) | st.builds(on, pitches, st.just(0), channels)
bystanders = st.one_of(
    st.builds(cc, st.sampled_from([1, 7, 67]), values, channels),
    st.builds(Message, st.just("program_change"), program=values, channel=channels),
    st.builds(Message, st.just("pitchwheel"), pitch=values),
    st.builds(Message, st.just("sysex"), data=st.tuples(values, values)),
)
transport = st.one_of(
    st.builds(Message, st.sampled_from(["clock", "start", "continue", "stop", "reset"])),
    st.builds(jump, st.sampled_from([0, 16, 16383])),
    st.builds(cc, st.sampled_from([120, 123]), st.just(0), channels),
)
controls = st.builds(
    cc, st.sampled_from([64, 66, MODE_CONTROLLER, AMOUNT_CONTROLLER]), values, channels
)
gaps = st.sampled_from([0, 0, 0.001, 0.02, 0.125, 0.4])
delays = st.sampled_from([0, 0.01, 0.1, 0.5, 0.5])
settings = st.fixed_dictionaries({
    "model": st.sampled_from(["wild", "wild", "wild", "broken"]),
    "model_seconds": st.sampled_from([0.001, 0.001, 0.06, 3]),
    "mode": st.sampled_from(["express", "express", "express", "humanize", "flat"]),
    "amount": st.sampled_from([1, 2]),
    "pedal": st.sampled_from(["switch", "half", "lengths", "off"]),
    "lock": st.sampled_from(["free", "beat"]),
})  # fmt: skip


@st.composite
def music(draw, *kinds):
    """Notes, and messages of these other kinds. Many notes are left held."""
    steps = draw(st.lists(st.tuples(gaps, st.one_of(*kinds)), max_size=12))
    notes = draw(st.lists(st.tuples(gaps, strikes, st.none() | gaps), min_size=3, max_size=12))
    arriving = list(zip(_running(steps), (message for _, message in steps), strict=True))
    for seconds, (_, strike, length) in zip(_running(notes), notes, strict=True):
        arriving.append((seconds, strike))
        if length is not None:
            arriving.append((seconds + length, off(strike.note, strike.channel)))
    return merged(arriving)


def _running(steps):
    return itertools.accumulate(step[0] for step in steps)


def ended(arriving, *messages, after=JUMP_SECONDS + 0.001):
    return merged(arriving, [(arriving[-1].seconds + after, message) for message in messages])


ENDINGS = {
    "stop": [STOP],
    "jump": [jump(999)],
    "all notes off": [cc(123, 0, channel) for channel in (0, 1, DRUMS)],
}


@pytest.mark.parametrize("ending", ENDINGS)
@given(music(releases, bystanders, transport, controls), delays, settings)
def test_every_note_is_played_and_has_ended_one_delay_after(ending, arriving, delay, settings):
    arriving = ended(arriving, *ENDINGS[ending])
    out = play(arriving, delay, **settings)
    assert struck(out) == struck(arriving)
    assert not sounding(out)
    assert out[-1].seconds <= arriving[-1].seconds + delay + SLACK


@given(music(releases, transport, controls), delays, settings)
def test_shutting_down_plays_what_is_waiting_and_ends_it(arriving, delay, settings):
    port, end = simulation(delay, **settings), arriving[-1].seconds + 0.001
    for timed in arriving:
        port.send(*timed)
    out = list(port.run(until=end))
    port.stream.stop(end)
    out += port.run()
    assert struck(out) == struck(arriving)
    assert not sounding(out)
    assert not port.stream.busy


@given(music(releases, transport, controls), st.sampled_from([0, 0.5]), settings)
def test_a_stop_ends_the_notes_that_a_jump_would_spare(arriving, early, settings):
    arriving = ended(arriving, STOP, after=0.001)
    out = play(arriving, 0.5, early_seconds=early, **settings)
    assert struck(out) == struck(arriving)
    assert not sounding(out)
    assert out[-1].seconds <= arriving[-1].seconds + LOOP_SECONDS + 0.5 + SLACK


@given(music(bystanders), delays, settings)
def test_each_key_keeps_its_order_and_gains_no_overlap(arriving, delay, settings):
    settings["pedal"] = "switch"  # as lengths, a strike frees what the pedal held
    out = fingering(play(ended(arriving, STOP), delay, **settings))
    for key, moves in fingering(arriving).items():
        own = [t for t in arriving if hasattr(t.message, "note") and key_of(t.message) == key]
        since_strike = times(own, is_release)[:, None] - times(own)[1:]
        if not ((since_strike >= 0) & (since_strike < JUMP_SECONDS)).any():  # or a jump's order
            assert out[key][: len(moves)] == moves


@given(music(releases, bystanders, transport, controls), delays, settings)
def test_no_note_strays_by_more_than_the_delay(arriving, delay, settings):
    late = times(play(ended(arriving, STOP), delay, **settings)) - times(arriving)
    assert (late >= 0).all()
    assert (late <= 2 * delay + SLACK).all()


@given(music(bystanders, transport), delays, settings)
def test_other_messages_keep_their_order_and_move_only_with_their_channel(
    arriving, delay, settings
):
    def untouched(timed, channel):
        own = (t for t in others(timed) if getattr(t.message, "channel", None) == channel)
        return [t for t in own if not any(map(t.message.is_cc, SILENCING_CONTROLLERS))]

    arriving = ended(arriving, STOP)
    out = play(arriving, delay, sends_clock=True, **settings)
    for channel in (None, 0, 1, DRUMS):
        came, went = untouched(arriving, channel), untouched(out, channel)
        assert [t.message for t in went] == [t.message for t in came]
        room = delay * any(key[0] == channel for key in struck(arriving)) + SLACK
        assert [t.seconds for t in went] == pytest.approx([t + delay for t, _ in came], abs=room)
    assert not pedalling(out, DRUMS)


@given(music(releases, bystanders, bystanders, transport), delays, settings)
def test_whatever_came_before_a_note_on_its_channel_stays_before_it(arriving, delay, settings):
    def messages_before(timed, key):
        count, counts = 0, []
        for _, m in timed:
            own = getattr(m, "channel", key[0]) == key[0]
            count += own and (m.type in ("program_change", "pitchwheel", "sysex") or m.is_cc(1))
            counts += [count] * (is_strike(m) and key_of(m) == key)
        return np.array(counts)

    out = play(ended(arriving, STOP), delay, sends_clock=True, **settings)
    for key in struck(arriving):
        assert (messages_before(out, key) >= messages_before(arriving, key)).all()


@given(music(bystanders), st.lists(st.tuples(gaps, values), max_size=6), delays, settings)
def test_the_users_pedal_is_the_only_one_from_their_first_press(arriving, moves, delay, settings):
    moves = [(0.3, 127), *moves, (0.1, 0)]
    theirs = [(t, cc(64, value)) for t, (_, value) in zip(_running(moves), moves, strict=True)]
    out = pedalling(play(ended(merged(arriving, theirs), STOP), delay, **settings))
    ours, last = out[: -len(moves)], out[-len(moves) :]
    assert [value for _, value in last] == [value for _, value in moves]
    assert [t for t, _ in last] == pytest.approx([t + delay for t, _ in theirs], abs=SLACK)
    assert not ours or ours[-1][1] == 0


@pytest.mark.parametrize("delay", [0, 0.5])
@pytest.mark.parametrize("fault", [{"model": "broken"}, {"model": "wild", "model_seconds": 9}])
def test_without_an_answer_in_time_notes_go_out_as_they_came(delay, fault):
    arriving = daw_pass(bars(2))
    out = play(arriving, delay, **fault)
    assert (velocities(out) == velocities(arriving)).all()
    assert times(out) == pytest.approx(times(arriving) + delay, abs=SLACK)
    assert times(out, is_release) == pytest.approx(times(arriving, is_release) + delay, abs=SLACK)


def test_a_failing_model_is_reported_once(caplog):
    play(daw_pass(bars(1)), model="broken")
    assert caplog.text.count("out of memory") == 1


def test_all_notes_off_leaves_other_channels_sounding():
    out = play([(0, on(60)), (0, on(64, channel=1)), (1, cc(123, 0))], model="wild", pedal="off")
    assert sounding(out) == {(1, 64)}
