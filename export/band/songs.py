"""A band's song as someone would draw it, beside how it was played. Judge and training share it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.units import DEFAULT_TEMPO, DRUM_CHANNEL, Bools, Floats

FAMILIES = {  # General MIDI's programs, from zero
    Role.KEYBOARD: {*range(8)},
    Role.GUITAR: {*range(24, 32)},
    Role.BASS: {*range(32, 40)},
    Role.STRINGS: {*range(40, 45), *range(48, 55), *range(88, 96)},
    Role.WINDS: {*range(56, 80)},
    Role.SYNTH: {*range(80, 88)},
}
WINDOW_QUARTERS, LOOP_QUARTERS, MOST_QUARTERS = 32, 16, 512
LEAST_NOTES = 16
VOLUME, EXPRESSION = 7, 11  # controllers
RESTING_LEVEL = 100  # CC7 times CC11, before either is sent

# Onset, drawn length and held length are in quarters, and lateness is in milliseconds.
NOTE = np.dtype([(name, float) for name in ("pitch", "onset", "drawn", "velocity", "late", "held")])


@dataclass(frozen=True, eq=False)
class Channel:
    """One part as its file has it."""

    number: int
    programs: set[int]
    notes: Floats  # rows of pitch, onset, release and velocity
    levels: Floats  # rows of time and CC7 times CC11


@dataclass(frozen=True, eq=False)
class Recording:
    channels: list[Channel]
    tempos: Floats  # rows of time and tempo
    meters: set[tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Part:
    channel: int
    program: int
    role: Role  # SUSTAINED for organs, mallets and the rest, which the judge leaves out
    notes: np.ndarray  # of NOTE
    levels: Floats

    def windows(self, quarters: int) -> Iterator[tuple[float, Bools]]:
        """The start and the notes of each stretch in which the part plays."""
        place = self.notes["onset"] // quarters
        return ((index * quarters, place == index) for index in np.unique(place))

    def played(self, inside: Bools) -> set[str]:
        """Which curves a person played there. Most parts were quantised, or typed in."""
        notes = self.notes[inside]

        def varied(values: Floats, least: int) -> bool:
            return len(np.unique(values)) >= min(least, len(notes) / 2)

        velocity, late = notes["velocity"], notes["late"]
        if len(notes) < LEAST_NOTES or not varied(velocity, 12) or velocity.std() < 4:
            return set()
        timing = varied(np.rint(late), 8) and 6 <= late.std() <= 30
        length = self.role != Role.DRUMS and varied(np.round(notes["held"], 3), 12)
        return {"velocity", *["timing"] * bool(timing), *["length"] * length}

    def sounding(self, inside: Bools) -> Floats:
        """The middle of each sixteenth in which a drawn note sounds, in quarters."""
        onset, drawn = self.notes["onset"][inside], self.notes["drawn"][inside]
        spans = map(np.arange, np.rint(4 * onset), np.rint(4 * (onset + drawn)))
        return (np.unique(np.concatenate(list(spans))) + 0.5) / 4

    def level_at(self, quarters: Floats) -> Floats:
        return value_at(quarters, self.levels, RESTING_LEVEL)

    def swell(self, inside: Bools) -> Floats | None:
        """The level while the notes sound, if it goes both up and down."""
        if self.role not in (Role.STRINGS, Role.WINDS) or len(self.levels) < 12:
            return None
        curve = self.level_at(self.sounding(inside))
        moves = np.diff(curve)
        both_ways = min((moves > 0).sum(), (moves < 0).sum()) >= 6
        return curve if both_ways and curve.std() >= 4 else None

    def accents(self, inside: Bools | slice = slice(None)) -> Floats:
        """Velocities. A drum's own level is the mix and not the playing, so it is taken off."""
        notes = self.notes[inside]
        if self.role != Role.DRUMS:
            return notes["velocity"]
        drum = np.unique(notes["pitch"], return_inverse=True)[1]
        return notes["velocity"] - (np.bincount(drum, notes["velocity"]) / np.bincount(drum))[drum]

    def articulation(self) -> Floats:
        return np.log2((self.notes["held"] / self.notes["drawn"]).clip(1 / 8, 2))


