"""Reads the music that the classifier learns from, as one Score for each part."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from espressivo.core.arrays import groups
from espressivo.core.score import Score
from espressivo.core.units import DRUM_CHANNEL
from espressivo.doors.midi import read_song
from espressivo.doors.midi.events import CHANNELS
from espressivo.errors import EspressivoError
from export.corpus.atepp import ASAP_SCORE
from export.corpus.match import read_match
from export.corpus.pieces import HeldOut, listed_titles
from export.corpus.scores import read_score
from export.drums.corpus import STEP_QUARTERS, read_playings

log = logging.getLogger(__name__)

LEAST_NOTES = 16  # of a part, as in the judge
LARGEST_SCORE_BYTES = 40_000  # of compressed MusicXML; longer works take seconds each to read


def band_parts(songs: Iterable[Path]) -> Iterator[Score]:
    """Each part that is on the drum channel or has a program, with its one Track."""
    for path in tqdm(songs, "Reading", unit="song", disable=None, leave=False):
        try:
            score = read_song(path).score
        except EspressivoError as error:
            log.warning("Skipped: %s", error)
            continue
        tempo = float(score.clock.tempo(score.onset_quarters[len(score) // 2]))
        score = replace(score, tempo=tempo, tempo_changes=())
        for notes in groups(score.part).values():
            track = score.tracks[score.track[notes[0]]]
            drums = score.channel[notes[0]] % CHANNELS == DRUM_CHANNEL
            if len(notes) >= LEAST_NOTES and (drums or track.program is not None):
                yield score.select(notes, track=0, tracks=(track,), channel=DRUM_CHANNEL * drums)


def concert_pieces(folders: Iterable[Path], kept_out: HeldOut) -> Iterator[Score]:
    """Piano scores in kern or MusicXML. ASAP's are left out, for their non-commercial term."""
    for folder in folders:
        editions = sorted(folder.rglob("*.krn"))[::3]  # most works have three
        short = [p for p in sorted(folder.rglob("*.mxl")) if p.stat().st_size < LARGEST_SCORE_BYTES]
        for path in editions + [path for path in short if path.stem != ASAP_SCORE]:
            try:
                score = read_score(path)
            except EspressivoError as error:
                log.warning("Skipped: %s", error)
                continue
            if not kept_out.has(score):
                yield score


def pop_pianos(pop909: Path, *listings: Path) -> Iterator[Score]:
    kept_out = set().union(*(listed_titles(pop909, listing) for listing in listings))
    for path in sorted(pop909.glob("*.match")):
        if path.stem not in kept_out:
            yield read_match(path).score


def drummers(groove: Path) -> Iterator[Score]:
    """Groove's training split. It has the fills that a song's drum part has few of."""
    for playing in read_playings(groove, ["train"]):
        onset = playing.step * STEP_QUARTERS
        yield Score(playing.pitch, onset, STEP_QUARTERS, tempo=playing.tempo, meter=playing.meter)
