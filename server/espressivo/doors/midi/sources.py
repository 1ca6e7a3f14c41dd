"""Says what a file tells of each instrument, as the Tracks of a Score."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.score import Track
from espressivo.core.units import Bools, Ints
from espressivo.doors.midi.gestures import Gestures
from espressivo.doors.midi.instruments import NO_PROGRAM
from espressivo.doors.midi.parts import Part
from espressivo.doors.midi.selection import Selection

LEAST_TITLE_WORDS = 3


def find_sources(
    parts: Sequence[Part],
    program: Ints,
    kit: Bools,
    gestures: Gestures,
    selection: Selection,
    *,
    first_track: int,
) -> tuple[Ints, tuple[Track, ...]]:
    """A Track for each instrument, and each note's place among them."""
    place, tracks = np.zeros(len(program), int), list[Track]()
    sound = program * 2 + kit
    for number, own in groupby(parts, key=lambda part: part.track):
        found = _instruments(list(own), sound, selection, number == first_track)
        for track, notes in found:
            place[np.concatenate(list(notes.values()))] = len(tracks)
            tracks.append(
                replace(track, controllers=gestures.controllers(notes), bends=gestures.bends(notes))
            )
    return place, tuple(tracks)


def _instruments(
    parts: Sequence[Part], sound: Ints, selection: Selection, is_first: bool
) -> Iterator[tuple[Track, dict[Part, Ints]]]:
    """Those of one track, with the notes that each part has of them.

    The channels of a named track are one instrument, as far as their programs agree. The first
    track may hold a whole song under its title, so its channels stay apart.
    """
    alone = len(parts) == 1
    name = "" if is_first and not alone and _has_a_title(parts, sound) else parts[0].name
    found: dict[tuple[Track, int, int | None], dict[Part, Ints]] = {}
    for part in parts:
        for played, notes in groups(sound[part.notes]).items():
            program, is_kit = divmod(played, 2)
            track = Track(
                name=name,
                instrument=part.instrument,
                program=None if program == NO_PROGRAM else program,
                part=selection.part_of(part, by_track=alone or not is_kit),
                amount=selection.amount_of(part),
            )
            apart = part.channel if is_first or not (name or part.instrument) else None
            found.setdefault((track, is_kit, apart), {})[part] = part.notes[notes]
    return ((track, notes) for (track, _, _), notes in found.items())


def _has_a_title(parts: Sequence[Part], sound: Ints) -> bool:
    """A DAW exports one region with its own name where a song has its title."""
    sounds = np.concatenate([sound[part.notes] for part in parts])
    words = [word for word in parts[0].name.split() if word.isalpha()]
    return bool(np.ptp(sounds)) or len(words) >= LEAST_TITLE_WORDS
