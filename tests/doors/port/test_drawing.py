"""What a drawing means survives the port, though each note is read before the next has come."""

import numpy as np
import pytest
from mido import Message

from espressivo import Score
from espressivo.doors.port.messages import is_release, is_strike
from espressivo.doors.port.simulation import daw_pass
from tests.doors.port.playing import cc, merged, off, on, pedalling, play, sounding, velocities

# The model has a new mind at each reading, so the port has to hold these itself.
BOLD = {"model": "wild", "lock": "groove"}
STEPS = np.arange(12)


def moments(timed, wanted=is_strike):
    """By pitch; each is played once."""
    return np.array([t for _, t in sorted((m.note, t) for t, m in timed if wanted(m))])


def test_each_press_of_the_users_pedal_catches_the_notes_that_it_caught():
    sent = daw_pass(Score(60 + STEPS, STEPS, 1))
    moves = [
        (i / 2 + lag, cc(64, value)) for i in STEPS for lag, value in ((0.001, 0), (0.02, 127))
    ]
    out = play(merged(sent, moves), **BOLD)
    presses = np.array([seconds for seconds, value in pedalling(out) if value])
    releases = moments(out, is_release)
    assert len(presses) == len(STEPS)
    assert (releases > presses).all()
    assert (releases[:-1] < presses[1:]).all()


@pytest.mark.parametrize("quarters", [0.25, 1, 3])
def test_sustained_notes_that_touch_still_touch(quarters):
    out = play(daw_pass(Score(60 + STEPS, STEPS * quarters, quarters)), part="sustained", **BOLD)
    assert moments(out, is_release)[:-1] == pytest.approx(moments(out)[1:], abs=0.001)
    assert np.ptp(np.diff(moments(out))) > 0.005


def test_drawn_overlaps_survive():
    out = play(daw_pass(Score(60 + STEPS, STEPS, 1.05)), **BOLD)
    assert (moments(out, is_release)[:-1] - moments(out)[1:] > 0.02).all()


@pytest.mark.parametrize("lock", ["groove", "bar"])
@pytest.mark.parametrize("gap", [0.02, 0.06, 0.12])
def test_a_written_roll_keeps_its_order(gap, lock):
    place = np.arange(30) % 5
    onsets = np.arange(30) // 5 * 1.1 + place * gap
    out = play(
        daw_pass(Score(55 + np.arange(30), onsets, 1 - place * gap)), model="wild", lock=lock
    )
    assert [message.note for _, message in out if is_strike(message)] == list(range(55, 85))
    assert lock != "groove" or np.diff(moments(out)).min() > gap / 8


@pytest.mark.parametrize("delay", [0, 0.5])
@pytest.mark.parametrize("mode", ["express", "humanize"])
@pytest.mark.parametrize("key", [12, 24])
def test_a_key_switch_is_left_alone_and_stays_ahead(key, mode, delay):
    switches = Score(key + STEPS[:3], STEPS[:3] * 4, 0.25, 100)
    sent = merged(
        *(daw_pass(score, clock=False) for score in (switches, Score(72 + STEPS, STEPS, 1)))
    )
    out = play(sent, delay, mode=mode, **BOLD)
    assert [m.note for _, m in out if is_strike(m)] == [m.note for _, m in sent if is_strike(m)]
    assert list(velocities(out)[:3]) == [100] * 3
    assert velocities(out)[3:].std() > 2


@pytest.mark.parametrize("delay", [0, 0.5])
def test_very_soft_notes_stay_audible(delay):
    out = play(daw_pass(Score(60 + STEPS, STEPS / 2, 0.5, 16)), delay, **BOLD)
    assert velocities(out).min() >= 10
    assert velocities(out).std() > 0


@pytest.mark.parametrize("delay", [0, 0.5])
@pytest.mark.parametrize("lock", ["groove", "bar"])
@pytest.mark.parametrize(
    ("channel", "prepare"),
    [
        (0, lambda i: cc(32, i)),
        (9, lambda i: cc(4, i, 9)),
        (0, lambda i: Message("pitchwheel", pitch=i)),
    ],
    ids=["articulation", "hi-hat pedal", "bend"],
)
def test_each_note_starts_under_the_controller_that_was_drawn_for_it(channel, prepare, lock, delay):
    line = daw_pass(Score(42 + STEPS, STEPS / 4, 0.25, channel=channel), at_seconds=0.1)
    sent = merged([(0.0999 + i / 8, prepare(int(i))) for i in STEPS], line)
    out = play(sent, delay, model="auto" if channel else "wild", lock=lock, pedal="off")
    order = [
        [
            m.bytes()[:2]
            for _, m in each
            if (m.type[0] in "cp" and m.type != "clock") or is_strike(m)
        ]
        for each in (sent, out)
    ]
    assert order[0] == order[1]
    assert not delay or np.ptp(np.diff(moments(out))) > 0.002  # and the notes are still played


def zone(declared):
    """Chords of four, each note on the next member channel, and bent before it is struck."""
    sent = [(0, cc(control, value)) for control, value in ((101, 0), (100, 6), (6, 15)) if declared]
    for i in range(16):
        seconds, channel, pitch = 0.1 + i // 4, 1 + i % 15, 48 + 2 * i
        sent += [(seconds, Message("pitchwheel", channel=channel, pitch=i))]
        sent += [(seconds, on(pitch, channel=channel)), (seconds + 0.99, off(pitch, channel))]
    return merged(sent)


@pytest.mark.parametrize("declared", [True, False])
def test_an_mpe_zone_is_one_part_with_its_pedal_on_the_master_channel(declared, read):
    out = play(zone(declared), model="plain")
    assert len(read[-1]) == 16
    assert {message.channel for _, message in out if message.is_cc(64)} == {0}
    assert not sounding(out)


@pytest.mark.parametrize("declared", [True, False])
def test_a_note_of_a_zone_stays_behind_its_bend(declared):
    bends, early = {}, []
    for seconds, message in play(zone(declared), **BOLD):
        if message.type == "pitchwheel":
            bends[message.channel] = message.pitch
        elif is_strike(message):
            assert 48 + 2 * bends[message.channel] == message.note
            early.append(seconds % 1 < 0.598)
    assert any(early)


def test_a_drum_track_after_a_zone_is_drums_again(read):
    hits = [(9, on(36, channel=9)), (9, on(42, channel=9)), (9.1, Message("stop"))]
    assert not any(
        t > 9 for t, value in pedalling(play([*zone(True), *hits], model="plain")) if value
    )
    assert 36 not in read[-1].pitch
