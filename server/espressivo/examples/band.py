"""Four-bar loops for the instruments of a band, each on a track of its name."""

from dataclasses import replace

from espressivo.core.score import Score, Track
from espressivo.examples.notation import Figure, draw

_OPEN_CHORDS = "G2+B2+D3+G3+B3+G4 D3+A3+D4+F#4 E2+B2+E3+G3+B3+E4 C3+E3+G3+C4+E4"
_PICKED = "G2+D3+G3+B3+G4 D3+A3+D4+F#4+A4 E2+B2+G3+B3+E4 C3+E3+G3+C4+E4"
_FUNK = "E3+D4+G4+B4 E3+D4+G4+B4 A3+C#4+G4+B4 A3+C#4+G4+B4"
_SECTION = "A2+E3+C4+A4 F2+F3+C4+A4 C3+E3+C4+G4 G2+D3+B3+G4"
_TRIADS = "A3+C4+E4 A3+C4+F4 G3+C4+E4 G3+B3+D4"


def _loop(name: str, *voices: str | Figure, tempo: float, swing: float = 0) -> Score:
    return replace(draw(*voices, tempo=tempo, swing=swing, loop=True), tracks=(Track(name),))


BAND_LOOPS: dict[str, Score] = {
    "strummed-eighths": _loop("Guitar", Figure(_OPEN_CHORDS, "xxxxxxxx"), tempo=112),
    "campfire-strum": _loop("Guitar", Figure(_OPEN_CHORDS, "x-xx-xxx"), tempo=92),
    "funk-guitar": _loop("Guitar", Figure(_FUNK, "x.xx..x..x.xx.x."), tempo=104),
    "picked-guitar": _loop("Guitar", Figure(_PICKED, "13453423"), tempo=80),
    "power-chords": _loop("Guitar", Figure("E2+B2 C3+G3 G2+D3 D3+A3", "xxxxxxxx"), tempo=150),
    "pop-bass": _loop("Bass", Figure("A1 F1 C2 G1", "x--xx-xx"), tempo=108),
    "octave-bass": _loop("Bass", Figure("A1+A2 F1+F2 C2+C3 G1+G2", "1.2.1.2.1.2.1.2."), tempo=120),
    "held-strings": _loop("Strings", Figure(_SECTION, "x"), tempo=70),
    "driving-strings": _loop(
        "Strings", Figure("A3+E4 A3+F4 G3+E4 G3+D4", "x.x.x.x.x.x.x.x."), tempo=128
    ),
    "violin-line": _loop(
        "Violin", "E5:2 D5:1 C5 | A4:3 C5:1 | G5:3/2 E5:1/2 C5:2 | D5:4", tempo=76
    ),
    "sax-line": _loop(
        "Alto Sax",
        """
        C4:1/2 Eb4 F4 G4 Bb4 G4 F4 Eb4 | F4:3/2 Eb4:1/2 C4:1 r |
        G4:1/2 Bb4 C5 Eb5 D5 C5 Bb4 G4 | C5:3 r:1
        """,
        tempo=132,
        swing=1 / 2,
    ),
    "flute-tune": _loop(
        "Flute", "G5:1 A5:1/2 B5 D6:2 | C6:1/2 B5 A5 G5 E5:2 | D5:1 G5 B5 A5 | G5:3 r:1", tempo=88
    ),
    "brass-stabs": _loop("Brass", Figure(_TRIADS, "x-.x....x-..x..."), tempo=112),
    "synth-arpeggio": _loop("Synth Arp", Figure(_PICKED, "2345234523452345"), tempo=124),
    "synth-stabs": _loop("Synth", Figure(_TRIADS, "x..x..x...x..x.."), tempo=126),
    "synth-lead": _loop(
        "Synth Lead",
        "A4:3/4 A4 C5:1/2 E5:1 D5 | C5:3/4 C5 A4:1/2 F4:2 | G4:3/4 G4 C5:1/2 E5:1 G5 | D5:4",
        tempo=118,
    ),
}
