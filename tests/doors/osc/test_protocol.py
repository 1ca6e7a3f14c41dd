"""What each message means, and what a bad one gets."""

import math
import re
import struct
from contextlib import closing

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from espressivo import Score, Settings, __version__, perform
from espressivo.core.settings import SPECS
from espressivo.doors.osc import answers, limits, protocol
from espressivo.models import catalog
from espressivo.storage import bundled
from tests.doors.osc.harness import PORT, Harness
from tests.doors.osc.messages import chunks, message, request, result, tune
from tests.paths import ROOT

NOTE = [60, 0, 960, 64]


def bundle(*elements):
    return b"#bundle\0" + bytes(8) + b"".join(struct.pack(">i", len(e)) + e for e in elements)


def test_a_ping_is_answered_at_the_senders_host_and_reply_port(harness):
    harness.post(message("ping", 7, PORT), host="elsewhere")
    assert harness.sent[0][1] == ("elsewhere", PORT)
    assert harness.ask() == [["pong", 7, 1, __version__]]


def test_a_model_that_appears_later_is_listed_and_accepted(harness, monkeypatch):
    names = catalog.names()
    assert harness.ask(message("models", 1, PORT)) == [["result/models", 1, *names]]
    monkeypatch.setattr(catalog, "names", lambda: [*names, "mine"])
    assert harness.ask(message("models", 1, PORT)) == [["result/models", 1, *names, "mine"]]
    assert result(harness.ask(*request(2, PORT, [NOTE], "model", "mine", "mode", "flat")))


def test_the_reply_is_the_take_that_python_gives_in_the_requests_order(harness):
    rows = np.random.default_rng(0).permutation(tune(130))
    score = Score(rows[:, 0], rows[:, 1] / 960, rows[:, 2] / 960, rows[:, 3], tempo=70.3)
    take = perform(score, Settings(pedal="switch", lock="groove", amount=1.3))
    ticks = take.ticks(960)

    pairs = "tempo", 70.3, "pedal", "switch", "amount", 1.3
    notes, pedal = result(harness.ask(*request(1, PORT, rows.tolist(), *pairs)))

    assert (
        notes == np.column_stack([rows[:, 0], ticks.onset, ticks.duration, take.velocity]).tolist()
    )
    assert pedal == np.column_stack([ticks.pedal, take.pedal]).tolist()
    assert notes != rows.tolist()


def test_the_defaults_are_a_clips(harness, engine):
    _, pedal = result(harness.ask(*request(1, PORT, tune(20))))
    (call,) = engine.calls
    assert call.settings == Settings(pedal="lengths", swell="off")
    assert call.plan.lock == "groove"
    assert (call.score.tempo, call.score.meter, call.score.loop) == (120, (4, 4), False)
    assert call.score.span_quarters == (0, 8)
    assert (call.like, pedal) == (None, [])


def test_keys_reach_the_score_and_the_settings(harness, engine):
    keys = {"tempo": 97.1, "numerator": 6, "denominator": 8, "start": -960, "end": 4800, "loop": 1}
    keys |= {"mode": "humanize", "lock": "free", "seed": -5, "rubato": 0.7}
    pairs = [x for pair in keys.items() for x in pair]
    result(harness.ask(*request(1, PORT, [NOTE], *pairs, "weight", "a=1", "weight", "b=-2")))
    (call,) = engine.calls
    assert (call.score.tempo, call.score.meter, call.score.loop) == (97.1, (6, 8), True)
    assert call.score.span_quarters == (-1, 5)
    assert call.plan.lock == "clip"
    assert call.settings == Settings(
        mode="humanize", lock="free", pedal="lengths", seed=-5, rubato=0.7, weight={"a": 1, "b": -2}
    ).updated({"swell": "off"})


@pytest.mark.parametrize("name", [name for name, spec in SPECS.items() if spec.range])
def test_both_ends_of_every_range_survive_float32(harness, engine, name):
    for id, value in enumerate(SPECS[name].range):
        result(harness.ask(*request(id, PORT, [], name, float(value))))
        assert getattr(engine.calls[-1].settings, name) == value


