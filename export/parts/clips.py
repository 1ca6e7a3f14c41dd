"""Cuts parts into clips, and changes them as users' clips differ from the corpora's."""

from dataclasses import replace

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import DRUM_CHANNEL
from espressivo.models.parts import role_of_program

Random = np.random.Generator
QUARTERS = 2, 4, 8, 16, 16, 16, 16, 32, 64, 256  # the shortest are what the port hears first
SAMPLER_KEYS = 60, 60, 60, 36, 48, 57, 69, 72  # on which samplers play a sample as it is


def role_of(part: Score) -> Role:
    """The label of one of Lakh's parts."""
    program = part.tracks[0].program
    drums = part.channel[0] == DRUM_CHANNEL or program is None
    return Role.DRUMS if drums else role_of_program(program or 0)


def cut(part: Score, start: float, quarters: float) -> Score:
    """A loop with nothing but its notes. One played just before a bar line belongs after it."""
    onset = part.onset_quarters - start
    notes = (onset >= -1 / 8) & (onset < quarters - 1 / 8)
    onset = np.maximum(onset[notes], 0)
    length = np.minimum(part.duration_quarters[notes], quarters - onset)
    return Score(
        *(part.pitch[notes], onset, length, part.velocity[notes]),
        tempo=part.tempo,
        end_quarters=quarters,
        loop=True,
    )


def middle_bars(part: Score) -> Score:
    """Of the part's blocks of four bars that have some notes, the middle one."""
    blocks, counts = np.unique((part.onset_quarters + 1 / 8) // 16, return_counts=True)
    blocks = blocks[counts >= min(4, counts.max())]
    return cut(part, 16 * blocks[len(blocks) // 2], 16)


def quantised(clip: Score, *, joined: bool) -> Score:
    """On sixteenths, or triplets if they fit better. `joined` closes short silences."""
    onset, release = clip.onset_quarters, clip.release_quarters
    steps = min((4, 3), key=lambda n: np.abs(onset - np.rint(onset * n) / n).sum())
    start = np.rint(onset * steps)
    end = np.maximum(np.rint(release * steps), start + 1)
    if joined:
        starts = np.append(np.unique(start), np.inf)
        following = starts[starts.searchsorted(end)]
        near = following - release * steps <= np.minimum(steps / 2, (following - start) / 2)
        end = np.where(near, following, end)
    return replace(clip, onset_quarters=start / steps, duration_quarters=(end - start) / steps)


def any_clip(random: Random, part: Score, role: Role) -> Score:
    """A clip from anywhere in `part`, as played, as drawn, or as played with no click."""
    quarters = float(random.choice(QUARTERS))
    bar = min(quarters, 4)
    clip = cut(part, (random.choice(part.onset_quarters) + 1 / 8) // bar * bar, quarters)
    way = random.random()
    if way < 0.5:
        clip = quantised(clip, joined=way < 0.3)
    elif way > 0.92:
        clip = _freely_played(random, clip)
    if role == Role.DRUMS:
        return _with_one_length(random, clip) if random.random() < 0.4 else clip
    shift = random.integers(-2, 3) * (random.random() < 0.5)
    clip = replace(clip, pitch=(clip.pitch + shift).clip(0, 127))
    switched = role != Role.KEYBOARD and random.random() < 0.03
    return _with_switches(random, clip) if switched else clip


def one_drum(random: Random, kit: Score) -> Score:
    """One of a kit's drums on a track of its own, on its own key or a sampler's."""
    keys, counts = np.unique(kit.pitch, return_counts=True)
    key = random.choice(keys, p=np.sqrt(counts) / np.sqrt(counts).sum())
    moved = random.choice([key, key, random.choice(SAMPLER_KEYS), random.choice(SAMPLER_KEYS)])
    own = kit.pitch == key
    return kit.select(own, pitch=np.full(own.sum(), moved))


def on_its_own_map(random: Random, kit: Score) -> Score:
    """The drums on neighbouring pads, as in a rack that the user has filled."""
    keys, pad = np.unique(kit.pitch, return_inverse=True)
    order = np.append(0, 1 + random.permutation(len(keys) - 1))
    return replace(kit, pitch=np.minimum(order[pad] + random.choice([36, 36, 36, 48, 60]), 127))


def _with_one_length(random: Random, clip: Score) -> Score:
    return replace(clip, duration_quarters=random.choice([0.06, 0.125, 0.25, 0.25, 0.25, 0.5, 1]))


def _freely_played(random: Random, clip: Score) -> Score:
    scale, count = random.uniform(0.6, 1.6), len(clip)
    return Score(
        clip.pitch,
        clip.onset_quarters * scale + random.normal(random.random(), 0.02, count),
        clip.duration_quarters * scale * random.lognormal(-0.1, 0.25, count),
    )


def _with_switches(random: Random, clip: Score) -> Score:
    onsets = np.unique(clip.onset_quarters)
    onsets = random.choice(onsets, 1 + len(onsets) // random.integers(3, 16), replace=False)
    pitch = random.choice([0, 12, 24, 24]) + random.integers(5, size=len(onsets))
    return Score(
        np.append(clip.pitch, pitch),
        np.append(clip.onset_quarters, onsets - random.choice([0, 0.03, 0.125])),
        np.append(clip.duration_quarters, np.full(len(onsets), random.choice([0.1, 0.25, 1, 4]))),
        tempo=clip.tempo,
    )
