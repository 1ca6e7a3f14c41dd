"""A client of protocol 1, for the demo and as a model for others."""

import itertools
import socket
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from espressivo.core.score import Score
from espressivo.core.settings import AUTO
from espressivo.core.units import DRUM_CHANNEL, TICKS_PER_QUARTER, Ints
from espressivo.doors.osc import protocol, wire
from espressivo.doors.osc.exchange import BURST_MESSAGES, BURST_SECONDS
from espressivo.doors.osc.server import DATAGRAM_BYTES, widen_buffer
from espressivo.errors import EspressivoError

RESEND_SECONDS = 1.0

# The numbers in a row of each table of a reply, in the order in which `result/begin` counts them.
_WIDTHS = {protocol.RESULT_NOTES: 4, protocol.RESULT_PEDAL: 2, protocol.RESULT_SWELL: 2}


class _NotesAndPedal(NamedTuple):
    notes: Ints  # rows of pitch, onset, duration and velocity, in the request's order
    pedal: Ints  # rows of tick and value


class Reply(_NotesAndPedal):
    """It unpacks as notes and pedal."""

    swell: Ints = np.zeros((0, 2), int)  # rows of tick and value, if `swell` was asked for


class Status(NamedTuple):
    version: str
    seconds_ago: float
    last: str  # what the server last did, or empty


class Client:
    """Talks to a server on this computer."""

    def __init__(self, port: int, *, patience_seconds: float = 60.0) -> None:
        self._server, self._patience_seconds = (protocol.DEFAULT_HOST, port), patience_seconds
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind((protocol.DEFAULT_HOST, 0))
        self._socket.settimeout(RESEND_SECONDS)
        widen_buffer(self._socket)
        self._ids = itertools.count(1)

    def close(self) -> None:
        self._socket.close()

    def perform(
        self, score: Score, *, follow: Score | None = None, **settings: wire.Argument
    ) -> Reply:
        id, parts = next(self._ids), _Parts()
        request = write_request(id, self._socket.getsockname()[1], score, follow=follow, **settings)
        deadline = time.monotonic() + self._patience_seconds
        while time.monotonic() < deadline:
            self._send(request)
            for address, body in self._replies(id):
                if reply := parts.add(address, body):
                    return reply
        raise EspressivoError(
            f"no answer came from port {self._server[1]}. A firewall may be blocking UDP"
        )

    def _send(self, datagrams: list[bytes]) -> None:
        for count, datagram in enumerate(datagrams, 1):
            self._socket.sendto(datagram, self._server)
            if count % BURST_MESSAGES == 0:
                time.sleep(BURST_SECONDS)

    def _replies(self, id: int) -> Iterator[tuple[str, tuple[wire.Argument, ...]]]:
        """Until the server falls silent."""
        while True:
            try:
                message = wire.decode(self._socket.recv(DATAGRAM_BYTES))
            except TimeoutError:
                return
            except ConnectionResetError:  # Windows: nobody is listening yet
                continue
            if not message.fault and message.arguments[:1] == (id,):
                yield message.address, message.arguments[1:]


def ask_status(port: int, patience_seconds: float = 0.5) -> Status | None:
    """What the server on this computer's `port` last did, or None if none answers."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp, suppress(OSError):
        udp.bind((protocol.DEFAULT_HOST, 0))
        udp.settimeout(patience_seconds)
        for question in (protocol.STATUS, protocol.PING):  # an older server knows only the second
            udp.sendto(
                wire.encode(question, 0, udp.getsockname()[1]), (protocol.DEFAULT_HOST, port)
            )
            match wire.decode(udp.recv(DATAGRAM_BYTES)):
                case protocol.RESULT_STATUS, (0, str(version), float(seconds), str(last)), "":
                    return Status(version, seconds, last)
                case protocol.PONG, (0, _, str(version)), "":
                    return Status(version, 0.0, "")
    return None


def write_request(
    id: int,
    reply_port: int,
    score: Score,
    *,
    follow: Score | None = None,
    **settings: wire.Argument,
) -> list[bytes]:
    start, end = (round(edge * TICKS_PER_QUARTER) for edge in score.span_quarters)
    upper, lower = score.meter
    keys = {"tempo": score.tempo, "numerator": upper, "denominator": lower}
    clip = keys | {"start": start, "end": end, "loop": int(score.loop)}
    pairs = [*clip.items(), *_track_pairs(score), *settings.items()]  # a key's last value counts
    notes = [*protocol.write_rows(protocol.NOTES, [id, reply_port], _rows(score))]
    if follow is not None:
        followed = [("count", len(follow)), *_track_pairs(follow)]
        pairs += [(f"follow_{key}", value) for key, value in followed]
        notes += protocol.write_rows(protocol.FOLLOW, [id, reply_port], _rows(follow))
    begin = wire.encode(protocol.BEGIN, id, reply_port, len(score), *itertools.chain(*pairs))
    return [begin, *notes]


def _rows(score: Score) -> Ints:
    ticks = np.rint(np.array([score.onset_quarters, score.duration_quarters]) * TICKS_PER_QUARTER)
    return np.column_stack([score.pitch, *ticks.astype(int), score.velocity])


def _track_pairs(score: Score) -> list[tuple[str, wire.Argument]]:
    """A request is one part and has no channels, so a score of several parts says nothing."""
    if len(np.unique(score.part)) != 1:
        return []
    track = score.tracks[score.track[0]]
    part = "drums" if track.part == AUTO and score.channel[0] == DRUM_CHANNEL else track.part
    return [
        *([("track", track.name)] if track.name else []),
        *([("instrument", track.instrument)] if track.instrument else []),
        *([("part", part)] if part != AUTO else []),
        *(("pad", f"{pitch}={name}") for pitch, name in track.pad_names),
    ]


class _Parts:
    """A reply's messages, which may come in any order, or twice."""

    def __init__(self) -> None:
        self._counts: tuple[wire.Argument, ...] = ()
        self._tables: dict[str, dict[int, list[int]]] = {address: {} for address in _WIDTHS}

    def add(self, address: str, body: tuple[wire.Argument, ...]) -> Reply | None:
        """The reply, once it is whole."""
        if address == protocol.ERROR:
            raise EspressivoError(body[-1])
        if address == protocol.RESULT_BEGIN:
            self._counts = (*body, 0)[: len(_WIDTHS)]
        elif address in _WIDTHS:
            rows = np.reshape(body[1:], (-1, _WIDTHS[address])).tolist()
            self._tables[address].update(enumerate(rows, int(body[0])))
        if self._counts != tuple(map(len, self._tables.values())):
            return None
        notes, pedal, swell = map(_in_order, self._tables.values(), _WIDTHS.values())
        reply = Reply(notes, pedal)
        reply.swell = swell
        return reply


def _in_order(rows: dict[int, list[int]], width: int) -> Ints:
    return np.array([rows[index] for index in range(len(rows))], int).reshape(-1, width)
