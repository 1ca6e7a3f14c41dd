"""Every kind of file that people have is read, and comes back with all that it held."""

import struct

import pytest

from espressivo import EspressivoError, Score, Settings
from espressivo.doors.midi import parse_song, perform_song, score_to_midi
from tests.doors.midi.building import (
    END,
    Heard,
    body,
    chords,
    chunk,
    header,
    melody,
    meta,
    midi_file,
    note,
    piano,
    render,
    riff,
    sysex,
    tempo,
)

FIRST, SECOND = body(melody()), body(chords())
TRACKS = chunk(b"MTrk", FIRST), chunk(b"MTrk", SECOND)
PLAIN = header(2) + b"".join(TRACKS)


def stating(length, data):
    return b"MTrk" + struct.pack(">I", length) + data


SAME_MUSIC = {
    "RIFF": riff(PLAIN, before=b"DISP\x03\0\0\0abc\0"),
    "MacBinary": b"\0\x08song.mid".ljust(128, b"\0") + PLAIN,
    "zeros at the end": PLAIN + bytes(101),
    "end-of-file marks at the end": PLAIN + b"\x1a" * 7,
    "padding in a track": midi_file(FIRST + bytes(5), SECOND + bytes(2)),
    "padding between tracks": header(2) + TRACKS[0] + b"\0" + TRACKS[1],
    "no end of track": midi_file(FIRST[:-4], SECOND[:-4]),
    "an end of track that is counted but absent": PLAIN[:-4],
    "the last byte missing": PLAIN[:-1],
    "an end of track before the music": midi_file(END + FIRST, SECOND),
    "a length too long": header(2) + stating(len(FIRST) + 9, FIRST) + stating(2**32 - 1, SECOND),
    "a length too short": header(2) + stating(len(FIRST) - 9, FIRST) + stating(0, SECOND),
    "too many tracks stated": header(3) + b"".join(TRACKS),
    "no tracks stated": header(0) + b"".join(TRACKS),
}


@pytest.mark.parametrize("kind", SAME_MUSIC)
def test_an_untidy_container_gives_the_same_take(kind):
    assert render(SAME_MUSIC[kind]) == render(PLAIN) != PLAIN


def test_unknown_chunks_and_a_longer_header_are_kept():
    extra = chunk(b"XFIH", b"MTrk and more" + END)
    start = chunk(b"MThd", PLAIN[8:14] + b"hi")
    played = render(start + extra + TRACKS[0] + extra + TRACKS[1] + b"signed")
    assert played == start + render(PLAIN)[14:] + extra + extra + b"signed"


def test_a_track_beyond_the_stated_count_stays_beyond_it():
    played = render(header(1) + b"".join(TRACKS))
    assert played == header(1) + render(PLAIN)[14:]


def test_running_status_carries_across_sysex_and_meta_events():
    track = bytes.fromhex(
        "00 90 3c 40"  # note-on
        "00 ff 01 01 41"  # text
        "60 3c 00"  # the same status, and velocity 0: a note-off
        "00 f0 03 7e 7f f7"  # SysEx
        "00 3e 40"
        "80 80 60 3e 00"  # a time with needless leading bytes
    )
    played = Heard(render(midi_file(track + END, division=96), mode="humanize"))
    assert [one.pitch for one in played.notes()] == [60, 62]
    assert len(played.of("sysex")) == len(played.of("text")) == 1


@pytest.mark.parametrize(
    "event",
    [
        meta(0, 0x03, "月の光".encode("shift-jis")),
        meta(0, 0x01, "Ноктюрн".encode("cp1251") + b"\0\0"),
        meta(960, 0x05, "ré".encode("utf-16") * 99),
        meta(0, 0x59, bytes([12, 255])),  # twelve sharps, in no known mode
        meta(0, 0x58, bytes([0, 9, 0, 0])),  # 0/512
        meta(0, 0x51, b"\x07"),  # a tempo of one byte
        meta(0, 0x6A, b""),
        sysex(5, "43 12 00"),  # with no closing F7
        (7, bytes.fromhex("f7 02 f3 01")),
        (9, bytes.fromhex("f2 01 02")),
        (9, bytes.fromhex("d0 22")),
    ],
    ids=lambda event: event[1][:4].hex(),
)
def test_odd_events_are_kept_byte_for_byte(event):
    played = render(midi_file([event, *piano()]))
    assert played.count(event[1]) == 1
    assert parse_song(played, "played").note_count == 40


