"""Tracks pending OSC requests and their replies. It has no socket and no clock of its own."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable

from espressivo.doors.osc import limits, protocol, wire
from espressivo.doors.osc.exchange import Exchange, Key
from espressivo.doors.osc.protocol import MessageError
from espressivo.doors.osc.request import Begin, Request, read_begin
from espressivo.doors.osc.workers import Job, Workers
from espressivo.errors import EspressivoError
from espressivo.models import catalog
from espressivo.version import __version__

MOST_COMPLAINTS, COMPLAINT_SECONDS = 20, 10.0
ROOMY = 0.75  # of the limits; making room stops here, so that a flood seldom has to

Send = Callable[[bytes, tuple[str, int]], None]

log = logging.getLogger(__name__)


class PendingRequests:
    def __init__(self, send: Send, workers: Workers) -> None:
        self._send, self._workers = send, workers
        self._exchanges: dict[Key, Exchange] = {}  # the longest silent comes first
        self._active: dict[Key, Exchange] = {}  # those that are whole, or being answered
        self._room = 0  # messages that can be taken in before the limits need another look
        self._complaints, self._complaints_since = 0, -math.inf
        self.used_at = -math.inf  # when a client last asked for anything but the status

    def receive(self, datagram: bytes, host: str, now: float) -> None:
        for packet in wire.unbundle(datagram):
            message = wire.decode(packet)
            try:
                key = _sender(message, host)
            except MessageError as error:
                self._complain(now, f"{host}: ignored {packet[:32]!r}: {error}")
                continue
            try:
                self._handle(key, message, hash(packet), now)
            except EspressivoError as error:
                self._refuse(key, error, now)

    def advance(self, now: float) -> float | None:
        """Do what is due. Return when to call again, unless a datagram or a job comes first."""
        for key in list(self._active):
            self._advance(key, now)
        times = [at for exchange in self._active.values() if (at := exchange.due_at) is not None]
        return min([*times, *self._expire(now)], default=None)

    def _handle(self, key: Key, message: wire.Message, fingerprint: int, now: float) -> None:
        if message.fault:
            raise MessageError(f"cannot read {message.address!r:.60}: {message.fault}")
        if message.address == protocol.STATUS:
            self._send(protocol.write_status(key.id, *self._workers.last_done()), key.client)
            return
        self.used_at = now
        if message.address == protocol.PING:
            pong = wire.encode(protocol.PONG, key.id, protocol.VERSION, __version__)
            self._send(pong, key.client)
        elif message.address == protocol.MODELS:
            self._send(wire.encode(protocol.RESULT_MODELS, key.id, *catalog.names()), key.client)
        elif message.address in protocol.QUESTIONS:
            self._gather(key, message, fingerprint, now)
            self._advance(key, now)
        else:
            known = ", ".join(protocol.QUESTIONS)
            raise MessageError(f"unknown address {message.address!r:.60}; the server takes {known}")

    def _gather(self, key: Key, message: wire.Message, fingerprint: int, now: float) -> None:
        if self._room <= 0:
            self._make_room()
        self._room -= 1
        assembly, body = self._open(key, now).assembly, message.arguments[2:]
        if message.address != protocol.BEGIN:
            first, rows = protocol.read_notes(body)
            if len(rows):
                assembly.add_notes((message.address, first), rows, fingerprint, now)
            return
        begin = None
        try:
            begin = _permitted(read_begin(body), key)
        finally:
            assembly.add_begin(begin, fingerprint, now)

    def _advance(self, key: Key, now: float) -> None:
        exchange = self._exchanges[key]

        def start(request: Request) -> Job:
            return self._workers.start(request, key.id, str(key))

        try:
            for datagram in exchange.advance(now, start):
                self._send(datagram, key.client)
        except EspressivoError as error:
            self._refuse(key, error, now)
        if exchange.answering or exchange.due_at is not None:
            self._active[key] = exchange
        elif self._active.pop(key, None):
            self._open(key, now)  # its age counts from the end of the answer

    def _open(self, key: Key, now: float) -> Exchange:
        exchange = self._exchanges.pop(key, None) or Exchange(now)
        exchange.heard_at = now
        self._exchanges[key] = exchange
        return exchange

    def _expire(self, now: float) -> list[float]:
        """Forget what has been silent too long. Return when the next will be, if any is left."""
        while key := next((key for key in self._exchanges if key not in self._active), None):
            expiry = self._exchanges[key].heard_at + limits.MAX_AGE_SECONDS
            if expiry > now:
                return [expiry]
            assembly = self._exchanges.pop(key).assembly
            if assembly.is_waiting:
                self._complain(now, f"{key}: dropped, because part of the request never came")
        return []

    def _make_room(self) -> None:
        """The client that holds most loses its oldest, so a flood pushes out only itself."""
        requests, messages = len(self._exchanges), 0
        share: dict[tuple[str, int], float] = defaultdict(float)
        for key, exchange in self._exchanges.items():
            messages += exchange.size
            share[key.client] += 1 / limits.MAX_REQUESTS + exchange.size / limits.MAX_MESSAGES
        idle = [key for key, exchange in self._exchanges.items() if not exchange.answering]
        for key in sorted(idle, key=lambda key: -share[key.client]):
            if max(requests / limits.MAX_REQUESTS, messages / limits.MAX_MESSAGES) <= ROOMY:
                break
            requests, messages = requests - 1, messages - self._exchanges.pop(key).size
            self._active.pop(key, None)
        self._room = min(limits.MAX_REQUESTS - requests, limits.MAX_MESSAGES - messages)

    def _refuse(self, key: Key, error: EspressivoError, now: float) -> None:
        self._complain(now, f"{key}: {error}")
        self._send(protocol.write_error(key.id, error), key.client)

    def _complain(self, now: float, text: str) -> None:
        """A flood of junk must not become a flood of log."""
        if now - self._complaints_since > COMPLAINT_SECONDS:
            self._complaints, self._complaints_since = 0, now
        self._complaints += 1
        if self._complaints <= MOST_COMPLAINTS:
            log.warning("%s", text)
        if self._complaints == MOST_COMPLAINTS:
            log.warning("Many bad messages are arriving. For a few seconds, none will be shown.")


def _permitted(begin: Begin, key: Key) -> Begin:
    if begin.file and not key.is_on_this_computer:
        raise MessageError("only a client on this computer, at 127.0.0.1, may save a take")
    return begin


def _sender(message: wire.Message, host: str) -> Key:
    """Raises if there is nobody to answer. Answering a reply could start an endless echo."""
    if message.fault and len(message.arguments) < 2:
        raise MessageError(message.fault)
    if not message.address.startswith(protocol.PREFIX) or message.address in protocol.REPLIES:
        raise MessageError("it is not a request to Espressivo")
    id, reply_port = protocol.read_sender(message.arguments)
    return Key(host, reply_port, id)
