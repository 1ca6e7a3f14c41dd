import pytest

from espressivo.engine import performing
from espressivo.engine.prediction import predict


@pytest.fixture
def performed(monkeypatch):
    """The score and the reference that the models are given, in each call that a file makes."""
    calls = []

    def recording(score, settings, plan, like, followed):
        calls.append((score, like))
        return predict(score, settings, plan, like, followed)

    monkeypatch.setattr(performing, "predict", recording)
    return calls
