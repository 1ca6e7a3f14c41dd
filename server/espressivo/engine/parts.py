"""Decides what kind of part each one is. In doubt it is `sustained`, which does no harm."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.parts import KINDS, KIT, PITCHED, Role
from espressivo.core.score import Score, Track
from espressivo.core.settings import AUTO
from espressivo.core.units import DRUM_CHANNEL, Ints
from espressivo.engine.form import Form, form_of
from espressivo.engine.switches import find_switches, is_always_switch
from espressivo.models.parts import Evidence, role_of_program, weigh

PartKey = tuple[int, int]  # track and channel

# The least chance at which a part is taken for a kind. On the validation songs' parts with no name,
# these give pedal to one in fifty that are no keyboard, and strums to as few that are no guitar.
LIKELY, LIKELY_GUITAR = 0.4, 2 / 3
LIKELY_HANDS = 0.85  # two parts together: one in twenty pairs of a band's reaches it
# A whole piece for one part is more often a piano's than a band's part is. At these odds, all the
# pop validation songs keep their pedal, and one lone part in twenty of a band's is given it.
LONE_PIECE_ODDS = 2


class Part(NamedTuple):
    role: Role
    guessed: bool = False  # no name, program or setting says so


def find_parts(
    score: Score, part: str, known: Mapping[PartKey, Part], named_for: str | None = None
) -> dict[PartKey, Part]:
    """`part` is the setting. Parts in `known` stay as they are.

    `named_for` is what a model that the user named is made for. It gets what is in doubt.
    """
    notes_of = {_key(score, own): own for own in _notes_of_parts(score)}
    found: dict[PartKey, Part] = {}
    unknown: dict[PartKey, list[PartKey]] = {}
    for key, notes in notes_of.items():
        if given := known.get(key) or _given(score, notes, part, alone=len(notes_of) == 1):
            found[key] = given
        else:  # the channels of a named track are one instrument
            track = score.tracks[key[0]]
            named = track.name or track.instrument
            unknown.setdefault((key[0], -1) if named else key, []).append(key)
    for keys in unknown.values():
        evidence = weigh(score, np.concatenate([notes_of[key] for key in keys]))
        if len(notes_of) == 1 and form_of(score) == Form.PIECE:
            evidence = evidence.favouring(Role.KEYBOARD, LONE_PIECE_ODDS)
        found |= dict.fromkeys(keys, _likeliest(evidence, named_for))
    if unknown:
        found |= dict.fromkeys(_hands(score, notes_of, found), Part(Role.KEYBOARD, guessed=True))
    return {key: known.get(key, found[key]) for key in notes_of}


def with_roles(score: Score, parts: Mapping[PartKey, Part]) -> Score:
    """The score with each note's role: that of its part, unless it is a key switch."""
    role = score.role.copy()
    for notes in _notes_of_parts(score):
        role[notes] = own = parts[_key(score, notes)].role
        if PITCHED[own]:
            role[notes[find_switches(score, notes, keyboard=own == Role.KEYBOARD)]] = Role.SWITCH
    return score if np.array_equal(role, score.role) else replace(score, role=role)


def _notes_of_parts(score: Score) -> list[Ints]:
    return list(groups(score.part, score.role != Role.WRITTEN).values())


def _key(score: Score, notes: Ints) -> PartKey:
    return int(score.track[notes[0]]), int(score.channel[notes[0]])


def _given(score: Score, notes: Ints, setting: str, *, alone: bool) -> Part | None:
    """What the user or the door says, from the strongest to the weakest."""
    track, roles = score.tracks[score.track[notes[0]]], score.role[notes]
    if track.part != AUTO:
        return Part(Role[track.part.upper()])
    kit = score.channel[notes[0]] == DRUM_CHANNEL or KIT[roles].any()
    if setting != AUTO and (alone or not kit):
        return Part(Role[setting.upper()])
    if kit or _has_drum_program(track):
        is_click = weigh(score, notes).is_called(Role.WRITTEN)
        return Part(Role.WRITTEN if is_click else Role.DRUMS)
    stated = roles[(roles != Role.KEYBOARD) & PITCHED[roles]]  # KEYBOARD is the default
    return Part(Role(stated[0])) if len(stated) else None


def _has_drum_program(track: Track) -> bool:
    return track.program is not None and bool(KIT[role_of_program(track.program)])


def _likeliest(evidence: Evidence, named_for: str | None) -> Part:
    role, chance = evidence.likeliest()
    # The notes alone never bring swells, leave a part unplayed, or make drums of key switches.
    switches = KIT[role] and is_always_switch(evidence.score.pitch[evidence.notes]).any()
    needs_name = KINDS[role].control == "swell" or KINDS[role].model is None or switches
    doubtful = chance < (LIKELY_GUITAR if role == Role.GUITAR else LIKELY)
    if (doubtful or needs_name) and not evidence.states(role):
        role = Role.SUSTAINED
    guessed = not evidence.states(role)
    if guessed and named_for == "piano" and role != Role.BASS and evidence.allows(Role.KEYBOARD):
        role = Role.KEYBOARD
    elif guessed and named_for == "band" and KIT[role]:
        role = Role.SUSTAINED
    return Part(role, guessed)


def _hands(
    score: Score, notes_of: Mapping[PartKey, Ints], parts: Mapping[PartKey, Part]
) -> list[PartKey]:
    """The guessed parts that are a piano's staves or voices. One alone may look like anything."""
    if len(parts) < 2 or any(KIT[part.role] for part in parts.values()):
        return []
    guessed = [
        key
        for key, (role, guessed) in parts.items()
        if guessed
        and role != Role.KEYBOARD
        and (role != Role.BASS or score.tracks[key[0]].program == 0)
        and weigh(score, notes_of[key]).allows(Role.KEYBOARD)
    ]
    staves = guessed + [key for key, part in parts.items() if part.role == Role.KEYBOARD]
    on_program_0 = all(score.tracks[track].program == 0 for track, _ in staves)
    bare_pair = len(staves) == 2 and all(parts[key].guessed for key in staves)
    if not guessed or not (bare_pair or on_program_0):
        return []
    role, chance = weigh(score, np.concatenate([notes_of[key] for key in staves])).likeliest()
    return guessed if role == Role.KEYBOARD and chance >= LIKELY_HANDS else []
