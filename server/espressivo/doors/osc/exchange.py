"""One request and its answer."""

import hashlib
import ipaddress
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from espressivo.doors.osc import limits
from espressivo.doors.osc.assembly import Assembly
from espressivo.doors.osc.request import Request
from espressivo.doors.osc.workers import Job

# A burst fits Windows' 64 kB socket buffer, and Max's queue of 512 messages lasts for 16 bursts.
BURST_MESSAGES, BURST_SECONDS = 32, 0.02


class Key(NamedTuple):
    """What a request is known by."""

    host: str
    reply_port: int
    id: int

    @property
    def client(self) -> tuple[str, int]:
        return self.host, self.reply_port

    @property
    def is_on_this_computer(self) -> bool:
        address = ipaddress.ip_address(self.host)
        return (getattr(address, "ipv4_mapped", None) or address).is_loopback

    def __str__(self) -> str:
        return f"{self.host}:{self.reply_port} #{self.id}"


class Exchange:
    """Keeps the answer, so that a resend gets the same one without any work."""

    def __init__(self, now: float) -> None:
        self.assembly = Assembly()
        self.heard_at = now
        self._digest = b""
        self._job: Job | None = None
        self._job_size = 0
        self._owed = False  # the job's result has yet to be queued for sending
        self._unsent: deque[bytes] = deque()
        self._send_at = now

    @property
    def size(self) -> int:
        """About how many messages it holds."""
        return len(self.assembly) + self._job_size

    @property
    def answering(self) -> bool:
        return self._owed or bool(self._unsent)

    @property
    def due_at(self) -> float | None:
        """When `advance` has something to do, unless a message or the job's end comes first."""
        return self._send_at if self._unsent else self.assembly.ready_at

    def advance(self, now: float, start: Callable[[Request], Job]) -> list[bytes]:
        """Start the work once the request is whole. Return the datagrams to send now."""
        if self.assembly.is_new:  # the id has new content, so the old answer would be wrong
            self._owed = False
            self._unsent.clear()
        if self.assembly.ready_at is not None and self.assembly.ready_at <= now:
            self._accept(self.assembly.take(), start)
        if self._owed and self._job and self._job.done():
            self._owed = False
            self._unsent.extend(self._job.result())
        if not self._unsent or now < self._send_at:
            return []
        self._send_at = now + BURST_SECONDS
        return [self._unsent.popleft() for _ in range(min(BURST_MESSAGES, len(self._unsent)))]

    def _accept(self, request: Request | None, start: Callable[[Request], Job]) -> None:
        if request is None:
            return
        if (digest := _digest(request)) != self._digest:
            self._job, self._digest = start(request), digest
            self._job_size = 1 + len(request) // limits.MAX_NOTES_A_MESSAGE
        self._owed = not self._unsent  # an answer that is on its way need not start again


def _digest(request: Request) -> bytes:
    begin = repr(request.begin.arguments).encode()
    notes = b"".join(rows.tobytes() for rows in request.rows.values())
    return hashlib.blake2b(begin + notes).digest()
