"""Several parts: who gets what, and the pedal."""

import pytest

from espressivo import EspressivoError
from espressivo.core.parts import Role
from espressivo.doors.midi import Selection, parse_song
from espressivo.engine import cast
from tests.doors.midi.building import (
    FREE,
    Heard,
    chords,
    controller,
    melody,
    meta,
    midi_file,
    note,
    piano,
    program,
    render,
    sysex,
)

DRUMS = [e for i in range(16) for e in note(i * 960, 36 + i % 3, 100, 70 + i, channel=9)]
BAND = midi_file(piano(), [program(0, 73, 1), *melody(1)], DRUMS)
OWN_PEDAL = [
    controller(bar * 3840 + at, 64, v) for bar in range(4) for at, v in ((0, 0), (300, 99))
]


def test_two_hands_on_two_tracks_are_one_performance():
    one, two = Heard(render(midi_file(piano()))), Heard(render(midi_file(melody(), chords())))
    assert sorted(n[1:] for n in two.notes()) == sorted(n[1:] for n in one.notes())
    assert two.pedal() == 2 * one.pedal() != []  # a DAW gives each track its own instrument


def test_two_hands_on_two_channels_have_the_same_pedal():
    played = Heard(render(midi_file(melody(0), chords(1))))
    assert played.pedal(0) == played.pedal(1) != []
    assert played.pedal(0)[-1][1] == 0


def test_an_ensemble_shares_one_rubato():
    played = Heard(render(BAND, timing=0, tempo_map="off", **FREE))
    assert played.onsets(1) == played.onsets(9) == sorted(set(played.onsets(0)))
    assert played.onsets(9) != Heard(BAND).onsets(9)


@pytest.mark.parametrize(
    ("settings", "drums_change", "pedal"),
    [
        ({}, True, True),
        (FREE, False, True),
        ({"model": "pop"}, False, True),
        ({"mode": "humanize"}, True, False),
        ({"mode": "flat"}, False, False),
    ],
)
def test_who_plays_the_drums_and_only_the_keyboard_gets_pedal(settings, drums_change, pedal):
    played = Heard(render(BAND, **settings))
    assert (played.notes(9) != Heard(BAND).notes(9)) == drums_change
    assert [bool(played.pedal(channel)) for channel in (0, 1, 9)] == [pedal, 0, 0]


def test_a_part_may_be_given_by_track():
    selection = Selection(parts={1: "sustained", 2: "keyboard"})
    played = Heard(render(BAND, selection=selection, **FREE))
    assert [bool(played.pedal(channel)) for channel in (0, 1)] == [False, True]


@pytest.mark.parametrize(
    "selection", [Selection(tracks={2}), Selection(channels={2}), Selection({1, 2}, {2, 10})]
)
def test_only_chosen_parts_are_performed(selection):
    played, written = Heard(render(BAND, selection=selection)), Heard(BAND)
    assert [played.notes(c) == written.notes(c) for c in (0, 1, 9)] == [True, False, True]
    assert not played.pedal(0)


def test_a_choice_of_nothing_says_what_there_is():
    with pytest.raises(EspressivoError, match=r"Tracks with notes: 1, 2, 3\. Channels: 1, 2, 10"):
        render(BAND, selection=Selection(tracks={4}))


XG_ON = sysex(0, "43 10 4c 00 00 7e 00 f7")
INSTRUMENTS = {
    "no program": ([], Role.SUSTAINED),
    "electric piano": ([program(0, 4)], Role.KEYBOARD),
    "harpsichord": ([program(0, 6)], Role.SUSTAINED),
    "strings": ([program(0, 48)], Role.STRINGS),
    "woodblock": ([program(0, 115)], Role.DRUMS),
    "applause": ([program(0, 126)], Role.WRITTEN),
    "GS drum part": ([sysex(0, "41 10 42 12 40 11 15 02 18 f7")], Role.DRUMS),
    "another GS drum part": ([sysex(0, "41 10 42 12 40 1a 15 02 0f f7")], Role.SUSTAINED),
    "XG drum part": ([sysex(0, "43 10 4c 08 00 07 01 f7")], Role.DRUMS),
    "XG drum bank": ([XG_ON, controller(0, 0, 127)], Role.DRUMS),
    "bank 127 without XG": ([controller(0, 0, 127)], Role.SUSTAINED),
    "General MIDI 2 drum bank": ([controller(0, 0, 120)], Role.DRUMS),
    "named Drums": ([meta(0, 3, b"3-Drums")], Role.DRUMS),
    "named Violin": ([meta(0, 3, b"Violin_1")], Role.STRINGS),
    "named Piano bass": ([meta(0, 3, b"Piano bass")], Role.KEYBOARD),
    "named Bass, with program 0": ([meta(0, 3, b"Bass"), program(0, 0)], Role.BASS),
    "named Bass, with a chosen piano": ([meta(0, 3, b"Bass"), program(0, 1)], Role.KEYBOARD),
}


@pytest.mark.parametrize("kind", INSTRUMENTS)
def test_instruments_are_recognised(kind):
    set_up, role = INSTRUMENTS[kind]
    assert set(cast(parse_song(midi_file(set_up + melody()), kind).score).role) == {role}


def test_a_program_reaches_other_tracks_on_its_own_port_alone():
    second_port = meta(0, 0x21, b"\x01")
    tracks = (
        [program(0, 40)],
        note(0, 60, 9),
        [second_port, meta(0, 3, b"Piano"), *note(1, 60, 9), *note(2, 38, 9, 64, 9)],
    )
    roles = cast(parse_song(midi_file(*tracks), "ports").score).role
    assert roles.tolist() == [Role.STRINGS, Role.KEYBOARD, Role.DRUMS]


def test_the_pedal_is_up_while_a_channel_plays_another_instrument():
    written = midi_file([program(8 * 960, 48), *piano()], chords(1))
    played = Heard(render(written, **FREE))
    *_, (last_tick, last_value) = played.pedal(0)
    assert last_value == 0
    assert last_tick < 8.5 * 960 < played.pedal(1)[-1][0]


@pytest.mark.parametrize(
    "settings", [{}, {"pedal": "lengths"}, {"pedal": "off", "replace_pedal": True}]
)
def test_the_files_own_pedal_is_kept(settings):
    written = midi_file(OWN_PEDAL + melody(), chords(1))
    played = Heard(render(written, **settings, **FREE))
    assert [value for _, value in played.pedal(0)] == [0, 99] * 4
    assert [tick for tick, _ in played.pedal(0)[2::2]] == played.onsets(0)[4::4]
    assert not played.pedal(1)


@pytest.mark.parametrize("pedal", ["switch", "half", "lengths"])
def test_our_pedal_replaces_it_when_asked(pedal):
    strings = [program(0, 48, 2), controller(9, 64, 127, 2), *melody(2)]
    replaced = render(midi_file(OWN_PEDAL + piano(), strings), pedal=pedal, replace_pedal=True)
    assert replaced == render(midi_file(piano(), strings), pedal=pedal)
    assert len(Heard(replaced).pedal(2)) == 1


def test_an_opening_reset_is_not_a_pedal_of_the_files_own():
    played = Heard(render(midi_file([controller(0, 64, 0), *piano()])))
    assert played.pedal()[0] == (0, 0)
    assert 127 in dict(played.pedal()).values()
