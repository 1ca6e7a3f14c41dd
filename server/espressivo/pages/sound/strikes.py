"""What a piano's strings and a kit's drums do when they play a MIDI file."""

from dataclasses import dataclass, fields

import numpy as np

from espressivo.core.clock import step_at
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import EPSILON, PEDAL_CONTROLLER, PEDAL_DOWN, Bools, Floats, Ints
from espressivo.doors.midi import parse_song
from espressivo.doors.midi.piece import Piece
from espressivo.engine import cast
from espressivo.features.kit import general_midi_keys
from espressivo.pages.kit import is_drum

SHORTEST_SECONDS, LONGEST_SECONDS = 0.02, 16.0
HIT_SECONDS = 2.4  # a drum has no damper, and by then even a cymbal has all but died


@dataclass(frozen=True, eq=False)
class Strikes:
    """Each note from hammer to damper, so with the pedal in its length. One string to a pitch."""

    pitch: Ints  # of a drum, its General MIDI key
    velocity: Ints
    onset_seconds: Floats
    damped_seconds: Floats
    is_drum: Bools

    @property
    def keys(self) -> "Strikes":
        return self._only(~self.is_drum)

    @property
    def drums(self) -> "Strikes":
        return self._only(self.is_drum)

    @property
    def end_seconds(self) -> float:
        return float(self.damped_seconds.max(initial=0))

    def _only(self, notes: Bools) -> "Strikes":
        return Strikes(*(getattr(self, field.name)[notes] for field in fields(self)))


def read_strikes(midi: bytes, written: Score | None = None) -> Strikes:
    """Every note but key switches, with each channel under its own sustain pedal.

    `written` is the score that the file is a take of, with its roles. It tells drums and switches
    better than the played notes can, and it knows what the user said they are.
    """
    piece = parse_song(midi, "the take").main_piece
    score = cast(piece.score)
    role = score.role if written is None else _roles(score, written)
    drums = is_drum(role, score.channel)
    keys = ~drums & (role != Role.SWITCH)
    onset, damped = score.clock.seconds([score.onset_quarters, _damped_quarters(piece)])
    strings = _on_one_piano(score.pitch[keys], score.velocity[keys], onset[keys], damped[keys])
    hit = onset[drums]
    hits = general_midi_keys(score.select(drums)), score.velocity[drums], hit, hit + HIT_SECONDS
    columns: list[np.ndarray] = [np.append(*pair) for pair in zip(strings, hits, strict=True)]
    columns.append(np.repeat([False, True], [len(strings[0]), len(hit)]))
    return Strikes(*columns)


def _roles(played: Score, written: Score) -> Ints:
    """A played note has the role of the same key in the same written part, if there is one."""

    def names(score: Score) -> list[tuple[int, int]]:
        return list(zip(score.part.tolist(), score.pitch.tolist(), strict=True))

    roles = dict(zip(names(written), written.role.tolist(), strict=True))
    return np.array(list(map(roles.get, names(played), played.role)), int)


def _damped_quarters(piece: Piece) -> Floats:
    """A note that is let go under the pedal rings until the pedal lifts, or the file ends."""
    events, score = piece.events, piece.score
    damped = score.release_quarters.copy()
    is_pedal = events.is_controller(PEDAL_CONTROLLER)
    for channel in np.unique(events.channel[is_pedal]):
        moves = events.in_time(is_pedal & (events.channel == channel))
        quarters, depth = events.tick[moves] / piece.per_quarter, events.byte(2)[moves]
        lifts = np.append(quarters[depth < PEDAL_DOWN], events.tick.max() / piece.per_quarter)
        held = (score.channel == channel) & (step_at(damped, quarters, depth) >= PEDAL_DOWN)
        damped[held] = lifts[np.searchsorted(lifts[:-1], damped[held] - EPSILON)]
    return damped


def _on_one_piano(
    pitch: Ints, velocity: Ints, onset: Floats, damped: Floats
) -> tuple[Ints, Ints, Floats, Floats]:
    """A string that is struck again carries on as the new note. Of a unison, the louder stays."""
    order = np.lexsort((velocity, onset, pitch))
    pitch, velocity, onset = pitch[order], velocity[order], onset[order]
    damped = np.maximum(damped[order], onset + SHORTEST_SECONDS)
    for key in np.unique(pitch):
        string = pitch == key
        next_onset = np.append(onset[string][1:], np.inf)
        damped[string] = np.minimum(np.maximum.accumulate(damped[string]), next_onset)
    damped = np.minimum(damped, onset + LONGEST_SECONDS)
    heard = damped > onset
    return pitch[heard], velocity[heard], onset[heard], damped[heard]
