"""Chooses the piano model and the lock for a score whose notes have their roles."""

import numpy as np

from espressivo.core.parts import KIT, WITH_KICK
from espressivo.core.score import Score
from espressivo.core.units import DRUM_CHANNEL
from espressivo.engine.form import Form
from espressivo.models.idiom import concert_log_odds

SOLO, POP, DRUMS = "solo", "pop", "drums"
AUTO_MODELS = (SOLO, POP, DRUMS)  # each must allow commercial use

LEAST_LOG_ODDS_ON_A_BEAT = 0.5  # of a concert piece, in a loop or beside a rhythm section


def choose_model(score: Score, form: Form) -> str:
    log_odds = _concert_log_odds(score)
    doubtful = 0 < log_odds <= LEAST_LOG_ODDS_ON_A_BEAT and _is_on_a_beat(score, form)
    return POP if log_odds <= 0 or doubtful else SOLO


def choose_lock(score: Score, form: Form, model: str) -> str:
    """For a file. `model` may be one that the user named."""
    return "groove" if model == POP or _is_on_a_beat(score, form) else "free"


def _concert_log_odds(score: Score) -> float:
    if not (score.pitched & ~WITH_KICK[score.role]).any():  # a bass line alone is no concert piece
        return -np.inf
    return concert_log_odds(score if score.pitched.all() else score.select(score.pitched))


def _is_on_a_beat(score: Score, form: Form) -> bool:
    return form == Form.LOOP or _has_rhythm_section(score)


def _has_rhythm_section(score: Score) -> bool:
    """Drums that were not chosen count too. A bass with no name may be a pianist's left hand."""
    if KIT[score.role].any() or (score.channel == DRUM_CHANNEL).any():
        return True
    bass = WITH_KICK[score.role]
    tracks = (score.tracks[track] for track in np.unique(score.track[bass]))
    return bool(bass.any() and (bass.all() or any(t.name or t.program for t in tracks)))