@pytest.mark.parametrize("type", [0, 1, 2])
def test_the_type_and_tracks_are_kept(type):
    played = Heard(render(midi_file(*[piano()] * (2 if type else 1), type=type)))
    assert (played.file.type, len(played.file.tracks)) == (type, 2 if type else 1)


def test_each_track_of_type_2_is_a_piece_of_its_own():
    pieces = [tempo(0, 60), *piano()], [tempo(0, 150), *melody()]
    together = Heard(render(midi_file(*pieces, type=2))).file.tracks
    assert together == [Heard(render(midi_file(piece))).file.tracks[0] for piece in pieces]


@pytest.mark.parametrize("ppq", [2, 24, 96, 192])
@pytest.mark.parametrize("mode", ["express", "humanize"])
def test_a_coarse_file_gives_the_same_take_as_a_fine_one(ppq, mode):
    assert render(midi_file(piano(ppq=ppq), division=ppq), mode=mode) == render(
        midi_file(piano()), mode=mode
    )


@pytest.mark.parametrize(
    ("ppq", "mode"), [(480, "express"), (1024, "express"), (32_766, "express"), (96, "flat")]
)
def test_a_resolution_that_holds_the_take_is_kept(ppq, mode):
    written = midi_file(piano(ppq=ppq) + note(0, 40, ppq, 100), division=ppq)
    played = render(written, mode=mode)
    assert played != written
    assert Heard(played).file.ticks_per_beat == ppq


@pytest.mark.parametrize(("frames", "a_second"), [(24, 24), (25, 25), (29, 29.97), (30, 30)])
def test_smpte_time_keeps_its_seconds_whatever_tempo_it_states(frames, a_second):
    events = [tempo(0, 90), tempo(1500, 140), *melody(ppq=500), *note(0, 67, 500, 100)]
    played = Heard(render(midi_file(events, division=(256 - frames) << 8 | 40), mode="flat"))
    seconds = [played.seconds(tick) for tick in played.onsets()[1:]]
    assert seconds == pytest.approx([i * 500 / (40 * a_second) for i in range(16)], abs=5e-4)


@pytest.mark.parametrize(
    "settings",
    [
        {"amount": 0},
        {"amount": 0, "tempo_map": "off", "mode": "humanize"},
        {"dynamics": 0, "timing": 0, "articulation": 0, "rubato": 0, "pedal": "off"},
        {"mode": "flat"},
    ],
    ids=str,
)
@pytest.mark.parametrize("division", [96, 0xE728])
def test_settings_that_change_nothing_return_the_very_bytes(settings, division):
    endless = (5, bytes([0x90, 30, 64]))
    written = midi_file([tempo(0, 77), endless, *piano(ppq=96)], division=division) + bytes(3)
    assert render(written, replace_pedal=True, **settings) == written


@pytest.mark.parametrize("written", [header(0), midi_file([]), midi_file(b"", type=2)])
def test_a_file_with_no_notes_comes_back_as_it_was(written):
    assert render(written) == written


def test_a_score_survives_being_written():
    score = Score(
        [60, 60, 60, 38],
        [0, 1, 2, 2],
        [1, 1, 0, 0.25],
        [1, 64, 127, 90],
        channel=[0, 0, 0, 9],
        tempo=80,
        tempo_changes=((1.5, 100),),
        meter=(6, 8),
        meter_changes=((3, 2, 4),),
        end_quarters=5,
    )
    data = score_to_midi(score)
    read = parse_song(data, "drawn").score
    for name in ("pitch", "onset_quarters", "duration_quarters", "velocity", "channel"):
        assert getattr(read, name).tolist() == getattr(score, name).tolist()
    for name in ("tempo", "tempo_changes", "meter", "meter_changes"):
        assert getattr(read, name) == getattr(score, name)
    assert Heard(data).ticks("end_of_track") == [5 * 960]


def test_an_empty_score_and_one_note_are_valid():
    for score in (Score([], [], []), Score([60], [0], [1])):
        take = perform_song(parse_song(score_to_midi(score), "drawn"), Settings())
        assert len(Heard(take.midi).notes()) == len(take.performance) == len(score)


def test_a_score_that_starts_before_zero_is_refused():
    with pytest.raises(EspressivoError, match="before quarter note 0"):
        score_to_midi(Score([60], [-1], [1]))
