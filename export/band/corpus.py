"""Reads Lakh once, and caches each song's drawn notes with what is known of their playing."""

import hashlib
import logging
import pickle
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from espressivo.core.units import DRUM_CHANNEL, Floats
from espressivo.errors import EspressivoError
from espressivo.storage import write_whole
from export.band.songs import EXPRESSION, VOLUME, Channel, Recording, Song, draw, level_curve
from export.band.targets import Playing

log = logging.getLogger(__name__)

CACHE_FORMAT = 1


@dataclass(frozen=True)
class Lakh:
    """The folder `clean_midi`, and lists of paths in it. Their artists and titles are kept out."""

    corpus: Path
    test: Path
    validation: Path
    cache: Path

    def training(self) -> list[Playing]:
        listed = [
            *listed_songs(self.corpus, self.test),
            *listed_songs(self.corpus, self.validation),
        ]
        paths = other_songs(self.corpus, listed)
        names = "\n".join(
            f"{path.relative_to(self.corpus)} {path.stat().st_size}" for path in paths
        )
        file = self.cache / f"lakh-{CACHE_FORMAT}-{hashlib.sha256(names.encode()).hexdigest()[:12]}"
        if not file.exists():
            playings = [Playing.of(song) for song in _songs(paths)]
            if not playings:
                raise EspressivoError(f"{self.corpus} has no song to train on outside the lists")
            log.info("Kept %d songs of %d", len(playings), len(paths))
            write_whole(file, pickle.dumps(playings))
        return pickle.loads(file.read_bytes())

    def validation_songs(self) -> list[Song]:
        return _songs(listed_songs(self.corpus, self.validation))


def listed_songs(corpus: Path, listing: Path) -> list[Path]:
    paths = [corpus / line for line in listing.read_text(encoding="utf-8").splitlines() if line]
    if missing := [path for path in paths if not path.is_file()]:
        raise EspressivoError(f"{listing} lists {missing[0]}, which does not exist")
    return paths


def other_songs(corpus: Path, kept_out: list[Path]) -> list[Path]:
    """Those that share neither artist nor title with any that is kept out."""
    artists = {_plain(path.parent.name) for path in kept_out}
    titles = {_title(path) for path in kept_out}
    return [
        path
        for path in sorted(corpus.glob("*/*.mid"))
        if _plain(path.parent.name) not in artists and _title(path) not in titles
    ]


def _plain(name: str) -> str:
    return re.sub(r"^the |\W", "", name.casefold())


def _title(path: Path) -> str:
    """Lakh numbers the versions of a title: `Fernando.5.mid`."""
    return _plain(re.sub(r"\.\d+$", "", path.stem))


def _songs(paths: list[Path]) -> list[Song]:
    recordings = filter(None, map(_read, paths))
    return list(filter(None, map(draw, recordings)))


def _read(path: Path) -> Recording | None:
    """Quickly, and in quarters. A part is one program on one channel of one track."""
    import symusic  # the judge does without it

    try:
        file: Any = symusic.Score.from_midi(path.read_bytes())
    except (RuntimeError, ValueError):
        return None
    ticks = file.ticks_per_quarter
    pitched = [track for track in file.tracks if not track.is_drum]
    channels = [
        Channel(-1, {track.program}, _notes(track, ticks), _levels(track, ticks))
        for track in pitched
    ]
    if kit := [_notes(track, ticks) for track in file.tracks if track.is_drum]:
        channels.append(Channel(DRUM_CHANNEL, set(), np.vstack(kit), np.zeros((0, 2))))
    tempos = np.reshape([(tempo.time / ticks, tempo.qpm) for tempo in file.tempos], (-1, 2))
    return Recording(channels, tempos, {(m.numerator, m.denominator) for m in file.time_signatures})


def _notes(track: Any, ticks: int) -> Floats:
    notes = track.notes.numpy()
    onset = notes["time"] / ticks
    release = onset + notes["duration"] / ticks
    return np.column_stack([notes["pitch"], onset, release, notes["velocity"]])


def _levels(track: Any, ticks: int) -> Floats:
    controls = track.controls.numpy()
    moves = np.column_stack([controls["time"] / ticks, controls["value"]])
    return level_curve(*(moves[controls["number"] == number] for number in (VOLUME, EXPRESSION)))
