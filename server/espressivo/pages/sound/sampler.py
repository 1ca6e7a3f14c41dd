"""Plays any stretch of some notes on one SoundFont, without playing all that comes before it."""

import io
import wave
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from espressivo.core.arrays import groups
from espressivo.core.units import DRUM_CHANNEL, Floats, Ints
from espressivo.doors.midi.events import (
    CHANNELS,
    CONTROLLER,
    END_MESSAGE,
    NOTE_ON,
    PITCH_BEND,
    PROGRAM,
    Events,
    channel_messages,
)
from espressivo.doors.midi.smf import Smf
from espressivo.pages.sound.programs import HOLDING, KIT
from espressivo.pages.sound.strikes import Strikes
from espressivo.pages.sound.synth import Synth
from espressivo.pages.sound.voices import DATA, PAN, PARAMETER, VOLUME, Steps, Voice

SAMPLE_RATE = 48_000  # the player's own
RING_SECONDS = 1.25  # from the damper until the room is silent
KIT_GAIN = 1.6  # sets the drums level with a piano's chords
HOLDING_GAIN = 0.6  # and the instruments whose notes do not die away

# The player acts on events once in each block of samples. With one tick to a block, a note starts
# on the same sample in whichever stretch it is played, and stretches join without a click.
BLOCK = 64
BLOCKS_PER_SECOND = SAMPLE_RATE // BLOCK
FINE, CHORUS = 32, 93  # a controller's fine half is so many numbers on
VOLUMES = (100, 50, 25)  # the gain is the square of this
SOFTEST_VELOCITY = 16  # the player drops notes that are much softer
MOST_AT_ONCE = 32  # the player has 64 voices, and a note may take two
PITCHED_CHANNELS = [channel for channel in range(CHANNELS) if channel != DRUM_CHANNEL]


def gain_of(program: int) -> float:
    return KIT_GAIN if program == KIT else HOLDING_GAIN if program in HOLDING else 1


class Sampler:
    """Unless it is a `bank`, it plays every voice on its first preset."""

    def __init__(self, soundfont: Path, *, bank: bool) -> None:
        self._synth, self._bank = Synth(soundfont), bank
        self._synthesise([], 1, apart=False)

    def play(
        self, strikes: Strikes, start_seconds: float, end_seconds: float, *, apart: bool
    ) -> Floats:
        """Samples of shape (time, 2), with all that still rings from earlier. They may pass 1."""
        start, end = _blocks([start_seconds, end_seconds]).tolist()
        onset, damped = _blocks(strikes.onset_seconds), _blocks(strikes.damped_seconds)
        ringing = damped + RING_SECONDS * BLOCKS_PER_SECOND > start
        samples = np.zeros(((end - start) * BLOCK, 2), np.float32)
        for voices in _batches(strikes.select(ringing & (onset < end) & (damped > onset))):
            played = self._play_batch(voices, start, end, apart)[: len(samples)]
            samples[: len(played)] += played
        return samples

    def _play_batch(self, voices: list[Strikes], start: int, end: int, apart: bool) -> Floats:
        origin = min(start, *(_blocks(notes.onset_seconds).min() for notes in voices))
        for volume in VOLUMES:  # the player has 16 bits: where they overflow, play more softly
            channels, events = iter(PITCHED_CHANNELS), list[Events]()
            for notes in voices:
                voice = notes.voices[notes.voice[0]]
                channel = DRUM_CHANNEL if voice.program == KIT else next(channels)
                program = voice.program if self._bank else 0
                events += _controls(voice, channel, program, volume, origin, end)
                events += _notes(notes, channel, origin, end)
            played = self._synthesise(events, end - origin, apart)
            if max(played.max(), -int(played.min())) < 0.98 * 32768:
                break
        return played[(start - origin) * BLOCK :] * np.float32((VOLUMES[0] / volume) ** 2 / 32768)

    def _synthesise(self, events: list[Events], blocks: int, apart: bool) -> np.ndarray:
        """Events are timed in blocks, and each falls in mid-block. The file has 120 BPM."""
        timed = Events.of(0, blocks, [END_MESSAGE]).with_added(before=events, after=[])
        track = Events(timed.track, 2 * timed.tick + 1, timed.message)
        wav = self._synth.play(Smf(0, BLOCKS_PER_SECOND, track).to_bytes(), apart=apart)
        with wave.open(io.BytesIO(wav)) as file:
            return np.frombuffer(file.readframes(file.getnframes()), np.int16).reshape(-1, 2)


def _blocks(seconds: ArrayLike) -> Ints:
    return np.rint(np.asarray(seconds) * BLOCKS_PER_SECOND).astype(int)


def _batches(strikes: Strikes) -> Iterator[list[Strikes]]:
    """The notes of each voice, in as few batches as the player's channels and voices allow."""
    batch, load = list[Strikes](), 0
    for places in groups(strikes.voice).values():
        notes = strikes.select(places)
        own = _most_at_once(notes)
        if batch and (load + own > MOST_AT_ONCE or len(batch) == len(PITCHED_CHANNELS)):
            yield batch
            batch, load = [], 0
        batch.append(notes)
        load += own
    if batch:
        yield batch


def _most_at_once(notes: Strikes) -> int:
    """Most drums have died away long before their notes end."""
    onset = np.sort(notes.onset_seconds)
    ends = onset + 0.25 if notes.is_drum[0] else np.sort(notes.damped_seconds)
    return int((np.arange(1, len(onset) + 1) - np.searchsorted(ends, onset, "right")).max())


def _notes(notes: Strikes, channel: int, origin: int, end: int) -> Iterator[Events]:
    onset, damped = _blocks(notes.onset_seconds), _blocks(notes.damped_seconds)
    ended = (damped < end) & (channel != DRUM_CHANNEL)
    force = np.maximum(notes.velocity, SOFTEST_VELOCITY)
    offs = channel_messages(NOTE_ON, channel, notes.pitch[ended], 0)
    yield Events.of(0, damped[ended] - origin, offs)
    yield Events.of(0, onset - origin, channel_messages(NOTE_ON, channel, notes.pitch, force))


def _controls(
    voice: Voice, channel: int, program: int, volume: int, origin: int, end: int
) -> Iterator[Events]:
    def moves(steps: Steps) -> tuple[Ints, Floats]:
        """Where the curve stands at the origin, and each later step."""
        blocks = _blocks(steps.seconds)
        first, last = np.searchsorted(blocks, [origin, end - 1], "right")
        values = np.append(steps.before, steps.values)[first : last + 1]
        return np.append(0, blocks[first:last] - origin), values

    def sent(blocks: ArrayLike, kind: int, first: ArrayLike, second: ArrayLike) -> Events:
        return Events.of(0, blocks, channel_messages(kind, channel, first, second))

    if program != KIT:
        yield Events.of(0, 0, [bytes([PROGRAM + channel, program])])
    yield sent(0, CONTROLLER, [CHORUS, *PARAMETER, DATA], [0, 0, 0, voice.bend_semitones])
    blocks, level = moves(voice.level)
    level = np.minimum(np.rint(level * np.sqrt(gain_of(program)) * volume * 128), 2**14 - 1)
    yield sent(blocks, CONTROLLER, VOLUME, level // 128)
    yield sent(blocks, CONTROLLER, VOLUME + FINE, level % 128)
    blocks, pan = moves(voice.pan)
    yield sent(blocks, CONTROLLER, PAN, pan)
    blocks, bend = moves(voice.bend)
    yield sent(blocks, PITCH_BEND, bend % 128, bend // 128)
