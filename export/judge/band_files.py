"""The band judge's MIDI files: Lakh's songs, their flat drawings, and the takes made of those."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import mido
import numpy as np

from espressivo.core.parts import Role
from espressivo.core.units import DEFAULT_TEMPO, TICKS_PER_QUARTER
from espressivo.errors import EspressivoError
from export.band.corpus import listed_songs
from export.band.songs import (
    EXPRESSION,
    LOOP_QUARTERS,
    VOLUME,
    Channel,
    Part,
    Recording,
    Song,
    draw,
    level_curve,
)

DRAWN_VELOCITY, HIT_QUARTERS = 80, 1 / 8


def listed_clips(lakh: Path, listing: Path, *, loops: bool) -> dict[str, Song]:
    """By the name of its flat file."""
    clips = {}
    for index, path in enumerate(listed_songs(lakh, listing)):
        song = draw(read(path))
        if song is None:
            raise EspressivoError(f"{path} is not a song on one grid")
        for k, clip in enumerate(cut_loops(song) if loops else [song]):
            clips[f"{index}-{k}.mid"] = clip
    return clips


def cut_loops(song: Song) -> list[Song]:
    """For each kind of part, four bars of one part alone, from the middle of its playing."""
    loops: dict[Role, Song] = {}
    for part in song.parts:
        found = [window for window in part.windows(LOOP_QUARTERS) if part.played(window[1])]
        if found and part.role not in (Role.SUSTAINED, *loops):
            start, inside = found[len(found) // 2]
            notes = part.notes[inside]
            notes["onset"] -= start
            notes["drawn"] = np.minimum(notes["drawn"], LOOP_QUARTERS - notes["onset"])
            loop = replace(part, notes=notes, levels=part.levels - [start, 0])
            loops[part.role] = Song(song.tempo, [loop])
    return list(loops.values())


def read(path: Path, *, in_seconds: bool = False) -> Recording:
    """A part is a channel. Times are in quarters, unless `in_seconds`."""
    file = mido.MidiFile(path, clip=True)
    held, notes, moves = defaultdict(list), defaultdict(list), defaultdict(list)
    now, tempos, meters, programs = 0.0, [(0.0, DEFAULT_TEMPO)], set(), defaultdict(set)
    for m in file if in_seconds else mido.merge_tracks(file.tracks):
        now += m.time if in_seconds else m.time / file.ticks_per_beat
        if m.type == "note_on" and m.velocity:
            held[m.channel, m.note].append((now, m.velocity))
        elif m.type in ("note_on", "note_off") and held[m.channel, m.note]:
            onset, velocity = held[m.channel, m.note].pop(0)
            notes[m.channel].append((m.note, onset, now, velocity))
        elif m.type == "program_change":
            programs[m.channel].add(m.program)
        elif m.type == "control_change":
            moves[m.channel, m.control].append((now, m.value))
        elif m.type == "set_tempo" and m.tempo:
            tempos.append((now, mido.tempo2bpm(m.tempo)))
        elif m.type == "time_signature":
            meters.add((m.numerator, m.denominator))

    def channel(number: int) -> Channel:
        levels = level_curve(*(np.reshape(moves[number, c], (-1, 2)) for c in (VOLUME, EXPRESSION)))
        return Channel(number, programs[number], np.array(notes[number], float), levels)

    return Recording(list(map(channel, sorted(notes))), np.array(tempos), meters)


def write_flat(song: Song, path: Path) -> None:
    """At one velocity, with programs and no controllers."""
    tracks = [mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(song.tempo))])]
    for part in song.parts:
        events = [
            (0, 0, mido.Message("program_change", channel=part.channel, program=part.program))
        ]
        for pitch, onset, drawn, *_ in part.notes.tolist():
            release = onset + (HIT_QUARTERS if part.role == Role.DRUMS else drawn)
            on = mido.Message(
                "note_on", channel=part.channel, note=int(pitch), velocity=DRAWN_VELOCITY
            )
            events.append((round(onset * TICKS_PER_QUARTER), 2, on))
            events.append((round(release * TICKS_PER_QUARTER), 1, on.copy(velocity=0)))
        events.sort(key=lambda event: event[:2])
        deltas = np.diff([0, *(event[0] for event in events)]).tolist()
        timed = zip(events, deltas, strict=True)
        tracks.append(mido.MidiTrack(event[2].copy(time=delta) for event, delta in timed))
    mido.MidiFile(ticks_per_beat=TICKS_PER_QUARTER, tracks=tracks).save(path)


def read_take(song: Song, path: Path) -> list[Part]:
    """The song's parts as a take plays them. The k-th note of each pitch is the k-th drawn."""
    channels = {channel.number: channel for channel in read(path, in_seconds=True).channels}
    per_second, parts = song.tempo / 60, []
    for part in song.parts:
        notes, channel = part.notes.copy(), channels.get(part.channel)
        order = np.lexsort((notes["onset"], notes["pitch"]))
        if not channel or not np.array_equal(np.sort(channel.notes[:, 0]), notes["pitch"][order]):
            raise EspressivoError(f"{path} has gained or lost notes")
        _, on, off, velocity = channel.notes[np.lexsort(channel.notes.T[1::-1])].T
        notes["velocity"][order] = velocity
        notes["late"][order] = 1000 * (on - notes["onset"][order] / per_second)
        notes["held"][order] = (off - on) * per_second
        parts.append(replace(part, notes=notes, levels=channel.levels * [per_second, 1]))
    return parts
