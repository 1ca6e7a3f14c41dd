"""What the door tells the engine about each instrument."""

import pytest

from espressivo.core.parts import Role
from espressivo.core.score import Track
from espressivo.doors.midi import parse_song
from espressivo.doors.midi.text import read_name
from espressivo.engine import cast
from tests.doors.midi.building import (
    PPQ,
    chords,
    controller,
    melody,
    meta,
    midi_file,
    name,
    note,
    program,
    sysex,
    tempo,
)

CONDUCTOR = [tempo(0, 100)]
GM_ON = sysex(0, "7e 7f 09 01 f7")
JAPANESE = [
    "ストリングス",
    "ベース",
    "キック 2",
    "琴",
    "三味線",
    "Piano右",
    "主旋律",
    "ﾄﾞﾗﾑ",
    "ﾍﾞｰｽ",
    "Gt・Solo",
]
WESTERN = ["Flügel", "FLÖTE", "Violão", "PERCUSSÃO", "Flûte à bec", "Batería", "Célébration"]
WESTERN += ["Chœur", "Piano été", "Café", "Jo\u2019s bass", "AÇÃO", "Trompete © 99", "Contrabaß"]


def tracks_of(*tracks, **fields):
    return parse_song(midi_file(*tracks, **fields), "song").score.tracks


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(text, "shift_jis") for text in JAPANESE]
    + [(text, "cp1252") for text in WESTERN]
    + [(text, "utf-8") for text in ("ベース", "Flügel", "Скрипка", "钢琴")],
)
def test_a_name_is_read_in_its_own_encoding(text, encoding):
    assert tracks_of([meta(0, 3, text.encode(encoding)), *melody()]) == (Track(text),)


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ("ベース".encode("shift_jis")[:-1], "ベー"),
        ("ベース".encode()[:-1], "ベー"),
        ("ベース\u30001".encode("shift_jis"), "ベース 1"),
        (b"\xef\xbb\xbf Pad\r\n2\x1b\0\0", "Pad 2"),
        (b"x" * 5000, "x" * 60),
    ],
    ids=len,
)
def test_a_name_that_is_cut_or_padded_is_one_short_line(data, text):
    assert read_name(data) == text


def test_a_song_is_the_same_in_japanese():
    def roles(*names):
        beat = [event for i in range(16) for event in note(i * PPQ, 60, 100)]
        notes = chords(), melody(), beat
        tracks = (
            [meta(0, 3, n.encode("shift_jis")), *own] for n, own in zip(names, notes, strict=True)
        )
        return cast(parse_song(midi_file(*tracks), "song").score).role.tolist()

    assert roles("ストリングス", "ベース", "キック") == roles("Strings", "Bass", "Kick")


def test_the_channels_of_a_named_track_are_one_instrument():
    assert tracks_of(CONDUCTOR, [name("Strings"), *melody(0), *chords(1)]) == (Track("Strings"),)
    assert tracks_of(CONDUCTOR, [*melody(0), *chords(1)]) == (Track(), Track())
    two = [name("Strings"), program(0, 40), program(0, 42, 1), *melody(0), *chords(1)]
    assert tracks_of(CONDUCTOR, two) == (Track("Strings", 40), Track("Strings", 42))


@pytest.mark.parametrize("others", [[], [CONDUCTOR]], ids=["type 0", "type 1"])
def test_a_kit_on_several_channels_is_one_kit(others):
    hits = [e for i in range(48) for e in note(i // 3 * PPQ, 60 + i % 3, 100, channel=i % 3)]
    written = midi_file(*others, [name("Drums"), *hits], type=len(others))
    assert set(cast(parse_song(written, "kit").score).role) == {Role.DRUMS}


@pytest.mark.parametrize(
    "heading", [[name("Beat the Drum")], [name("Drumming"), program(0, 40, 1)]]
)
def test_a_songs_title_is_not_taken_for_an_instrument(heading):
    assert {one.name for one in tracks_of([*heading, *melody(0), *chords(1)], type=0)} == {""}


def test_an_instruments_name_is_its_tracks_or_its_channels():
    (track,) = tracks_of([name("Inst 1"), meta(0, 4, b"Retro Synth"), *melody()])
    assert (track.name, track.instrument) == ("Inst 1", "Retro Synth")
    heading = [meta(0, 0x20, b"\1"), meta(0, 4, b"Oboe"), program(0, 68, 1), meta(0, 4, b"Organ")]
    found = tracks_of([*heading, *chords(0), *melody(1)], type=0)
    assert [track.instrument for track in found] == ["Organ", "Oboe"]


def changes(*programs):
    return [program(i * 4 * PPQ, number) for i, number in enumerate(programs)]


@pytest.mark.parametrize(
    ("events", "programs"),
    [
        ([controller(0, 0, 64), controller(0, 32, 3), *changes(1)], [None]),
        ([controller(0, 0, 87), *changes(1, 40)], [None]),
        ([controller(0, 32, 3), *changes(1, 40, 1)], [None]),
        (changes(0, 2, 1), [None]),
        ([GM_ON, *changes(0, 2)], [0, 2]),
        (changes(48, 45), [45, 48]),
        ([controller(0, 0, 8), *changes(48)], [48]),
        ([controller(0, 0, 121), *changes(48)], [48]),
    ],
)
def test_only_general_midi_programs_are_told(events, programs):
    found = tracks_of([name("Strings"), *events, *chords()])
    assert found == tuple(Track("Strings", number) for number in programs)


@pytest.mark.parametrize(
    ("moves", "numbers"),
    [
        ([(0, 7, 90), (0, 7, 80), (0, 1, 0), (0, 11, 127), (0, 64, 0), (0, 91, 40)], set()),
        ([(0, 7, 80), (4, 7, 80), (16, 7, 0)], set()),
        ([(0, 7, 80), (4, 7, 81)], {7}),
        ([(4, 1, 30), (5, 2, 30)], {1, 2}),
        ([(0, 11, 100)], {11}),
        ([(0, 64, 127), (1, 66, 127)], {64, 66}),
    ],
)
def test_a_level_that_is_set_is_told_from_a_controller_that_moves(moves, numbers):
    events = [controller(at * PPQ, number, value) for at, number, value in moves]
    assert tracks_of(events + melody())[0].controllers == numbers


def bend(quarters, value, channel=0):
    return quarters * PPQ, bytes([0xE0 + channel, value & 127, value >> 7])


def test_bends_are_where_the_value_changes():
    bends = [bend(0, 8192), bend(1, 6000), bend(2, 6000), bend(3, 6001), bend(4, 8192, 1)]
    assert tracks_of(bends + melody())[0].bends == (1, 3)


def test_a_gesture_is_its_own_tracks_unless_that_has_no_notes_there():
    gestures = [controller(PPQ, 1, 50), bend(2, 0)]
    moved = Track(controllers=frozenset({1}), bends=(2,))
    assert tracks_of(gestures + melody(), chords()) == (moved, Track())
    assert tracks_of(gestures, melody(), chords(), chords(1)) == (moved, moved, Track())
