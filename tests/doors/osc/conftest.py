import threading
from contextlib import closing
from types import SimpleNamespace

import pytest

from espressivo.doors.osc import answers
from espressivo.engine import play
from tests.doors.osc.harness import Harness
from tests.doors.osc.messages import Peer
from tests.doors.osc.process import served


@pytest.fixture
def harness():
    with closing(Harness()) as harness:
        yield harness


@pytest.fixture(scope="module")
def server():
    with served() as server:
        yield server
        assert "Traceback" not in server.log.read_text()


@pytest.fixture
def peer(server):
    with Peer(server.port) as peer:
        yield peer


@pytest.fixture
def engine(monkeypatch):
    """Records what is performed. While `gate` is clear, scores over `held_over` notes wait."""
    engine = SimpleNamespace(calls=[], gate=threading.Event(), held_over=0)
    engine.gate.set()

    def watched(score, settings, plan, **others):
        engine.calls.append(SimpleNamespace(score=score, settings=settings, plan=plan, **others))
        if len(score) > engine.held_over:
            engine.gate.wait()
        return play(score, settings, plan)

    monkeypatch.setattr(answers, "play", watched)
    yield engine
    engine.gate.set()
