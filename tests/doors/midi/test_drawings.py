"""What a drawing means survives: its ending, pedal, joins, rolls, switches, zones and level."""

from itertools import pairwise

import numpy as np
import pytest

from tests.doors.midi.building import (
    CHORDS,
    FREE,
    TUNE,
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
    tempo,
)

BAR = 3840
WAYS = {
    "no settings": {},
    "free": FREE,
    "free, in the notes": FREE | {"tempo_map": "off"},
    "locked": {"model": "classical", "lock": "clip", "tempo_map": "off"},
}
each_way = pytest.mark.parametrize("settings", WAYS.values(), ids=WAYS)


def name(text):
    return meta(0, 3, text.encode())


def blocks(length=BAR, channel=0, velocity=64, strum=0):
    keys = ((bar, i, key) for bar in range(4) for i, key in enumerate(CHORDS[bar]))
    found = (
        note(bar * BAR + i * strum, key, length - i * strum, velocity, channel)
        for bar, i, key in keys
    )
    return [event for pair in found for event in pair]


def in_time(written, played, channel=None):
    """The played notes, in the order in which they were written."""
    pairs = zip(Heard(written).notes(channel), Heard(played).notes(channel), strict=True)
    return [after for _, after in sorted(pairs, key=lambda pair: (pair[0].onset, pair[0].pitch))]


@each_way
@pytest.mark.parametrize("bars_held", [1, 4])
def test_a_held_last_chord_does_not_hurry_the_body(settings, bars_held):
    ending = [event for key in (36, 55, 64, 72) for event in note(4 * BAR, key, bars_held * BAR)]
    played = Heard(render(midi_file([tempo(0, 100), *piano(), *ending]), **settings))
    fourth_bar = sorted(set(played.onsets()))[-1] - BAR
    reached = min(played.onsets(), key=lambda tick: abs(tick - fourth_bar))
    written = Heard(midi_file(piano())).onsets()[played.onsets().index(reached)]
    assert 60 * written / 960 / played.seconds(reached) == pytest.approx(100, rel=0.05)


