"""Saves a take in Live's User Library as a MIDI file, where pedal and swells can be real."""

import itertools
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from espressivo.core.curves import Controller, Curve
from espressivo.core.performance import Performance
from espressivo.core.units import EPSILON, TICKS_PER_QUARTER
from espressivo.doors.midi import performance_to_midi
from espressivo.doors.osc.install import user_library
from espressivo.doors.osc.library import NoLibraryError
from espressivo.doors.osc.protocol import SaveError

TAKES_FOLDER = "Espressivo Takes"
MOST_NAME_BYTES = 180

# What some system forbids in a name or reads as a path. A dot could hide the file.
_NOT_IN_A_NAME = re.compile(r'[\s<>:"/\\|?*.]+')


def save_take(take: Performance, name: str, start_quarters: float) -> Path:
    """The file holds the take from `start_quarters` to the clip's end."""
    try:
        folder = user_library() / TAKES_FOLDER
    except NoLibraryError:
        raise SaveError(
            "the User Library was not found. Install the device again, and say where it is"
        ) from None
    data = performance_to_midi(_from(take, start_quarters))
    try:
        folder.mkdir(exist_ok=True)
        return _write_new(folder, _stem(name), data)
    except OSError as error:
        raise SaveError(f"cannot save ({error.strerror or error}) in {folder}") from None


def _stem(name: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in name)
    words = _NOT_IN_A_NAME.sub(" ", printable).strip().encode()[:MOST_NAME_BYTES]
    return words.decode(errors="ignore").strip() or "Take"


def _write_new(folder: Path, stem: str, data: bytes) -> Path:
    """Under the first free number. With a number, no name is one of Windows' devices."""
    numbers = itertools.count(1)
    while True:
        path = folder / f"{stem} {next(numbers)}.mid"
        with suppress(FileExistsError):
            path.touch(exist_ok=False)
            break
    try:
        path.write_bytes(data)
    except OSError:
        path.unlink(missing_ok=True)
        raise
    return path


def _from(take: Performance, start: float) -> Performance:
    """What sounds from `start` to the clip's end, as a take that starts at zero."""
    written, end = take.score.onset_quarters, take.score.span_quarters[1]
    inside = (written > start - EPSILON) & (written < end - EPSILON)
    ticks = take.ticks(TICKS_PER_QUARTER)
    onset = np.maximum(ticks.onset[inside] / TICKS_PER_QUARTER - start, 0)
    duration = np.minimum(ticks.duration[inside] / TICKS_PER_QUARTER, end - start - onset)
    played = take.score.select(
        inside,
        onset_quarters=onset,
        duration_quarters=np.maximum(duration, 0),
        velocity=take.velocity[inside],
        start_quarters=0.0,
        end_quarters=end - start,
    )

    def cut(controller: Controller) -> Controller:
        curve = Curve(controller.quarters, controller.values - float(controller.rest))
        curve = curve.between(start, end)
        values = curve.values.astype(int) + controller.rest
        return replace(controller, quarters=curve.quarters - start, values=values)

    return Performance(
        played,
        played.onset_quarters,
        played.duration_quarters,
        played.velocity,
        pedal_quarters=np.zeros(0),
        pedal=np.zeros(0, int),
        clock=played.clock,
        controllers=tuple(map(cut, take.controllers)),
    )
