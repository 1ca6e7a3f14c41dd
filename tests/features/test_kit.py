"""Which drum each pad is."""

import numpy as np
import pytest

from espressivo.core.score import Score, Track
from espressivo.features.kit import Drum, drums_of, general_midi_keys


def pads(pitches, name="", pad_names=None):
    track = Track(name, pad_names=tuple((pad_names or {}).items()))
    return Score(pitches, np.arange(len(pitches)), 0.1, tracks=(track,))


def drums(*arguments, **keywords):
    return " ".join(Drum(drum).name for drum in drums_of(pads(*arguments, **keywords)))


@pytest.mark.parametrize(
    ("name", "drum"),
    [
        ("Kick 909", "KICK"),
        ("BassDrum_02", "KICK"),
        ("808bd", "KICK"),
        ("Snare Tight", "SNARE"),
        ("Hand Clap", "SNARE"),
        ("Snare Rim", "SIDE_STICK"),
        ("Closed Hi Hat", "CLOSED_HAT"),
        ("Shaker", "CLOSED_HAT"),
        ("OpenHat_909", "OPEN_HAT"),
        ("Hi-Hat Open", "OPEN_HAT"),
        ("OH 2", "OPEN_HAT"),
        ("Hihat Pedal", "PEDAL_HAT"),
        ("Floor Tom", "LOW_TOM"),
        ("Ride Cymbal", "RIDE"),
        ("Crash 1", "CRASH"),
        ("Conga Hi", "OTHER"),
        ("Oh Yeah", "OTHER"),
        ("What a custom sound", "OTHER"),
        ("ボーカル (*", "OTHER"),
    ],
)
def test_a_pads_name_wins_over_its_pitch(name, drum):
    assert drums([43], pad_names={43: name}) == drum


def test_pads_without_names_follow_general_midi():
    assert drums([36, 38, 42, 46, 100]) == "KICK SNARE CLOSED_HAT OPEN_HAT OTHER"


def test_slices_that_run_up_key_by_key_are_no_kit():
    assert set(drums(range(36, 44)).split()) == {"OTHER"}


def test_named_pads_say_whether_the_others_follow_general_midi():
    assert drums([36, 38, 42], pad_names={36: "Kick", 38: "Snare"}) == "KICK SNARE CLOSED_HAT"
    assert drums([36, 38, 42], pad_names={36: "Hat", 38: "Kick"}) == "CLOSED_HAT KICK OTHER"


def test_a_track_of_one_drum_is_that_drum_at_any_pitch():
    assert drums([60, 62], "Kick") == "KICK KICK"
    assert drums([42, 46], "Hats") == "CLOSED_HAT OPEN_HAT"


def test_a_whole_kit_is_not_the_drum_that_its_track_is_named_after():
    assert drums([36, 38, 42], "Kick") == "KICK SNARE CLOSED_HAT"


def test_every_pad_has_a_general_midi_sound():
    keys = general_midi_keys(pads([0, 60, 127], pad_names={60: "Clap"}))
    assert keys[1] == 39
    assert ((keys >= 35) & (keys <= 81)).all()


@pytest.mark.parametrize(
    ("name", "drum"),
    [
        ("bassdrum04", "KICK"),
        ("hardkick", "KICK"),
        ("Große Trommel", "KICK"),
        ("snareroll", "SNARE"),
        ("caisse claire", "SNARE"),
        ("hihat_opened02", "OPEN_HAT"),
        ("ハイハット", "CLOSED_HAT"),
    ],
)
def test_samples_and_other_languages_name_a_drum_too(name, drum):
    assert drums([60], name) == drum


def test_a_drum_plug_ins_hat_edges_are_hats():
    assert drums([22, 26, 36, 38]) == "CLOSED_HAT OPEN_HAT KICK SNARE"


def test_a_drum_program_is_one_drum_at_any_pitch():
    assert set(drums_of(Score([60, 72], [0, 1], 0.1, tracks=(Track(program=116),)))) == {
        Drum.LOW_TOM
    }
