"""What the messages of protocol 1 mean."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.performance import Performance
from espressivo.core.score import Score, Track
from espressivo.core.settings import AUTO, CLIP_DEFAULTS, Settings
from espressivo.core.units import DEFAULT_TEMPO, TICKS_PER_QUARTER, Floats, Ints
from espressivo.doors.osc import limits
from espressivo.doors.osc.wire import Argument, encode
from espressivo.errors import EspressivoError, LimitError, SettingError
from espressivo.models import catalog
from espressivo.version import __version__

VERSION = 1
DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 7440

PREFIX = "/espressivo/"
PING, PONG = PREFIX + "ping", PREFIX + "pong"
BEGIN, RESULT_BEGIN = PREFIX + "begin", PREFIX + "result/begin"
NOTES, RESULT_NOTES = PREFIX + "notes", PREFIX + "result/notes"
LIKE, RESULT_PEDAL = PREFIX + "like", PREFIX + "result/pedal"
MODELS, RESULT_MODELS = PREFIX + "models", PREFIX + "result/models"
STATUS, RESULT_STATUS = PREFIX + "status", PREFIX + "result/status"
RESULT_SUMMARY, ERROR = PREFIX + "result/summary", PREFIX + "error"
QUESTIONS = (PING, BEGIN, NOTES, LIKE, MODELS, STATUS)
_RESULTS = (RESULT_BEGIN, RESULT_NOTES, RESULT_PEDAL, RESULT_SUMMARY, RESULT_MODELS, RESULT_STATUS)
REPLIES = (PONG, *_RESULTS, ERROR)

INT32 = -(2**31), 2**31 - 1
_CLIP_KEYS = ("tempo", "numerator", "denominator", "start", "end", "loop", "track", "pad")
_OWN_KEYS = (*_CLIP_KEYS, "like_count", "summary")  # all other keys are settings
_MOST_CHARACTERS = 1_000  # in any script, that fits one of Max's packets


class MessageError(EspressivoError):
    """A message does not have the form that the protocol gives it."""


class BusyError(EspressivoError):
    """Too much work is waiting. The same request may succeed later."""


class InternalError(EspressivoError):
    """A fault of the server's own."""


_CODES = {
    MessageError: "message",
    SettingError: "setting",
    LimitError: "limit",
    BusyError: "busy",
    InternalError: "internal",
}


@dataclass(frozen=True, eq=False)
class Begin:
    """What a `begin` message says."""

    note_count: int
    like_count: int
    settings: Settings
    clip: Score  # tempo, meter, edges, loop and track, without the notes
    wants_summary: bool
    arguments: Sequence[Argument]  # as they were sent


@dataclass(frozen=True, eq=False)
class Request:
    """A whole request. Notes are rows of pitch, onset, duration and velocity, as they were sent."""

    begin: Begin
    notes: Floats
    like_notes: Floats

    def __len__(self) -> int:
        return len(self.notes) + len(self.like_notes)

    def score(self) -> Score:
        return with_notes(self.begin.clip, self.notes)

    def like(self) -> Score | None:
        if not len(self.like_notes):
            return None
        try:
            clip = replace(self.begin.clip, end_quarters=None, loop=False)
            return with_notes(clip, self.like_notes)
        except EspressivoError as error:
            raise type(error)(f"in the reference, {error}") from None


def read_sender(arguments: Sequence[Argument]) -> tuple[int, int]:
    """The id and the reply port, with which every message to the server starts."""
    if len(arguments) < 2:
        raise MessageError("it must start with an id and a reply port")
    return _whole("id", arguments[0], *INT32), _whole("reply_port", arguments[1], 1, 65_535)


def read_begin(arguments: Sequence[Argument]) -> Begin:
    if len(arguments) % 2 == 0:
        raise MessageError("begin takes id, reply_port and note_count, then a value for each key")
    pairs = list(zip(map(str, arguments[1::2]), arguments[2::2], strict=True))
    keys = {key: value for key, value in pairs if key in _OWN_KEYS}
    return Begin(
        note_count=_count("note_count", arguments[0]),
        like_count=_count("like_count", keys.get("like_count", 0)),
        settings=_settings([pair for pair in pairs if pair[0] not in _OWN_KEYS]),
        clip=_clip(keys, pads=[value for key, value in pairs if key == "pad"]),
        wants_summary=_flag(keys, "summary"),
        arguments=arguments,
    )


