"""The promises, on generated songs; and no surprise from any bytes at all."""

from collections import Counter
from contextlib import suppress
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from espressivo import EspressivoError, Settings
from espressivo.doors.midi import parse_song, perform_song
from espressivo.doors.midi.arrangement import Brief, arrange
from espressivo.doors.midi.report import describe
from espressivo.doors.midi.take import PlayedSong
from tests.doors.midi import building
from tests.doors.midi.building import Heard, midi_file, render, riff

ticks = st.integers(0, 32).map(lambda step: step * 48) | st.integers(0, 1600)
channels = st.sampled_from([0, 0, 1, 9])
values = st.integers(0, 127)
notes = st.builds(
    building.note,
    ticks,
    st.sampled_from([12, 36, 60, 60, 61, 72, 120]),
    st.sampled_from([0, 1, 24, 48, 96, 400]),
    st.integers(1, 127),
    channels,
)
others = st.one_of(
    st.builds(building.controller, ticks, st.sampled_from([1, 7, 64, 123]), values, channels),
    st.builds(building.program, ticks, st.sampled_from([0, 40]), channels),
    st.builds(building.meta, ticks, st.sampled_from([1, 5, 6]), st.binary(max_size=4)),
    st.builds(building.tempo, ticks, st.integers(20, 400)),
    st.builds(building.meter, ticks, st.integers(1, 12), st.integers(1, 4)),
    st.tuples(ticks, values.map(lambda value: bytes([0xE0, 0, value]))),
)
tracks = st.builds(sum, st.lists(notes, min_size=1, max_size=16), st.lists(others, max_size=8))
songs = st.builds(
    lambda tracks, type, division: midi_file(*tracks, type=type, division=division),
    st.lists(tracks, min_size=1, max_size=3),
    st.sampled_from([1, 1, 2]),
    st.sampled_from([96, 100, 480]),
)
choices = st.fixed_dictionaries(
    {
        "mode": st.sampled_from(["express", "express", "humanize", "flat"]),
        "amount": st.sampled_from([0.3, 1, 2]),
        "pedal": st.sampled_from(["switch", "half", "lengths", "off"]),
        "lock": st.sampled_from(["free", "clip", "bar", "beat", "groove", "auto"]),
        "model": st.sampled_from(["auto", "classical"]),
        "tempo_map": st.sampled_from(["on", "off"]),
        "humanize_position": st.sampled_from([10, 500]),
        "seed": st.integers(0, 3),
    }
)


def other_events(heard):
    return Counter(
        (track, bytes(message.bytes()))
        for track, _, message in heard.events
        if message.type not in ("note_on", "set_tempo")
        and not (message.is_cc(64) or message.is_cc(11))
    )


def overlaps(heard):
    return [a[:3] == b[:3] and a.release > b.onset for a, b in pairwise(heard.notes())]


@settings(max_examples=100)
@given(songs, choices)
def test_nothing_is_lost_and_nothing_newly_overlaps(data, chosen):
    written, played = Heard(data), Heard(render(data, **chosen))
    assert [one[:3] for one in played.notes()] == [one[:3] for one in written.notes()]
    assert other_events(played) == other_events(written)
    assert all(map(bool.__le__, overlaps(played), overlaps(written)))
    for before, after in zip(written.notes(), played.notes(), strict=True):
        assert 1 <= after.velocity <= 127
        if before.channel == 9:
            left_alone = chosen["mode"] != "humanize" and chosen["model"] != "auto"
        else:
            left_alone = not 21 <= before.pitch <= 108
        if left_alone:
            assert after.velocity == before.velocity
    last_swells = {(track, m.channel): m.value for track, _, m in played.events if m.is_cc(11)}
    assert set(last_swells.values()) <= {127}
    for channel in (0, 1, 9):
        kept = Counter(value for _, value in played.pedal(channel))
        own = Counter(value for _, value in written.pedal(channel))
        assert kept == own if channel == 9 or chosen["mode"] != "express" else kept >= own


@given(songs, choices)
def test_each_channel_keeps_the_order_of_its_other_events(data, chosen):
    def in_order(heard):
        types = ("control_change", "program_change", "pitchwheel")
        found = [(track, m) for track, _, m in heard.events if m.type in types]
        return sorted(found, key=lambda event: (event[0], event[1].channel))

    played = render(data, **chosen | {"pedal": "off", "swell": "off"})
    assert in_order(Heard(played)) == in_order(Heard(data))


@given(songs, choices)
def test_amount_0_returns_the_input(data, chosen):
    assert render(data, **chosen | {"amount": 0}) == data


def damaged(data, edits):
    for place, length, patch in edits:
        data = data[: place % len(data)] + patch + data[place % len(data) + length :] or b"?"
    return data


edits = st.lists(
    st.tuples(st.integers(0, 999), st.integers(0, 3), st.binary(max_size=3)), max_size=3
)
any_bytes = st.one_of(
    st.binary(),
    st.binary().map(midi_file),
    st.builds(damaged, songs | songs.map(riff), edits),
)


def timed_notes(score):
    seconds = score.clock.seconds([score.onset_quarters, score.release_quarters])
    return sorted(zip(score.channel, score.pitch, *seconds, score.velocity, strict=True))


@given(songs, choices)
def test_a_take_holds_the_same_pieces_before_and_after_it_is_written(data, values):
    song, chosen = parse_song(data, "any"), Settings(**values)
    played = PlayedSong.of(song, arrange(song, Brief.of(chosen, replace_pedal=False)), chosen, None)
    for place, read in enumerate(parse_song(played.to_bytes(), "take").pieces):
        held = played.piece(place)
        assert held.events.message.tolist() == read.events.message.tolist()
        assert timed_notes(held.score) == timed_notes(read.score)
        assert held.score.pitch.tolist() == song.pieces[place].score.pitch.tolist()


@settings(max_examples=200)
@given(any_bytes, st.sampled_from(["on", "off"]))
def test_any_bytes_are_rendered_whole_or_refused(data, tempo_map):
    song = take = None
    with suppress(EspressivoError):
        song = parse_song(data, "any")
        arranged = arrange(song, Brief.of(Settings(), replace_pedal=False))
        describe(song, arranged, Settings())
        take = perform_song(song, Settings(tempo_map=tempo_map))
    assert take is None or parse_song(take.midi, "played").note_count == song.note_count
