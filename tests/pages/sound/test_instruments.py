"""Each part on its own instrument, under its own controllers."""

import io

import mido
import numpy as np
import pytest

from espressivo.core.parts import Role
from espressivo.core.score import Track
from espressivo.doors.midi import Selection
from espressivo.pages.sound import wav_bytes
from espressivo.pages.sound.loudness import matched_gain
from espressivo.pages.sound.piano import SAMPLE_RATE, bundled_soundfont
from espressivo.pages.sound.programs import HOLDING, KIT, PIANO, program_of
from espressivo.pages.sound.strikes import read_strikes
from tests.pages.compare.bands import SIXTEEN, TWELVE, band
from tests.pages.sound.listening import (
    TICKS_PER_SECOND,
    bundled_piano,
    decibels,
    samples_of,
    strikes_of,
)


@pytest.fixture(scope="module")
def piano():
    return bundled_piano()


def held(name, *moves, seconds=2, pitch=69):
    """One note. Each move is (seconds, message), and the note ends after the last."""
    note = mido.Message("note_on", note=pitch, velocity=90)
    track, now = [mido.MetaMessage("track_name", name=name), note], 0
    for at, message in [*moves, (seconds, note.copy(velocity=0))]:
        track.append(message.copy(time=round((at - now) * TICKS_PER_SECOND)))
        now = at
    return track


def file_of(*tracks):
    data = io.BytesIO()
    mido.MidiFile(tracks=list(tracks), ticks_per_beat=TICKS_PER_SECOND // 2).save(file=data)
    return data.getvalue()


def control(number, value):
    return mido.Message("control_change", control=number, value=value)


@pytest.mark.parametrize(
    ("track", "role", "program"),
    [
        (Track("Bass", 0), Role.BASS, 33),
        (Track("Bass", 36), Role.BASS, 36),
        (Track("SubBass"), Role.BASS, 38),
        (Track("Synth lead"), Role.SYNTH, 81),
        (Track("Lead guitar"), Role.GUITAR, 25),
        (Track("2-Keys", instrument="Rhodes MkI"), Role.KEYBOARD, 4),
        (Track("Flute", 73), Role.STRINGS, 48),
        (Track("Piano"), Role.SUSTAINED, PIANO),
        (Track("", 11), Role.SUSTAINED, 11),
    ],
)
def test_a_part_has_its_own_program_or_its_names_if_that_suits_it(track, role, program):
    assert program_of(track, role) == program


def test_a_band_has_an_instrument_for_each_track_even_one_left_as_written():
    def programs(strikes):
        return [set(strikes.program[strikes.part == part]) for part in range(4)]

    for written in ({}, {2: "written", 4: "written"}):
        strikes = strikes_of(band(), Selection(parts=written))
        assert programs(strikes) == [{PIANO}, {33}, {90}, {KIT}]


def test_strings_hold_where_a_piano_dies_away_unless_the_user_gives_the_instrument(piano):
    def fall(name, **options):
        samples = samples_of(wav_bytes(file_of(held(name, seconds=3)), **options))
        return decibels(samples, 0.2, 0.7) - decibels(samples, 2.5, 3)

    assert fall("Strings") < 3 < 12 < fall("Piano")
    assert fall("Strings", soundfont=bundled_soundfont("pretty_midi")) > 12


def test_a_held_note_sounds_to_its_end(piano):
    assert decibels(piano.play(read_strikes(file_of(held("Organ", seconds=40))), 38, 39)) > -45


@pytest.mark.parametrize("number", [7, 11])
def test_a_files_own_level_is_heard_inside_a_note(piano, number):
    plain = samples_of(wav_bytes(file_of(held("Organ"))))
    halved = samples_of(
        wav_bytes(file_of(held("Organ", (1, control(number, 50 if number == 7 else 64)))))
    )
    assert decibels(plain, 0, 1) == decibels(halved, 0, 1)
    assert decibels(plain, 1.6, 2) - decibels(halved, 1.6, 2) == pytest.approx(12, abs=1)


def test_a_bend_is_heard_over_its_own_range(piano):
    octave = [(0, control(*pair)) for pair in ((101, 0), (100, 0), (6, 12))]
    bent = file_of(held("Flute", *octave, (0.5, mido.Message("pitchwheel", pitch=8191))))
    spectrum = np.abs(np.fft.rfft(piano.play(read_strikes(bent), 1, 2)[:, 0]))
    assert spectrum.argmax() == pytest.approx(880, abs=10)


def test_a_pedal_does_not_hold_another_track_on_its_channel():
    pedalled = held("Piano", (0, control(64, 127)), seconds=1)
    pedalled.append(control(64, 0).copy(time=2 * TICKS_PER_SECOND))
    strikes = read_strikes(file_of(pedalled, held("Flute", seconds=1)))
    assert strikes.damped_seconds[np.argsort(strikes.part)] == pytest.approx([3, 1])


def test_a_big_bands_stretches_join_and_its_versions_are_equally_loud(piano):
    takes = [strikes_of(band(SIXTEEN, bars=2), mode=mode) for mode in ("flat", "express")]
    flat, whole = (matched_gain(take, takes[0]) * piano.play(take, 0, 4) for take in takes)
    joined = np.concatenate([piano.play(takes[1], start, start + 2) for start in (0, 2)])
    seam = slice(2 * SAMPLE_RATE, 2 * SAMPLE_RATE + 480)
    assert (
        decibels((matched_gain(takes[1], takes[0]) * joined - whole)[seam]) < decibels(whole) - 30
    )
    assert abs(decibels(flat) - decibels(whole)) < 2 and (np.abs(whole) > 0.7).mean() < 1e-3


def test_the_study_hears_every_pitched_part_on_one_piano():
    assert set(read_strikes(band(TWELVE), on_piano=True).program) == {PIANO, KIT}


@pytest.mark.parametrize("seconds", [2.1, 2.6, 3.9])
def test_a_sketch_of_a_band_has_a_short_past_and_the_level_of_the_whole(piano, seconds):
    strikes = strikes_of(band(TWELVE, bars=3))
    sketch = strikes.sketched(seconds)
    struck_once = np.isin(sketch.program, list(HOLDING), invert=True) & ~sketch.is_drum
    assert sketch.onset_seconds[~struck_once].min() > seconds - 0.5
    levels = [decibels(piano.play(each, seconds, seconds + 0.4)) for each in (sketch, strikes)]
    assert levels[0] == pytest.approx(levels[1], abs=2)
