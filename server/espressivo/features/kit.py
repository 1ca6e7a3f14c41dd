"""Tells which drum each hit is, from its pad's name, its track's name and its pitch."""

import re
from enum import IntEnum
from functools import lru_cache

import numpy as np

from espressivo.core.score import Score, Track
from espressivo.core.units import Ints


class Drum(IntEnum):
    """The drums that the model tells apart, in the order of its inputs."""

    KICK = 0
    SNARE = 1  # a clap too
    RIMSHOT = 2  # General MIDI's second snare
    SIDE_STICK = 3
    CLOSED_HAT = 4  # a shaker too
    OPEN_HAT = 5
    PEDAL_HAT = 6
    HIGH_TOM = 7
    MID_TOM = 8
    LOW_TOM = 9
    RIDE = 10
    RIDE_EDGE = 11
    BELL = 12
    CRASH = 13
    OTHER = 14  # hand percussion, and any pad that is not known


_KEYS = {
    Drum.KICK: (36, 35),
    Drum.SNARE: (38, 39),
    Drum.RIMSHOT: (40,),
    Drum.SIDE_STICK: (37,),
    Drum.CLOSED_HAT: (42, 54, 69, 70, 82),
    Drum.OPEN_HAT: (46,),
    Drum.PEDAL_HAT: (44,),
    Drum.HIGH_TOM: (48, 50),
    Drum.MID_TOM: (45, 47),
    Drum.LOW_TOM: (43, 41),
    Drum.RIDE: (51,),
    Drum.RIDE_EDGE: (59,),
    Drum.BELL: (53,),
    Drum.CRASH: (49, 52, 55, 57),
}
GENERAL_MIDI = range(35, 83)
HAT_EDGES = {22: 42, 26: 46}  # Roland's kits and drum plug-ins have these below General MIDI's
NO_KEY = 0
STAND_INS = (63, 76, 61, 77, 64, 75)  # hand drums and blocks, for the sound of unknown pads

DRUM_OF_KEY = np.full(128, Drum.OTHER)
for _drum, _own in _KEYS.items():
    DRUM_OF_KEY[list(_own)] = _drum

# General MIDI keys, and the words that mean them. Earlier rows use up their words, so that an open
# hi-hat is not a closed one too.
_HAT = r"(?:\w*hi ?hat|high ?hat|hat|hh|charle(?:ston|y)|chimbal|хэт|(?:ハイ)?ハット|踩镲|하이햇)"
_OPEN = r"(?:open(?:ed)?|opn?|o|オープン)"
_KICK = (
    r"gro(?:ss|ß)e (?:caisse|trommel)|bombo|bumbo|(?:gran)?cassa|бочка|キック|バスドラム?|底鼓|킥"
)
_SNARE = r"caisse claire|kleine trommel|caja|caixa|rullante|малый барабан|スネア|军鼓|스네어"
_CYMBAL = r"becken|platillo|piatti|prato|тарелки|シンバル|クラッシュ|심벌"
_WORDS = (
    (46, rf"{_OPEN} ?{_HAT}|{_HAT}s? ?{_OPEN}"),
    (44, rf"(?:pedal|foot) ?{_HAT}|{_HAT}s? ?(?:pedal|foot)|phh|hhp"),
    (42, rf"(?:closed|cl|c|off)? ?{_HAT}(?:closed)?|hhc"),
    (36, rf"\w*kick\w*(?: drum)?|bass ?drum|bd|kik|kck|{_KICK}"),
    (37, r"(?:snare )?(?:(?:side|cross)? ?stick|rim(?: ?shot)?)"),
    (39, r"(?:hand )?\w*clap\w*|clp|(?:finger ?)?snap|palmas|クラップ|클랩"),
    (38, rf"\w*snare\w*(?: drum)?|sd|snr|{_SNARE}"),
    (43, r"(?:floor|low?) ?tom|toms? ?(?:floor|low?)|taiko|surdo|太鼓"),
    (48, r"(?:high|hi) ?tom|toms? ?(?:high|hi)"),
    (45, r"tom|タム"),
    (53, r"ride ?bell"),
    (51, r"ride(?: cymbal)?|ライド"),
    (49, rf"(?:crash )?cymbal|crash|splash|china|cym|{_CYMBAL}"),
    (54, r"tamb(?:ourine)?|タンバリン"),
    (70, r"shaker|shkr?|maraca|cabasa|シェイカー"),
    (56, r"cow ?bell"),
    (63, r"conga"),
    (60, r"bongo"),
    (75, r"clave"),
)
# General MIDI's drum programs play one drum at any pitch: agogo, woodblock, taiko and two toms.
_KEY_OF_PROGRAM = {113: 67, 115: 76, 116: 43, 117: 45, 118: 45}
# A drum machine's labels. They count only as the whole name, less numbers: "Oh Yeah" is a voice.
_LABELS = {"oh": 46, "ph": 44, "ch": 42, "rs": 37, "cp": 39, "sn": 38, "lt": 43, "mt": 45, "ht": 48}
_LABELS |= {"rd": 51, "cy": 49, "cb": 56}


