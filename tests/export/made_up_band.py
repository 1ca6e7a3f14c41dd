"""A tiny Lakh, whose players have plain habits, most of them the opposite of real ones."""

import mido
import numpy as np

TICKS, BARS = 480, 48
GUITAR, BASS, STRINGS, DRUMS = 0, 1, 2, 9  # channels
PROGRAMS = {GUITAR: 25, BASS: 33, STRINGS: 48, DRUMS: 0}
CHORD = (45, 52, 57, 61)
SONGS = ["Able/One.mid", "Able/Two.mid", "Baker/Three.mid", "Valid/Four.mid", "The Test/Five.mid"]


def played(rng):
    """Rows of channel, pitch, onset, length and velocity.

    Off-beats are strong and late, the guitar strums up on the beat, the bass plays short on the
    beat, and all play strongly where the strings join, in every second eight bars.
    """
    for eighth in range(8 * BARS):
        off, full = eighth % 2, eighth // 64 % 2
        at, level = eighth / 2 + 0.03 * off, 60 + 20 * off + 20 * full
        for string, pitch in enumerate(CHORD):
            yield GUITAR, pitch, at + (string - 1.5) * (0.012 if off else -0.012), 0.4, level
        yield BASS, 33, at, 0.45 if off else 0.28, level
        yield DRUMS, 42, at, 0.1, level
        if full and eighth % 8 == 0:
            yield from ((STRINGS, pitch + 12, at, 3.9, 70) for pitch in CHORD)


def write_song(path, rng):
    events = [
        (0, mido.Message("program_change", channel=c, program=p)) for c, p in PROGRAMS.items()
    ]
    for channel, pitch, onset, length, level in played(rng):
        onset += 4 + rng.normal(0, 0.003)
        velocity = int(level + rng.integers(-8, 9))
        on = mido.Message("note_on", channel=channel, note=pitch, velocity=velocity)
        events += [(onset, on), (onset + length + rng.normal(0, 0.02), on.copy(velocity=0))]
    for at in np.arange(4, 4 * BARS + 4, 0.25):  # a dip in the middle of each bar
        value = round(90 + 25 * np.cos(at * np.pi / 2))
        events.append(
            (at, mido.Message("control_change", channel=STRINGS, control=11, value=value))
        )
    events.sort(key=lambda event: event[0])
    deltas = np.diff([0, *(round(at * TICKS) for at, _ in events)]).tolist()
    track = [message.copy(time=dt) for (_, message), dt in zip(events, deltas, strict=True)]
    path.parent.mkdir(parents=True, exist_ok=True)
    mido.MidiFile(ticks_per_beat=TICKS, tracks=[mido.MidiTrack(track)]).save(path)


def write_lakh(folder):
    """The corpus, its test list and its validation list."""
    rng = np.random.default_rng(0)
    for song in SONGS:
        write_song(folder / "clean_midi" / song, rng)
    (folder / "test.txt").write_text(SONGS[-1])
    (folder / "validation.txt").write_text(SONGS[-2])
    return folder / "clean_midi", folder / "test.txt", folder / "validation.txt"
