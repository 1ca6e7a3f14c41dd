"""Classifies and makes single MIDI messages."""

from mido import Message

from espressivo.core.settings import SPECS, Settings
from espressivo.core.units import DRUM_CHANNEL
from espressivo.engine.switches import is_always_switch

Key = tuple[int, int]  # channel, pitch
Knob = tuple[int, int]  # channel, controller
ALL_CHANNELS = range(16)

# MIDI leaves controllers 102 to 119 undefined, so instruments ignore them.
MODE_CONTROLLER, AMOUNT_CONTROLLER, PROBE_CONTROLLER = 102, 103, 119
MODE_CHANGES = (124, 125, 126, 127)  # each implies All Notes Off
SILENCING_CONTROLLERS = (120, 123, *MODE_CHANGES)  # All Sound Off and All Notes Off
RESET_CONTROLLERS, SLIDE_CONTROLLER = 121, 74
SYNC_TYPES = ("clock", "start", "continue", "stop", "songpos", "quarter_frame")
REAL_TIME_SYSEX, TIME_CODE, MACHINE_CONTROL = 0x7F, 1, 6


def is_strike(message: Message) -> bool:
    return message.type == "note_on" and message.velocity > 0


def is_release(message: Message) -> bool:
    return message.type == "note_off" or (message.type == "note_on" and message.velocity == 0)


def key_of(message: Message) -> Key:
    return message.channel, message.note


def is_gesture(message: Message) -> bool:
    """One of the three with which MPE shapes a single note."""
    return message.type in ("pitchwheel", "aftertouch") or message.is_cc(SLIDE_CONTROLLER)


def is_sync(message: Message) -> bool:
    """Whether a DAW may start, stop or move on hearing it."""
    if message.type == "sysex":
        return message.data[:3:2] in [(REAL_TIME_SYSEX, n) for n in (TIME_CODE, MACHINE_CONTROL)]
    return message.type in SYNC_TYPES


def is_key_switch(key: Key) -> bool:
    """Before the engine has read it. It finds other switches by the notes around them."""
    channel, pitch = key
    return channel != DRUM_CHANNEL and bool(is_always_switch(pitch))


def release_message(key: Key) -> Message:
    return Message("note_off", channel=key[0], note=key[1])


def controller_message(knob: Knob, value: int) -> Message:
    return Message("control_change", channel=knob[0], control=knob[1], value=value)


def controlled(settings: Settings, message: Message) -> Settings | None:
    """The settings after `message`, if it is one of the port's own controllers."""
    if message.is_cc(MODE_CONTROLLER):
        modes = SPECS["mode"].choices
        return settings.updated({"mode": modes[message.value * len(modes) // 128]})
    if message.is_cc(AMOUNT_CONTROLLER):
        return settings.updated({"amount": 2 if message.value == 127 else message.value / 64})
    return None
