"""Works out what each part is: a keyboard, a sustained instrument, a bass or drums."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from espressivo.core.arrays import group_range, groups
from espressivo.core.parts import PITCHED, Role
from espressivo.core.score import Score
from espressivo.core.settings import AUTO
from espressivo.core.units import DRUM_CHANNEL, EPSILON, Ints
from espressivo.engine.joins import TOUCH_QUARTERS
from espressivo.engine.switches import find_switches
from espressivo.features.names import role_named

PartKey = tuple[int, int]  # track and channel

# General MIDI programs, from zero.
PIANOS, BASSES, EFFECTS = range(6), range(32, 40), range(115, 128)
# General MIDI drums.
KICKS, SNARES, HATS, KIT = (35, 36), (37, 38, 39, 40), (42, 44, 46, 51), range(35, 60)

LEAST_ONSETS = 4  # before the notes alone may say that a part is no keyboard
BASS_MEDIAN, BASS_TOP = 50, 62  # the highest pitches that a bass line has, typically and at all
MOST_OVERLAP_QUARTERS = 0.25


class Part(NamedTuple):
    role: Role
    guessed: bool = False  # from its notes alone


def find_parts(score: Score, part: str, known: Mapping[PartKey, Part]) -> dict[PartKey, Part]:
    """`part` is the setting. Parts in `known` stay as they are."""
    parts = groups(score.part, score.role != Role.WRITTEN)
    found = {}
    for notes in parts.values():
        key = int(score.track[notes[0]]), int(score.channel[notes[0]])
        found[key] = known.get(key) or Part(_role(score, notes, part, len(parts) == 1))
    return found


def with_roles(score: Score, parts: Mapping[PartKey, Part]) -> Score:
    """The score with each note's role: that of its part, unless it is a key switch."""
    role = score.role.copy()
    for notes in groups(score.part, score.role != Role.WRITTEN).values():
        role[notes] = own = parts[int(score.track[notes[0]]), int(score.channel[notes[0]])].role
        if PITCHED[own]:
            role[notes[find_switches(score, notes, keyboard=own == Role.KEYBOARD)]] = Role.SWITCH
    return score if np.array_equal(role, score.role) else replace(score, role=role)


def _role(score: Score, notes: Ints, setting: str, alone: bool) -> Role:
    """The evidence, from the strongest to the weakest."""
    track, given = score.tracks[score.track[notes[0]]], score.role[notes]
    if track.part != AUTO:
        return Role[track.part.upper()]
    kit = score.channel[notes[0]] == DRUM_CHANNEL or Role.DRUMS in given
    if setting != AUTO and (alone or not kit):
        return Role[setting.upper()]
    named = role_named(track.name, len(np.unique(score.pitch[notes])))
    if kit or named == Role.DRUMS:
        return Role.DRUMS
    for role in (Role.SUSTAINED, Role.BASS):
        if role in given:
            return role
    if track.program:  # 0 is what a file says when nobody chose
        return _role_of_program(track.program, named)
    if named is not None:
        return named
    drawn = _role_drawn(score, notes[~find_switches(score, notes, keyboard=True)])
    return Role.KEYBOARD if drawn == Role.BASS and track.program == 0 and not alone else drawn


def _role_of_program(program: int, named: Role | None) -> Role:
    if program in PIANOS:
        return Role.KEYBOARD
    if program in EFFECTS:
        return Role.WRITTEN
    return Role.BASS if program in BASSES or named == Role.BASS else Role.SUSTAINED


def _role_drawn(score: Score, notes: Ints) -> Role:
    pitch = score.pitch[notes]
    onsets, chord = np.unique(score.onset_quarters[notes], return_inverse=True)
    if len(onsets) < LEAST_ONSETS:
        # On the port, it is better that a piano waits for its pedal than that a bass gets any.
        low = len(pitch) == len(onsets) > 0 and pitch.max() <= BASS_MEDIAN
        return Role.BASS if low and score.heard_until_quarters is not None else Role.KEYBOARD
    if _is_beat(pitch, chord):
        return Role.DRUMS
    overlap = group_range(chord, score.release_quarters[notes])[1][:-1] - onsets[1:]
    slight = overlap <= np.minimum(MOST_OVERLAP_QUARTERS, np.diff(onsets) / 2)
    if _is_low_line(pitch, chord) and slight.mean() >= 0.8:
        return Role.BASS
    # Overlaps drawn all alike ask a sample library, or a synth, for legato.
    joined = overlap[slight & (overlap > EPSILON)]
    if len(joined) < len(overlap) / 2:
        return Role.KEYBOARD
    alike = np.abs(joined - np.median(joined)) <= TOUCH_QUARTERS
    return Role.SUSTAINED if alike.mean() >= 0.8 else Role.KEYBOARD


def _is_low_line(pitch: Ints, chord: Ints) -> bool:
    """One note at a time, or octaves."""
    if 2 * (pitch <= BASS_MEDIAN).sum() < len(pitch) or np.mean(pitch <= BASS_TOP) < 0.9:
        return False
    lowest = group_range(chord, pitch.astype(float))[0]
    return bool(np.mean((pitch - lowest[chord]) % 12 == 0) >= 0.9)


def _is_beat(pitch: Ints, chord: Ints) -> bool:
    """Hats that fall on a kick, and on a snare, make clusters that no keyboard part dwells on."""
    if np.mean((pitch >= KIT.start) & (pitch < KIT.stop)) < 0.7:
        return False
    kick, snare, hat = (
        np.bincount(chord, np.isin(pitch, keys)) > 0 for keys in (KICKS, SNARES, HATS)
    )
    if np.isin(pitch, KICKS + SNARES + HATS).mean() < 0.7 or not kick.any():
        return False
    together = (kick & snare) | (hat & (kick | snare))
    return bool(together.mean() >= 0.1 and (snare.any() or 36 in pitch))
