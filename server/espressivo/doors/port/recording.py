"""Records the input by song position, and compares each later pass with the recording."""

import math
from array import array
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import Floats
from espressivo.doors.port.bends import Bends, bends_after
from espressivo.doors.port.instruments import UNKNOWN_TRACKS, Tracks, with_bends
from espressivo.doors.port.notes import Note
from espressivo.doors.port.planning import Plans
from espressivo.doors.port.take import Take, Takes
from espressivo.doors.port.transport import tempo_map
from espressivo.engine import express

MOST_NOTES = 30_000  # more than any sonata has
SAME_QUARTERS = 1 / 16  # positions this close are the same, whatever the clock's jitter
SAME_TEMPO = 0.03
DOUBT_QUARTERS = 2  # after a change, before the memory is trusted again
MOST_TAKES = 8

ONSET, RELEASE, PITCH, CHANNEL, VELOCITY, TEMPO = COLUMNS = range(6)


@dataclass(frozen=True, eq=False)
class Recording:
    """Every note that has been heard at a song position, sorted by onset."""

    meter: tuple[int, int]
    rows: Floats = field(default_factory=lambda: np.zeros((0, len(COLUMNS))))
    loop: tuple[float, float] | None = None  # in quarters
    tracks: Tracks = UNKNOWN_TRACKS
    takes: Takes = field(default_factory=dict, init=False)

    @cached_property
    def plans(self) -> Plans:
        onset, release, pitch, channel, velocity, tempo = self.rows.T
        (first_bar, first_tempo), *changes = tempo_map(onset, tempo, self.meter)
        start, end = self.loop or (first_bar, None)
        score = Score(
            pitch, onset, release - onset, velocity, channel=channel, track=channel,
            tracks=self.tracks, tempo=first_tempo, tempo_changes=tuple(changes), meter=self.meter,
            start_quarters=start, end_quarters=end, loop=bool(self.loop),
        )  # fmt: skip
        return Plans(score)

    def perform(self, settings: Settings) -> Take:
        """The offline performance. It takes a while, so it runs on a thread of its own."""
        plan = self.plans.of(settings)
        score = plan.cast(self.plans.score, settings)
        return Take.of(score, express(score, settings, plan), settings, plan)

    def keep(self, settings: Settings, take: Take) -> None:
        if len(self.takes) == MOST_TAKES:
            del self.takes[next(iter(self.takes))]
        self.takes[settings] = take

    def looping(self, loop: tuple[float, float] | None) -> "Recording":
        return self if loop == self.loop else replace(self, loop=loop)


class Recorder:
    """Records one pass, and compares it with the recording of those before."""

    def __init__(self, recording: Recording, start_quarters: float) -> None:
        self.recording, self.start_quarters = recording, start_quarters
        self._onsets = np.ascontiguousarray(recording.rows[:, ONSET])
        self._next = int(np.searchsorted(self._onsets, start_quarters))  # the next that is awaited
        self._arrived = np.zeros(len(recording.rows), bool)
        self._changed_quarters = -math.inf
        self._familiarity = 0  # the notes that were awaited, less those that were not
        self._heard = array("d")  # rows, each followed by its place in the song, or -1

    @property
    def known(self) -> Recording | None:
        """The recording, if this pass is mostly the same music."""
        return self.recording if self._familiarity > 0 else None

    def trusted_from(self, quarters: float) -> bool:
        return quarters > self._changed_quarters + DOUBT_QUARTERS

    def reach(self, quarters: float) -> None:
        """Notes that should have come by now, and have not, are a change."""
        passed = int(np.searchsorted(self._onsets, quarters - SAME_QUARTERS))
        missing = np.flatnonzero(~self._arrived[self._next : passed])
        if len(missing):
            self._change(self._onsets[self._next + missing[-1]])
        self._next = max(self._next, passed)

    def struck(self, note: Note) -> None:
        near = note.onset_quarters - SAME_QUARTERS, note.onset_quarters + SAME_QUARTERS
        wanted = [note.pitch, note.channel, note.velocity]
        for i in range(*np.searchsorted(self._onsets, near)):
            if not self._arrived[i] and self.recording.rows[i, PITCH:TEMPO].tolist() == wanted:
                self._arrived[i], note.recorded_as = True, i
                self._familiarity += 1
                return
        self._familiarity -= 1
        self._change(note.onset_quarters)

    def withdrawn(self, note: Note) -> None:
        if note.recorded_as is not None:
            self._arrived[note.recorded_as], note.recorded_as = False, None

    def released(self, note: Note, quarters: float, tempo: float) -> None:
        i = note.recorded_as
        if i is not None and abs(self.recording.rows[i, RELEASE] - quarters) > SAME_QUARTERS:
            self._change(quarters)
        if len(self._heard) < MOST_NOTES * (len(COLUMNS) + 1):
            row = note.onset_quarters, quarters, note.pitch, note.channel, note.velocity, tempo
            self._heard.extend((*row, -1 if i is None else i))

    def recording_after(self, end_quarters: float, tracks: Tracks, bends: Bends) -> Recording:
        """The song with this pass in place of the last. The same object, if nothing is new."""
        heard = np.array(self._heard).reshape(-1, len(COLUMNS) + 1)
        rows, places = heard[:, :-1], heard[:, -1].astype(int)
        known = places >= 0
        rows[known] = _steadied(rows[known], self.recording.rows[places[known]], end_quarters)
        passed = (self._onsets >= self.start_quarters) & (
            self._onsets < end_quarters - SAME_QUARTERS
        )
        kept = self.recording.rows[~passed & ~self._arrived][: MOST_NOTES - len(rows)]
        rows = np.concatenate([kept, rows])
        rows = rows[np.lexsort((rows[:, CHANNEL], rows[:, PITCH], rows[:, ONSET]))]
        new, span = bends.since(0), (self.start_quarters, end_quarters)
        tracks = with_bends(
            tracks,
            {
                channel: bends_after(track.bends, new.get(channel, ()), span, SAME_QUARTERS)
                for channel, track in enumerate(self.recording.tracks)
                if track.bends or channel in new
            },
        )
        same = np.array_equal(rows, self.recording.rows) and tracks == self.recording.tracks
        return self.recording if same else replace(self.recording, rows=rows, tracks=tracks)

    def _change(self, quarters: float) -> None:
        self._changed_quarters = max(self._changed_quarters, quarters)


def _steadied(new: Floats, old: Floats, end_quarters: float) -> Floats:
    """The same notes, heard twice. Jitter is no news, and nor is a note cut short by a stop."""
    longer = new[:, RELEASE] - old[:, RELEASE]
    cut = (longer < 0) & (new[:, RELEASE] > end_quarters - SAME_QUARTERS)
    news = np.zeros(old.shape, bool)
    news[:, RELEASE] = (np.abs(longer) > SAME_QUARTERS) & ~cut
    news[:, TEMPO] = np.abs(new[:, TEMPO] / old[:, TEMPO] - 1) > SAME_TEMPO
    rows = np.where(news, new, old)
    rows[:, RELEASE] = np.maximum(rows[:, RELEASE], rows[:, ONSET])
    return rows
