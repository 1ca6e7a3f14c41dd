"""The stimuli as sound, made so that nothing but the playing tells them apart."""

import io
import itertools
import threading
import wave
from collections.abc import Sequence
from dataclasses import replace
from typing import IO, NamedTuple

from tqdm import tqdm

from espressivo.errors import EspressivoError
from espressivo.pages.sound.piano import Piano
from espressivo.pages.sound.strikes import Strikes, read_strikes
from espressivo.pages.sound.wav import record
from espressivo.pages.study.systems import Stimulus

LEAD_IN_SECONDS = 0.3


class _Entry(NamedTuple):
    offset: int
    size: int
    seconds: float  # from the first note to the end of the last


class Recordings:
    """All takes of an excerpt start at the same moment and fill files of the same length.

    They are made in advance, so none is slower to arrive, and kept in `scratch`, an empty file.
    """

    def __init__(self, stimuli: Sequence[Stimulus], piano: Piano, scratch: IO[bytes]) -> None:
        self._scratch, self._lock = scratch, threading.Lock()
        self._entries: dict[Stimulus, _Entry] = {}
        strikes = {stimulus: _strikes(stimulus) for stimulus in stimuli}
        progress = tqdm(stimuli, "Recording", unit="take", leave=False, disable=None)
        for _, takes in itertools.groupby(progress, lambda stimulus: stimulus.excerpt):
            wavs = {take: record(piano, strikes[take]) for take in takes}
            longest = max(map(len, wavs.values()))
            for take, wav in wavs.items():
                seconds = strikes[take].end_seconds - LEAD_IN_SECONDS
                self._entries[take] = _Entry(scratch.tell(), longest, seconds)
                scratch.write(_with_silence(wav, longest - len(wav)))

    def seconds(self, stimulus: Stimulus) -> float:
        return self._entries[stimulus].seconds

    def wav(self, stimulus: Stimulus) -> bytes:
        entry = self._entries[stimulus]
        with self._lock:
            self._scratch.seek(entry.offset)
            return self._scratch.read(entry.size)


def _strikes(stimulus: Stimulus) -> Strikes:
    strikes = read_strikes(stimulus.midi, stimulus.written, on_piano=True)
    if not len(strikes.pitch):
        raise EspressivoError(
            f"{stimulus.excerpt} has no notes to hear in {stimulus.system}'s take"
        )
    shift = LEAD_IN_SECONDS - strikes.onset_seconds.min()
    return replace(
        strikes,
        onset_seconds=strikes.onset_seconds + shift,
        damped_seconds=strikes.damped_seconds + shift,
    )


def _with_silence(wav: bytes, byte_count: int) -> bytes:
    padded = io.BytesIO()
    with wave.open(io.BytesIO(wav)) as source, wave.open(padded, "wb") as target:
        target.setparams(source.getparams())
        target.writeframes(source.readframes(source.getnframes()) + bytes(byte_count))
    return padded.getvalue()
