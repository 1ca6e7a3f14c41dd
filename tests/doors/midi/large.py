"""Large files, for the tests of the limits and for the benchmark."""

import random

from espressivo.core.limits import MAX_NOTES
from espressivo.doors.midi.limits import MAX_BYTES, MAX_EVENTS, MAX_TRACKS
from tests.doors.midi.building import CHORDS, END, meta, midi_file, note, program, tempo


def drawn_piece(note_count, seed=0):
    """A wandering line of eighths over chords, on two tracks, with no bar repeated."""
    chance, hands, pitch = random.Random(seed), ([], []), 72
    for i in range(note_count):
        half_bar, place = divmod(i, 7)
        if place < 4:
            pitch = min(max(pitch + chance.randint(-4, 4), 66), 90)
            hands[0].extend(note(half_bar * 960 + place * 240, pitch, 240))
        else:
            hands[1].extend(note(half_bar * 960, CHORDS[half_bar % 4][place - 4], 960))
    return midi_file([tempo(0, 100)], *hands, division=480)


def pianos_in_turn(track_count):
    """Each track plays eight bars of chords, and then the next takes over."""

    def bars(first):
        halves = range(2 * first, 2 * first + 16)
        notes = (note(i * 960, pitch, 960) for i in halves for pitch in CHORDS[i % 4])
        return [meta(0, 3, b"Piano"), *(event for pair in notes for event in pair)]

    return midi_file(*(bars(8 * track) for track in range(track_count)), division=480)


# Name, program, channel, sixteenths from note to note, and which notes of the chord, by octave.
_BAND = (
    (b"Piano", 0, 0, 4, (0, 1, 2), 1),
    (b"Guitar", 25, 1, 2, (0, 1, 2), 0),
    (b"Bass", 33, 2, 2, (0,), -1),
    (b"Strings", 48, 3, 16, (0, 1, 2), 1),
    (b"Sax", 65, 4, 2, None, 1),
)


def band_song(bars, seed=0):
    """Five instruments over a beat, with about sixty notes a bar."""
    chance, tracks = random.Random(seed), []
    harmony = [chance.choice(CHORDS) for _ in range(bars)]
    for name, number, channel, step, voices, octave in _BAND:
        tracks.append([meta(0, 3, name), program(0, number, channel)])
        for at in range(0, 16 * bars, step):
            if step > 2 or chance.random() < 0.75:
                for voice in voices or [chance.randrange(3)]:
                    pitch = harmony[at // 16][voice] + 12 * octave
                    tracks[-1] += note(120 * at, pitch, 120 * step, 80, channel)
    hits = [(at, key) for at in range(8 * bars) for key in (42, (36, 0, 38, 0)[at % 4]) if key]
    drums = [event for at, key in hits for event in note(240 * at, key, 60, 90, 9)]
    return midi_file([tempo(0, 110)], *tracks, drums, division=480)


def _crowd(count):
    return b"\x00\x90\x3c\x40" * count + b"\x01\x80\x3c\x00" * count


# What makes each file, and the words that its refusal must have.
OVER_A_LIMIT = {
    "file size": (lambda: midi_file([meta(0, 0x7F, bytes(MAX_BYTES))]), "limit of 32 MB"),
    "tracks": (lambda: midi_file(*[END] * (MAX_TRACKS + 1)), "more tracks than the limit"),
    "events": (
        lambda: midi_file(b"\x00\xb0\x01\x00" * (MAX_EVENTS + 1) + END),
        "more events than the limit",
    ),
    "notes": (
        lambda: midi_file(b"\x00\x90\x3c\x40\x01\x80\x3c\x00" * (MAX_NOTES + 1) + END),
        "250,001 notes is over the limit",
    ),
    "a note a million bars away": (
        lambda: midi_file(note(0, 60, 24) + note(4_000_000 * 24, 60, 24), division=24),
        "quarter note 4,000,001, over the limit",
    ),
    "20,000 notes on one tick": (
        lambda: midi_file(_crowd(20_000) + END),
        "20,000 notes start at one instant",
    ),
}
