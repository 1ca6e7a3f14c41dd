"""What the port heard comes back in the right bars, or says what is missing."""

import io
from dataclasses import replace

import mido
import numpy as np
import pytest

from espressivo import Score
from espressivo.doors.midi import parse_song
from espressivo.doors.port import heard, tape
from espressivo.doors.port.simulation import Simulation, daw_pass
from espressivo.errors import SettingError
from tests.doors.port.playing import STOP, cc, jump, merged, off, on, setup

LINE = Score(60 + np.arange(16), np.arange(16) / 2, 0.5, 70)


def passes(arriving, **options):
    given = replace(setup(amount=0), **options)
    port = Simulation(given)
    port.looks_ahead = False
    list(port.play(merged(arriving)))
    return list(port.stream.passes(given))


def assert_holds(found, score):
    read = parse_song(found.to_midi(), "heard").score
    order = np.argsort(read.onset_quarters, kind="stable")
    for field in ("pitch", "velocity", "onset_quarters", "duration_quarters"):
        assert getattr(read, field)[order] == pytest.approx(getattr(score, field))
    return read


def controllers(found):
    """Each message that is no note, with its seconds."""
    written = list(mido.MidiFile(file=io.BytesIO(found.to_midi())))
    timed = zip(np.cumsum([message.time for message in written]), written, strict=True)
    return [(t, m.copy(time=0)) for t, m in timed if not (m.is_meta or hasattr(m, "note"))]


def jittered(sent):
    jitter = np.random.default_rng(0).uniform(0, 0.002, len(sent))
    seconds = np.maximum.accumulate([t for t, _ in sent] + jitter)
    return zip(seconds, (message for _, message in sent), strict=True)


def later(score, quarters):
    return replace(score, onset_quarters=score.onset_quarters + quarters)


def test_it_has_the_notes_tempo_and_meter_without_the_jitter():
    sent = [(0, jump(48)), (0, mido.Message("continue")), *daw_pass(replace(LINE, tempo=93))[1:]]
    [found] = passes(jittered(sent), meter=(3, 4))
    assert found.describe() == "16 notes in bars 5 to 7 of 3/4, at 93 BPM."
    read = assert_holds(found, LINE)
    assert read.meter == (3, 4) and not found.warnings()
    assert read.clock.seconds(8) == pytest.approx(8 * 60 / 93, rel=0.002)


def test_it_keeps_the_users_other_messages_and_needs_no_clock():
    program, sysex = (
        mido.Message("program_change", program=4),
        mido.Message("sysex", data=[1] * 200),
    )
    moves = [(0, program), (1.5, cc(64, 127)), (2, cc(64, 0)), (2.5, sysex)]
    [found] = passes([*daw_pass(LINE, at_seconds=1, clock=False), *moves])
    assert found.describe() == "16 notes with no MIDI clock, counted in 4/4 at 120 BPM."
    assert_holds(found, LINE)
    assert controllers(found) == [(max(seconds - 1, 0), message) for seconds, message in moves]


@pytest.mark.parametrize("early", [0, 0.5])
def test_of_a_loop_it_keeps_the_last_whole_turn(early):
    turns = [replace(LINE, velocity=velocity) for velocity in (50, 60, 70, 80)]
    sent = [(1, mido.Message("start")), (14.1, STOP)]
    for n, turn in enumerate([LINE] * 4 if early else turns):
        inner = daw_pass(turn, at_seconds=1 + 4 * n)[1:-1]
        sent += [(1 + 4 * n, jump(0))] * bool(n)
        sent += [(t - early * hasattr(m, "note"), m) for t, m in inner if t < 14.1]
    assert_holds(passes(sent, early_seconds=early)[0], LINE)


def test_a_key_that_is_tried_after_the_stop_is_mentioned_and_can_be_chosen():
    found, key = passes([*daw_pass(LINE), (9, on(40)), (9.25, off(40))])
    assert_holds(found, LINE)
    assert found.warnings() == ["Left out: 1 note that came after this pass."]
    assert_holds(key, Score([40], 0, 0.5, 64))


