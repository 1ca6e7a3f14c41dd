"""Kinds of file that are easy to misplay. Each is written here, and also read from ../shared."""

import numpy as np
import pytest

from espressivo import Settings
from espressivo.core.parts import Role
from espressivo.doors.midi import parse_song, perform_song
from tests.doors.midi.building import (
    PPQ,
    Heard,
    chords,
    controller,
    melody,
    meta,
    midi_file,
    note,
    piano,
    program,
    tempo,
)


def named(name, *events, encoding="utf-8"):
    return [meta(0, 3, name.encode(encoding)), *(one for own in events for one in own)]


def steps(keys, quarters, length=None, *, count=None, channel=0, velocity=90):
    """The keys in turn, one every `quarters`."""
    ticks, held = round(quarters * PPQ), round((length or quarters) * PPQ)
    notes = (
        note(i * ticks, keys[i % len(keys)], held, velocity, channel)
        for i in range(count or round(16 / quarters))
    )
    return [event for pair in notes for event in pair]


def kit(channels=(0, 0, 0), hat=42):
    drums = (([36], 2), ([38], 1), ([hat], 0.5))
    return [
        e for c, drum in zip(channels, drums, strict=True) for e in steps(*drum, 0.1, channel=c)
    ]


def band(names, encoding="utf-8"):
    parts = chords(), steps([33, 33, 29, 31], 1, 0.5), steps([60], 1, 0.2), steps([60], 0.5, 0.1)
    return [named(name, own, encoding=encoding) for name, own in zip(names, parts, strict=True)]


def sixteen_bars(name, keys, quarters, number, channel):
    """A line that climbs and falls, so that no four bars repeat."""
    climb = [key + bar for bar in (0, 2, 5, 7, 4, -1, 3, 0) for key in keys * round(2 / quarters)]
    line = steps(climb, quarters, count=round(64 / quarters), channel=channel)
    return named(name, [program(0, number, channel)], line)


def piece(random=None):
    events = []
    for name, keys, quarters in (("", [72, 76, 74, 79], 1), ("", [48, 55, 64, 55], 0.5)):
        line = sixteen_bars(name, keys, quarters, 0, 0)[2:]
        for (start, (_, pitch, _)), (end, _) in zip(line[::2], line[1::2], strict=True):
            late, velocity = (random.integers(60), random.integers(55, 85)) if random else (0, 80)
            events += note(start + int(late), pitch, end - start - 70 * bool(random), velocity)
    return named("Piano", events)


def bent_note(beat):
    bend = beat * PPQ, bytes([0xE0, 0, 64 + beat % 3 * 8])
    return [bend, *note(beat * PPQ, 72 + beat % 5, PPQ)]


WRITTEN_HERE = {
    "synth_arp": [named("Saw", steps([57, 60, 64, 69, 72, 69, 64, 60], 0.25))],
    "kick_sample": [named("bassdrum_hard02", steps([57], 1, 0.25))],
    "kit_named": [named("Superior Drummer", kit(hat=22))],
    "drum_fill": [steps([38, 38, 48, 48, 45, 45, 43, 36], 0.25, 0.2, count=32)],
    "taiko": [[program(0, 116), *steps([50], 0.5, 0.2)], [program(0, 42, 1), *melody(1)]],
    "several_channels": [named("Strings", chords(0), steps([36, 41], 2, channel=1))],
    "kit_channels": [named("Drums", kit((0, 1, 2)))],
    "foreign_names": band(["ストリングス", "ベース", "キック", "ハイハット"], "shift_jis"),
    "articulation_programs": [
        named("Strings", [controller(0, 32, 3), program(0, 1), program(8 * PPQ, 4)], chords())
    ],
    "click": [named("Click", steps([76, 77, 77, 77], 1, 0.1, channel=9)), named("Piano", piano())],
    "sidechain": [named("Sidechain", steps([60], 1, 0.25, channel=2)), named("Pad", chords())],
    "sostenuto": [named("Piano", [controller(9, 66, 127), controller(7 * PPQ, 66, 0)], piano())],
    "microtones": [named("Piano", *map(bent_note, range(16)))],
    "switch_near": [
        named("Guitar", steps([24, 26, 25], 2, 0.1, velocity=30), steps([40, 43, 45, 47], 1))
    ],
    "orchestra_basses": [
        sixteen_bars("Violin", [72, 76, 74], 1, 40, 0),
        sixteen_bars("Viola", [60, 64], 0.5, 41, 1),
        sixteen_bars("Cello", [48], 2, 42, 2),
        sixteen_bars("Basses", [36], 2, 43, 3),
    ],
    "played_by_hand": [piece(np.random.default_rng(0))],
    "drawn_rubato": [[tempo(i * PPQ, 58 + 14 * np.sin(i / 2.5)) for i in range(64)], piece()],
}


