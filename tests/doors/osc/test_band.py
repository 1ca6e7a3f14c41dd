"""Following another track, asking what a track is, and swells."""

from contextlib import closing

import numpy as np
import pytest

from espressivo import Score, Settings, perform
from espressivo.core.score import Track
from espressivo.doors.osc.client import Client
from espressivo.doors.osc.server import serving
from tests.doors.osc.harness import PORT
from tests.doors.osc.messages import chunks, request, result

BASS = [[36 + 5 * (beat // 4 % 2), 960 * beat, 720, 90] for beat in range(16)]
CHORDS = [[pitch, 3840 * bar, 3840, 90] for bar in range(4) for pitch in (55, 60, 64, 67)]
LATE_TICKS = 58  # 30 ms
KICKS = [[36, 960 * beat + LATE_TICKS, 120, 100] for beat in range(16)]
HATS = [[42, 240 * step, 120, 80] for step in range(64)]


def score_of(rows, track):
    pitch, onset, duration, velocity = np.transpose(rows)
    return Score(pitch, onset / 960, duration / 960, velocity, tracks=(track,))


def test_the_followed_track_is_waited_for_and_passed_on(harness, engine):
    names = "follow_track", "Beat", "follow_instrument", "909", "follow_pad", "36=Boom"
    pairs = "follow_count", 80, "follow_part", "drums", *names, "instrument", "Upright"
    assert harness.ask(*request(1, PORT, BASS, *pairs)) == []
    notes, _ = result(harness.ask(*chunks("follow", 1, PORT, KICKS + HATS)))
    (call,) = engine.calls
    assert len(notes) == len(BASS)
    assert call.score.tracks == (Track(instrument="Upright"),)
    assert call.follow.tracks == (
        Track("Beat", part="drums", instrument="909", pad_names=((36, "Boom"),)),
    )
    np.testing.assert_allclose(call.follow.onset_quarters * 960, [n[1] for n in KICKS + HATS])


def test_the_same_id_with_other_drums_gets_another_take(harness):
    def onsets(kicks):
        pairs = "part", "bass", "follow_count", len(kicks), "follow_part", "drums"
        sent = *request(1, PORT, BASS, *pairs), *chunks("follow", 1, PORT, kicks)
        return np.array(result(harness.ask(*sent))[0])[:, 1]

    for kicks in (KICKS, [[36, max(onset - 40, 0), 120, 100] for _, onset, *_ in BASS]):
        assert np.abs(onsets(kicks) - np.array(kicks)[:, 1]).max() <= 0.020 * 1920


def test_the_python_client_follows_as_perform_does():
    bass, drums = score_of(BASS, Track("Bass")), score_of(KICKS, Track("Kit", part="drums"))
    with serving() as server, closing(Client(server.address[1])) as client:
        notes, _ = client.perform(bass, follow=drums)
    take = perform(bass, Settings(lock="groove"), follow=drums)
    assert notes[:, 1].tolist() == take.ticks(960).onset.tolist()


@pytest.mark.parametrize(
    ("notes", "pairs", "expected"),
    [
        (BASS, ("instrument", "Electric Bass"), ["bass", 0]),
        (KICKS + HATS, ("track", "Drums"), ["drums", 1]),
        (HATS, ("part", "drums"), ["drums", 0]),
        (HATS, ("part", "drums", "pad", "42=Kick"), ["drums", 1]),
        ([], (), ["written", 0]),
    ],
)
def test_identify_says_what_the_notes_are_and_plays_nothing(
    harness, engine, notes, pairs, expected
):
    replies = harness.ask(*request(1, PORT, notes, "identify", 1, *pairs))
    assert (replies, engine.calls) == ([["result/part", 1, *expected]], [])


def test_a_swell_comes_only_when_it_is_asked_for(harness):
    notes, _ = result(harness.ask(*request(1, PORT, CHORDS, "part", "strings")))
    strings = score_of(CHORDS, Track(part="strings"))
    with serving() as server, closing(Client(server.address[1])) as client:
        reply = client.perform(strings, swell="cc1")
        assert len(client.perform(strings, swell="off").swell) == 0
    take = perform(strings, Settings(lock="groove", swell="cc1"))
    (swell,) = take.controllers
    assert reply.notes.tolist() == notes
    assert reply.swell[:, 0].tolist() == take.ticks_at(swell.quarters, 960).tolist()
    assert reply.swell[:, 1].tolist() == swell.values.tolist()
    assert len(set(swell.values)) > 3
