"""What each instrument does when it plays a MIDI file."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from espressivo.core.arrays import groups
from espressivo.core.curves import PEDAL, Controller
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import (
    EPSILON,
    MAX_VELOCITY,
    PEDAL_CONTROLLER,
    PEDAL_DOWN,
    Bools,
    Floats,
    Ints,
)
from espressivo.doors.midi import parse_song
from espressivo.doors.midi.piece import Piece
from espressivo.engine import cast
from espressivo.features.kit import general_midi_keys
from espressivo.pages.kit import is_drum
from espressivo.pages.sound.programs import HOLDING, KIT, PIANO, program_of
from espressivo.pages.sound.voices import Controls, Steps, Voice

SHORTEST_SECONDS, LONGEST_SECONDS, MOST_HELD_SECONDS = 0.02, 16.0, 160.0
HIT_SECONDS = 2.4  # a drum has no damper, and by then even a cymbal has all but died
SKETCH_PAST_SECONDS, SKETCH_RING_SECONDS = 0.3, 0.1
_COLUMNS = ("pitch", "velocity", "onset_seconds", "damped_seconds", "voice", "part")


@dataclass(frozen=True, eq=False)
class Strikes:
    """Each note until it is damped, so with the pedal in its length."""

    pitch: Ints  # of a drum, its General MIDI key
    velocity: Ints
    onset_seconds: Floats
    damped_seconds: Floats
    voice: Ints  # places in `voices`
    part: Ints  # places in the piece's parts
    voices: tuple[Voice, ...]

    @property
    def program(self) -> Ints:
        return np.array([voice.program for voice in self.voices], int)[self.voice]

    @property
    def is_drum(self) -> Bools:
        return self.program == KIT

    @property
    def holds(self) -> Bools:
        return np.isin(self.program, list(HOLDING))

    @property
    def end_seconds(self) -> float:
        return float(self.damped_seconds.max(initial=0))

    def select(self, notes: Bools | Ints) -> "Strikes":
        return replace(self, **{name: getattr(self, name)[notes] for name in _COLUMNS})

    def without(self, parts: Collection[int]) -> "Strikes":
        return self.select(~np.isin(self.part, list(parts)))

    def sketched(self, seconds: float) -> "Strikes":
        """Much the same sound from that moment on, with less of what came before it to play.

        Echoes are left out, and so are old hits. An old note that holds is struck afresh.
        """
        recent = seconds - SKETCH_PAST_SECONDS
        onset = np.where(self.holds, np.maximum(self.onset_seconds, recent), self.onset_seconds)
        rings = self.damped_seconds + SKETCH_RING_SECONDS > seconds
        return replace(self, onset_seconds=onset).select(rings & ~(self.is_drum & (onset < recent)))


def read_strikes(
    midi: bytes,
    written: Score | None = None,
    *,
    controllers: Sequence[Controller] = (),
    on_piano: bool = False,
) -> Strikes:
    """`strikes_of` a file's main piece."""
    piece = parse_song(midi, "the take").main_piece
    return strikes_of(piece, written, controllers=controllers, on_piano=on_piano)


def strikes_of(
    piece: Piece,
    written: Score | None,
    *,
    controllers: Sequence[Controller],
    on_piano: bool = False,
) -> Strikes:
    """Every note but key switches.

    `written` is the score that the piece is a take of, with its roles. It tells the parts better
    than the played notes can, and it knows what the user said they are. `controllers` are the
    take's, so that a swell is heard on any controller.
    With `on_piano`, all pitched parts share one piano, which heeds nothing but the pedal.
    """
    score = piece.score
    role = heard_roles(score, written)
    drums = is_drum(role, score.channel)
    onset, release = score.clock.seconds([score.onset_quarters, score.release_quarters])
    pitch, velocity = score.pitch.copy(), score.velocity.copy()
    pitch[drums] = general_midi_keys(score.select(drums))
    program, part, controls = _programs(score, role, drums), part_places(piece), Controls(piece)
    swells = {own: each for each in controllers if each.lane != PEDAL for own in each.parts}
    end = float(score.clock.seconds(piece.events.tick.max(initial=0) / piece.per_quarter))

    voices, voice = [Voice(KIT), Voice(PIANO)], np.where(drums, 0, 1)
    for notes in groups(score.channel << 8 | program).values():
        first, reach = notes[0], controls.reaching(np.unique(part[notes]).tolist())
        own = controls.voice(reach, int(program[first]), swells.get(int(score.part[first])))
        if drums[first]:  # they share one kit, so a channel's level goes into its hits
            level = 1 if on_piano else own.level.at(onset[notes])
            velocity[notes] = np.minimum(np.rint(velocity[notes] * level), MAX_VELOCITY)
            release[notes] = onset[notes] + HIT_SECONDS
            continue
        pedal = controls.steps(reach, PEDAL_CONTROLLER, 0)
        release[notes] = _under_pedal(release[notes], pedal, end)
        if not on_piano:
            voice[notes] = len(voices)
            voices.append(own)
    strikes = Strikes(pitch, velocity, onset, release, voice, part, tuple(voices))
    return _within_longest(_on_strings(strikes.select((role != Role.SWITCH) & (velocity > 0))))


