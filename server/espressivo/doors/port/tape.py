"""Keeps each pass as it came in. `heard.py` reads it as music."""

from array import array
from collections import deque
from collections.abc import Iterator

import numpy as np
from mido import Message
from mido.midifiles.meta import encode_variable_int

from espressivo.core.units import Floats
from espressivo.doors.port.notes import Note
from espressivo.doors.port.recording import MOST_NOTES

# With the notes, these stay within what a MIDI file may hold.
MOST_CONTROLS, MOST_CONTROL_BYTES = 900_000, 8_000_000
LEAD_IN_CONTROLS = 256  # that are kept in order from before a pass's first note

ONSET, RELEASE, TEMPO, CHANNEL, PITCH, VELOCITY = NOTE_COLUMNS = range(6)


class Tape:
    """The stream's thread only adds to it, so any other may read it meanwhile.

    Positions are in quarters if there was a MIDI clock, and otherwise in seconds.
    """

    def __init__(self, number: int, *, clocked: bool, located: bool) -> None:
        self.number, self.clocked = number, clocked
        self.located = located  # its positions are the song's
        self.summary = ""  # of how it was played
        self.end = 0.0  # of its last note
        self.loop: tuple[float, float] | None = None  # of which it is a whole turn
        self.cut_from = ""  # the notes that it follows with no stop between, in words
        self.struck = 0  # its notes, with those that are still held or that it has no room for
        self.lost_controls = 0
        self._notes, self._control_positions = array("d"), array("d")
        self._controls: list[bytes] = []
        self._control_bytes = 0

    def __len__(self) -> int:
        return len(self._notes) // len(NOTE_COLUMNS)

    def add_note(self, note: Note, onset: float, release: float, tempo: float) -> None:
        if len(self) < MOST_NOTES:
            row = onset, release, tempo, note.key[0], note.pitch, note.velocity
            self._notes.extend(array("d", row))
            self.end = max(self.end, release)

    def add_control(self, message: Message, position: float) -> None:
        """SysEx, or any channel message but a note."""
        status, *data = message.bytes()
        length = encode_variable_int(len(data)) if message.type == "sysex" else []
        self._control_bytes += len(data)
        if len(self._controls) < MOST_CONTROLS and self._control_bytes <= MOST_CONTROL_BYTES:
            self._controls.append(bytes([status, *length, *data]))
            self._control_positions.append(position)
        else:
            self.lost_controls += 1

    def notes(self) -> Floats:
        """A copy, with a row for each note."""
        return np.array(self._notes[:]).reshape(-1, len(NOTE_COLUMNS))

    def controls(self) -> tuple[Floats, list[bytes]]:
        """Their positions, and their bytes as a MIDI file holds them."""
        positions = np.array(self._control_positions[:])
        return positions, self._controls[: len(positions)]


class LeadIn:
    """The messages that came lately. Of older ones, it keeps the last value of each controller."""

    def __init__(self) -> None:
        self._latest: deque[tuple[float, Message]] = deque()
        self._older: dict[tuple[int, int], tuple[float, Message]] = {}

    def add(self, message: Message, now: float) -> None:
        self._latest.append((now, message))
        if len(self._latest) > LEAD_IN_CONTROLS:
            _, oldest = timed = self._latest.popleft()
            kind = oldest.bytes()[0], getattr(oldest, "control", 0)
            self._older.pop(kind, None)  # so that they stay in order of arrival
            self._older[kind] = timed

    def since(self, seconds: float) -> Iterator[Message]:
        return (m for when, m in (*self._older.values(), *self._latest) if when > seconds)
