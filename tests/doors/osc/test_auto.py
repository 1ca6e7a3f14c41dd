"""What a client can tell `auto`, and what it hears of the choice."""

from contextlib import closing

import pytest

from espressivo.core.score import Score, Track
from espressivo.doors.osc.client import Client
from espressivo.doors.osc.server import serving
from espressivo.engine.choice import AUTO_MODELS
from espressivo.models import catalog
from tests.doors.osc.harness import PORT
from tests.doors.osc.messages import message, request, result, tune

CHORDS = [[pitch, 3840 * bar, 3840, 90] for bar in range(4) for pitch in (48, 60, 64, 67)]


def summary(harness, *pairs):
    (name, id, text), *rest = harness.ask(*request(1, PORT, CHORDS, "summary", 1, *pairs))
    assert (name, id) == ("result/summary", 1)
    assert len(result(rest)[0]) == len(CHORDS)
    return text


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        ((), "groove, keyboard"),
        (("model", "auto", "lock", "auto"), "groove, keyboard"),
        (("model", "classical", "lock", "bar"), "classical, rubato within the bar"),
        (("track", "Warm Strings"), "strings"),
        (("track", "Warm Strings", "part", "bass"), "bass"),
        (("part", "drums"), "drums"),
        (("mode", "humanize"), "humanize"),
    ],
)
def test_the_summary_says_what_was_chosen(harness, pairs, words):
    assert words in summary(harness, *pairs)


def test_a_client_that_asks_for_no_summary_gets_only_the_released_messages(harness):
    plain = harness.ask(*request(1, PORT, tune(70), "pedal", "switch"))
    asked = harness.ask(*request(1, PORT, tune(70), "pedal", "switch", "summary", 1))
    assert {name for name, *_ in plain} <= {"result/begin", "result/notes", "result/pedal"}
    assert asked[1:] == plain
    assert "auto" not in harness.ask(message("models", 1, PORT))[0]


def test_the_names_of_the_track_and_its_pads_reach_the_score(harness, engine):
    summary(harness, "track", 808, "pad", "36=Kick = Büm", "pad", "38=Tom", "pad", "38=Snare")
    assert engine.calls[0].score.tracks == (
        Track("808", pad_names=((36, "Kick = Büm"), (38, "Snare"))),
    )


@pytest.mark.parametrize(
    ("settings", "part"), [({"summary": 1}, "drums"), ({"part": "bass"}, "bass")]
)
def test_the_python_client_says_what_its_score_knows_of_the_track(engine, settings, part):
    track = Track("Rack", pad_names=((60, "Kick"), (61, "Clap")))
    beat = Score([60, 61], [0, 1], [0.25, 0.25], channel=9, tracks=(track,))
    with serving() as server, closing(Client(server.address[1])) as client:
        assert len(client.perform(beat, **settings).notes) == 2
    (call,) = [call for call in engine.calls if call.score.tracks == (track,)]
    assert call.settings.part == part


def test_the_warm_up_runs_all_that_auto_can_choose(harness, monkeypatch, caplog):
    used, bundled = set(), catalog.bundled
    monkeypatch.setattr(catalog, "bundled", lambda name: used.add(name) or bundled(name))
    harness.workers.warm()
    harness.ask(*request(1, PORT, tune(2001), "mode", "flat"))  # it waits in the same lane
    assert used >= set(AUTO_MODELS)
    assert "does not play" not in caplog.text