@dataclass(frozen=True, eq=False)
class Song:
    tempo: float
    parts: list[Part]


def value_at(times: Floats, events: Floats, before: float) -> Floats:
    """Read a step curve, given as rows of time and value."""
    return np.append(before, events[:, 1])[np.searchsorted(events[:, 0], times, "right")]


def level_curve(volume: Floats, expression: Floats) -> Floats:
    """The product of two controllers. All three are rows of time and value."""
    times = np.union1d(volume[:, 0], expression[:, 0])
    level = value_at(times, volume, RESTING_LEVEL) * value_at(times, expression, 127) / 127
    return np.column_stack([times, level])


def draw(recording: Recording) -> Song | None:
    """None unless the song is in 4/4, has drums, and keeps to one tempo and one grid."""
    channels = [channel for channel in recording.channels if len(channel.notes) >= LEAST_NOTES]
    has_drums = any(channel.number == DRUM_CHANNEL for channel in channels)
    if not has_drums or len(channels) < 3 or not recording.meters <= {(4, 4)}:
        return None
    onsets = np.concatenate([channel.notes[:, 1] for channel in channels])
    tempos = value_at(onsets, recording.tempos, DEFAULT_TEMPO)
    tempo = float(np.median(tempos))
    if not 55 <= tempo <= 190 or np.mean(np.abs(tempos / tempo - 1) < 0.04) < 0.9:
        return None
    fit = {s: np.mean(np.abs(onsets - np.rint(onsets * s) / s) < 1 / 16) for s in (4, 3)}
    steps = max(fit, key=fit.__getitem__)
    if fit[steps] < 0.8:
        return None
    parts = [_drawn_part(channel, steps, tempo) for channel in channels]
    return Song(tempo, [part for part in parts if len(part.notes)])


def _drawn_part(channel: Channel, steps: int, tempo: float) -> Part:
    programs = channel.programs
    known = (role for role, own in FAMILIES.items() if programs and programs <= own)
    role = Role.DRUMS if channel.number == DRUM_CHANNEL else next(known, Role.SUSTAINED)
    notes = _drawn_notes(channel.notes, steps, tempo)
    notes = notes[notes["onset"] < MOST_QUARTERS]
    return Part(channel.number, min(programs, default=0), role, notes, channel.levels)


def _drawn_notes(rows: Floats, steps: int, tempo: float) -> np.ndarray:
    """On a grid of `steps` to the quarter, sorted by onset and then by pitch."""
    pitch, on, off, velocity = rows[np.argsort(-rows[:, 3], kind="stable")].T
    place = np.rint(on * steps)
    _, loudest = np.unique(place * 128 + pitch, return_index=True)
    pitch, on, off, velocity, place = (a[loudest] for a in (pitch, on, off, velocity, place))
    end = np.maximum(np.rint(off * steps), place + 1)
    places = np.append(np.unique(place), np.inf)
    following = places[np.searchsorted(places, end)]
    joined = following - off * steps <= np.minimum(steps / 2, (following - place) / 2)
    end = np.where(joined, following, end)  # a short silence is articulation, and is not drawn
    by_pitch = np.argsort(pitch, kind="stable")
    again = np.diff(pitch[by_pitch]) == 0
    earlier, later = by_pitch[:-1][again], by_pitch[1:][again]
    end[earlier] = np.minimum(end[earlier], place[later])
    late = (on - place / steps) * 60_000 / tempo
    columns = [pitch, place / steps, (end - place) / steps, velocity, late, off - on]
    return np.rec.fromarrays(columns, dtype=NOTE).view(np.ndarray)