def test_the_given_tempo_counts_again_after_a_pass_with_clock(read):
    second = daw_pass(replace(LINE, tempo=90), at_seconds=20, clock=False)
    port = Simulation(replace(setup(model="plain"), tempo=90))
    list(port.play([*daw_pass(replace(LINE, tempo=140)), *second]))
    assert read[-1].tempo == 90  # the model hears it so too
    assert_holds(next(port.stream.passes(replace(setup(), tempo=90))), LINE)


@pytest.mark.parametrize("before", [1, 8, 15])
@pytest.mark.parametrize("ticking", [False, True], ids=["no clock", "clock without a start"])
def test_a_long_rest_loses_nothing_and_is_offered_as_a_start(ticking, before):
    score = later(LINE, 16.5 * (np.arange(16) >= before))
    clock = [(n / 48, mido.Message("clock")) for n in range(14 * 48 * ticking)]
    whole, rest = passes(merged(clock, daw_pass(score, at_seconds=1, clock=False)))
    assert_holds(whole, score)
    assert "silence of 8 seconds" in whole.warnings()[0]
    assert_holds(rest, later(LINE, -before / 2).select(np.arange(16) >= before))
    assert f"Left out: {before} note" in rest.warnings()[0]


@pytest.mark.parametrize(("clock", "cause"), [(False, "a silence of"), (True, "a break in")])
def test_notes_that_are_cut_off_with_no_stop_are_mentioned(clock, cause):
    first = [timed for timed in daw_pass(LINE, clock=clock) if timed.message != STOP]
    last, before = passes([*first, *daw_pass(LINE, at_seconds=100, clock=False)])
    assert f"Left out: 16 notes before {cause}" in last.warnings()[0]
    assert_holds(before, LINE)


def test_tempo_meter_and_pickup_are_corrected_with_no_new_pass():
    [found] = passes(jittered(daw_pass(replace(LINE, tempo=87.5), clock=False)))
    waltz = replace(found.setup, tempo=87.5, meter=(3, 4))
    read = assert_holds(found.corrected(waltz, 3.5), later(LINE, 2.5))
    assert read.meter == (3, 4) and read.tempo == pytest.approx(87.5)
    for wrong in (0, 4, float("nan"), "1"):
        with pytest.raises(SettingError, match="from 1 to under 4"):
            found.corrected(waltz, wrong)


def test_with_clock_a_new_meter_finds_the_true_bars_and_a_given_beat_overrules_them():
    [found] = passes(daw_pass(later(LINE, 7)))
    assert (found.bars, found.first_beat) == ((2, 4), 4)
    waltz = found.corrected(replace(found.setup, meter=(3, 4)))
    assert (waltz.bars, waltz.first_beat) == ((3, 5), 2)
    assert_holds(waltz, later(LINE, 1))
    assert_holds(found.corrected(found.setup, 1), LINE)
    assert found.corrected(found.setup, 1).bars is None


def test_controllers_go_on_past_a_hundred_thousand():
    [found] = passes(daw_pass(LINE))
    for _ in range(110_000):
        found.tape.add_control(WHEEL, 1)
    assert len(parse_song(found.to_midi(), "heard").smf.events) > 110_000


WHEEL = cc(1, 5)


def test_a_program_change_outlasts_any_lead_in():
    program = mido.Message("program_change", program=40)
    wheel = [(0.001 * n, cc(1, n % 128)) for n in range(1, 600)]
    [found] = passes([(0, program), *wheel, *daw_pass(LINE, at_seconds=1)])
    assert program in [message for _, message in controllers(found)]


def test_what_it_has_no_room_for_is_counted(monkeypatch):
    monkeypatch.setattr(tape, "MOST_CONTROLS", 3)
    for module in (tape, heard):
        monkeypatch.setattr(module, "MOST_NOTES", 10)
    [found] = passes([*daw_pass(LINE), *[(1, WHEEL)] * 5])
    assert "6 notes over the limit of 10; the last 2 controller messages" in found.warnings()[0]
