"""The flags that choose a file's tracks, and give each its own part and amount."""

import argparse
import re
from typing import Any

from espressivo.core.settings import SPECS
from espressivo.doors.midi import Selection
from espressivo.doors.midi.events import CHANNELS
from espressivo.doors.midi.limits import MAX_TRACKS
from espressivo.doors.midi.selection import Key

BY_TRACK = ("part", "amount")  # the settings that a track may have a value of its own for

_SPAN = re.compile(r"([0-9]{1,4})(?:-([0-9]{1,4}))?")
_TRACK_AND_CHANNEL = re.compile(r"([0-9]{1,4}):([0-9]{1,4})")


def add_track_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "tracks",
        "A TRACK is a number, a range such as 4-6, a name, or TRACK:CHANNEL such as 1:3. "
        "--dry-run lists them.",
    ).add_argument
    add("--tracks", type=_tracks, metavar="TRACK,...", help="Perform only these tracks.")
    add("--channels", type=_channels, metavar="1,3", help="Perform only these channels.")
    add(
        "--part",
        dest="part_by_track",
        action="append",
        default=[],
        metavar="[TRACK=]" + "|".join(SPECS["part"].choices),
        help="What to play all parts as, or one track, as in 2=bass. Repeatable. Default: auto.",
    )
    add(
        "--amount",
        dest="amount_by_track",
        action="append",
        default=[],
        metavar="[TRACK=]{:g}..{:g}".format(*SPECS["amount"].range or ()),
        help="Scales everything, or one track on top of that, as in Bass=0.5. "
        "0 returns the notes as written. Repeatable. Default: 1.",
    )


def read_track_flags(arguments: argparse.Namespace) -> tuple[Selection, dict[str, Any]]:
    """The selection, and those of the settings in BY_TRACK that were given for all tracks."""
    given: dict[str, dict[Any, Any]] = {}
    for name in BY_TRACK:
        texts = getattr(arguments, f"{name}_by_track")
        pairs = (pair for text in texts for pair in _assignments(text))
        given[name] = {key: SPECS[name].read(value) for key, value in pairs}
    for_all = {name: values.pop(None) for name, values in given.items() if None in values}
    return Selection(arguments.tracks, arguments.channels, given["part"], given["amount"]), for_all


def _assignments(text: str) -> list[tuple[Key | None, str]]:
    """From `bass`, `2=bass,4-5=drums` or `Kick,Snare=drums`. None stands for all tracks."""
    items = [item.strip() for item in text.split(",")]
    by_number = all(_SPAN.fullmatch(item.rpartition("=")[0]) for item in items if "=" in item)
    found: list[tuple[Key | None, str]] = []
    waiting: list[str] = []
    for item in items:
        track, equals, value = item.rpartition("=")
        if equals:
            for each in (*waiting, track):
                found += [(key, value) for key in _keys(each)] or [(None, value)]
            waiting = []
        elif by_number and item in SPECS["part"].choices:  # as in `sustained,2=bass`
            found.append((None, item))
        else:
            waiting.append(item)
    return [*found, (None, ",".join(waiting))] if waiting else found


def _keys(text: str) -> list[Key]:
    text = text.strip()
    if both := _TRACK_AND_CHANNEL.fullmatch(text):
        return [(int(both[1]), int(both[2]))]
    return [*_numbers(text, MAX_TRACKS)] or [text] * bool(text)


def _tracks(text: str) -> frozenset[Key]:
    keys = [_keys(item) for item in text.split(",")]
    if not all(keys):
        raise argparse.ArgumentTypeError(f"give tracks such as 2,4-6 or Piano,Bass, not {text!r}")
    return frozenset(key for own in keys for key in own)


def _channels(text: str) -> frozenset[int]:
    spans = [_numbers(item.strip(), CHANNELS) for item in text.split(",")]
    if not all(spans):
        raise argparse.ArgumentTypeError(
            f"give numbers from 1 to {CHANNELS}, such as 2 or 2,4-6, not {text!r}"
        )
    return frozenset(number for span in spans for number in span)


def _numbers(text: str, highest: int) -> range:
    """From `2` or `4-6`. Any other text has none."""
    span = _SPAN.fullmatch(text)
    first, last = (int(span[1]), int(span[2] or span[1])) if span else (0, 0)
    return range(first, last + 1) if first >= 1 and last <= highest else range(0)
