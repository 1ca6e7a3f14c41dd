"""Files from other people's programs, accounted for by readers that are not ours."""

from collections import Counter

import pytest
import symusic

from tests.doors.midi.building import Heard, render

MODES = {
    "express": {},
    "express without a tempo map": {"tempo_map": "off"},
    "humanize": {"mode": "humanize"},
    "flat": {"mode": "flat"},
}
# mido cannot read these, and symusic misreads the second. Each holds a C major scale.
HARD = ("test-non-midi-track.mid", "test-running-status-sysex.mid")
SCALE = [60, 62, 64, 65, 67, 69, 71, 72]


def by_symusic(data):
    score = symusic.Score.from_midi(data)
    notes = Counter((t.program, t.is_drum, note.pitch) for t in score.tracks for note in t.notes)
    counts = [(len(track.pitch_bends), len(track.lyrics)) for track in score.tracks]
    return notes, counts, len(score.markers), len(score.key_signatures), len(score.time_signatures)


def by_mido(data):
    """What must come back exactly, and what a performance may add to."""
    same, growing = Counter(), Counter()
    for track, _, message in Heard(data).events:
        if message.type == "set_tempo":
            growing[track, "tempo"] += 1
        elif message.is_cc(64) or message.is_cc(11):
            growing[track, message.channel, message.control, message.value] += 1
        elif message.type == "note_on" and message.velocity:
            same[track, message.channel, message.note] += 1
        else:
            same[track, str(message)] += 1
    return same, growing


@pytest.mark.parametrize("folder", ["jazz-soft", "midi-json-parser", "music21"])
def test_every_file_renders_in_every_mode(shared, folder):
    paths = [path for path in (shared / "midi" / folder).glob("*.mid") if path.name not in HARD]
    assert paths
    for path in paths:
        written = path.read_bytes()
        assert render(written, amount=0) == written, path.name
        account, (same, growing) = by_symusic(written), by_mido(written)
        for mode, settings in MODES.items():
            played = render(written, **settings)
            played_same, played_growing = by_mido(played)
            assert by_symusic(played) == account, (path.name, mode)
            assert played_same == same, (path.name, mode)
            assert played_growing >= growing, (path.name, mode)


@pytest.mark.parametrize("settings", MODES.values(), ids=MODES)
@pytest.mark.parametrize("name", HARD)
def test_the_files_that_other_readers_fail_on(shared, name, settings):
    written = (shared / "midi" / "jazz-soft" / name).read_bytes()
    played = render(written, **settings)
    if settings.get("mode") == "flat":
        assert played == written  # it has one velocity already
    else:
        assert [note.pitch for note in symusic.Score.from_midi(played).tracks[0].notes] == SCALE
        assert [note.pitch for note in Heard(played).notes()] == SCALE
