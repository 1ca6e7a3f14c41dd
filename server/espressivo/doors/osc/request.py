"""What a request asks for: the keys of its `begin`, and its notes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from espressivo.core.score import Score, Track
from espressivo.core.settings import AUTO, CLIP_DEFAULTS, SPECS, Settings
from espressivo.core.units import DEFAULT_TEMPO, TICKS_PER_QUARTER, Floats
from espressivo.doors.osc import limits
from espressivo.doors.osc.protocol import (
    FOLLOW,
    INT32,
    LIKE,
    NOTES,
    MessageError,
    read_whole,
    with_notes,
)
from espressivo.doors.osc.wire import Argument
from espressivo.errors import EspressivoError, LimitError, SettingError
from espressivo.models import catalog

Pairs = list[tuple[str, Argument]]
Keys = dict[str, Argument]

_OWN_KEYS = (  # all other keys are settings
    *("tempo", "numerator", "denominator", "start", "end", "loop", "track", "instrument", "pad"),
    *("follow_count", "follow_track", "follow_instrument", "follow_pad", "follow_part"),
    *("like_count", "summary", "identify", "save", "save_start"),
)


class File(NamedTuple):
    """The file that a take is to be saved as."""

    name: str
    start_quarters: float


@dataclass(frozen=True, eq=False)
class Begin:
    """What a `begin` message says."""

    counts: dict[str, int]  # how many notes will come, at each address
    settings: Settings
    clip: Score  # tempo, meter, edges, loop and track, without the notes
    followed_track: Track
    wants_summary: bool
    wants_swell: bool
    wants_part: bool  # in place of a take
    file: File | None
    arguments: Sequence[Argument]  # as they were sent


@dataclass(frozen=True, eq=False)
class Request:
    """A whole request."""

    begin: Begin
    rows: dict[str, Floats]  # pitch, onset, duration and velocity, as sent to each address

    def __len__(self) -> int:
        return sum(map(len, self.rows.values()))

    def score(self) -> Score:
        return with_notes(self.begin.clip, self.rows[NOTES])

    def like(self) -> Score | None:
        return self._other(LIKE, "the reference", end_quarters=None, loop=False)

    def follow(self) -> Score | None:
        return self._other(FOLLOW, "the followed track", tracks=(self.begin.followed_track,))

    def _other(self, address: str, name: str, **changes: Any) -> Score | None:
        if not len(self.rows[address]):
            return None
        try:
            return with_notes(self.begin.clip, self.rows[address], **changes)
        except EspressivoError as error:
            raise type(error)(f"in {name}, {error}") from None


def read_begin(arguments: Sequence[Argument]) -> Begin:
    if len(arguments) % 2 == 0:
        raise MessageError("begin takes id, reply_port and note_count, then a value for each key")
    pairs = list(zip(map(str, arguments[1::2]), arguments[2::2], strict=True))
    keys = dict(pairs)
    counts = {
        NOTES: _count("note_count", arguments[0]),
        LIKE: _count("like_count", keys.get("like_count", 0)),
        FOLLOW: _count("follow_count", keys.get("follow_count", 0)),
    }
    followed_part = replace(SPECS["part"], name="follow_part").read(keys.get("follow_part", AUTO))
    return Begin(
        counts=counts,
        settings=_settings([pair for pair in pairs if pair[0] not in _OWN_KEYS]),
        clip=_clip(keys, _track(pairs)),
        followed_track=replace(_track(pairs, "follow_"), part=followed_part),
        wants_summary=_flag(keys, "summary"),
        wants_swell="swell" in keys,
        wants_part=_flag(keys, "identify"),
        file=_file(keys),
        arguments=arguments,
    )


def _settings(pairs: Pairs) -> Settings:
    defaults = CLIP_DEFAULTS | {"swell": "off"}
    settings = Settings().updated([*defaults.items(), *pairs])
    if settings.model != AUTO and settings.model not in (names := catalog.names()):
        raise SettingError(
            f"there is no model {settings.model!r:.60}. Over OSC, a model is one of these names: "
            + ", ".join([*names, AUTO])
        )
    return settings


def _clip(keys: Keys, track: Track) -> Score:
    tempo = keys.get("tempo", DEFAULT_TEMPO)
    if isinstance(tempo, str):
        raise MessageError(f"tempo must be a number, not {tempo!r:.60}")
    upper, lower = (read_whole(k, keys.get(k, 4), 1, 255) for k in ("numerator", "denominator"))
    start = read_whole("start", keys.get("start", 0), *INT32)
    end = read_whole("end", keys["end"], start + 1, INT32[1]) if "end" in keys else None
    no_notes: Any = ()
    return Score(
        no_notes,
        no_notes,
        no_notes,
        tempo=float(tempo),
        meter=(upper, lower),
        start_quarters=start / TICKS_PER_QUARTER,
        end_quarters=None if end is None else end / TICKS_PER_QUARTER,
        loop=_flag(keys, "loop"),
        tracks=(track,),
    )


def _track(pairs: Pairs, prefix: str = "") -> Track:
    keys = dict(pairs)
    pads = dict(_pad(key, value) for key, value in pairs if key == f"{prefix}pad")
    return Track(
        str(keys.get(f"{prefix}track", "")),
        instrument=str(keys.get(f"{prefix}instrument", "")),
        pad_names=tuple(pads.items()),
    )


def _pad(key: str, value: Argument) -> tuple[int, str]:
    match = re.fullmatch(r"([0-9]{1,3})=(.*)", str(value), re.DOTALL)
    if not match or int(match[1]) > 127:
        raise MessageError(f"{key} must be PITCH=NAME, with a pitch up to 127, not {value!r:.60}")
    return int(match[1]), match[2]


def _file(keys: Keys) -> File | None:
    if "save" not in keys:
        return None
    start = keys.get("start", 0)
    latest = read_whole("start", start, *INT32)
    ticks = read_whole("save_start", keys.get("save_start", start), INT32[0], latest)
    return File(str(keys["save"]), ticks / TICKS_PER_QUARTER)


def _flag(keys: Keys, name: str) -> bool:
    return bool(read_whole(name, keys.get(name, 0), 0, 1))


def _count(name: str, value: Argument) -> int:
    count = read_whole(name, value, 0, INT32[1])
    if count > limits.MAX_NOTES:
        raise LimitError(f"{name} {count:,} is over the limit of {limits.MAX_NOTES:,}")
    return count
