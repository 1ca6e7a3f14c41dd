"""Messages to send, and ways to read what comes out."""

from collections import Counter, defaultdict

import numpy as np
from mido import Message

from espressivo import Settings
from espressivo.doors.port import Setup
from espressivo.doors.port.messages import PROBE_CONTROLLER, is_release, is_strike, key_of
from espressivo.doors.port.simulation import Simulation
from espressivo.doors.port.stream import Timed
from espressivo.examples import EXAMPLES

DELAY = Setup.delay_seconds
STOP = Message("stop")


def on(pitch, velocity=64, channel=0):
    return Message("note_on", note=pitch, velocity=velocity, channel=channel)


def off(pitch, channel=0):
    return Message("note_off", note=pitch, channel=channel)


def cc(control, value, channel=0):
    return Message("control_change", control=control, value=value, channel=channel)


def jump(sixteenths):
    return Message("songpos", pos=sixteenths)


def bars(count, **changes):
    """The opening of the first example, in 4/4 at 120 BPM, with no note outlasting it."""
    clip, end = next(iter(EXAMPLES.values())), 4 * count
    kept = clip.onset_quarters < end
    lengths = np.minimum(clip.release_quarters, end) - clip.onset_quarters
    fields = {"tempo": 120, "meter": (4, 4), "loop": False, "end_quarters": end} | changes
    return clip.select(kept, duration_quarters=lengths[kept], **fields)


def setup(delay=DELAY, *, early_seconds=0.0, sends_clock=False, **settings):
    """A named model keeps its own rubato, so that no network lends it a groove."""
    settings = ({"lock": "bar"} if "model" in settings else {}) | settings
    return Setup(Settings(**settings), delay, early_seconds=early_seconds, sends_clock=sends_clock)


def simulation(*arguments, model_seconds=0.005, **settings):
    return Simulation(setup(*arguments, **settings), model_seconds=model_seconds)


def merged(*streams):
    return sorted((Timed(*timed) for stream in streams for timed in stream), key=lambda t: t[0])


def play(arriving, *arguments, **settings):
    return list(simulation(*arguments, **settings).play(merged(arriving)))


def by_key(timed, wanted=is_strike):
    """The k-th note on a key comes out as the k-th, so this order pairs input with output."""
    return sorted((t for t in timed if wanted(t[1])), key=lambda t: key_of(t[1]))


def velocities(timed):
    return np.array([message.velocity for _, message in by_key(timed)])


def times(timed, wanted=is_strike):
    return np.array([seconds for seconds, _ in by_key(timed, wanted)])


def lengths(timed):
    return times(timed, is_release) - times(timed)


def pedalling(timed, channel=0):
    return [(seconds, m.value) for seconds, m in timed if m.is_cc(64) and m.channel == channel]


def fingering(timed):
    """For each key, True at each strike and False at each release."""
    keys = defaultdict(list)
    for _, message in timed:
        if is_strike(message) or is_release(message):
            keys[key_of(message)].append(is_strike(message))
    return keys


def struck(timed):
    return Counter(key_of(message) for _, message in timed if is_strike(message))


def sounding(timed):
    """The keys and pedals that are still down."""
    down = Counter()
    for _, message in timed:
        if is_strike(message):
            down[key_of(message)] += 1
        elif is_release(message):
            down[key_of(message)] = max(down[key_of(message)] - 1, 0)
        elif message.is_cc(64) or message.is_cc(66):
            down[message.channel, "pedal" if message.control == 64 else "sostenuto"] = message.value
    return set(+down)


def others(timed):
    """All but notes, the sustain pedal and the feedback probe."""
    return [
        Timed(seconds, m)
        for seconds, m in timed
        if not (is_strike(m) or is_release(m) or m.is_cc(64) or m.is_cc(PROBE_CONTROLLER))
    ]
