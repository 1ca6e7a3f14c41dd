"""Small MIDI files to play, and measures of what comes out."""

import io
import wave

import mido
import numpy as np

from espressivo import Settings
from espressivo.doors.midi import parse_song, perform_song
from espressivo.doors.midi.song import EVERY_PART
from espressivo.errors import EspressivoError
from espressivo.pages.sound.piano import SAMPLE_RATE, Piano
from espressivo.pages.sound.strikes import read_strikes
from tests.pages.browser import missing

TICKS_PER_SECOND = 960  # at 120 BPM


def bundled_piano():
    try:
        return Piano()
    except EspressivoError as error:
        return missing(str(error))


def midi_of(notes, *, pedal=(), channel=0, pedal_channel=0, name="Piano"):
    """Notes are (pitch, onset, length, velocity) and the pedal is (time, CC64), in seconds."""
    events = [
        (at, mido.Message("control_change", channel=pedal_channel, control=64, value=value))
        for at, value in pedal
    ]
    for pitch, onset, length, velocity in notes:
        note = mido.Message("note_on", channel=channel, note=pitch, velocity=velocity)
        events += [(onset, note), (onset + length, note.copy(velocity=0))]
    track, now = [mido.MetaMessage("track_name", name=name)], 0
    for seconds, message in sorted(events, key=lambda event: event[0]):
        tick = round(seconds * TICKS_PER_SECOND)
        track.append(message.copy(time=tick - now))
        now = tick
    file = io.BytesIO()
    mido.MidiFile(tracks=[track], ticks_per_beat=TICKS_PER_SECOND // 2).save(file=file)
    return file.getvalue()


def strikes_of(midi, selection=EVERY_PART, **settings):
    take = perform_song(parse_song(midi, "song", selection=selection), Settings(**settings))
    performance = take.performance
    return read_strikes(take.midi, performance.score, controllers=performance.controllers)


def samples_of(wav):
    with wave.open(io.BytesIO(wav)) as file:
        assert (file.getnchannels(), file.getframerate()) == (2, SAMPLE_RATE)
        return np.frombuffer(file.readframes(file.getnframes()), np.int16).reshape(-1, 2) / 32768


def decibels(samples, start_seconds=0, end_seconds=1e4):
    part = samples[int(start_seconds * SAMPLE_RATE) : int(end_seconds * SAMPLE_RATE)]
    return 10 * np.log10(np.mean(part**2) + 1e-12)