def test_any_number_may_be_a_float_as_max_sends_it(harness):
    as_ints = harness.ask(*request(1, PORT, tune(5), "seed", 3, "loop", True))
    floats = np.array(tune(5), float).ravel().tolist()
    assert as_ints == harness.ask(
        message("begin", 1.0, PORT + 1.0, 5.0, "seed", 3.0, "loop", 1.0),
        message("notes", 1.0, PORT + 1.0, 0.0, *floats),
    )


def test_a_reference_is_waited_for_and_passed_on(harness, engine):
    played = [[pitch, onset + 7, 200, 90] for pitch, onset, _, _ in tune(70)]
    assert harness.ask(*request(1, PORT, tune(100), "like_count", 70, "tempo", 80)) == []
    result(harness.ask(*chunks("like", 1, PORT, played)))
    like = engine.calls[0].like
    columns = like.pitch, like.onset_quarters * 960, like.duration_quarters * 960, like.velocity
    np.testing.assert_allclose(np.column_stack(columns), played)
    assert like.tempo == 80


@pytest.mark.parametrize("count", [0, 1, 60, 61])
def test_small_clips_are_valid(harness, count):
    notes, _ = result(harness.ask(*request(1, PORT, tune(count))))
    assert [note[0] for note in notes] == [note[0] for note in tune(count)]


def test_bundles_are_opened(harness):
    begin, first, second = request(1, PORT, tune(100), "amount", 0)
    assert result(harness.ask(bundle(begin, bundle(first, second)))) == (tune(100), [])


def with_keys(*pairs):
    return request(1, PORT, [NOTE], *pairs)


BAD = [
    (with_keys("amuont", 1), "setting", "did you mean amount"),
    (with_keys("amount", 3), "setting", "amount must be a number from 0 to 2"),
    (with_keys("amount", math.nan), "setting", "not nan"),
    (with_keys("mode", "loud"), "setting", "one of express"),
    (with_keys("seed", math.inf), "setting", "whole number"),
    (with_keys("weight", "nothing=1"), "setting", "no weight 'nothing'"),
    (with_keys("model", str(bundled("models") / "classical")), "setting", "one of these names"),
    (with_keys("tempo", 0), "clip", "tempo must be from 1"),
    (with_keys("tempo", math.nan), "clip", "tempo must be from 1"),
    (with_keys("tempo", "fast"), "message", "tempo must be a number"),
    (with_keys("denominator", 5), "clip", "4/5 is not a meter"),
    (with_keys("start", 960, "end", 960), "message", "end must be a whole number from 961"),
    (with_keys("part", "kazoo"), "setting", "one of auto, keyboard"),
    (with_keys("pad", "Kick"), "message", "PITCH=NAME"),
    (with_keys("pad", "128=Kick"), "message", "a pitch up to 127"),
    (with_keys("summary", 2), "message", "summary must be"),
    (with_keys("follow_part", "kazoo"), "setting", "follow_part must be one of auto"),
    (with_keys("follow_pad", "Kick"), "message", "follow_pad must be PITCH=NAME"),
    (with_keys("follow_count", limits.MAX_NOTES + 1), "limit", "follow_count 50,001"),
    (with_keys("save", "x", "save_start", 1), "message", "save_start must be"),
    (
        [*with_keys("follow_count", 1), message("follow", 1, PORT, 0, 200, 0, 960, 64)],
        "clip",
        "in the followed track, note 0 has pitch 200",
    ),
    (with_keys("loop", 2), "message", "loop must be"),
    (with_keys("amount"), "message", "a value for each key"),
    (with_keys("amount", b"blob"), "message", "type 'b'"),
    (with_keys("model", "x" * 9000), "message", "8,192 bytes"),
    (request(1, PORT, [[128, 0, 960, 64]]), "clip", "note 0 has pitch 128"),
    (request(1, PORT, [NOTE, [60, math.nan, 960, 64]]), "clip", "note 1 has onset"),
    (request(1, PORT, [[60, 0, -960, 64]]), "clip", "note 0 has duration"),
    (request(1, PORT, [[60, 0, 960, 0]]), "clip", "note 0 has velocity 0"),
    (request(1, PORT, [[60, 2**31 - 1, 960, 64]]), "limit", "over the limit"),
    (request(1, PORT, [NOTE] * 2000), "limit", "at one instant"),
    (request(1, PORT, [[60, 0, 960]]), "message", "four numbers"),
    (request(1, PORT, [["C4", 0, 960, 64]]), "message", "four numbers"),
    (request(1, PORT, tune(61), size=61), "limit", "limit of 60"),
    (request(1, PORT, tune(6001), size=1), "limit", "6,000 messages"),
    ([message("begin", 1, PORT, limits.MAX_NOTES + 1)], "limit", "note_count 50,001"),
    ([message("begin", 1, PORT, -1)], "message", "note_count"),
    ([message("begin", 1, PORT)], "message", "note_count"),
    ([message("notes", 1, PORT, -1, *NOTE)], "message", "first_index"),
    ([message("begin", 1, PORT, 1), message("notes", 1, PORT, 1, *NOTE)], "message", "announced 1"),
    ([message("notes", 1, PORT, 0, *NOTE)[:-2]], "message", "cut short"),
    ([message("play", 1, PORT)], "message", "unknown address"),
    (
        [*with_keys("like_count", 1), message("like", 1, PORT, 0, 60, 0, 960, 200)],
        "clip",
        "in the reference, note 0 has velocity 200",
    ),
]


