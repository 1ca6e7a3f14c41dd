"""Evens out the loudness of takes that are compared, since the louder one tends to be preferred.

Loudness and peaks are estimated from the notes, so that no take has to be played through first.
"""

from functools import lru_cache

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.units import MAX_VELOCITY, Floats
from espressivo.pages.sound.piano import GAIN
from espressivo.pages.sound.sampler import HOLDING_GAIN, KIT_GAIN
from espressivo.pages.sound.strikes import Strikes

# The bundled piano, roughly.
DECAY_SECONDS = 0.45  # for the power of middle C to fall to 1/e
RELEASE_SECONDS = 0.06  # the sound after the damper, as extra length
KEYS_PER_HALVING = 24  # of both power and decay time, going up
ATTACK_SECONDS = 0.3  # notes that start within this time add to one peak
LOUDEST_NOTE = 0.25  # the peak that one note adds at velocity 127
HELD_POWER = 1.3 * HOLDING_GAIN**2  # of a note that does not die away, beside middle C's at first
# The bundled kit, roughly: a hit's energy, beside middle C's power in a second.
HIT_ENERGY, THIN_HIT_ENERGY = 0.16 * KIT_GAIN**2, 0.005 * KIT_GAIN**2
THIN_KEYS = (37, 42, 44, 46, 51, 53, 59, 69, 70, 82)  # hi-hats, rides, shakers and the side stick

WRITTEN_PEAK = 0.4  # leaves room for a take's accents
KNEE, CEILING = 0.7, 0.97


def matched_gain(take: Strikes, written: Strikes) -> float:
    """The gain at which `take` is as loud as `written`.

    It makes up for pedal, swells, lengths and accents, but not for a change of mean velocity:
    whoever asks for softer playing should hear it.
    """
    if not len(take.pitch) or not len(written.pitch):
        return GAIN
    energy, (written_energy, written_peak) = _energy(take), _energy_and_peak(written)
    if not energy or not written_energy:
        return GAIN
    gain = WRITTEN_PEAK / max(written_peak, WRITTEN_PEAK / GAIN)
    return gain * float(np.sqrt(written_energy / energy))


@lru_cache(maxsize=1)  # every take of a song is matched to the same notes
def _energy_and_peak(strikes: Strikes) -> tuple[float, float]:
    return _energy(strikes), _peak(strikes)


def limited(samples: Floats) -> Floats:
    """Bend whatever passes the knee, so that nothing reaches full scale."""
    excess = np.maximum(np.abs(samples) - KNEE, 0)
    room = CEILING - KNEE
    return samples - np.sign(samples) * (excess - room * np.tanh(excess / room))


def _energy(strikes: Strikes) -> float:
    """In SoundFonts, amplitude goes with the square of velocity."""
    register = 2 ** ((60 - np.maximum(strikes.pitch, 48)) / KEYS_PER_HALVING)
    decay = DECAY_SECONDS * register
    length = strikes.damped_seconds - strikes.onset_seconds + RELEASE_SECONDS
    string = register * decay * (1 - np.exp(-length / decay))
    hit = np.where(np.isin(strikes.pitch, THIN_KEYS), THIN_HIT_ENERGY, HIT_ENERGY)
    pitched = np.where(strikes.holds, HELD_POWER * length, string)
    power = (strikes.velocity / strikes.velocity.mean()) ** 4 * _level_power(strikes)
    return float(np.sum(power * np.where(strikes.is_drum, hit, pitched)))


def _level_power(strikes: Strikes) -> Floats:
    """What the volume and the swell make of each note's power, from a few moments of it."""
    power = np.ones(len(strikes.pitch))
    for voice, notes in groups(strikes.voice).items():
        moments = np.linspace(strikes.onset_seconds[notes], strikes.damped_seconds[notes], 7)[1:-1]
        power[notes] = np.mean(strikes.voices[voice].level.at(moments) ** 4, axis=0)
    return power


def _peak(strikes: Strikes) -> float:
    order = np.argsort(strikes.onset_seconds)
    onset = strikes.onset_seconds[order]
    weight = np.where(
        strikes.is_drum, np.isin(strikes.pitch, THIN_KEYS, invert=True) * KIT_GAIN**2, 1
    )
    weight = weight * _level_power(strikes)
    power = np.append(0, np.cumsum((weight * (strikes.velocity / MAX_VELOCITY) ** 4)[order]))
    together = power[np.searchsorted(onset, onset + ATTACK_SECONDS)] - power[:-1]
    return LOUDEST_NOTE * float(np.sqrt(together.max()))