@pytest.fixture(params=["written here", "shared"])
def play(request):
    """Plays the file of a kind with no settings, and returns its Performance and its MIDI."""

    def played(kind):
        data = midi_file([tempo(0, 100)], *WRITTEN_HERE[kind])
        if request.param == "shared":
            data = (request.getfixturevalue("shared") / f"midi/misplayed/{kind}.mid").read_bytes()
        take = perform_song(parse_song(data, kind), Settings())
        return take.performances[0], Heard(take.midi)

    return played


def roles(take):
    """Of each track, in order."""
    pairs = sorted(set(zip(take.score.track.tolist(), take.score.role.tolist(), strict=True)))
    return [Role(role).word for _, role in pairs]


def is_as_written(take, notes):
    return all(
        np.array_equal(getattr(take, field)[notes], getattr(take.score, field)[notes])
        for field in ("onset_quarters", "duration_quarters", "velocity")
    )


def test_a_synth_arpeggio_stays_one_voice_with_no_pedal(play):
    take, heard = play("synth_arp")
    assert not heard.pedal()
    assert np.all(take.release_seconds[:-1] <= take.onset_seconds[1:] + 1e-6)


@pytest.mark.parametrize("kind", ["kick_sample", "kit_named", "drum_fill", "kit_channels", "taiko"])
def test_drums_are_played_as_drums(play, kind):
    take, heard = play(kind)
    assert roles(take) == ["drums", *["strings"] * (kind == "taiko")]
    assert not is_as_written(take, take.score.role == Role.DRUMS)
    assert not heard.pedal()


@pytest.mark.parametrize("kind", ["several_channels", "articulation_programs"])
def test_a_tracks_name_holds_over_its_channels_and_articulations(play, kind):
    take, heard = play(kind)
    assert roles(take) == ["strings"]
    assert not heard.pedal()


def test_names_in_shift_jis_are_understood(play):
    found = roles(play("foreign_names")[0])
    assert found[:2] == ["strings", "bass"]
    assert set(found[2:]) == {"drums"}


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["ストリングス", "ベース", "キック", "ハイハット"], "shift_jis"),
        (["Streicher", "Bässe E-Bass", "Große Trommel", "Charleston"], "latin-1"),
        (["Струнные", "Бас", "Бочка", "Хэт"], "utf-8"),
    ],
)
def test_a_song_is_played_alike_in_any_language(names, encoding):
    def notes(tracks):
        take = perform_song(parse_song(midi_file([], *tracks), "song"), Settings())
        return Heard(take.midi).notes()

    assert notes(band(names, encoding)) == notes(band(["Strings", "Bass", "Kick", "Hi-hat"]))


@pytest.mark.parametrize("kind", ["click", "sidechain"])
def test_a_click_or_a_trigger_is_left_as_written(play, kind):
    take, _ = play(kind)
    assert roles(take)[0] == "written"
    assert is_as_written(take, take.score.track == 0)
    assert not is_as_written(take, take.score.track == 1)


def test_sostenuto_is_the_files_own_pedalling(play):
    assert not play("sostenuto")[1].pedal()


def test_nothing_is_held_across_a_change_of_bend(play):
    bent, ringing = 0, set()
    for *_, message in play("microtones")[1].events:
        if getattr(message, "channel", None) != 0:
            continue
        if message.type == "pitchwheel":
            assert message.pitch == bent or not ringing
            bent = message.pitch
        elif message.is_cc(64):
            (ringing.add if message.value else ringing.discard)("pedal")
        elif message.type.startswith("note"):
            struck = message.type == "note_on" and message.velocity
            (ringing.add if struck else ringing.discard)(message.note)


def test_switches_just_under_the_range_are_left_as_they_are(play):
    take, _ = play("switch_near")
    assert is_as_written(take, take.pitch < 30)
    assert take.velocity[take.pitch >= 30].std() > 0


def test_an_orchestras_basses_force_no_groove(play):
    assert "free rubato" in play("orchestra_basses")[0].summary


def test_a_piece_played_by_hand_is_left_nearly_alone(play):
    take, _ = play("played_by_hand")
    written = take.score.clock.seconds(take.score.onset_quarters)
    assert np.abs(take.onset_seconds - written).max() <= 0.04
    assert np.std(take.velocity - take.score.velocity) < 3
    assert "played by hand" in take.summary
    assert "raise Amount" in take.summary


def test_a_drawn_tempo_maps_spread_grows_little(play):
    take, _ = play("drawn_rubato")
    drawn, played = (60 / np.diff(c.seconds(np.arange(64))) for c in (take.score.clock, take.clock))
    assert played.std() < 1.15 * drawn.std()
    assert np.ptp(played) < 1.15 * np.ptp(drawn)
    assert "tempo map" in take.summary
