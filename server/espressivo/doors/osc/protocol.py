"""The messages of protocol 1, apart from the keys of `begin`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.performance import Performance
from espressivo.core.score import Score
from espressivo.core.units import PEDAL_CONTROLLER, TICKS_PER_QUARTER, Floats, Ints
from espressivo.doors.osc import limits
from espressivo.doors.osc.wire import Argument, encode
from espressivo.errors import EspressivoError, LimitError, SettingError
from espressivo.version import __version__

VERSION = 1
DEFAULT_HOST, DEFAULT_PORT = "127.0.0.1", 7440

PREFIX = "/espressivo/"
PING, PONG = PREFIX + "ping", PREFIX + "pong"
BEGIN, RESULT_BEGIN = PREFIX + "begin", PREFIX + "result/begin"
NOTES, RESULT_NOTES = PREFIX + "notes", PREFIX + "result/notes"
LIKE, RESULT_PEDAL = PREFIX + "like", PREFIX + "result/pedal"
FOLLOW, RESULT_SWELL = PREFIX + "follow", PREFIX + "result/swell"
MODELS, RESULT_MODELS = PREFIX + "models", PREFIX + "result/models"
STATUS, RESULT_STATUS = PREFIX + "status", PREFIX + "result/status"
RESULT_PART, RESULT_SAVED = PREFIX + "result/part", PREFIX + "result/saved"
RESULT_SUMMARY, ERROR = PREFIX + "result/summary", PREFIX + "error"
QUESTIONS = (PING, BEGIN, NOTES, LIKE, FOLLOW, MODELS, STATUS)
REPLIES = (
    *(RESULT_BEGIN, RESULT_NOTES, RESULT_PEDAL, RESULT_SWELL, RESULT_SUMMARY),
    *(RESULT_PART, RESULT_SAVED, RESULT_MODELS, RESULT_STATUS, PONG, ERROR),
)

INT32 = -(2**31), 2**31 - 1
_MOST_CHARACTERS = 1_000  # in any script, that fits one of Max's packets


class MessageError(EspressivoError):
    """A message does not have the form that the protocol gives it."""


class BusyError(EspressivoError):
    """Too much work is waiting. The same request may succeed later."""


class SaveError(EspressivoError):
    """The take was played, but its file could not be written."""


class InternalError(EspressivoError):
    """A fault of the server's own."""


_CODES = {
    MessageError: "message",
    SettingError: "setting",
    LimitError: "limit",
    BusyError: "busy",
    SaveError: "file",
    InternalError: "internal",
}


def read_sender(arguments: Sequence[Argument]) -> tuple[int, int]:
    """The id and the reply port, with which every message to the server starts."""
    if len(arguments) < 2:
        raise MessageError("it must start with an id and a reply port")
    return read_whole("id", arguments[0], *INT32), read_whole("reply_port", arguments[1], 1, 65_535)


def read_notes(arguments: Sequence[Argument]) -> tuple[int, Floats]:
    """The first index and the rows of a `notes`, `like` or `follow` message."""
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
    return read_whole("first_index", arguments[0], 0, limits.MAX_NOTES), rows


def with_notes(clip: Score, rows: Floats | Ints, **changes: Any) -> Score:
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
        **changes,
    )


def write_take(id: int, take: Performance, *, with_swell: bool = False) -> list[bytes]:
    ticks = take.ticks(TICKS_PER_QUARTER)
    tables = {
        RESULT_NOTES: np.column_stack([take.pitch, ticks.onset, ticks.duration, take.velocity]),
        RESULT_PEDAL: np.column_stack([ticks.pedal, take.pedal]),
    }
    if with_swell:
        tables[RESULT_SWELL] = _swell_rows(take)
    messages = [encode(RESULT_BEGIN, id, *map(len, tables.values()))]
    for address, rows in tables.items():
        messages += write_rows(address, [id], rows)
    return messages


def _swell_rows(take: Performance) -> Ints:
    """Ticks and values. A request is one part, so it has one swell at most."""
    for controller in take.controllers:
        if controller.number != PEDAL_CONTROLLER:
            ticks = take.ticks_at(controller.quarters, TICKS_PER_QUARTER)
            return np.column_stack([ticks, controller.values])
    return np.zeros((0, 2), int)


def write_summary(id: int, take: Performance) -> bytes:
    return encode(RESULT_SUMMARY, id, _sendable(take.summary))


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


def read_whole(name: str, value: Argument, low: int, high: int) -> int:
    """Max may send any number as a float."""
    if isinstance(value, str) or not low <= value <= high or value != int(value):
        raise MessageError(f"{name} must be a whole number from {low} to {high}, not {value!r:.60}")
    return int(value)
