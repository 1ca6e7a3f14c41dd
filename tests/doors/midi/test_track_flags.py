"""Each track's own part and amount, on the command line."""

import os
import shlex
from pathlib import Path

import pytest

from espressivo.cli import main
from espressivo.doors.midi import Selection
from tests.doors.midi.building import (
    PPQ,
    Heard,
    chords,
    controller,
    melody,
    meta,
    midi_file,
    name,
    note,
    program,
    render,
    tempo,
)

BEAT = [event for i in range(16) for event in note(i * PPQ, 36 + i % 2 * 2, 100, 90, channel=9)]
BAND = midi_file(
    [tempo(0, 100)],
    [name("Piano"), *chords(0)],
    [name("Juno"), meta(0, 4, b"Warm Pad"), controller(PPQ, 1, 9, 1), *melody(1)],
    [name("808"), *melody(2)],
    [name("Drums"), *BEAT],
)
ONE_TRACK = midi_file([tempo(0, 100), program(0, 40, 1), *chords(0), *melody(1), *BEAT], type=0)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(flags, written=BAND):
    Path("song.mid").write_bytes(written)
    return main(["render", "song.mid", "-o", "take.mid", *shlex.split(flags)])


def saved(flags, written=BAND):
    assert run(flags, written) == 0
    return Path("take.mid").read_bytes()


@pytest.mark.parametrize(
    "flags",
    [
        "--part 3=synth,4=written --amount 2=0.5",
        "--part juno=synth --part 808=written --amount PIANO=0.5",
        "--part Juno,808=synth --part 4:3=written --amount 2:1=0.5 --amount Piano=2",
        "--part 3-4=written --part 3=synth --amount 2=0 --amount 2=0.5",
    ],
)
def test_a_track_is_named_by_number_name_or_channel(flags):
    as_the_page_does = Selection(parts={(3, 2): "synth", (4, 3): "written"}, amounts={(2, 1): 0.5})
    assert saved(flags) == render(BAND, selection=as_the_page_does) != render(BAND)


@pytest.mark.parametrize("flags", ["--part Juno=written", "--amount Juno=0", "--tracks Piano,4-5"])
def test_one_track_can_be_left_as_it_is(flags):
    played, written = Heard(saved(flags)), Heard(BAND)
    same = [played.notes(channel) == written.notes(channel) for channel in (0, 1, 2, 9)]
    assert same == [False, True, False, False]


def test_a_tracks_amount_scales_it_alone_and_on_top_of_the_setting():
    def change(flags, channel):
        pairs = zip(Heard(saved(flags)).notes(channel), Heard(BAND).notes(channel), strict=True)
        return sum(abs(played.velocity - written.velocity) for played, written in pairs)

    assert change("--amount Drums=0.5", 9) == pytest.approx(change("", 9) / 2, abs=6)
    assert change("--amount Drums=0.5", 0) == change("", 0)
    assert change("--amount 2 --amount Drums=0.5", 9) == change("", 9)


def test_a_kit_that_shares_its_track_changes_only_when_it_is_singled_out():
    drawn = Heard(ONE_TRACK).notes(9)
    assert Heard(saved("--part 1=written", ONE_TRACK)).notes(9) != drawn
    assert Heard(saved("--part 1:10=written", ONE_TRACK)).notes(9) == drawn


def test_a_value_for_all_tracks_may_lead_the_list():
    assert saved("--part sustained,2=keyboard") == saved("--part sustained --part Piano=keyboard")


def test_the_tracks_are_listed_with_what_each_was_taken_for(capsys):
    assert run("-n --part Juno=strings,808=written --amount Drums=0.5") == 0
    assert capsys.readouterr().out.splitlines()[3:7] == [
        '  track 2 "Piano", channel 1, 24 notes: keyboard; performed, with pedal',
        '  track 3 "Juno" (Warm Pad), channel 2, 16 notes: strings; '
        "performed, with the file's own swells",
        '  track 4 "808", channel 3, 16 notes: written; left as written',
        '  track 5 "Drums", channel 10, 16 notes: drums; performed at amount 0.5',
    ]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--part Pad=synth", 'no track is named "pad". Tracks with notes: 2 "Piano", 3 "Juno"'),
        ("--tracks Piano,Pad", 'no track is named "pad"'),
        ("--amount 1=0.5", "track 1 has no notes"),
        ("--amount 9=0.5", "track 9 has no notes"),
        ("--amount 2:2=0.5", "track 2 has no notes on channel 2"),
        ("--amount Piano=3", "amount must be a number from 0 to 2"),
        ("--amount 1,2", "not '1,2'"),
        ("--part Piano", "part must be one of"),
        ("--part 2=tuba", "part must be one of"),
    ],
)
def test_a_wrong_track_or_value_is_refused(capsys, flags, cause):
    assert run(flags) == 1
    assert cause in capsys.readouterr().err
    assert not Path("take.mid").exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such names")
def test_no_name_acts_on_the_terminal(capsys):
    Path("in").mkdir()
    Path("in/a\x1b[2J\n.mid").write_bytes(midi_file([name("\x9b\x07"), *melody()]))
    Path("in/b\x1b]0;\x07.mid").write_bytes(b"not music")
    assert main(["render", "in", "-o", "out\r", "-v"]) == 1
    with pytest.raises(SystemExit):
        main(["render", "in", "--\x1b"])
    said = "".join(capsys.readouterr())
    assert said.replace("\n", "").isprintable()
    for line in (r"a\x1b[2J\n.mid: type 1", r"a\x1b[2J\n.mid: no tempo", r"\x07.mid: it is not"):
        assert line in said
