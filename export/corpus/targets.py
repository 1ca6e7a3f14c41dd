"""What pianists did with a piece, as curves to learn."""

from dataclasses import dataclass, fields, replace

import numpy as np

from espressivo.core.codec import Playing, encode, played_clock
from espressivo.core.score import Score
from espressivo.core.units import Floats
from export.corpus.pieces import Origin, Piece, mean_tempo

PEDAL_STEP_QUARTERS = 1 / 24
DOUBTFUL_WEIGHT = 0.4  # of a pianist whose alignment the corpus does not vouch for

# Beyond these lie fermatas and mistaken alignments.
MOST_OFFSET_SECONDS, MOST_ARTICULATION, MOST_STRETCH = 0.1, 3.5, 2.0

# Hands are seldom so exact, and a foot that is in use is down for longer.
TIGHT_SECONDS, LEAST_PEDAL_SHARE = 0.0005, 0.3
USUAL_VELOCITY_SD = 10.0
LEAST_GAP_CHORDS = 4  # in a row without a note found: a cut, a seam or a stretch that went astray


@dataclass(frozen=True, eq=False)
class Targets:
    """In an Expression's units, less the pianist's own loudness and tempo. NaN is unknown."""

    velocity: Floats  # for each note
    offset_seconds: Floats
    articulation: Floats
    stretch: Floats  # from each distinct onset to the next
    quarter_stretch: Floats  # of each whole quarter, from zero
    pedal: Floats  # depth, every PEDAL_STEP_QUARTERS from zero

    @classmethod
    def of(cls, score: Score, playing: Playing) -> "Targets":
        expression = encode(score, playing)
        clock, period = played_clock(score, expression), 60 / mean_tempo(score, playing)
        first, last = expression.stretch_quarters[[0, -1]]

        def stretch(edges: Floats) -> Floats:
            ratio = np.diff(clock.seconds(edges)) / np.diff(edges) / period
            inside = (edges[:-1] >= first) & (edges[1:] <= last)
            return np.where(inside, np.clip(np.log2(ratio), -MOST_STRETCH, MOST_STRETCH), np.nan)

        end = score.release_quarters.max() + 1
        moments = np.arange(PEDAL_STEP_QUARTERS / 2, end, PEDAL_STEP_QUARTERS)
        return cls(
            velocity=playing.velocity - np.nanmean(playing.velocity),
            offset_seconds=expression.offset_seconds.clip(
                -MOST_OFFSET_SECONDS, MOST_OFFSET_SECONDS
            ),
            articulation=expression.articulation.clip(-MOST_ARTICULATION, MOST_ARTICULATION),
            stretch=stretch(np.unique(score.onset_quarters)),
            quarter_stretch=stretch(np.arange(end)),
            pedal=expression.pedal.at(moments),
        )

    def without_gaps(self, score: Score) -> "Targets":
        """Without the tempo and the pedal of stretches that were not aligned."""
        onsets, chord = np.unique(score.onset_quarters, return_inverse=True)
        found = np.unique(chord[np.isfinite(self.velocity)])
        wide = np.diff(found) > LEAST_GAP_CHORDS
        unknown = np.concatenate([[found[0] > 0], wide, [found[-1] < len(onsets) - 1]])

        def known(values: Floats, *quarters: Floats) -> Floats:
            lost = [unknown[np.searchsorted(onsets[found], q, "right")] for q in quarters]
            return np.where(np.any(lost, axis=0), np.nan, values)

        whole = np.arange(len(self.quarter_stretch), dtype=float)
        return replace(
            self,
            stretch=known(self.stretch, onsets[:-1]),
            quarter_stretch=known(self.quarter_stretch, whole, whole + 0.5, whole + 0.99),
            pedal=known(self.pedal, (np.arange(len(self.pedal)) + 0.5) * PEDAL_STEP_QUARTERS),
        )

    def unsequenced(self) -> "Targets":
        """Without what a sequencer did: tightened chords, a missing pedal, compressed velocities.

        Drawn music looks just like such a song, so a network would learn to leave it as it is.
        """
        rolled = np.abs(self.offset_seconds) > TIGHT_SECONDS
        pedalled = self.pedal.mean() > LEAST_PEDAL_SHARE
        return replace(
            self,
            velocity=self.velocity * USUAL_VELOCITY_SD / np.nanstd(self.velocity).clip(1),
            offset_seconds=np.where(rolled, self.offset_seconds, np.nan),
            pedal=self.pedal + (0 if pedalled else np.nan),
        )


def pianist_weights(piece: Piece) -> Floats:
    return np.array([1 if pianist.reliable else DOUBTFUL_WEIGHT for pianist in piece.pianists])


def consensus(piece: Piece) -> Targets:
    """The weighted mean of a piece's pianists."""
    each = [Targets.of(piece.score, pianist.playing) for pianist in piece.pianists]
    if piece.origin is not Origin.MATCHED:
        each = [targets.without_gaps(piece.score) for targets in each]
    if piece.origin is Origin.SEQUENCED:
        unknown = np.full(len(piece.score), np.nan)
        each = [
            replace(t.unsequenced(), offset_seconds=unknown, articulation=unknown) for t in each
        ]

    def mean(name: str) -> Floats:
        curves = np.array([getattr(targets, name) for targets in each])
        weights = pianist_weights(piece)[:, None] * np.isfinite(curves)
        with np.errstate(invalid="ignore"):
            return np.nansum(curves * weights, axis=0) / weights.sum(axis=0)

    return Targets(*(mean(field.name) for field in fields(Targets)))
