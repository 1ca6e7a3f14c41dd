"""Reads what a file says about its instruments: programs, drum kits and MPE zones."""

from collections.abc import Sequence

import numpy as np

from espressivo.core import mpe
from espressivo.core.arrays import groups
from espressivo.core.units import DRUM_CHANNEL, Bools, Ints
from espressivo.doors.midi.events import CHANNELS, PITCH_BEND, PROGRAM, SYSEX, Events
from espressivo.doors.midi.parts import Part

NO_PROGRAM = -1

_PARAMETER_CONTROLLERS, _DATA_CONTROLLER = (101, 100), 6
_PRESSURE, _SLIDE_CONTROLLER = 0xD0, 74
_LEAST_MEMBERS = 4  # of a zone that a file does not declare
_BANK_CONTROLLERS = 0, 32
_FIRST_MAKERS_BANK = 64  # below it, GS has variations of the General MIDI instruments
_GM2_BANKS = 120, 121
_MOST_ARTICULATIONS = 16
_GM, _GS, _XG = {2: 0x7E, 4: 0x09}, {2: 0x41, 4: 0x42}, {2: 0x43, 4: 0x4C}  # SysEx bytes, by place
_GM2_DRUM_BANKS, _XG_DRUM_BANKS = (120,), (126, 127)
_GS_PART_CHANNELS = np.array([DRUM_CHANNEL, *range(DRUM_CHANNEL), *range(10, CHANNELS)])


def instrument_channels(events: Events, onsets: Ints) -> Ints:
    """The channel of each note-on, or the master channel of its MPE zone."""
    channel, track = events.channel[onsets], events.track[onsets]
    own = channel.copy()
    notes_of = groups(track)
    for place in _zone_declarations(events):
        master, port = int(events.channel[place]), int(events.port[place]) * CHANNELS
        members = np.array(mpe.member_channels(master - port, int(events.head[place, 2]))) + port
        # A DAW gives each track its own sixteen channels.
        notes = notes_of.get(int(events.track[place]), np.arange(len(onsets)))
        own[notes[np.isin(channel[notes], members)]] = master
    for notes in notes_of.values():
        if np.array_equal(own[notes], channel[notes]) and _takes_turns(events, onsets[notes]):
            own[notes] = channel[notes] // CHANNELS * CHANNELS + mpe.LOWER_MASTER
    return own


def _zone_declarations(events: Events) -> Ints:
    masters = np.isin(events.channel % CHANNELS, (mpe.LOWER_MASTER, mpe.UPPER_MASTER))
    places = np.flatnonzero(events.is_controller(_DATA_CONTROLLER) & masters)
    for controller, value in zip(_PARAMETER_CONTROLLERS, mpe.CONFIGURATION, strict=True):
        chosen = np.flatnonzero(events.is_controller(controller) & masters)
        latest = np.append(-1, chosen)[np.searchsorted(chosen, places)]
        same = (latest >= 0) & (events.channel[latest] == events.channel[places])
        places = places[same & (events.head[latest, 2] == value)]
    kinds = events.track[places] << 24 | events.channel[places] << 8 | events.head[places, 2]
    return places[np.unique(kinds, return_index=True)[1]]


def _takes_turns(events: Events, onsets: Ints) -> bool:
    """DAWs export a zone without declaring it: note after note on a new channel, each one bent."""
    channel = events.channel[onsets]
    used = np.unique(channel)
    if len(used) < _LEAST_MEMBERS or np.mean(np.diff(channel) != 0) < 0.9:
        return False
    track = events.track[onsets[0]]
    own = events[np.arange(*np.searchsorted(events.track, [track, track + 1]))]
    programs = own.byte(1)[own.kind == PROGRAM]
    gestures = np.isin(own.kind, (PITCH_BEND, _PRESSURE)) | own.is_controller(_SLIDE_CONTROLLER)
    return bool(
        len(np.unique(programs)) <= 1
        and gestures.sum() >= len(onsets)
        and np.isin(used, own.channel[gestures]).mean() >= 0.9
    )


