"""Cuts clips from pieces, and pairs each with what its pianists did."""

from dataclasses import dataclass, replace

import numpy as np

from espressivo.core.score import Score
from espressivo.core.units import EPSILON, Floats
from espressivo.features.inputs import PEDAL_SLOTS, Inputs, pedal_slot_edges
from espressivo.features.texture import Texture, running_total
from espressivo.models.chain.reading import UNITS
from export.chain.feel import with_feel
from export.corpus.pieces import Piece
from export.corpus.targets import PEDAL_STEP_QUARTERS, consensus, pianist_weights


@dataclass(frozen=True, eq=False)
class Clip:
    """Inputs, and targets in network units. NaN is unknown."""

    inputs: Inputs
    velocity: Floats
    offset: Floats
    articulation: Floats
    stretch: Floats  # for each chord
    pedal: Floats  # (chords, slots)
    gaps: Floats  # quarters from each chord to the next
    quarter_edges: Floats  # whole quarters, counted in chords: 2.5 is half way from chord 2 to 3
    quarter_stretch: Floats
    attention: Floats  # the weight of each chord in the loss
    foreign: bool  # whether it is from another corpus than the one that the model is to play like


class Source:
    """A piece, ready to be cut."""

    def __init__(
        self, piece: Piece, *, sequenced: bool = False, foreign: bool = False, groove: bool = False
    ) -> None:
        self.foreign = foreign
        self.title, self.score, targets = piece.title, piece.score, consensus(piece)
        self.targets = targets.unsequenced() if sequenced else targets
        self.onsets = np.unique(self.score.onset_quarters)
        if groove:
            self.targets = with_feel(self.score, self.targets)
        self.bar_lines = np.unique(self.score.bars(self.onsets).start)
        pianists = pianist_weights(piece).sum()
        self.trust = pianists / (pianists + 1)  # a mean of more pianists is less noisy
        gaps = np.diff(self.onsets)
        self._elapsed = running_total(gaps * 2 ** np.nan_to_num(self.targets.stretch))
        self._untimed = running_total(np.isnan(self.targets.stretch))
        self._pedal_total = running_total(np.nan_to_num(self.targets.pedal))
        self._pedal_unknown = running_total(np.isnan(self.targets.pedal))
        self._pedal_steps = np.arange(len(self._pedal_total), dtype=float)

    def span(self, first_chord: int, chords: int) -> tuple[float, float]:
        """Whole bars where they fit: at most `chords` chords, from about `first_chord`."""
        onsets, lines, first_chord = self.onsets, self.bar_lines, max(first_chord, 0)
        if first_chord + chords >= len(onsets):  # end where the piece does
            earliest = onsets[max(len(onsets) - chords, 0)] - EPSILON
            fits = lines[lines >= earliest]
            return (fits[0] if len(fits) and len(onsets) > chords else earliest), np.inf
        start = self.score.bars(onsets[first_chord]).start
        limit = onsets[np.searchsorted(onsets, start - EPSILON) + chords]
        end = self.score.bars(limit).start
        return float(start), float(end if end > onsets[first_chord] else limit)

    def cut(self, start: float, end: float) -> tuple[Score, np.ndarray]:
        """The notes that start in a span, at the tempo they were played at, and their indices."""
        notes = np.arange(
            *np.searchsorted(self.score.onset_quarters, np.subtract([start, end], EPSILON))
        )
        ends = self.score.onset_quarters[notes[[0, -1]]]
        taken = np.ptp(np.interp(ends, self.onsets, self._elapsed))
        tempo = self.score.tempo * (np.ptp(ends) / taken if taken else 1)
        return self.score.select(notes, tempo=tempo), notes

    def clip(self, score: Score, notes: np.ndarray, scale: float = 1) -> Clip:
        """Pair `score`, a cut that may have been varied since, with its targets.

        The network reads it in note values `scale` times as long, at the same real speed.
        """
        texture, targets = Texture.of(_renotate(score, scale)), self.targets
        notes, quarters = notes[texture.order], texture.quarters / scale
        exact = np.minimum.reduceat(self.score.onset_quarters[notes], texture.bottom)
        stretch = np.log2(np.diff(np.interp(exact, self.onsets, self._elapsed)) / np.diff(exact))
        stretch[np.diff(np.interp(exact, self.onsets, self._untimed)) > 0] = np.nan
        slots = pedal_slot_edges(texture) / scale / PEDAL_STEP_QUARTERS
        pressed, unknown = (
            np.diff(np.interp(slots, self._pedal_steps, total)) / np.diff(slots)
            for total in (self._pedal_total, self._pedal_unknown)
        )
        whole = np.arange(np.ceil(quarters[0]), quarters[-1] + EPSILON)
        quarter_stretch = targets.quarter_stretch[whole.astype(int)]
        quarter_stretch[-1:] = np.nan  # the last whole quarter only ends the one before it
        attention = np.ones(len(quarters))
        if score.heard_until_quarters is not None:  # only its last moments are ever played
            to_go = (score.heard_until_quarters - quarters) * 60 / score.tempo
            attention = 0.3 + 2 * np.exp(-to_go)
        return Clip(
            inputs=Inputs.of(texture).window(slice(0, len(quarters)))[0],
            velocity=targets.velocity[notes] / UNITS["velocity"],
            offset=targets.offset_seconds[notes] / UNITS["offset"],
            articulation=targets.articulation[notes] / UNITS["articulation"],
            stretch=np.append(stretch, np.nan) / UNITS["stretch"],
            pedal=np.where(unknown > 0, np.nan, pressed.clip(0, 1)).reshape(-1, PEDAL_SLOTS),
            gaps=np.diff(texture.edges) / scale,
            quarter_edges=np.interp(whole, quarters, np.arange(len(quarters))),
            quarter_stretch=quarter_stretch / UNITS["stretch"],
            attention=attention,
            foreign=self.foreign,
        )


def even_spans(source: Source, chords: int = 192, most: int = 8) -> list[tuple[float, float]]:
    """Up to `most` spans of about sixteen bars, spread evenly through a piece."""
    count = min(most, -(-len(source.onsets) // chords))
    firsts = np.linspace(0, max(len(source.onsets) - chords, 0), count).astype(int)
    return [source.span(first, chords) for first in firsts]


def validation_clips(pieces: list[Piece]) -> list[list[Clip]]:
    """For each piece, some clips as they are written."""
    return [[s.clip(*s.cut(*span)) for span in even_spans(s)] for s in map(Source, pieces)]


def _renotate(score: Score, scale: float) -> Score:
    if scale == 1:
        return score
    until = score.heard_until_quarters

    def meter(upper: int, lower: int) -> tuple[int, int]:
        return (2 * upper, lower) if scale > lower else (upper, round(lower / scale))

    return replace(
        score,
        onset_quarters=score.onset_quarters * scale,
        duration_quarters=score.duration_quarters * scale,
        tempo=score.tempo * scale,
        meter=meter(*score.meter),
        meter_changes=tuple((q * scale, *meter(*m)) for q, *m in score.meter_changes),
        heard_until_quarters=None if until is None else until * scale,
    )
