"""Example clips as a musician would draw them: on the grid, at one velocity."""

from functools import partial

from espressivo.core.score import Score
from espressivo.examples.notation import draw

_piano = partial(draw, name="Piano")

EXAMPLES: dict[str, Score] = {
    # Sixteen bars, written for this project.
    "nocturne": _piano(
        """
        A4:1 C5 F5:3/2 E5:1/2 | E5:1 D5:1/2 C5 G4:1 A4:1/2 Bb4 |
        A4:1 D5 A5:3/2 G5:1/2 | F5:1/2 E5:1/4 F5 E5:1/2 D5 C5:2 |
        D5:1 F5 Bb5:3/2 A5:1/2 | A5:1/2 G5 F5 E5 F5:1 C5 |
        Bb4:1/2 D5 G5 F5 E5:1/4 F5 G5 F5 E5:1/2 D5 | C5:2 r:1/2 G4 Bb4 C5 |
        A4+A5:1 C5+C6 F5+F6:3/2 E5+E6:1/2 | E5+E6:1 D5+D6:1/2 C#5+C#6 A4+A5:1 G4+G5 |
        F4+F5:1/2 A4+A5 D5+D6 E5+E6 F5+F6:3/2 E5+E6:1/2 |
        Eb5+Eb6:1 D5+D6:1/2 C5+C6 A4+A5 C5+C6 F5+F6 Eb5+Eb6 |
        D5+D6:2 C6:1/4 D6 C6 Bb5 A5:1/2 Bb5 | Db6:3/2 C6:1/2 Bb5:1/3 G5 F5 Db5 Bb4 G4 |
        A4:1 C5:1/2 F5 A4:1 G4:3/4 F4:1/4 | F4:4
        """,
        """
        r:2 A4+C5 | G4+C5:1 r:3 | r:2 D5+F5 | r A4 | r Bb4+D5 | C5:1 r A4 r | r:2 B4 | G4:2 r |
        F5:1 A5 A5+C6:2 | G5+A5 E5:1 C#5 | r:2 A5+D6 | F5+A5:1 r:3 |
        F5+Bb5:2 r | F5+G5 r | F4 E4 | r C4
        """,
        """
        F2:1/2 C3 F3 A3 C4 A3 F3 C3 | E2 C3 G3 C4 E4 C4 G3 C3 |
        D2 A2 F3 A3 D4 A3 F3 D3 | A2 E3 A3 C4 E4 C4 A3 E3 |
        Bb2 F3 Bb3 D4 F4 D4 Bb3 F3 | A2 F3 A3 C4 F4 C4 A3 F3 |
        G2 D3 Bb3 D4 G2 D3 B3 F4 | C3 G3 C4 F4 C3 G3 Bb3 E4 |
        F2 C3 F3 A3 C4 A3 F3 C3 | E2 A2 G3 A3 C#4 A3 G3 E3 |
        D2 A2 F3 A3 D4 A3 F3 D3 | C2 C3 F3 A3 Eb4 A3 F3 C3 |
        Bb1 Bb2 F3 Bb3 D4 Bb3 F3 D3 | Bb1 Bb2 F3 G3 Db4 G3 F3 Db3 |
        C2 C3 F3 A3 C2 C3 G3 Bb3 | F2 C3 F3 A3 F2+C3+A3:2
        """,
        tempo=76,
    ),
    # A plain loop: C, G, A minor, F.
    "chords": _piano(
        """
        E4+G4+C5:3/2 E4+G4+C5 E4+G4+C5:1 | D4+G4+B4:3/2 D4+G4+B4 D4+G4+B4:1 |
        E4+A4+C5:3/2 E4+A4+C5 E4+A4+C5:1 | F4+A4+C5:3/2 F4+A4+C5 F4+A4+C5:1
        """,
        "C2+C3:4 | G1+G2 | A1+A2 | F1+F2",
        tempo=100,
        loop=True,
    ),
    # J. S. Bach, Prelude in C, BWV 846: the first four bars. Public domain.
    "prelude": _piano(
        """
        r:1/2 G4:1/4 C5 E5 G4 C5 E5 r:1/2 G4:1/4 C5 E5 G4 C5 E5 |
        r:1/2 A4:1/4 D5 F5 A4 D5 F5 r:1/2 A4:1/4 D5 F5 A4 D5 F5 |
        r:1/2 G4:1/4 D5 F5 G4 D5 F5 r:1/2 G4:1/4 D5 F5 G4 D5 F5 |
        r:1/2 G4:1/4 C5 E5 G4 C5 E5 r:1/2 G4:1/4 C5 E5 G4 C5 E5
        """,
        """
        r:1/4 E4:7/4 r:1/4 E4:7/4 | r:1/4 D4:7/4 r:1/4 D4:7/4 |
        r:1/4 D4:7/4 r:1/4 D4:7/4 | r:1/4 E4:7/4 r:1/4 E4:7/4
        """,
        "C4:2 C4 | C4 C4 | B3 B3 | C4 C4",
        tempo=69,
    ),
    # Beethoven, Für Elise, WoO 59: the opening. Public domain.
    "elise": _piano(
        """
        r:1 E5:1/4 D#5 | E5 D#5 E5 B4 D5 C5 | A4:1/2 r:1/4 C4 E4 A4 | B4:1/2 r:1/4 E4 G#4 B4 |
        C5:1/2 r:1/4 E4 E5 D#5 | E5 D#5 E5 B4 D5 C5 | A4:1/2 r:1/4 C4 E4 A4 |
        B4:1/2 r:1/4 E4 C5 B4 | A4:3/2
        """,
        """
        r:3/2 | r | A2:1/4 E3 A3 r:3/4 | E2:1/4 E3 G#3 r:3/4 | A2:1/4 E3 A3 r:3/4 | r:3/2 |
        A2:1/4 E3 A3 r:3/4 | E2:1/4 E3 G#3 r:3/4 | A2:1/4 E3 A3:1
        """,
        tempo=66,
        meter=(3, 8),
    ),
}