def programs(events: Events, onsets: Ints, parts: Sequence[Part]) -> Ints:
    """Each note's General MIDI program. A program that means something else is none.

    A track's own program wins over one that another track sends on its channel.
    """
    program = _own_or_shared(events, onsets, events.kind == PROGRAM, events.byte(1))
    upper, lower = (
        _own_or_shared(events, onsets, events.is_controller(number), events.byte(2))
        for number in _BANK_CONTROLLERS
    )
    program[(upper >= _FIRST_MAKERS_BANK) & ~np.isin(upper, _GM2_BANKS)] = NO_PROGRAM
    if not _declares_general_midi(events):
        for part in parts:
            in_a_bank = bool(np.maximum(upper[part.notes], lower[part.notes]).max() > 0)
            if (part.name or part.instrument) and _articulates(program[part.notes], in_a_bank):
                program[part.notes] = NO_PROGRAM
    return program


def _declares_general_midi(events: Events) -> bool:
    return any(_is_sysex(events, mark).any() for mark in (_GM, _GS, _XG))


def _articulates(program: Ints, in_a_bank: bool) -> bool:
    """A sample library goes from program to program to pick legato, staccato and so on. It
    numbers them from the start of the list, or keeps them in a bank of its own."""
    chosen = np.unique(program[program != NO_PROGRAM])
    return len(chosen) > 1 and bool(in_a_bank or chosen.max() < _MOST_ARTICULATIONS)


def _own_or_shared(events: Events, onsets: Ints, changes: Bools, value: Ints) -> Ints:
    own = _in_force(events, onsets, changes, events.track << 16 | events.channel, value)
    return np.where(own < 0, _in_force(events, onsets, changes, events.channel, value), own)


def on_a_kit(events: Events, onsets: Ints) -> Bools:
    """Which notes GS, XG or General MIDI 2 give to drums, on whatever channel."""
    gs_mode = _is_sysex(events, _GS | {5: 0x12, 6: 0x40, 8: 0x15})
    gs_mode &= events.head[:, 7] >> 4 == 1
    xg = _is_sysex(events, _XG)
    xg_mode = xg & (events.head[:, 5] == 0x08) & (events.head[:, 7] == 0x07)
    part = np.where(gs_mode, _GS_PART_CHANNELS[events.head[:, 7] % CHANNELS], events.head[:, 6])
    channel = np.where(gs_mode | xg_mode, events.port * CHANNELS + part, events.channel)
    mode = np.where(gs_mode, events.byte(9), events.byte(8))

    bank_changes = events.is_controller(_BANK_CONTROLLERS[0])
    bank = _in_force(events, onsets, bank_changes, events.channel, events.byte(2))
    return (_in_force(events, onsets, gs_mode | xg_mode, channel, mode) > 0) | np.isin(
        bank, _GM2_DRUM_BANKS + (_XG_DRUM_BANKS if xg.any() else ())
    )


def _is_sysex(events: Events, bytes_at: dict[int, int]) -> Bools:
    matches = events.head[:, list(bytes_at)] == list(bytes_at.values())
    return (events.kind == SYSEX) & matches.all(axis=1)


def _in_force(events: Events, onsets: Ints, changes: Bools, label: Ints, value: Ints) -> Ints:
    """For each note-on, the value of the latest change that has its label, or -1."""
    found = np.full(len(onsets), -1)
    if not changes.any():
        return found
    notes = groups(label[onsets])
    for name, places in groups(label, changes).items():
        if name in notes:
            places = places[np.argsort(events.tick[places], kind="stable")]
            latest = np.searchsorted(events.tick[places], events.tick[onsets[notes[name]]], "right")
            found[notes[name]] = np.append(-1, value[places])[latest]
    return found
