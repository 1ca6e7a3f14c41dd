"""Follows the DAW's tempo and song position."""

import math
from collections import deque

import numpy as np
from mido import Message

from espressivo.core.meter import find_bars
from espressivo.core.units import Floats

CLOCKS_PER_QUARTER = 24
POSITIONS_PER_QUARTER = 4  # a song position pointer counts sixteenths
LOST_SECONDS = 0.5  # without a clock message; they come this rarely at 5 BPM
FEWEST_CLOCKS = 4  # to measure a tempo by
SLOWEST_TEMPO, FASTEST_TEMPO = 5.0, 1000.0
TEMPO_JITTER = 0.015  # of a tempo that is measured by the clock


class Transport:
    """Without MIDI clock it counts on at `tempo`."""

    def __init__(self, tempo: float) -> None:
        self.tempo = tempo
        self._clock_tempo: float | None = None  # the last that was measured
        self._running = False
        self._song_clocks = 0  # the song position of the next clock message
        self._clock_seconds: deque[float] = deque(maxlen=CLOCKS_PER_QUARTER + 1)
        self._mark_seconds = self._mark_quarters = 0.0

    @property
    def seconds_per_quarter(self) -> float:
        return 60 / self.tempo

    def located(self, now: float) -> bool:
        """Whether `quarters` is a position in the song, and not just a count."""
        return self._running and now - self._mark_seconds < LOST_SECONDS

    def has_clock(self, now: float) -> bool:
        last = self._clock_seconds[-1] if self._clock_seconds else -math.inf
        return self.located(now) or now - last < LOST_SECONDS

    def ticking(self, now: float) -> bool:
        """Whether the song is playing, or was a moment ago."""
        return self._mark_seconds > now - LOST_SECONDS

    def quarters(self, now: float) -> float:
        counted = self._mark_quarters + (now - self._mark_seconds) / self.seconds_per_quarter
        limit = self._song_clocks / CLOCKS_PER_QUARTER if self.located(now) else math.inf
        return min(counted, limit)

    def interrupted_by(self, message: Message) -> bool:
        """Whether `message` stops the music or jumps in it."""
        if message.type == "songpos":
            clocks = CLOCKS_PER_QUARTER // POSITIONS_PER_QUARTER
            return abs(message.pos * clocks - self._song_clocks) >= clocks
        return message.type in ("stop", "reset") or (message.type == "start" and self._running)

    def follow(self, message: Message, now: float) -> None:
        match message.type:
            case "clock":
                self._count(now)
            case "songpos" if not self._running or self.interrupted_by(message):
                self._locate(message.pos * CLOCKS_PER_QUARTER // POSITIONS_PER_QUARTER, now)
            case "start" | "continue":
                self._running, self.tempo = True, self._clock_tempo or self.tempo
                self._locate(0 if message.type == "start" else self._song_clocks, now)
            case "stop" | "reset":
                self._running = False

    def _locate(self, song_clocks: int, now: float) -> None:
        self._song_clocks = song_clocks
        if self._running:
            self._mark_seconds, self._mark_quarters = now, song_clocks / CLOCKS_PER_QUARTER
            self._clock_seconds.clear()

    def _count(self, now: float) -> None:
        quarters = self._song_clocks / CLOCKS_PER_QUARTER if self._running else self.quarters(now)
        self._mark_seconds, self._mark_quarters = now, quarters
        self._song_clocks += self._running
        times = self._clock_seconds
        if times and now - times[-1] > LOST_SECONDS:
            times.clear()
        times.append(now)
        if len(times) >= FEWEST_CLOCKS and now > times[0]:
            tempo = 60 * (len(times) - 1) / CLOCKS_PER_QUARTER / (now - times[0])
            self.tempo = self._clock_tempo = min(max(tempo, SLOWEST_TEMPO), FASTEST_TEMPO)


def tempo_map(onsets: Floats, tempos: Floats, meter: tuple[int, int]) -> list[tuple[float, float]]:
    """(quarters, tempo) at each bar where the tempo changes, from the tempos of sorted notes."""
    bars, firsts = np.unique(find_bars(onsets, meter).start, return_index=True)
    runs: list[tuple[float, list[float]]] = []
    for start, own in zip(bars.tolist(), np.split(tempos, firsts[1:]), strict=True):
        tempo = float(np.median(own))
        if not runs or abs(tempo / runs[-1][1][0] - 1) > TEMPO_JITTER:
            runs.append((start, []))
        runs[-1][1].append(tempo)
    return [(start, round(float(np.median(run)), 1)) for start, run in runs]
