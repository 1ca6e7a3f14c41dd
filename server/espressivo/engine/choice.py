"""Chooses the piano model and the lock from the parts of a score whose notes have their roles."""

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.parts import KIT, PIANO, Role
from espressivo.core.score import Score
from espressivo.core.units import DRUM_CHANNEL
from espressivo.engine.form import Form
from espressivo.engine.restraint import is_timed_by_hand
from espressivo.models.idiom import concert_log_odds
from espressivo.models.parts import weigh

SOLO, POP, BAND, DRUMS = "solo", "pop", "band", "drums"
AUTO_MODELS = (SOLO, POP, BAND, DRUMS)  # each must allow commercial use

LEAST_LOG_ODDS_IN_A_LOOP = 0.5  # of a concert piece: few loops are one
LEAST_BEAT_SHARE = 1 / 3  # of the quarters that have notes; a half-time beat is on one in two


def choose_model(score: Score, form: Form) -> str:
    """A band is pop and an orchestra is not. Of anything else, the notes tell."""
    if _is_band(score) or (form == Form.LOOP and not PIANO[score.role].any()):
        return POP
    if form != Form.LOOP and _is_orchestra(score):
        return SOLO
    pitched = score if score.pitched.all() else score.select(score.pitched)
    least = LEAST_LOG_ODDS_IN_A_LOOP if form == Form.LOOP else 0
    return SOLO if concert_log_odds(pitched) > least else POP


def choose_lock(score: Score, form: Form, model: str) -> str:
    """For a file. `model` may be one that the user named. A player's own rubato gets no second."""
    on_a_beat = model == POP or form == Form.LOOP or _is_band(score)
    return "groove" if on_a_beat or is_timed_by_hand(score.onset_quarters) else "free"


def _is_band(score: Score) -> bool:
    """Drums that were not chosen count too. A bass with no name may be a pianist's left hand."""
    drums = KIT[score.role] | (score.channel == DRUM_CHANNEL)
    present = set(map(Role, np.unique(score.role[score.pitched]).tolist()))
    if present <= {Role.BASS}:  # a bass line alone is no concert piece
        return True
    if _is_orchestra(score):  # its percussion comes and goes
        quarters = np.floor(score.onset_quarters)
        return len(np.unique(quarters[drums])) >= LEAST_BEAT_SHARE * len(np.unique(quarters))
    return bool(drums.any()) or any(
        weigh(score, notes).states(role)
        for role in present & {Role.BASS, Role.SYNTH}
        for notes in groups(score.part, score.role == role).values()
    )


def _is_orchestra(score: Score) -> bool:
    """Or a quartet, or a choir: mostly strings and winds, and no instrument of a band's."""
    if (score.part == score.part[0]).all():
        return False
    parts, first = np.unique(score.part[score.pitched], return_index=True)
    roles = score.role[score.pitched][first].tolist()
    bowed_or_blown = roles.count(Role.STRINGS) + roles.count(Role.WINDS)
    # "Bass" may be a choir's, or the double basses. One with a program is a bass guitar.
    programs = (score.tracks[track].program for track in set(score.track[score.role == Role.BASS]))
    return (
        bowed_or_blown > max(2, len(parts) / 2)
        and not {Role.GUITAR, Role.SYNTH} & set(roles)
        and not any(programs)
    )
