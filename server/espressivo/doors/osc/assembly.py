"""Gathers the messages that share one id into a request.

They may come in any order, twice, or spread over several sendings that each lost some. A client may
also give the id to other music, and nothing on the wire says so. The parts of two requests are kept
apart by three rules:

- A part that contradicts another discards all that came before the present sending.
- Repeats of a request that was already taken are dropped, if they are old when new content comes.
- A request that needs a part from before its `begin`, or that mixes new notes with repeats, waits a
  moment in case a replacement is on its way.
"""

from typing import NamedTuple

import numpy as np

from espressivo.core.units import Floats
from espressivo.doors.osc import limits
from espressivo.doors.osc.protocol import BEGIN, MessageError
from espressivo.doors.osc.request import Begin, Request
from espressivo.errors import LimitError

SETTLE_SECONDS = 0.05
REPEAT_SECONDS = 1.0  # a repeat older than this is not the start of the request now arriving

Slot = tuple[str, int]  # address and first index


class Part(NamedTuple):
    fingerprint: int  # of the message's bytes
    heard_at: float
    rows: Floats


class Assembly:
    def __init__(self) -> None:
        self.ready_at: float | None = None  # when to `take` the request, if it may be whole
        self.is_new = True  # something has come that the request last taken did not have
        self._begin: Begin | None = None
        self._parts: dict[Slot, Part] = {}
        self._row_count = 0
        self._sending: set[Slot] = set()  # the slots filled since `begin`
        self._taken: frozenset[int] = frozenset()  # fingerprints of the request last taken

    def __len__(self) -> int:
        """Messages held."""
        return len(self._parts)

    @property
    def is_waiting(self) -> bool:
        """A request has been announced and not yet taken."""
        return self.is_new and self._begin is not None

    def add_begin(self, begin: Begin | None, fingerprint: int, now: float) -> None:
        """None stands for a `begin` that was refused, so that its notes go with it."""
        self._sending.clear()
        self._put((BEGIN, 0), Part(fingerprint, now, np.zeros((0, 4))))
        self._begin = begin
        self._schedule(now)

    def add_notes(self, slot: Slot, rows: Floats, fingerprint: int, now: float) -> None:
        if len(self) >= limits.MAX_MESSAGES_A_REQUEST and slot not in self._parts:
            self._keep({})
            raise LimitError(
                f"the request is over the limit of {limits.MAX_MESSAGES_A_REQUEST:,} messages; "
                f"put {limits.MAX_NOTES_A_MESSAGE} notes in each"
            )
        self._put(slot, Part(fingerprint, now, rows))
        self._schedule(now)

    def take(self) -> Request | None:
        """The request, unless it still has a gap. The next one starts from nothing."""
        self.ready_at = None
        if self._begin is None:
            return None
        try:
            joined = {name: self._join(name, count) for name, count in self._begin.counts.items()}
        except MessageError:
            self._keep({})
            raise
        whole = {address: rows for address, rows in joined.items() if rows is not None}
        if len(whole) < len(joined):
            return None
        request = Request(self._begin, whole)
        self._taken = frozenset(part.fingerprint for part in self._parts.values())
        self.is_new = False
        self._keep({})
        return request

    def _put(self, slot: Slot, part: Part) -> None:
        if not self.is_new and not self._is_repeat(part):
            self.is_new = True
            since = part.heard_at - REPEAT_SECONDS
            self._keep({s: p for s, p in self._parts.items() if p.heard_at > since})
            self._sending.clear()
        held = self._parts.get(slot)
        if held and held.fingerprint != part.fingerprint and not self._is_repeat(held):
            present = () if slot in self._sending else self._sending
            self._keep({s: self._parts[s] for s in present})
        elif held:
            self._row_count -= len(held.rows)
        self._parts[slot] = part
        self._row_count += len(part.rows)
        self._sending.add(slot)

    def _is_repeat(self, part: Part) -> bool:
        return part.fingerprint in self._taken

    def _keep(self, parts: dict[Slot, Part]) -> None:
        self._parts = parts
        self._row_count = sum(len(part.rows) for part in parts.values())
        self._sending &= parts.keys()
        if (BEGIN, 0) not in parts:
            self._begin = self.ready_at = None

    def _schedule(self, now: float) -> None:
        begin = self._begin
        if begin is None or self._row_count < sum(begin.counts.values()):
            self.ready_at = None
        else:
            self.ready_at = now + SETTLE_SECONDS * self._may_be_mixed()

    def _may_be_mixed(self) -> bool:
        if len(self._sending) < len(self):
            return True
        return len({self._is_repeat(part) for part in self._parts.values() if len(part.rows)}) > 1

    def _join(self, address: str, count: int) -> Floats | None:
        rows, filled = np.zeros((count, 4)), np.zeros(count, bool)
        for (kind, first), part in self._parts.items():
            if kind != address:
                continue
            span = slice(first, first + len(part.rows))
            if span.stop > count:
                if self._is_repeat(part) or (first >= count and (kind, first) not in self._sending):
                    continue  # left over from a longer request
                raise MessageError(
                    f"{address} reaches index {span.stop - 1}, but begin announced {count} notes"
                )
            known = filled[span]
            if known.any() and (rows[span][known] != part.rows[known]).any():
                raise MessageError(f"two {address} messages disagree, from index {first} on")
            rows[span], filled[span] = part.rows, True
        return rows if filled.all() else None
