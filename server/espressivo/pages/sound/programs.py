"""Chooses the General MIDI program that a part is heard on. Programs count from zero."""

import re
from collections.abc import Container

from espressivo.core.parts import Role
from espressivo.core.score import Track

PIANO, KIT = 0, 128
PIANOS = range(4)  # all are played on the one better piano
# Those that sound for as long as the key is down.
HOLDING = {*range(16, 24), 29, 30, *range(40, 45), *range(48, 55), *range(56, 96), 109, 110, 111}

# For each kind of part: its usual program, and the programs that it may have.
_KINDS: dict[Role, tuple[int, Container[int]]] = {
    Role.KEYBOARD: (PIANO, range(24)),
    Role.BASS: (33, {*range(32, 40), 43, 58, 87}),
    Role.GUITAR: (25, {*range(24, 32), *range(104, 108)}),
    Role.STRINGS: (48, {*range(40, 55), *range(88, 96), 110}),
    Role.WINDS: (73, {22, *range(52, 55), *range(56, 80), 85, 109, 111}),
    Role.SYNTH: (90, {38, 39, 50, 51, 54, 62, 63, *range(80, 104)}),
}
_ANY = (PIANO, range(128))

# The starts of words in a track's name. The first that suits the kind of part wins.
_NAMED = {
    r"rhodes|wurli|e ?piano|electric piano|ep\b": 4,
    "harpsichord|cembalo": 6,
    r"clav(i|inet)?\b": 7,
    "celest": 8,
    "glock|bell": 9,
    "vibes|vibraphone": 11,
    "marimba|mallet": 12,
    "xylo": 13,
    "church|pipe organ": 19,
    "organ|hammond": 16,
    "accordion": 21,
    "harmonica": 22,
    "piano|keys": PIANO,
    "nylon|classical|spanish|uk[ue]": 24,
    "dist|overdrive|crunch|metal|power": 29,
    "elec|clean|strat|tele|jazz gu": 27,
    "banjo": 105,
    "upright|double bass|acoustic bass|contrabass": 32,
    "slap": 36,
    r"synth ?bass|sub ?(bass|$)|808|reese": 38,
    "pizz": 45,
    r"harp\b": 46,
    r"violin\b|fiddle": 40,
    r"viola\b": 41,
    r"(violon)?cello\b": 42,
    "choir|vocal|vox|voice": 52,
    "trumpet": 56,
    "trombone": 57,
    "tuba": 58,
    r"(french )?horn\b": 60,
    "brass|horns": 61,
    "sax": 65,
    "oboe": 68,
    "bassoon": 70,
    "clarinet": 71,
    "flute": 73,
    "lead": 81,
    "pad|juno|drone": 90,
    "pluck|arp": 84,
    "guitar|gtr": 25,
    "string": 48,
    "synth": 90,
}
_PATTERNS = [(re.compile(rf"(?<![a-z])({words})"), program) for words, program in _NAMED.items()]


def program_of(track: Track, role: Role) -> int:
    """The track's own program, or else one that its name suggests, if that suits its kind.

    Many programs write program 0 on every track, so a name wins over it.
    """
    usual, suited = _KINDS.get(role, _ANY)
    text = re.sub("(?<=[a-z])(?=[A-Z])|_", " ", f"{track.name} {track.instrument}").lower()
    named = [program for pattern, program in _PATTERNS if pattern.search(text)]
    own = [track.program] if track.program else []
    program = next((each for each in (*own, *named) if each in suited), usual)
    return PIANO if program in PIANOS else program
