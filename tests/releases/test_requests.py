"""OSC requests and Python calls as the manuals of 30b950e and a62784e give them."""

import re
import subprocess
import sys

import numpy as np
import pytest

from espressivo import EspressivoError, Score, Settings, perform
from tests.doors.osc.messages import Peer, chunks, message, request, result
from tests.releases.music import BEAT, LOOP

ONSET, DURATION, VELOCITY = 1, 2, 3
DRAWN = np.array(LOOP)


@pytest.fixture(scope="module")
def port():
    words = [sys.executable, "-m", "espressivo", "serve", "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen(words, **pipes) as server:
        try:
            yield int(re.search(r"127\.0\.0\.1:(\d+)", server.stdout.readline())[1])
        finally:
            server.kill()


@pytest.fixture
def peer(port):
    with Peer(port) as peer:
        yield peer


def play(peer, keys="", notes=LOOP, like=()):
    """The notes and pedal values of the reply, which holds nothing that was not asked for."""
    pairs = [int(word) if word.lstrip("-").isdigit() else word for word in keys.split()]
    id = hash(keys) % 2**30
    peer.post(*request(id, peer.port, notes, *pairs), *chunks("like", id, peer.port, like))
    played, pedal = result(peer.answer())
    peer.ping()
    return np.array(played), {value for _, value in pedal}


def moved(notes, column):
    return np.abs(notes[:, column] - DRAWN[:, column])


def differs(column):
    return lambda take, plain: (take[:, column] != plain[:, column]).any()


def level(notes):
    return notes[:, VELOCITY].mean()


def in_the_clip(take, _):
    return take[:, ONSET].min() >= 0 and (take[:, ONSET] + take[:, DURATION]).max() <= 15_360


FIRST = {
    "": lambda take, _: (take[:, 0] == DRAWN[:, 0]).all() and take[:, VELOCITY].std() > 2,
    "amount 0": lambda take, _: (take == DRAWN).all(),
    "amount 2": lambda take, plain: moved(take, VELOCITY).sum() > moved(plain, VELOCITY).sum(),
    "dynamics 0": lambda take, _: not moved(take, VELOCITY).any(),
    "timing 0 rubato 0": lambda take, _: not moved(take, ONSET).any(),
    "mode humanize": lambda take, _: 0 < moved(take, ONSET).max() <= 10,
    "tempo 60": differs(ONSET),
    "numerator 3 denominator 4": differs(VELOCITY),
    "seed 2": differs(VELOCITY),
    "power 2": lambda take, plain: level(take) > level(plain) + 2,
    "pedal off": lambda take, plain: take[:, DURATION].sum() < plain[:, DURATION].sum(),
    "start 0 end 15360 loop 1": in_the_clip,
    "lock free model classical": in_the_clip,
    "model classical lock bar": lambda take, _: (
        moved(take, ONSET)[DRAWN[:, ONSET] % 3840 == 0].max() < 150 and moved(take, ONSET).any()
    ),
    "model basis-linear": differs(VELOCITY),
    "weight dynamics.mean=20": lambda take, plain: level(take) > level(plain) + 15,
    "weight high_notes=3 weight downbeats=3": differs(VELOCITY),
    "weight tempo.spread=2": differs(ONSET),
}


@pytest.mark.parametrize("keys", FIRST)
def test_first_release_keys(peer, keys):
    (take, pedal), (plain, _) = play(peer, keys), play(peer)
    assert FIRST[keys](take, plain)
    assert not pedal


def test_first_release_pedal_events_and_models(peer):
    assert play(peer, "pedal switch")[1] == {0, 127}
    peer.post(message("models", 1, peer.port))
    assert {"classical", "pop", "paper", "basis-linear"} < set(peer.reply()[2:])


@pytest.mark.parametrize("model", ["classical", "pop", "basis-linear"])
def test_first_release_named_model_plays_notes_that_look_like_a_beat(peer, model):
    assert play(peer, f"model {model}", BEAT)[0][:, VELOCITY].std() > 1


def test_first_release_like_is_followed(peer):
    loud = [[*row[:3], 110] for row in LOOP]
    assert level(play(peer, "like_count 40", like=loud)[0]) > level(play(peer)[0]) + 10


@pytest.mark.parametrize("notes", [LOOP, BEAT], ids=["loop", "beat"])
def test_first_release_like_that_cannot_be_used_is_refused(peer, notes):
    other = [[90 + i % 5, 480 * i, 480, 64] for i in range(30)]
    asked = request(1, peer.port, notes, "like_count", len(other))
    peer.post(*asked, *chunks("like", 1, peer.port, other))
    assert peer.reply()[:3] == ["error", 1, "clip"]
    with pytest.raises(EspressivoError, match="the playing"):
        perform(score_of(notes), like=score_of(other))


def score_of(rows, **fields):
    pitch, onset, duration, velocity = np.array(rows).T
    return Score(pitch, onset / 960, duration / 960, velocity, **fields)


def test_first_release_python():
    score = score_of(LOOP, tempo=90, meter=(4, 4))
    take = perform(score, Settings(lock="bar", seed=2))
    assert take.velocity.std() > 2
    assert take.onset_seconds == pytest.approx(take.onset_quarters * 60 / 90)
    assert set(take.pedal) == {0, 127}
    assert len(take.pedal) == len(take.pedal_quarters) == len(take.pedal_seconds)
    faster = perform(score, Settings(weight={"tempo.mean": 1.5}))
    assert faster.onset_seconds.max() == pytest.approx(15 * 60 / 90 / 1.5, rel=0.15)


@pytest.mark.parametrize(
    ("keys", "pedalled"),
    [
        ("track Piano", True),
        ("track Strings", False),
        ("track Strings part keyboard", True),
        ("part sustained", False),
        ("part bass", False),
    ],
)
def test_second_release_parts(peer, keys, pedalled):
    take, pedal = play(peer, f"tempo 100 pedal switch {keys}")
    assert bool(pedal) == pedalled
    assert 0 < moved(take, ONSET).max() <= 64  # 40 ms


def test_second_release_drums(peer):
    beat = play(peer, "part drums", BEAT)[0]
    assert beat[:, VELOCITY].std() > 2
    assert (play(peer, "model drums", BEAT)[0] == beat).all()
    assert (play(peer, "part drums pad 42=Kick pad 36=Hat", BEAT)[0] != beat).any()
    assert play(peer, "part drums model pop", BEAT)[0].tolist() == BEAT


def test_second_release_summary_and_status(peer):
    peer.post(*request(1, peer.port, LOOP, "summary", 1, "track", "Piano"))
    replies = {name: rest for name, _, *rest in (peer.reply() for _ in range(3))}
    assert {"groove", "keyboard"} <= set(re.findall(r"\w+", *replies["result/summary"]))
    peer.post(message("status", 2, peer.port))
    name, _, _, _, last = peer.reply()
    assert (name, bool(last)) == ("result/status", True)
