"""A whole take, as a WAV file."""

import io
import wave
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from espressivo.core.curves import Controller
from espressivo.core.score import Score
from espressivo.errors import LimitError
from espressivo.pages.sound.piano import GAIN, Piano
from espressivo.pages.sound.sampler import RING_SECONDS, SAMPLE_RATE
from espressivo.pages.sound.strikes import Strikes, read_strikes

CEILING = 0.89  # -1 dBFS
STRETCH_SECONDS = 20  # the page's own sound gets its turn between two
MAX_MINUTES = 60


def wav_bytes(
    midi: bytes,
    *,
    soundfont: Path | None = None,
    written: Score | None = None,
    controllers: Sequence[Controller] = (),
) -> bytes:
    """16-bit stereo, at a fixed gain unless that would clip. `strikes_of` explains the rest."""
    return record(Piano(soundfont), read_strikes(midi, written, controllers=controllers))


def record(piano: Piano, strikes: Strikes, *, apart: bool = False) -> bytes:
    end = strikes.end_seconds + RING_SECONDS
    if end > 60 * MAX_MINUTES:
        raise LimitError(f"{end / 60:,.0f} minutes is over the limit of {MAX_MINUTES} for audio")
    stretches = [
        piano.play(strikes, start, min(start + STRETCH_SECONDS, end), apart=apart)
        for start in range(0, int(np.ceil(end)), STRETCH_SECONDS)
    ]
    peak = max(float(np.abs(samples).max(initial=0)) for samples in stretches)
    gain = CEILING / max(peak, CEILING / GAIN)
    data = io.BytesIO()
    with wave.open(data, "wb") as file:
        file.setparams((2, 2, SAMPLE_RATE, 0, "NONE", ""))
        for samples in stretches:
            file.writeframes(np.rint(samples * gain * 32767).astype(np.int16).tobytes())
    return data.getvalue()
