"""Four-bar loops as producers draw them, written for this project."""

from functools import partial

from espressivo.core.score import Score
from espressivo.examples.notation import Figure, draw

_loop = partial(draw, loop=True, name="Piano")
_bass = partial(draw, loop=True, name="Bass")

_TRIADS = "C4+E4+G4 B3+D4+G4 C4+E4+A4 C4+F4+A4"
_ROOTS = "C2+C3 G1+G2 A1+A2 F1+F2"
_MINOR = "A3+C4+E4 A3+C4+F4 G3+C4+E4 G3+B3+D4"
_MINOR_ROOTS = "A1+A2 F1+F2 C2+C3 G1+G2"
_SEVENTHS = "A3+C4+E4+G4 A3+C4+E4+G4 F3+A3+C4+E4 G3+B3+D4+F4"
_NINTHS = "D3+F3+A3+C4+E4 G2+F3+A3+B3+E4 C3+E3+G3+B3+D4 A2+G3+Bb3+C#4+F4"
_OPEN = "A2+E3+A3+C4+E4 F2+C3+F3+A3+C4 C3+G3+C4+E4+G4 G2+D3+G3+B3+D4"

LOOPS: dict[str, Score] = {
    # Held chords
    "whole-notes": _loop(Figure(_TRIADS, "x"), tempo=120),
    "slow-ballad": _loop(Figure(_TRIADS, "xx"), Figure(_ROOTS, "x"), tempo=60),
    "lo-fi-ninths": _loop(Figure(_NINTHS, "x--x----"), tempo=78),
    "liquid-chords": _loop(Figure(_NINTHS, "x-----x-"), tempo=174),
    # Chords in a rhythm
    "quarter-chords": _loop(Figure(_MINOR, "xxxx"), Figure(_MINOR_ROOTS, "x"), tempo=72),
    "eighth-chords": _loop(Figure(_TRIADS, "xxxxxxxx"), Figure(_ROOTS, "x"), tempo=116),
    "one-chord": _loop(Figure("E3+G3+B3+E4 " * 4, "xxxxxxxx"), tempo=150),
    "pushed-chords": _loop(Figure(_MINOR, "---x--->"), Figure(_MINOR_ROOTS, "x--x"), tempo=104),
    "six-eight-chords": _loop(
        Figure(_TRIADS, "xxxxxx"), Figure(_ROOTS, "xx"), tempo=84, meter=(6, 8)
    ),
    "waltz": _loop(Figure(_TRIADS, ".xx"), Figure(_ROOTS, "2"), tempo=138, meter=(3, 4)),
    # Stabs
    "house-stabs": _loop(Figure(_SEVENTHS, "x..x..x...x..x.."), tempo=124),
    "offbeat-stabs": _loop(Figure(_MINOR, "..x...x...x...x."), tempo=76),
    "rave-stabs": _loop(Figure(_MINOR, "x-.x-.x-..x-.x-."), tempo=160),
    # Arpeggios
    "eighth-arpeggio": _loop(Figure(_OPEN, "12345432"), tempo=88),
    "trance-arpeggio": _loop(Figure(_OPEN, "3453453453453454"), tempo=138),
    "trap-keys": _loop(
        Figure("C5+Eb5+G5 C5+Eb5+Ab5 C5+F5+Ab5 B4+D5+G5", "13231323"),
        Figure("C3+G3 Ab2+Eb3 F2+C3 G2+D3", "x"),
        tempo=144,
    ),
    # Swing
    "swung-comping": _loop(Figure(_NINTHS, "x-.x..x."), tempo=132, swing=1 / 2),
    "swung-sixteenths": _loop(Figure(_NINTHS, "x--x--x-.x--x--x"), tempo=86, swing=1 / 4),
    # Bass lines
    "bass-line": _bass(Figure("A1+A2 F1+F2 C2+C3 G1+G2", "1-.1..1-1.2.1-.."), tempo=100),
    "eighth-bass": _bass(Figure("E2 C2 G1 D2", "xxxxxxxx"), tempo=175),
    "walking-bass": _bass("C2 E2 G2 Bb2 | F2 A2 C3 B2 | C3 G2 E2 D2 | G1 B1 D2 Db2", tempo=126),
    # Tunes
    "tune": _loop(
        """
        E5:1/2 G5 A5:1 G5:1/2 E5 D5:1 | C5:1/2 D5 E5:3/2 r:1/2 D5 C5 |
        A4:1 C5:1/2 D5 E5:1 G5 | D5:3 r:1
        """,
        tempo=96,
    ),
    "hook-and-chords": _loop(
        """
        E5:3/4 E5 D5:1/2 C5:1 A4 | F5:3/4 F5 E5:1/2 C5:2 |
        E5:3/4 E5 D5:1/2 C5:1 G5 | D5:3/4 D5 C5:1/2 B4:2
        """,
        Figure(_MINOR, "xx"),
        Figure(_MINOR_ROOTS, "2"),
        tempo=110,
    ),
}
