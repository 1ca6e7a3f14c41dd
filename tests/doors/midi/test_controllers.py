"""The pedal and the swells, as they are written into a file."""

from dataclasses import replace

import numpy as np
import pytest

from espressivo import Score, Settings, perform
from espressivo.core.curves import PEDAL, Controller, swell_lane
from espressivo.core.score import Track
from espressivo.doors.midi import parse_song, performance_to_midi, take
from tests.doors.midi.building import (
    FREE,
    PPQ,
    Heard,
    chords,
    controller,
    melody,
    midi_file,
    name,
    note,
    piano,
    program,
    render,
)
from tests.doors.midi.large import pianos_in_turn

BAR = 4 * PPQ


@pytest.fixture
def with_curve(monkeypatch):
    """Renders a file's notes as written, with one curve for all of its parts."""

    def with_curve(written, number, points, rest=0):
        def finish(score, *others, usual=take.finish):
            parts = tuple(np.unique(score.part).tolist())
            quarters, values = np.array(points).T
            lane = PEDAL if number == 64 else swell_lane(parts[0])
            curve = Controller(lane, number, parts, quarters, values.astype(int), rest)
            return replace(usual(score, *others), controllers=(curve,))

        with monkeypatch.context() as patch:
            patch.setattr(take, "finish", finish)
            return render(written, amount=0)

    return with_curve


def moves(data, number, track):
    events = Heard(data).events
    return [(at / PPQ, m.value) for own, at, m in events if own == track and m.is_cc(number)]


def bar_by_bar(bars):
    return [point for bar in range(bars) for point in ((4 * bar + 0.5, 127), (4 * bar + 4, 0))]


def test_a_track_gets_the_presses_under_which_it_sounds(with_curve):
    first, second = note(0, 60, PPQ) + note(3 * BAR + PPQ, 60, PPQ), note(BAR, 64, BAR + PPQ)
    played, pedal = with_curve(midi_file(first, second), 64, bar_by_bar(5)), bar_by_bar(5)
    assert moves(played, 64, 0) == pedal[:2] + pedal[6:8]
    assert moves(played, 64, 1) == pedal[2:6]


def test_a_drone_gets_a_bounded_share_and_is_not_left_under_the_pedal(with_curve):
    drone = midi_file(note(0, 36, 500 * BAR + PPQ))
    played = moves(with_curve(drone, 64, bar_by_bar(600)), 64, 0)
    assert len(played) < 80
    assert played[-3][1] == 0
    assert played[-2:] == [(2000.5, 127), (2004, 0)]


def test_ten_times_the_keyboards_write_ten_times_the_bytes():
    few, many = (render(pianos_in_turn(tracks), model="basis-linear") for tracks in (3, 30))
    assert all(moves(many, 64, track) for track in range(30))
    assert len(many) < 11 * len(few)


def test_a_swell_is_written_whole_after_the_set_up_and_before_its_note(with_curve):
    swell = [(0, 100), (1, 110), (2.5, 120), (9, 104), (17, 127)]
    set_up = [name("Violin"), controller(0, 121, 0), program(0, 40), controller(0, 11, 127)]
    played = with_curve(midi_file(set_up + melody()), 11, swell, rest=127)
    assert moves(played, 11, 0) == [(0, 127), *swell]
    order = [(at, m.type) for _, at, m in Heard(played).events if at <= PPQ]
    assert order[3:] == [
        (0, "control_change"),
        (0, "control_change"),
        (0, "note_on"),
        (PPQ, "note_off"),
        (PPQ, "control_change"),
        (PPQ, "note_on"),
    ]


def test_tracks_that_share_a_swell_never_disagree(with_curve):
    swell = [(i / 2, 100 + i % 20) for i in range(200)] + [(100, 127)]
    played = with_curve(midi_file(note(0, 60, BAR), note(20 * BAR, 64, BAR)), 11, swell, rest=127)
    for track, during in ((0, swell[:9]), (1, swell[160:169])):
        assert {*during, swell[-1]} <= set(moves(played, 11, track)) < set(swell)


@pytest.mark.parametrize("number", [1, 2, 11])
def test_the_swells_of_a_take_are_its_own_when_it_is_read_again(with_curve, number):
    played = with_curve(midi_file(melody()), number, [(0, 80), (4, 84), (16, 90)], rest=90)
    assert parse_song(played, "take").score.tracks[0].controllers == {number}


SOSTENUTO = [
    controller(bar * BAR + at, 66, value) for bar in range(4) for at, value in ((2, 127), (3000, 0))
]


def test_the_sostenuto_is_the_files_own_pedalling():
    written = midi_file([name("Piano"), *SOSTENUTO, *melody()], [name("Piano"), *chords(1)])
    kept, ours = (render(written, replace_pedal=asked, **FREE) for asked in (False, True))
    assert not Heard(kept).of("control_change", control=64)
    assert Heard(ours).pedal(0)
    assert len(moves(kept, 66, 0)) == len(moves(ours, 66, 0)) == 8


def test_the_sostenuto_catches_the_keys_that_it_caught():
    def caught(data):
        heard = Heard(data)
        presses = heard.ticks("control_change", control=66, value=127)
        return [[one.onset <= at < one.release for one in heard.notes()] for at in presses]

    written = midi_file([name("Piano"), *SOSTENUTO, *piano()])
    assert caught(render(written, timing=2, **FREE)) == caught(written)


def test_a_performance_of_a_bare_score_is_written_with_its_pedal():
    pitch, onset = [48, 64, 67, 72, 43, 62, 67, 71][::-1], [0, 1, 2, 3, 4, 5, 6, 7][::-1]
    played = perform(Score(pitch, onset, 1, tracks=(Track("Piano"),)), Settings(lock="free"))
    heard, ticks = Heard(performance_to_midi(played)), played.ticks(PPQ)
    columns = played.pitch, ticks.onset, ticks.onset + ticks.duration, played.velocity
    assert [one[2:] for one in heard.notes()] == sorted(zip(*columns, strict=True))
    assert heard.pedal() == list(zip(ticks.pedal, played.pedal, strict=True)) != []


def test_strings_get_swells_once_and_in_their_own_track():
    played = render(midi_file([name("Piano"), *melody()], [name("Strings"), *chords(1)]))
    swell = moves(played, 11, 1)
    assert len({value for _, value in swell}) > 3
    assert swell[-1][1] == 127
    assert not moves(played, 11, 0)
    assert [value for _, value in moves(render(played), 11, 1)] == [value for _, value in swell]