@pytest.mark.parametrize(("datagrams", "code", "words"), BAD, ids=[words for *_, words in BAD])
def test_bad_input_gets_one_clear_error_and_the_id_still_works(harness, datagrams, code, words):
    ((*head, text),) = harness.ask(*datagrams)
    assert head == ["error", 1, code]
    assert words in text
    assert result(harness.ask(*request(1, PORT, tune(3), "amount", 0))) == (tune(3), [])


@pytest.mark.parametrize(
    "datagram",
    [
        b"",
        b"GET / HTTP/1.1\r\n",
        b"/\xff\xfe\0,\0\0\0",
        b"/other\0\0,ii\0" + struct.pack(">ii", 1, PORT),
        b"#bundle\0" + bytes(8) + struct.pack(">i", -4),
        message("ping", 1),
        message("ping", 1, 0),
        message("ping", 1, 65_536),
        message("ping", "one", PORT),
        message("result/begin", 1, PORT, 0),
    ],
)
def test_what_has_no_sender_to_answer_gets_one_line_of_log(harness, caplog, datagram):
    assert harness.ask(datagram) == []
    (line,) = caplog.messages
    assert "ignored" in line


def test_a_fault_of_the_servers_own_is_reported(harness, monkeypatch):
    monkeypatch.setattr(answers, "play", lambda *_, **__: 1 / 0)
    ((*head, text),) = harness.ask(*with_keys())
    assert head == ["error", 1, "internal"]
    assert "ZeroDivisionError" in text


@st.composite
def damaged(draw):
    whole = request(1, PORT, tune(2), "tempo", 90.0, "mode", "flat")
    datagram = bytearray(draw(st.sampled_from([*whole, bundle(*whole)])))
    for _ in range(draw(st.integers(0, 3))):
        datagram[draw(st.integers(0, len(datagram) - 1))] = draw(st.integers(0, 255))
    return bytes(datagram[: draw(st.none() | st.integers(0, len(datagram)))])


values = st.integers(-(2**40), 2**40) | st.floats(width=32) | st.text("aé=,1", max_size=4)
OWN_KEYS = "tempo numerator denominator start end like_count track pad summary"
OWN_KEYS += " instrument identify follow_count follow_track follow_part follow_pad"
keys = st.sampled_from([*SPECS, *OWN_KEYS.split()])
well_formed = st.builds(with_keys, keys, values) | st.builds(
    lambda index, value: request(1, PORT, [[*NOTE[:index], value, *NOTE[index + 1 :]]]),
    st.integers(0, 3),
    values,
)


@settings(max_examples=300)
@given(st.lists(st.binary(max_size=80) | damaged(), max_size=5) | well_formed)
@example([b"#bundle\0" * 8000])
def test_no_bytes_break_the_server(datagrams):
    with closing(Harness()) as harness:
        replies = harness.ask(*datagrams)
        assert not [reply for reply in replies if reply[2:3] == ["internal"]]
        assert result(harness.ask(*request(-77, PORT, tune(3), "amount", 0))) == (tune(3), [])


def test_the_manual_has_every_address():
    manual = (ROOT / "docs" / "osc.md").read_text(encoding="utf-8")
    documented = set(re.findall(r"^\| `(/espressivo/\S+)`", manual, re.MULTILINE))
    assert documented == {*protocol.QUESTIONS, *protocol.REPLIES}
