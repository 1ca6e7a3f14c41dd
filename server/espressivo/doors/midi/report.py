"""Tells the user what a file holds, and what will be done to it."""

from collections.abc import Sequence

import numpy as np

from espressivo.core.curves import OWN_CONTROLLERS
from espressivo.core.parts import KINDS, Role
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.core.units import DEFAULT_TEMPO
from espressivo.doors.midi.arrangement import Arrangement
from espressivo.doors.midi.events import CHANNELS
from espressivo.doors.midi.parts import Part
from espressivo.doors.midi.song import Song
from espressivo.doors.midi.timeline import SMPTE
from espressivo.engine.pickup import pickup_quarters


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def notices(song: Song, arranged: Sequence[Arrangement], *, tempo: float | None) -> list[str]:
    """What the user might not expect, and how to have it otherwise."""
    found = []
    if not song.note_count:
        found.append("no notes, so there is nothing to perform")
    elif not any(each.plan.plays(Role(r)) for each in arranged for r in set(each.score.role)):
        found.append(f"there is nothing that {arranged[0].plan.summary.split(',')[0]} performs")
    elif tempo is None and not song.states_tempo:
        found.append(f"no tempo is stated, so {DEFAULT_TEMPO:g} BPM is assumed; --tempo sets it")
    if song.smf.stated_tracks > song.smf.track_count and not song.smf.unknown:
        found.append("it has fewer tracks than its header says, so it may be incomplete")
    if tempo is not None and song.states_tempo:
        found.append("its own tempo is kept; --tempo is for files that state none")
    if any(each.wants_pedal and not each.gets_our_pedal for each in arranged):
        found.append("its own pedal is kept; --pedal switch replaces it")
    return found


def describe(song: Song, arranged: Sequence[Arrangement], settings: Settings) -> list[str]:
    """A line for the file, two for each piece's time and plan, and one for each part."""
    smf = song.smf
    time = "SMPTE time" if smf.division & SMPTE else f"{smf.division} ticks a quarter"
    tracks = counted(smf.track_count, "track")
    lines = [f"{song.name}: type {smf.type}, {tracks}, {time}, {counted(song.note_count, 'note')}"]
    for each in arranged:
        piece = each.piece
        if piece.parts:
            lines += [f"  {_time(piece.score)}", f"  plays as: {each.plan.summary}"]
        if piece.endless_count:
            lines.append(f"  {counted(piece.endless_count, 'note')} with no end will be given one")
        for part in piece.parts:
            unchosen = f"not chosen; {_following(each, settings)}"
            fate = _fate(each, part, settings) if song.selection.takes(part) else unchosen
            lines.append(f"  {_label(part)}: {fate}")
    return lines


def _time(score: Score) -> str:
    tempo, (upper, lower) = f"{score.tempo:.4g} BPM", score.meter
    if score.tempo_changes:
        tempo += f" with {counted(len(score.tempo_changes), 'change')}"
    meters, pickup = score.meter_changes, pickup_quarters(score)
    if pickup:
        (_, upper, lower), meters = meters[0], meters[1:]
    meter = f"{upper}/{lower}" + (f" with {counted(len(meters), 'change')}" if meters else "")
    minutes, seconds = divmod(round(float(score.clock.seconds(score.span_quarters[1]))), 60)
    return f"{tempo}, {meter}, {'a pickup, ' if pickup else ''}{minutes}:{seconds:02} long"


def _label(part: Part) -> str:
    port, channel = divmod(part.channel, CHANNELS)
    track = f"track {part.track + 1}" + (f' "{part.name}"' if part.name else "")
    track += f" ({part.instrument})" * (part.instrument not in ("", part.name))
    where = f"channel {channel + 1}" + (f" of port {port + 1}" if port else "")
    return f"{track}, {where}, {counted(len(part.notes), 'note')}"


def _fate(arranged: Arrangement, part: Part, settings: Settings) -> str:
    """What each of the part's instruments is taken for, and what is done to it."""
    score = arranged.score
    is_switch = score.role[part.notes] == Role.SWITCH
    played = part.notes[~is_switch]
    firsts = played[np.unique(score.track[played], return_index=True)[1]]
    fates = dict.fromkeys(_instrument(arranged, int(note), settings) for note in firsts)
    passed = f"{counted(int(is_switch.sum()), 'key-switch note')} passed through"
    return "; ".join(filter(None, [" / ".join(fates), passed * bool(is_switch.any())]))


def _instrument(arranged: Arrangement, note: int, settings: Settings) -> str:
    score = arranged.score
    track = score.tracks[score.track[note]]
    role, guessed = arranged.plan.parts[int(score.track[note]), int(score.channel[note])]
    name = role.word + " (guessed)" * guessed
    if not (arranged.plan.plays(role) and settings.amount * track.amount):
        return f"{name}; {_following(arranged, settings)}"
    done = {"express": "performed", "humanize": "humanized", "flat": "flattened"}[settings.mode]
    done += f" at amount {track.amount:g}" * (track.amount != 1)
    if KINDS[role].control == "pedal":
        done += f", with {_pedal(arranged, settings)}"
    elif KINDS[role].control == "swell" and track.controllers & OWN_CONTROLLERS["swell"]:
        done += ", with the file's own swells"
    return f"{name}; {done}"


def _pedal(arranged: Arrangement, settings: Settings) -> str:
    if not arranged.gets_our_pedal:
        return "the file's own pedal" if arranged.has_own_pedal else "no pedal"
    pedal = "pedal as held notes" if settings.pedal == "lengths" else "pedal"
    return pedal + (" in place of the file's own" if arranged.has_own_pedal else "")


def _following(arranged: Arrangement, settings: Settings) -> str:
    bends = settings.mode == "express" and arranged.plan.lock != "groove"
    rubato = bends and settings.amount * settings.rubato > 0
    return "follows the rubato alone" if rubato else "left as written"
