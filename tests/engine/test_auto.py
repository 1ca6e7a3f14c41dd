"""With no settings, the engine chooses the model, the lock and each part."""

from dataclasses import replace

import numpy as np
import pytest

from espressivo import Score, Settings, perform
from espressivo.core.score import Track
from espressivo.engine import Host, make_plan
from espressivo.engine.choice import POP, SOLO
from espressivo.examples import EXAMPLES, LOOPS
from espressivo.examples.beats import BEATS
from espressivo.examples.notation import draw

# J. S. Bach, Invention in C, BWV 772: the first four bars.
INVENTION = draw(
    """
    r:1/4 C4 D4 E4 F4 D4 E4 C4 G4:1/2 C5 B4 C5 | D5:1/4 G4 A4 B4 C5 A4 B4 G4 D5:1/2 G5 F5 G5 |
    E5:1/4 A5 G5 F5 E5 G5 F5 A5 G5 F5 E5 D5 C5 E5 D5 F5 |
    E5 D5 C5 B4 A4 C5 B4 D5 C5 B4 A4 G4 F#4 A4 G4 B4
    """,
    """
    r:2 r:1/4 C3 D3 E3 F3 D3 E3 C3 | G3:1/2 G2 r:1 r:1/4 G3 A3 B3 C4 A3 B3 G3 |
    C4:1/2 B3 C4 D4 E4 G3 A3 B3 | C4 E3 F#3 G3 A3 B3 C4:1
    """,
    tempo=72,
)


def chosen(score, **settings):
    plan = make_plan(score, Settings(**settings))
    return plan.piano.name, plan.lock


def together(*scores, names=()):
    fields = ("pitch", "onset_quarters", "duration_quarters", "velocity")
    return Score(
        *(np.concatenate([getattr(score, field) for score in scores]) for field in fields),
        channel=np.concatenate([score.channel for score in scores]),
        track=np.repeat(np.arange(len(scores)), [len(score) for score in scores]),
        tracks=tuple(Track(name) for name in names or [""] * len(scores)),
        tempo=scores[0].tempo,
    )


@pytest.mark.parametrize("name", [name for name in LOOPS if name != "waltz"])  # it may be either
def test_a_drawn_loop_is_pop_in_a_groove_even_in_a_file(name):
    assert chosen(LOOPS[name]) == chosen(replace(LOOPS[name], loop=False)) == (POP, "groove")


@pytest.mark.parametrize("name", ["nocturne", "elise"])
def test_a_solo_piece_gets_free_rubato_unless_a_daw_keeps_time(name):
    assert chosen(EXAMPLES[name]) == (SOLO, "free")
    assert make_plan(EXAMPLES[name], Settings(), Host.CLIP).lock == "groove"


def test_four_drawn_bars_of_bach_go_to_the_solo_model():
    assert chosen(INVENTION) == (SOLO, "groove")


def test_a_rhythm_section_brings_the_groove():
    piece, beat = EXAMPLES["nocturne"], next(iter(BEATS.values()))
    assert chosen(together(piece, beat))[1] == "groove"
    assert chosen(together(piece, LOOPS["bass-line"], names=["", "Bass"]))[1] == "groove"


@pytest.mark.parametrize("name", ["hook-and-chords", "house-stabs", "tune", "elise"])
def test_no_edit_to_one_note_flips_the_choice(name):
    score = (EXAMPLES | LOOPS)[name]
    places = np.arange(len(score))
    edits = [score.select(places != note) for note in places]
    edits += [
        replace(score, pitch=score.pitch + (places == n) * by) for n in places for by in (-1, 2)
    ]
    assert {chosen(edit) for edit in edits} == {chosen(score)}


def test_named_values_are_kept():
    assert chosen(LOOPS["tune"], model="classical", lock="bar") == ("classical", "bar")


def test_the_part_setting_wins_over_a_name():
    score = replace(LOOPS["eighth-arpeggio"], tracks=(Track("Warm Pad"),))
    assert not len(perform(score).pedal)
    assert len(perform(score, Settings(part="keyboard")).pedal)


def test_to_name_the_drum_model_says_that_the_notes_are_drums():
    take = perform(LOOPS["eighth-bass"], Settings(model="drums"))
    assert (take.summary, take.velocity.std() > 1) == ("drums, groove", True)


def ensemble(*names, beat=None):
    """The nocturne's notes, dealt out from the top of each chord. `beat` is the drums' onsets."""
    piece = EXAMPLES["nocturne"]
    band = np.searchsorted(
        np.quantile(piece.pitch, np.arange(1, len(names)) / len(names)), piece.pitch
    )
    parts = [piece.select(band == i) for i in reversed(range(len(names)))]
    drums = [] if beat is None else [Score(np.full(len(beat), 38), beat, 0.25, channel=9)]
    return together(*parts, *drums, names=[*names, *[""] * len(drums)])


@pytest.mark.parametrize("lowest", ["Basses", "Contrabass", "Double Bass"])
@pytest.mark.parametrize("beat", [None, [0, 28, 32, 60]], ids=["no percussion", "a few strokes"])
def test_an_orchestra_gets_free_rubato(lowest, beat):
    assert chosen(ensemble("Flute", "Violin", "Cello", lowest, beat=beat)) == (SOLO, "free")


def test_a_choirs_bass_is_no_rhythm_section():
    assert chosen(ensemble("Soprano", "Alto", "Tenor", "Bass")) == (SOLO, "free")


@pytest.mark.parametrize(
    ("names", "beat"),
    [
        (("Violin", "Viola", "Cello"), np.arange(64)),
        (("Piano",), np.arange(32, 64)),
        (("Sax", "Piano", "Bass"), None),
        (("Saw Lead", "Strings", "Pad", "Choir"), None),
    ],
)
def test_a_band_is_pop_in_a_groove_whatever_its_notes(names, beat):
    assert chosen(ensemble(*names, beat=beat)) == (POP, "groove")
