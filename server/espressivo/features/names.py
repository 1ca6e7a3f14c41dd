"""Reads what kind of part a track is from its name."""

import re
from typing import NamedTuple

from espressivo.core.parts import Role


class _Rule(NamedTuple):
    role: Role
    words: str
    most_keys: int = 128  # "Ride" on a track of many keys is a song's title, not a cymbal


# The first that matches wins, so "Piano bass" is a keyboard, and "Bass drum" is drums.
_RULES = (
    _Rule(
        Role.KEYBOARD,
        r"\w*piano\w*|pno|klavier|keys|keyboards?|rhodes|wurli\w*|(left|right) hand|[lr] ?h"
        r"|clef|staff|(concert|baby|stereo|studio) grand|steinway",
    ),
    _Rule(Role.SUSTAINED, r"steel ?(drum|pan)s?|bass (clarinet|trombone|flute|sax\w*|voice)"),
    _Rule(Role.DRUMS, r"drum(s|kit|set)?|perc(s|ussion)?|schlagzeug|batteri[ea]|bater[ií]a"),
    _Rule(Role.DRUMS, r"kit|beat|drummer", most_keys=12),
    _Rule(
        Role.DRUMS,
        r"kicks?|snares?|(hi ?)?hats?|hh|claps?|snaps?|cymbals?|ride|crash|toms?|rim(shot)?"
        r"|shakers?|tamb(ourine)?|cowbell|congas?|bongos?|claves?|bd|sd",
        most_keys=4,
    ),
    _Rule(Role.BASS, r"(sub|contra|synth)?bass(es|line)?|basse|bajo|sub|808s?|reese"),
    _Rule(
        Role.SUSTAINED,
        r"guitars?|gtr|strings?|violins?|violas?|(violon)?cell(os?|i)|flutes?|oboes?|clarinets?"
        r"|bassoons?|sax\w*|trumpets?|trombones?|tubas?|horns?|brass|winds|woodwinds?|organ"
        r"|hammond|accordion|choir|vocals?|vox|pads?|synths?|leads?|plucks?|arps?|drone"
        r"|operator|wavetable|analog|meld|alchemy|serum|sylenth|massive|nexus",
    ),
)
_PATTERNS = [re.compile(rf"\b({rule.words})\b") for rule in _RULES]
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+")  # "LeadSynth2" is three


def role_named(name: str, key_count: int) -> Role | None:
    """`key_count` is how many different keys the track plays."""
    words = " ".join(_WORDS.findall(name)).lower()
    for rule, pattern in zip(_RULES, _PATTERNS, strict=True):
        if key_count <= rule.most_keys and pattern.search(words):
            return rule.role
    return None