@each_way
@pytest.mark.parametrize("press", [1, 40, 200])
def test_a_note_that_ended_before_the_files_own_press_still_does(settings, press):
    pedal = [controller(b * BAR + at, 64, v) for b in range(4) for at, v in ((0, 0), (press, 127))]
    written = midi_file(pedal + blocks() + melody())
    played = render(written, articulation=2, **settings)
    presses = [tick for tick, value in Heard(played).pedal() if value]
    for before, after in zip(Heard(written).notes(), Heard(played).notes(), strict=True):
        if (bar := -(-before.release // BAR)) < 4:
            assert after.release <= presses[bar]


@each_way
@pytest.mark.parametrize("voice", [program(0, 48), program(0, 19), name("Warm Pad")])
def test_sustained_notes_that_touch_still_touch(settings, voice):
    written = midi_file([voice, *blocks()], melody(1))
    notes = in_time(written, render(written, **settings), 0)
    for chord, following in pairwise(notes[i : i + 3] for i in range(0, 12, 3)):
        for one in chord:  # a key that is struck again has to be let go first
            again = [other.onset for other in following if other.pitch == one.pitch]
            assert one.release >= min(again or [max(other.onset for other in following)]) - 2


@pytest.mark.parametrize("bpm", [75, 140])
def test_a_band_holds_its_beat_and_the_bass_stays_with_the_drums(bpm):
    beat = [(0, 36), (0, 42), (480, 42), (960, 38), (960, 42), (1440, 42)]
    drums = [e for i in range(24) for at, key in beat for e in note(i * 1920 + at, key, 60, 90, 9)]
    bass = [e for i in range(96) for e in note(i * 480, 36 + i // 8 % 3 * 2, 440, 80, 1)]
    written = midi_file([tempo(0, bpm)], piano(bars=12), [program(0, 33, 1), *bass], drums)
    played = render(written)
    assert Heard(played).of("set_tempo") == Heard(written).of("set_tempo")
    late_ms = {}
    for before, after in zip(Heard(written).notes(), Heard(played).notes(), strict=True):
        late = (after.onset - before.onset) * 60_000 / bpm / 960
        late_ms.setdefault(before.channel, []).append((before.onset, late))
    assert max(abs(late) for part in late_ms.values() for _, late in part) <= 40
    bass_at = dict(late_ms[1])
    assert max(abs(late - bass_at[tick]) for tick, late in late_ms[9]) <= 20

    hits = dict(late_ms[9])
    keys, drummer = np.array([(late, hits[tick]) for tick, late in late_ms[0]]).T
    assert drummer.std() > 3 and np.corrcoef(keys, drummer)[0, 1] > 0.3  # one pocket


@each_way
def test_each_keyboard_track_gets_its_pedal_and_a_synth_on_its_channel_none(settings):
    written = midi_file(
        [name("Piano"), *blocks()], [name("Keys"), *melody()], [name("Synth Lead"), *melody()]
    )
    played = Heard(render(written, **settings))
    assert {track for track, _, message in played.events if message.is_cc(64)} == {0, 1}


@each_way
@pytest.mark.parametrize("voice", [[program(0, 40)], []], ids=["violin", "unnamed"])
@pytest.mark.parametrize("overlap", [10, 60, 120])
def test_drawn_overlaps_survive(settings, voice, overlap):
    line = [e for i in range(15) for e in note(i * 960, TUNE[i % 7], 960 + overlap)]
    written = midi_file(voice + line)
    notes = in_time(written, render(written, **settings))
    assert all(one.release > following.onset for one, following in pairwise(notes))


@each_way
@pytest.mark.parametrize("text", ["Kick", "Bass", "Sub 808", "Violin I"])
def test_a_clear_name_beats_program_0(settings, text):
    line = [e for i in range(16) for e in note(i * 960, 36, 480, channel=1)]
    written = midi_file([program(0, 0), *blocks()], [name(text), program(0, 0, 1), *line])
    played = Heard(render(written, **settings))
    assert played.pedal(0) and not played.pedal(1)


@each_way
@pytest.mark.parametrize("strum", [8, 30, 90])
def test_written_rolls_keep_their_order(settings, strum):
    written = midi_file(blocks(strum=strum))
    onsets = [one.onset for one in in_time(written, render(written, timing=2, **settings))]
    assert np.all(np.diff(onsets) > 0)


@each_way
@pytest.mark.parametrize("lead", [0, 5, 60])
@pytest.mark.parametrize("voice", [[program(0, 40)], []], ids=["violin", "unnamed"])
def test_a_key_switch_is_left_alone_and_stays_ahead(settings, lead, voice):
    switches = [e for bar in range(1, 5) for e in note(bar * BAR - lead, 24 + bar % 3, 100, 100)]
    written = midi_file(voice + switches + melody(start=BAR))
    struck = [message for _, message in Heard(render(written, timing=2, **settings)).of("note_on")]
    assert [(one.note, one.velocity) for one in struck[::5]] == [(k, 100) for k in (25, 26, 24, 25)]


@each_way
@pytest.mark.parametrize("declared", [True, False])
def test_an_mpe_zone_is_one_part_with_its_pedal_on_the_master_channel(settings, declared):
    zone = [controller(0, 101, 0), controller(0, 100, 6), controller(0, 6, 15)] * declared
    written = Heard(midi_file(piano())).notes()
    for i, one in enumerate(sorted(written, key=lambda one: one.onset)):
        channel = 1 + i % 15
        zone.append((one.onset, bytes([0xE0 + channel, 0, 64])))
        zone += note(one.onset, one.pitch, one.release - one.onset, channel=channel)
    played, plain = (Heard(render(midi_file(x), **settings)) for x in (zone, piano()))
    assert [channel for channel in range(16) if played.pedal(channel)] == [0]
    assert sorted(n[2:] for n in played.notes()) == sorted(n[2:] for n in plain.notes())


@each_way
@pytest.mark.parametrize("level", [4, 16, 30])
def test_soft_notes_change_less_and_stay_audible(settings, level):
    def velocities(level):
        events = [
            (t, m[:2] + bytes([level]) if m[0] == 0x90 else m) for t, m in melody() + chords()
        ]
        return np.array(
            [one.velocity for one in Heard(render(midi_file(events), **settings)).notes()]
        )

    soft, plain = velocities(level), velocities(64)
    assert soft.min() >= 0.6 * min(level, 20)
    assert 0 < soft.std() < 1.3 * plain.std() * level / 60
