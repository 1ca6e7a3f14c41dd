"""From a wish for pedal at each moment to what a foot can do."""

import numpy as np

from espressivo.core.clock import step_at
from espressivo.core.curves import Curve
from espressivo.core.units import EPSILON, Bools, Floats
from espressivo.features.inputs import pedal_slot_edges
from espressivo.features.texture import EARLY_QUARTERS, PITCHES, Texture

LIFT_SECONDS = 0.1  # dampers need this long to silence the strings
PRESS_SECONDS = 0.12  # a shorter press is a twitch
EFFORT_SECONDS = 0.012  # the cost of one movement; it brings their number near a pianist's
CATCH_SECONDS = 0.45  # a press this soon after a change of harmony is meant to hold its bass
OVERLAP_SECONDS = 0.04  # that a finger lingers into the next harmony, or into a press
NEARBY_QUARTERS, ROUNDS = 32, 8
THRESHOLDS = 0.15, 0.7  # a wish below these is never a press, and one above them is never a lift
SURE = 0.75  # at a drawn change of chord, the wish dips well below this


def add_pedal(
    texture: Texture, depth: Floats, changes: Bools, articulation: Floats
) -> tuple[Curve, Floats]:
    """The pedal, and the articulation fitted around it."""
    plan = _plan_pedal(texture, depth, changes)
    held = _hold_bass(texture, articulation, changes, plan)
    return Curve(*plan), _clear_at_changes(texture, held, changes)


def pedal_depth(texture: Texture, logits: Floats, bias: float) -> Floats:
    """(chords, slots), from 0 to 1. The pedal is down above 0.5.

    A network that averages over pianists stays on one side of 0.5 for pages, though each pianist
    lifts and presses. So the threshold is what best splits the wishes nearby in two: a 2-means.
    """
    wish = _wish(logits).T.copy()  # with the chords last, the sums are quicker
    lengths = np.diff(pedal_slot_edges(texture)).reshape(logits.shape).T.copy()
    ends = np.array(texture.around(NEARBY_QUARTERS, NEARBY_QUARTERS))
    amounts, totals = np.array([wish * lengths, lengths]), np.zeros((2, len(logits) + 1))

    def nearby(chosen: Floats) -> Floats:
        """(2, chords): the wish of the chosen slots nearby, and their length, each in total."""
        chosen.sum(axis=1).cumsum(axis=1, out=totals[:, 1:])
        reached = totals.take(ends, axis=1)
        return reached[:, 1] - reached[:, 0]

    def mean(total: Floats) -> Floats:
        return (total[0] + EPSILON / 2) / (total[1] + EPSILON)

    whole = nearby(amounts)
    threshold = mean(whole)
    for _ in range(ROUNDS):
        down = nearby(amounts * (wish > threshold))
        threshold = (mean(down) + mean(whole - down)) / 2
    threshold = threshold.clip(*THRESHOLDS)[:, None]
    return 0.5 + 0.5 * np.tanh(logits + bias - np.log(threshold / (1 - threshold)))


def pedalled_through(texture: Texture, logits: Floats) -> Bools:
    """Chords that only seem to change the harmony, since pianists would not lift for them.

    Either the network is sure of that, or it leans that way and the hand has left the bar's bass an
    octave behind, so that only the pedal holds it.
    """
    _, bar = np.unique(texture.meant_bars.start, return_inverse=True)
    bass = np.minimum.accumulate(texture.lowest - bar * PITCHES) + bar * PITCHES
    return _wish(logits.min(axis=1)) > np.where(texture.lowest >= bass + 12, 0.5, SURE)


def _plan_pedal(texture: Texture, depth: Floats, changes: Bools) -> tuple[Floats, Floats]:
    """Positions in quarters, and depths. It lifts at each change of harmony, and at the end."""
    clock, slots = texture.score.clock, pedal_slot_edges(texture)
    depth = depth.copy()
    # Pianists lift just after the chord. This pedal lifts on it, and must not lift twice.
    depth[changes, 0] = depth[changes, :2].min(axis=1)
    lifts = texture.quarters[changes]
    presses = clock.quarters(clock.seconds(lifts) + LIFT_SECONDS)
    edges = np.union1d(slots, presses[presses < slots[-1]])
    depth = step_at(edges[:-1], slots[:-1], depth.ravel())
    lifted = edges[:-1] < np.append(-np.inf, presses)[np.searchsorted(lifts, edges[:-1], "right")]

    seconds = np.diff(clock.seconds(edges))
    down = _worth_pressing(np.where(lifted, -np.inf, (depth - 0.5) * seconds))
    down &= _run_lengths(down, seconds) >= PRESS_SECONDS
    depth = np.where(down, np.maximum(depth, 0.5), np.minimum(depth, 0.49) * ~lifted)
    return edges, np.append(depth, 0)


def _clear_at_changes(texture: Texture, articulation: Floats, changes: Bools) -> Floats:
    """Articulation that lengthens no note into the next harmony, where the pedal would catch it."""
    walls = np.append(texture.quarters[changes], np.inf)
    wall = walls[np.searchsorted(walls, texture.release - EARLY_QUARTERS)]
    wall = (
        np.maximum(wall, texture.release)
        + OVERLAP_SECONDS / texture.seconds_per_quarter[texture.chord]
    )
    return np.minimum(articulation, np.log2((wall - texture.onset) / texture.duration + EPSILON))


def _hold_bass(
    texture: Texture, articulation: Floats, changes: Bools, pedal: tuple[Floats, Floats]
) -> Floats:
    """Articulation that holds each new harmony's bass until the pedal, on its way down, has it."""
    quarters, depth = pedal
    presses, lifts = (np.append(quarters[side], np.inf) for side in (depth >= 0.5, depth < 0.5))
    chords = np.union1d([0], np.flatnonzero(changes))
    start, period = texture.quarters[chords], texture.seconds_per_quarter[chords]
    press = presses[np.searchsorted(presses, start)]
    wait, lift = press - start, lifts[np.searchsorted(lifts, press)]
    caught = (
        (wait < np.minimum(CATCH_SECONDS / period, np.diff(start, append=np.inf)))
        & (lift > press + 2 * wait)  # a dab of pedal holds no harmony
        & (texture.pitch[texture.bottom[chords]] == np.minimum.reduceat(texture.lowest, chords))
    )
    bass, least = texture.bottom[chords[caught]], (wait + OVERLAP_SECONDS / period)[caught]
    held = articulation.copy()
    held[bass] = np.maximum(held[bass], np.log2(least / texture.duration[bass]))
    return held


def _wish(logits: Floats) -> Floats:
    """The share of pianists whom the network expects to have the pedal down."""
    return 0.5 + 0.5 * np.tanh(logits / 2)


def _worth_pressing(gain: Floats) -> Bools:
    """The ups and downs that gain most, less the effort of each movement: a two-state Viterbi."""
    leads, ahead = [], 0.0  # of being down, over being up
    for more in gain.tolist():
        if abs(ahead) > EFFORT_SECONDS:
            ahead = EFFORT_SECONDS if ahead > 0 else -EFFORT_SECONDS
        leads.append(ahead := ahead + more)
    lead = np.array(leads)
    decided = np.append(np.flatnonzero(np.abs(lead[:-1]) >= EFFORT_SECONDS), len(lead) - 1)
    return lead[decided[np.searchsorted(decided, np.arange(len(lead)))]] > 0


def _run_lengths(values: Bools, seconds: Floats) -> Floats:
    """For each value, how long the run of equal values around it lasts."""
    run = np.cumsum(np.diff(values, prepend=values[0]))
    return np.bincount(run, seconds)[run]