def drums_of(score: Score) -> Ints:
    """The `Drum` of each note, in a score of drum notes alone."""
    return DRUM_OF_KEY[_keys(score)]


def general_midi_keys(score: Score) -> Ints:
    """The General MIDI key that sounds like each note, in a score of drum notes alone."""
    keys = _keys(score)
    return np.where(keys == NO_KEY, np.take(STAND_INS, score.pitch, mode="wrap"), keys)


def _keys(score: Score) -> Ints:
    keys = np.empty(len(score), int)
    for track in np.unique(score.track):
        own = score.track == track
        pads, pad = np.unique(score.pitch[own], return_inverse=True)
        keys[own] = np.array(_keys_of_pads(pads.tolist(), score.tracks[track]))[pad]
    return keys


def _keys_of_pads(pads: list[int], track: Track) -> list[int]:
    """A pad's own name comes first, then the track's name or program, then General MIDI."""
    names = {pad: name for pad, name in track.pad_names if name.strip()}
    mapped = _follows_general_midi(pads, names)
    keys = [HAT_EDGES.get(pad, pad * (pad in GENERAL_MIDI)) if mapped else NO_KEY for pad in pads]
    of_track = _keys_named(track.name) or _keys_named(track.instrument)
    if not of_track and track.program in _KEY_OF_PROGRAM:
        of_track = (_KEY_OF_PROGRAM[track.program],)
    if len(of_track) == 1 and not _is_whole_kit(keys):
        keys = [key if _alike(key, of_track[0]) else of_track[0] for key in keys]
    for i, pad in enumerate(pads):
        if named := _keys_named(names.get(pad, "")):
            keys[i] = pad if pad in named else named[0]
        elif pad in names and len(of_track) != 1:
            keys[i] = NO_KEY
    return keys


def _follows_general_midi(pads: list[int], names: dict[int, str]) -> bool:
    """Not if named pads are mostly elsewhere, nor if the pads run up key by key, as slices do."""
    agree = [_alike(pad, keys[0]) for pad, name in names.items() if (keys := _keys_named(name))]
    if agree:
        return 2 * sum(agree) > len(agree)
    return len(pads) < 3 or pads[-1] - pads[0] >= len(pads)


def _is_whole_kit(keys: list[int]) -> bool:
    """A kick with a snare or hi-hat is a kit, though its track is named after one of them."""
    drums = set(DRUM_OF_KEY[keys].tolist())
    return Drum.KICK in drums and bool(drums & {Drum.SNARE, Drum.CLOSED_HAT})


def _alike(key: int, other: int) -> bool:
    """Whether two keys are one instrument, or two of a set, as on a track of hi-hats or toms."""
    sets = (35, 36), (38, 40), (42, 44, 46), (41, 43, 45, 47, 48, 50), (49, 51, 52, 53, 55, 57, 59)
    return key == other or any(key in keys and other in keys for keys in sets)


@lru_cache(maxsize=1024)
def _keys_named(name: str) -> tuple[int, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:200])
    words = " ".join(re.findall(r"[^\W\d_]+", spaced.lower()))
    found = [_LABELS[words]] if words in _LABELS else []
    for key, pattern in _WORDS:
        words, count = re.subn(rf"\b(?:{pattern})(?:e?s)?\b", "", words)
        found += [key] * bool(count)
    return tuple(found)
