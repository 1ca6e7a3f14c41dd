"""Sends four bars of each part of some songs over OSC, and prints how often `auto` knows it."""

import argparse
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from espressivo.core.parts import PART_WORDS, Role
from espressivo.core.score import Score, Track
from espressivo.core.units import DEFAULT_VELOCITY, DRUM_CHANNEL
from espressivo.doors.osc.client import Client, ask_status
from espressivo.doors.osc.server import serving
from espressivo.errors import EspressivoError
from espressivo.models.parts import ROLES
from export.band.corpus import listed_songs
from export.parts.clips import middle_bars, on_its_own_map, one_drum, quantised, role_of
from export.parts.corpus import band_parts
from export.parts.names import track_names

HELD = "strings, winds and synth"
KINDS = "keyboard", "guitar", "bass", HELD, "drums"
KEYS = range(8)  # the band judge counts harpsichord and clavinet, though we give them no pedal


class Answer(NamedTuple):
    kind: str
    named: bool
    taken_for: str
    pedalled: bool


def kind_of(word: str) -> str:
    """A part in doubt is `sustained`, and is played as these are."""
    return word if word in (*KINDS, Role.WRITTEN.word) else HELD


def true_kind(part: Score) -> str | None:
    """By its program. Organs, mallets and effects are left out, as in the band judge."""
    role = role_of(part)
    if role == Role.DRUMS:
        return "drums" if part.channel[0] == DRUM_CHANNEL else None
    if part.tracks[0].program in KEYS:
        return "keyboard"
    return None if role in (Role.SUSTAINED, Role.WRITTEN) else kind_of(role.word)


def with_producers_names(parts: Sequence[Score]) -> Iterator[Score]:
    """Each name that training never saw, on a part of its kind. Drums are often one to a track."""
    random = np.random.default_rng(0)
    for name, chances in track_names(kept_out=True):
        role = ROLES[chances.argmax()]
        role = Role.SYNTH if role == Role.SUSTAINED else role  # they count as one kind
        if own := [part for part in parts if role_of(part) == role and true_kind(part)]:
            part = own[random.integers(len(own))]
            if role == Role.DRUMS:
                part = (one_drum if random.random() < 0.7 else on_its_own_map)(random, part)
            yield replace(part, tracks=(replace(part.tracks[0], name=name),))


def answers(parts: Iterable[Score], *, drawn: bool) -> Iterator[Answer]:
    """Each part is sent with no name, and again with its own if it has one."""
    with serving() as server, closing(Client(server.address[1])) as client:
        for part in parts:
            if not (kind := true_kind(part)):
                continue
            clip = middle_bars(part)
            if drawn:
                clip = replace(quantised(clip, joined=True), velocity=np.array(DEFAULT_VELOCITY))
            for name in {"", part.tracks[0].name}:
                reply = client.perform(replace(clip, tracks=(Track(name),)), pedal="switch")
                status = ask_status(server.address[1], patience_seconds=10)
                words = re.findall("|".join(PART_WORDS), status.last if status else "")
                taken_for = kind_of(words[-1] if words else Role.WRITTEN.word)
                yield Answer(kind, bool(name), taken_for, bool(reply.pedal[:, 1].any()))


def print_table(found: Sequence[Answer]) -> None:
    def share(flags: list[bool]) -> str:
        return f"{sum(flags) / len(flags):.1%}" if flags else ""

    print("| Kind | Named parts | Right by name | Parts | Right with no name | Pedalled then |")
    print("|---|--:|--:|--:|--:|--:|")
    rows = {kind: [kind] for kind in KINDS} | {"all but keyboard": [*KINDS[1:]], "all": [*KINDS]}
    for title, kinds in rows.items():
        own = [answer for answer in found if answer.kind in kinds]
        named, bare = ([a.taken_for == a.kind for a in own if a.named == n] for n in (True, False))
        pedalled = share([answer.pedalled for answer in own if not answer.named])
        print(f"| {title} | {len(named)} | {share(named)} | {len(bare)} | {share(bare)} |", end="")
        print(f" {pedalled} |")


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m export.judge.parts", description=__doc__)
    parser.add_argument("lakh", type=Path, help="Lakh's clean_midi folder")
    parser.add_argument("songs", type=Path, help="one path in it a line, such as test-bands.txt")
    parser.add_argument("--drawn", action="store_true", help="quantise each clip first")
    parser.add_argument("--producers", action="store_true", help="use producers' names instead")
    arguments = parser.parse_args(argv)
    try:
        parts = list(band_parts(listed_songs(arguments.lakh, arguments.songs)))
        parts = list(with_producers_names(parts)) if arguments.producers else parts
        sent = tqdm(parts, "Sending", unit="part", disable=None, leave=False)
        print_table(list(answers(sent, drawn=arguments.drawn)))
    except (EspressivoError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
