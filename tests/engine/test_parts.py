"""What each part is taken for, from its name, its program and its notes."""

from dataclasses import replace

import numpy as np
import pytest

from espressivo import Score, Settings, perform
from espressivo.core.parts import Role
from espressivo.core.score import Track
from espressivo.engine import cast, make_plan
from espressivo.examples import EXAMPLES, LOOPS
from espressivo.examples.beats import BEATS
from espressivo.examples.notation import draw

CHORDS, TUNE, BASS = LOOPS["whole-notes"], LOOPS["tune"], LOOPS["bass-line"]
ARPEGGIO, TWO_HANDS = LOOPS["trance-arpeggio"], LOOPS["eighth-chords"]
ONE_KEY = Score(np.full(16, 60), np.arange(16), 0.25, loop=True)
BEAT = replace(BEATS["boom-bap"], channel=0)


def on(score, *track, **fields):
    return replace(score, tracks=(Track(*track, **fields),))


def taken_for(score, **settings):
    """Each part's word, with a question mark if it is guessed."""
    parts = make_plan(score, Settings(**settings)).parts.values()
    return " ".join(part.role.word + "?" * part.guessed for part in parts)


NAMES = [
    (
        "drums",
        ONE_KEY,
        "bassdrum04, Handclap, 3-Kick 909, hihat_closed, grosse caisse, スネア, 底鼓",
    ),
    ("strings", CHORDS, "Warmpad, Violon, Streicher, Cuerdas, Струнные, Sidechain Pad, パッド"),
    ("synth", ARPEGGIO, "Saw, Anthem Lead, Serum, 2-Wavetable, Pluck"),
    ("guitar", CHORDS, "Gt1, Chitarra, Violão, ギター, Bright Nylon"),
    ("winds", TUNE, "Flöte, Bass Clarinet, Tenor Sax, Lead Vocal"),
    ("bass", BASS, "808 Sub, Bajo, Reese, Bass Guitar, ベース"),
    ("keyboard", TUNE, "Piano, Rhodes, Steinway Grand Piano, Klavier, 钢琴"),
    ("keyboard", BASS, "Piano bass, Left Hand"),
    ("sustained", TWO_HANDS, "Organ, Marimba, Harpsichord, Steel Drums"),
    ("written", ONE_KEY, "Click, Metronome, SC Trigger, Sidechain Kick"),
]


@pytest.mark.parametrize(("word", "score", "names"), NAMES)
def test_a_name_says_what_the_part_is(word, score, names):
    found = {name: taken_for(on(score, name)) for name in names.split(", ")}
    assert found == dict.fromkeys(found, word)


@pytest.mark.parametrize(
    "name", ["3-MIDI", "Inst 2", "Ch 1", "Kontakt 7", "Ticket to Ride", "Carol of the Bells"]
)
def test_other_names_leave_it_to_the_notes(name):
    found = [taken_for(on(score, name)) for score in (EXAMPLES["nocturne"], BASS, BEAT, CHORDS)]
    assert found == ["keyboard?", "bass?", "drums?", "sustained?"]


def test_the_instrument_speaks_for_a_track_with_no_name_of_its_own():
    assert taken_for(on(CHORDS, "3-MIDI", instrument="Keyscape")) == "keyboard"
    assert taken_for(on(ONE_KEY, "Kick", instrument="Serum")) == "drums"


def test_the_notes_decide_between_a_names_meanings():
    assert taken_for(on(BASS, "Serum")).startswith("bass")
    assert taken_for(on(BASS, "808")).startswith("bass")
    assert taken_for(on(BEAT, "808")).startswith("drums")


def test_a_chosen_program_outweighs_the_name_or_the_notes_but_not_both():
    assert taken_for(on(BASS, "", 48)) == "strings"
    assert taken_for(on(TUNE, "Bass", 1)) == "keyboard"
    assert taken_for(on(BEAT, "Drums", 25)) == "drums"


def test_program_0_is_a_piano_only_where_nothing_speaks_against_it():
    assert taken_for(on(CHORDS, "", 0)) == "keyboard"
    assert taken_for(on(CHORDS, "Strings", 0)) == "strings"
    assert taken_for(on(BEAT, "", 0)) == "drums?"


