"""The examples in the page's menu, under their headings."""

import numpy as np

from espressivo.core.score import Score, Track
from espressivo.examples import EXAMPLES, LOOPS
from espressivo.examples.band import BAND_LOOPS
from espressivo.examples.beats import BEATS
from espressivo.examples.notation import Figure, draw

BAND_VELOCITY = 100  # as Live draws a note, and as the beats are drawn
_A_MINOR_CHORDS = "A2+E3+A3+C4+E4 F2+C3+F3+A3+C4 C3+E3+G3+C4+E4 G2+B2+D3+G3+B3"
_PITCHED = {
    **LOOPS,
    **BAND_LOOPS,
    "minor-strum": draw(Figure(_A_MINOR_CHORDS, "x-xx-xxx"), tempo=108, loop=True),
    "high-strings": draw(Figure("A4+C5 A4+C5 G4+E5 G4+B4", "x"), tempo=108, loop=True),
}
# A track's name, and the loop or beat that it plays. The first has the tempo.
BANDS = {
    "folk-rock": {
        "Bass": "pop-bass",
        "Guitar": "minor-strum",
        "Strings": "high-strings",
        "Flute": "violin-line",
        "Drums": "rock-with-fill",
    },
    "house": {"Piano": "house-stabs", "Drums": "four-on-the-floor"},
    "hip-hop": {"Piano": "lo-fi-ninths", "Drums": "boom-bap"},
    "pop": {"Piano": "pushed-chords", "Drums": "rock-with-fill"},
    "funk": {"Bass": "bass-line", "Piano": "offbeat-stabs", "Drums": "funk"},
    "trap": {"Piano": "trap-keys", "Drums": "trap"},
}


def drawn_examples() -> dict[str, dict[str, Score]]:
    """The page opens on the first. Each becomes a MIDI file, which cannot name a rack's pads."""
    return {
        "Pieces": {name: score for name, score in EXAMPLES.items() if not score.loop},
        "Loops over drums": {f"{name} band": _band(parts) for name, parts in BANDS.items()},
        "Loops": {name: score for name, score in (EXAMPLES | LOOPS).items() if score.loop},
        "Other instruments": BAND_LOOPS,
        "Beats": {name: score for name, score in BEATS.items() if not score.tracks[0].pad_names},
    }


def _band(parts: dict[str, str]) -> Score:
    scores = [(BEATS if track == "Drums" else _PITCHED)[name] for track, name in parts.items()]
    pitch, onset, duration, channel = (
        np.concatenate([getattr(score, field) for score in scores])
        for field in ("pitch", "onset_quarters", "duration_quarters", "channel")
    )
    track = np.repeat(range(len(scores)), list(map(len, scores)))
    return Score(
        pitch,
        onset,
        duration,
        BAND_VELOCITY,
        channel=np.maximum(channel, track),  # each has its own, and the drums keep theirs
        track=track,
        tracks=tuple(map(Track, parts)),
        tempo=scores[0].tempo,
        loop=True,
    )
