"""MIDI files: read a Song, perform it, and get the same file back, better played."""

from espressivo.doors.midi.drawn import performance_to_midi, score_to_midi
from espressivo.doors.midi.selection import Selection
from espressivo.doors.midi.song import Song, parse_song, read_song
from espressivo.doors.midi.take import Take, perform_song

__all__ = [
    "Selection",
    "Song",
    "Take",
    "parse_song",
    "perform_song",
    "performance_to_midi",
    "read_song",
    "score_to_midi",
]