def read_notes(arguments: Sequence[Argument]) -> tuple[int, Floats]:
    """The first index and the rows of a `notes` or `like` message."""
    if len(arguments) % 4 != 1 or str in map(type, arguments):
        raise MessageError(
            "notes take id, reply_port and first_index, then four numbers for each note: "
            "pitch, onset, duration and velocity"
        )
    rows = np.array(arguments[1:], float).reshape(-1, 4)
    if len(rows) > limits.MAX_NOTES_A_MESSAGE:
        raise LimitError(
            f"{len(rows)} notes in one message is over the limit of {limits.MAX_NOTES_A_MESSAGE}"
        )
    return _whole("first_index", arguments[0], 0, limits.MAX_NOTES), rows


def with_notes(clip: Score, rows: Floats | Ints) -> Score:
    """`clip`, holding these rows of pitch, onset, duration and velocity."""
    pitch, onset, duration, velocity = rows.T
    return replace(
        clip,
        pitch=pitch,
        onset_quarters=np.rint(onset) / TICKS_PER_QUARTER,
        duration_quarters=np.rint(duration) / TICKS_PER_QUARTER,
        velocity=velocity,
        channel=np.array(0),
        track=np.array(0),
        role=np.array(Role.KEYBOARD),
    )


def write_result(id: int, take: Performance, *, with_summary: bool = False) -> list[bytes]:
    ticks = take.ticks(TICKS_PER_QUARTER)
    notes = np.column_stack([take.pitch, ticks.onset, ticks.duration, take.velocity])
    pedal = np.column_stack([ticks.pedal, take.pedal])
    return [
        *([encode(RESULT_SUMMARY, id, _sendable(take.summary))] if with_summary else []),
        encode(RESULT_BEGIN, id, len(notes), len(pedal)),
        *write_rows(RESULT_NOTES, [id], notes),
        *write_rows(RESULT_PEDAL, [id], pedal),
    ]


def write_rows(address: str, head: Sequence[int], rows: Ints) -> Iterator[bytes]:
    """As many messages as it takes: `head`, the first index, then the rows."""
    for first in range(0, len(rows), limits.MAX_NOTES_A_MESSAGE):
        chunk = rows[first : first + limits.MAX_NOTES_A_MESSAGE]
        yield encode(address, *head, first, *chunk.ravel().tolist())


def write_error(id: int, error: EspressivoError) -> bytes:
    code = next((code for kind, code in _CODES.items() if isinstance(error, kind)), "clip")
    return encode(ERROR, id, code, _sendable(str(error)))


def write_status(id: int, seconds_ago: float, last: str) -> bytes:
    return encode(RESULT_STATUS, id, __version__, seconds_ago, _sendable(last))


def _sendable(text: str) -> str:
    return text[:_MOST_CHARACTERS].encode(errors="replace").decode()


def _settings(pairs: list[tuple[str, Argument]]) -> Settings:
    settings = Settings().updated([*CLIP_DEFAULTS.items(), *pairs])
    if settings.model != AUTO and settings.model not in (names := catalog.names()):
        raise SettingError(
            f"there is no model {settings.model!r:.60}. Over OSC, a model is one of these names: "
            + ", ".join([*names, AUTO])
        )
    return settings


def _clip(keys: dict[str, Argument], pads: list[Argument]) -> Score:
    tempo = keys.get("tempo", DEFAULT_TEMPO)
    if isinstance(tempo, str):
        raise MessageError(f"tempo must be a number, not {tempo!r:.60}")
    upper, lower = (_whole(key, keys.get(key, 4), 1, 255) for key in ("numerator", "denominator"))
    start = _whole("start", keys.get("start", 0), *INT32)
    end = _whole("end", keys["end"], start + 1, INT32[1]) if "end" in keys else None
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
        tracks=(Track(str(keys.get("track", "")), pad_names=tuple(dict(map(_pad, pads)).items())),),
    )


def _pad(value: Argument) -> tuple[int, str]:
    match = re.fullmatch(r"([0-9]{1,3})=(.*)", str(value), re.DOTALL)
    if not match or int(match[1]) > 127:
        raise MessageError(f"pad must be PITCH=NAME, with a pitch up to 127, not {value!r:.60}")
    return int(match[1]), match[2]


def _flag(keys: dict[str, Argument], name: str) -> bool:
    return bool(_whole(name, keys.get(name, 0), 0, 1))


def _count(name: str, value: Argument) -> int:
    count = _whole(name, value, 0, INT32[1])
    if count > limits.MAX_NOTES:
        raise LimitError(f"{name} {count:,} is over the limit of {limits.MAX_NOTES:,}")
    return count


def _whole(name: str, value: Argument, low: int, high: int) -> int:
    """Max may send any number as a float."""
    if isinstance(value, str) or not low <= value <= high or value != int(value):
        raise MessageError(f"{name} must be a whole number from {low} to {high}, not {value!r:.60}")
    return int(value)
