"""Around a start, a locate or a loop's jump, a DAW may send its messages in any order."""

import itertools

import numpy as np
import pytest
from mido import Message

from espressivo import Score
from espressivo.doors.port.intake import SPARED_SECONDS
from espressivo.doors.port.messages import is_release, is_strike, key_of
from espressivo.doors.port.simulation import daw_pass
from tests.doors.port.playing import (
    DELAY,
    STOP,
    cc,
    jump,
    merged,
    off,
    on,
    others,
    pedalling,
    play,
    setup,
    simulation,
    sounding,
)

CHORD, START_QUARTERS, TURN_SECONDS = (60, 64, 67), 8, 2
CONTINUE = Message("continue")
# What is sent at the loop's jump. The chord that ends the loop also begins it.
AT_THE_JUMP = {
    "releases": [off(pitch) for pitch in CHORD],
    "chord": [on(pitch) for pitch in CHORD],
    "all notes off": [cc(n, 0, channel) for channel in range(16) for n in (64, 123)],
    "position": [STOP, jump(4 * START_QUARTERS), CONTINUE],
}


def heard(out):
    """(onset, length) of each note on a synth that a key's first release, or a panic, silences."""
    notes, down = [], {}
    for seconds, message in out:
        if is_strike(message):
            down.setdefault(key_of(message), []).append(seconds)
        for key in [key_of(message)] if is_release(message) else list(down) * message.is_cc(123):
            notes += [(onset, seconds - onset) for onset in down.pop(key, [])]
    assert not down
    return np.array(sorted(notes)).T


def turn(seconds, order, *, first=False):
    """Two chords of a second each. The groups of `order` come 3 ms apart, around `seconds`."""
    lead = {name: 0.003 * (i - order.index("position")) for i, name in enumerate(order)}
    sent = [(seconds + lead[name], message) for name in order for message in AT_THE_JUMP[name]]
    sent = [timed for timed in sent if not (first and is_release(timed[1]))]
    sent += [(seconds + i / 48 + 1e-6, Message("clock")) for i in range(48 * TURN_SECONDS)]
    middle = AT_THE_JUMP["releases"] + AT_THE_JUMP["chord"]
    return sent + [(seconds + 1 + lead["chord"], message) for message in middle]


@pytest.mark.parametrize("delay", [0, DELAY])
@pytest.mark.parametrize("order", list(itertools.permutations(AT_THE_JUMP)), ids=", ".join)
def test_each_note_keeps_its_length_and_its_place(order, delay, read):
    turns = [turn(1 + n * TURN_SECONDS, order, first=not n) for n in range(3)]
    port = simulation(delay, model="plain", pedal="off")
    port.looks_ahead = False
    _, lengths = heard(port.play(merged(*turns, [(1 + 3 * TURN_SECONDS, STOP)])))
    assert len(lengths) == 18
    # With no delay, a release that comes after its key's next strike has to wait for that note's.
    waits = not delay and order.index("chord") < order.index("releases")
    assert np.sum(lengths > 1.03) <= 6 * waits
    assert lengths.min() > 0.97

    assert read[-1].span_quarters == (START_QUARTERS, START_QUARTERS + 4)
    assert set(read[-1].onset_quarters % 4) == {0, 2}
    assert next(port.stream.passes(setup())).describe() == "6 notes in bar 3 of 4/4, at 120 BPM."


@pytest.mark.parametrize("lead", [0.0057, 0.022, -0.012])
@pytest.mark.parametrize("quarters", [0, 8.25])
def test_notes_that_lead_or_lag_the_clock_are_read_on_their_grid(quarters, lead, read):
    onsets = np.array([0, 0, 0.25, 0.75, 1, 1.75, 2])
    start = [jump(round(4 * quarters)), CONTINUE] if quarters else [Message("start")]
    sent = daw_pass(Score(60 + np.arange(7), onsets, 2), at_seconds=1)[1:]
    sent = [(t - lead * hasattr(message, "note"), message) for t, message in sent]
    _, lengths = heard(play([(1, message) for message in start] + sent, model="plain"))
    assert lengths == pytest.approx(1, abs=0.03)
    assert sorted(read[-1].onset_quarters) == pytest.approx(onsets + quarters)


def test_with_no_clock_all_notes_off_spares_the_chord_just_before_it():
    arriving = [(0, on(48)), (1, on(60)), (1.0003, cc(123, 0)), (2, off(60))]
    assert heard(play(arriving, amount=0))[1] == pytest.approx([1, 1], abs=0.001)


def test_a_spared_note_that_the_daw_never_releases_still_ends():
    out = play([(0, on(60)), (0.001, cc(123, 0))], model="plain")
    assert not sounding(out)
    assert out[-1].seconds < SPARED_SECONDS + 1


def test_all_notes_off_is_passed_on_where_it_cuts_nothing_new():
    assert [t.message for t in others(play([(0, on(60)), (1, cc(123, 0))], amount=0))] == [
        cc(123, 0)
    ]


def test_our_pedal_goes_down_again_after_the_daws_lift():
    sent = daw_pass(Score([60, 64], [0, 2], 2))
    assert [v for _, v in pedalling(play([*sent, (0.3, cc(64, 0))], model="plain"))][:3] == [
        127,
        0,
        127,
    ]


SYNC = [
    *(Message(kind) for kind in ("start", "clock", "stop", "songpos", "continue", "quarter_frame")),
    Message("sysex", data=[0x7F, 0x7F, 6, 2]),  # machine control: play
    Message("sysex", data=[0x7F, 0x7F, 1, 1, 0, 0, 0, 0]),  # time code: locate
]


@pytest.mark.parametrize("asked", [False, True])
def test_what_a_daw_might_follow_is_dropped_unless_asked_for(asked):
    volume = Message("sysex", data=[0x7F, 0x7F, 4, 1, 0, 64])
    out = play(enumerate([*SYNC, volume]), sends_clock=asked)
    assert [message for _, message in out] == [*SYNC * asked, volume]
