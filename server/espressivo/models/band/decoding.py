"""Turns the networks' reading into one take, with gains that were fitted on validation songs."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.curves import Curve, Lane, swell_lane
from espressivo.core.expression import Expression
from espressivo.core.parts import Role
from espressivo.core.seeds import noise, varied, wander
from espressivo.core.settings import Settings
from espressivo.core.units import Bools, Floats
from espressivo.features.band.chords import Chords
from espressivo.models.band.reading import BandReading, PitchedReading

STRINGS = 6  # a stroke over more notes than this takes no longer
TOGETHER_SECONDS = 0.003  # a chord that is drawn any wider has a stroke of its own

# Each kind of part, and each channel, has streams of random numbers of its own.
_FIRST_STREAM, _STREAMS = 2000, 131  # for one curve: a pitch each, a chord, a drift and a stroke
_CHORD, _DRIFT, _STROKE = range(128, 131)


@dataclass(frozen=True)
class CurveGains:
    """For velocity, in its steps, or for timing, in seconds."""

    mean: float  # for one unit of the network's mean
    doubt: float  # the SD of a take's own departure, for one unit of the network's doubt
    in_chord: float  # how the departures of two notes of one chord correlate
    in_time: float  # the share of their variance that drifts slowly, over a few beats


@dataclass(frozen=True)
class Gains:
    velocity: CurveGains
    timing: CurveGains
    stroke_doubt: float  # the SD of the log of a stroke's width
    swell: float  # share of the part's level
    fullness: float  # velocity, for the two rows of the form
    figure: float


def decode(reading: BandReading, gains: Gains, settings: Settings) -> Expression:
    velocity, offset, articulation = np.zeros((3, reading.levels.shape[1]))
    curves = {}
    if own := reading.pitched:
        order = own.chords.order
        luck = varied(partial(_luck, own.chords, gains), settings.seed, settings.variation)
        velocity[order] = _velocities(own, gains.velocity, luck[0])
        offset[order] = _offsets(own, gains, luck[1], luck[2])
        articulation[order] = own.played.length
        curves = _swells(own, gains.swell)
    form = np.dot([gains.fullness, gains.figure], reading.levels)
    return Expression(velocity + form, offset, articulation, curves=curves)


def is_strummed(c: Chords) -> Bools:
    """For each chord, whether a guitar has several notes in it."""
    return (c.role == Role.GUITAR) & (c.size > 1)


def _velocities(reading: PitchedReading, gains: CurveGains, luck: Floats) -> Floats:
    played = reading.played
    return gains.mean * played.velocity + gains.doubt * played.velocity_doubt * luck


def _offsets(reading: PitchedReading, gains: Gains, luck: Floats, stroke_luck: Floats) -> Floats:
    """A mean over strokes that go both ways is no stroke, so the likelier one is played whole."""
    c, played = reading.chords, reading.played
    strummed = is_strummed(c)[c.chord]
    luck = np.where(strummed, luck[c.bottom][c.chord], luck)  # a stroke is early or late as one
    offset = gains.timing.mean * played.timing + gains.timing.doubt * played.timing_doubt * luck
    drawn_width = (np.maximum.reduceat(c.onset, c.bottom) - c.quarters) * c.seconds_per_quarter
    share = np.minimum((STRINGS - 1) / np.maximum(c.size - 1, 1), 1)
    share *= drawn_width < TOGETHER_SECONDS
    string = np.arange(len(offset)) - ((c.bottom + c.top) / 2)[c.chord]
    pace = played.string_ms / 1000 * np.exp(gains.stroke_doubt * stroke_luck)
    stroke = np.sign(played.down) * pace * string * share[c.chord]
    return np.where(strummed, c.mean(offset)[c.chord] + stroke, offset)


def _luck(c: Chords, gains: Gains, seed: int) -> Floats:
    """For each note, numbers with SD 1: for its velocity, its timing and its stroke's width."""
    player = c.score.part[c.order[c.bottom]] * len(Role) + c.role
    rows = []
    for index, curve in enumerate((gains.velocity, gains.timing)):
        stream = _FIRST_STREAM + (2 * player + index) * _STREAMS
        drift = wander(seed, c.quarters, (stream + _DRIFT)[:, None])
        whole = noise(seed, c.quarters, stream + _CHORD)
        each = noise(seed, c.quarters[c.chord], stream[c.chord] + c.pitch)
        shared = curve.in_time**0.5 * drift + (curve.in_chord - curve.in_time) ** 0.5 * whole
        rows.append(shared[c.chord] + (1 - curve.in_chord) ** 0.5 * each)
    return np.array([*rows, noise(seed, c.quarters, stream + _STROKE)[c.chord]])


def _swells(reading: PitchedReading, gain: float) -> dict[Lane, Curve]:
    c, moments = reading.chords, reading.moments
    part = c.score.part[c.order[c.bottom]][moments.chord]
    return {
        swell_lane(number): Curve(
            moments.quarters[own], gain * (reading.swell[own] - reading.swell[own].mean())
        )
        for number, own in groups(part).items()
    }