def heard_roles(played: Score, written: Score | None) -> Ints:
    """A note has the role of the same key in the same written part.

    Where there is none, or that part is left as written, it has the role that it would by default.
    """
    role = np.full(len(played), int(Role.WRITTEN))
    if written is not None and len(written):
        keys, first = np.unique(written.part << 7 | written.pitch, return_index=True)
        own = played.part << 7 | played.pitch
        place = np.minimum(np.searchsorted(keys, own), len(keys) - 1)
        role = np.where(keys[place] == own, written.role[first][place], role)
    return np.where(role == Role.WRITTEN, cast(played).role, role) if Role.WRITTEN in role else role


def _programs(score: Score, role: Ints, drums: Bools) -> Ints:
    program = np.where(drums, KIT, PIANO)
    for notes in groups(score.track * len(Role) + role, ~drums).values():
        program[notes] = program_of(score.tracks[score.track[notes[0]]], Role(role[notes[0]]))
    return program


def part_places(piece: Piece) -> Ints:
    """For each note, the place of its part."""
    part = np.zeros(len(piece.score), int)
    for place, each in enumerate(piece.parts):
        part[each.notes] = place
    return part


def _under_pedal(release: Floats, pedal: Steps, end: float) -> Floats:
    """A note that is let go under the pedal rings until the pedal lifts, or the file ends."""
    lifts = np.append(pedal.seconds[pedal.values < PEDAL_DOWN], end)
    lift = lifts[np.searchsorted(lifts[:-1], release - EPSILON)]
    return np.where(pedal.at(release) >= PEDAL_DOWN, lift, release)


def _on_strings(strikes: Strikes) -> Strikes:
    """A string that is struck again carries on as the new note. Of a unison, the louder stays."""
    string = strikes.voice << 7 | strikes.pitch
    order = np.lexsort((strikes.velocity, strikes.onset_seconds, string))
    strikes, string = strikes.select(order), string[order]
    onset = strikes.onset_seconds
    damped = np.maximum(strikes.damped_seconds, onset + SHORTEST_SECONDS)
    for notes in groups(string, ~strikes.is_drum).values():
        next_onset = np.append(onset[notes[1:]], np.inf)
        damped[notes] = np.minimum(np.maximum.accumulate(damped[notes]), next_onset)
    return replace(strikes, damped_seconds=damped).select(damped > onset)


def _within_longest(strikes: Strikes) -> Strikes:
    """To play a stretch, each of its notes is played from its start, so none may be long.

    A note that dies away is cut short, and one that holds is struck again.
    """
    length = np.minimum(strikes.damped_seconds - strikes.onset_seconds, MOST_HELD_SECONDS)
    count = np.where(strikes.holds, np.ceil(length / LONGEST_SECONDS), 1).astype(int)
    again = strikes.select(np.repeat(np.arange(len(count)), count))
    turn = np.arange(count.sum()) - np.repeat(count.cumsum() - count, count)
    onset = again.onset_seconds + turn * LONGEST_SECONDS
    damped = np.minimum(again.damped_seconds, onset + LONGEST_SECONDS)
    return replace(again, onset_seconds=onset, damped_seconds=damped)