@pytest.mark.parametrize("score", [CHORDS, TUNE, ARPEGGIO, LOOPS["offbeat-stabs"]])
def test_a_part_in_doubt_gets_no_pedal_swell_or_strum_and_the_summary_says_so(score):
    take = perform(on(score))
    assert taken_for(on(score)) in ("sustained?", "synth?")
    assert not take.controllers
    assert "guess" in take.summary
    assert "guess" not in perform(score).summary


@pytest.mark.parametrize("name", ["nocturne", "elise", "chords"])
def test_a_piano_with_no_name_keeps_its_pedal(name):
    bare = perform(on(EXAMPLES[name]))
    assert len(bare.pedal)
    assert np.array_equal(bare.pedal_quarters, perform(EXAMPLES[name]).pedal_quarters)


@pytest.mark.parametrize("program", [None, 0])
def test_two_staves_with_no_names_are_one_piano(program):
    piece = EXAMPLES["elise"]
    staves = replace(piece, track=piece.pitch < 60, tracks=(Track("", program),) * 2)
    assert set(cast(staves).role) == {Role.KEYBOARD}


def test_a_line_beside_a_named_piano_is_no_third_hand():
    assert taken_for(TWO_HANDS.beside(on(TUNE))) in ("keyboard sustained?", "keyboard synth?")


def test_a_track_of_key_switches_alone_is_no_kit():
    assert set(cast(replace(ONE_KEY, pitch=12 + np.arange(16) % 3)).role) == {Role.SWITCH}


def test_a_named_piano_model_plays_what_is_guessed_but_not_what_is_named():
    assert [taken_for(on(score), model="pop") for score in (TUNE, BEAT)] == ["keyboard?"] * 2
    assert taken_for(on(ARPEGGIO, "Lead"), model="pop").startswith(("synth", "sustained"))
    assert taken_for(on(BEAT, "Drums"), model="pop") == "drums"


@pytest.mark.parametrize("score", [TWO_HANDS, BASS, BEAT, CHORDS], ids=range(4))
def test_taking_one_note_out_changes_no_guess(score):
    score, places = on(score), np.arange(len(score))
    assert {taken_for(score.select(places != note)) for note in places} == {taken_for(score)}


@pytest.mark.parametrize("name", ["", "\0\ud800", "́" * 500, "Pad " * 5000])
def test_any_name_and_any_note_get_an_answer(name):
    assert taken_for(on(Score([0], [-3], 0), name))


RIFF = "B2:1 A2:1/2 G2 F#2:1 G2 | E2:3/2 G2:1/2 A2:1 C3"
SWITCHED = {
    "tapped under a guitar": ("Guitar", RIFF, "C1:1/8 r:11/8 D1:1/8 r:19/8 | C#1:1/8 r:31/8"),
    "held under a guitar": ("Guitar", RIFF, "C1:4 | C#1"),
    "just under a violin": ("Violin", "G3:1 A3 B3 D4 | C4 B3 A3 G3", "C3:4 | C#3"),
    "just under a bass": ("Bass", "E1:1 G1 A1 B1 | E1 G1 A1 D2", "B0:1/8 r:31/8 | A0:1/8 r:31/8"),
    "above a bass": ("Bass", "E1:1 G1 A1 B1 | E1 G1 A1 D2", "C6:4 | C#6"),
}


@pytest.mark.parametrize("kind", SWITCHED)
def test_switches_are_found_however_near_the_range(kind):
    name, line, switches = SWITCHED[kind]
    score = draw(line, switches, tempo=100, name=name)
    found = score.pitch[cast(score).role == Role.SWITCH]
    assert found.tolist() == draw(switches, tempo=100).pitch.tolist()


@pytest.mark.parametrize(
    "voices",
    [
        ("E2:1/2 E3 E2 E3 F2 F3 F2 F3",),
        ("G3:1/2 B3 E4 B3 G3 B3 E4 B3 | G3 C4 E4 C4 G3 C4 E4 C4", "E2:4 | C3"),
        ("E2+B2:1/4 E2+B2 r:1/2 E2+B2+E3:3",),
    ],
    ids=["octaves", "fingerpicking", "chugs"],
)
def test_a_guitars_low_notes_are_no_switches(voices):
    assert set(cast(draw(*voices, tempo=100, name="Guitar")).role) == {Role.GUITAR}
