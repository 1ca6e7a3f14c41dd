"""With no settings, the port plays in a groove, and each part as what it is."""

from dataclasses import replace

import numpy as np
import pytest
from mido import Message

from espressivo import Score, Settings, perform
from espressivo.doors.port import planning
from espressivo.doors.port.simulation import daw_pass
from espressivo.engine.plan import Player
from espressivo.examples import LOOPS
from espressivo.examples.beats import BEATS
from tests.doors.port.playing import (
    DELAY,
    by_key,
    lengths,
    merged,
    pedalling,
    play,
    simulation,
    sounding,
    struck,
    times,
    velocities,
)

BEAT = BEATS["boom-bap"]


def first_bars(score, count=2, **changes):
    return score.select(score.onset_quarters < 4 * count, end_quarters=4 * count, **changes)


def late(out, arriving):
    return times(out) - times(arriving) - DELAY


@pytest.mark.parametrize(
    ("name", "part", "dry"),
    [
        ("eighth-chords", "keyboard", False),
        ("house-stabs", "sustained", True),
        ("bass-line", "bass", True),
    ],
)
def test_a_loop_stays_on_the_beat_from_its_first_pass(name, part, dry):
    port, arriving = simulation(), daw_pass(LOOPS[name])
    out = list(port.play(arriving))
    model = "pop" if part == "keyboard" else "band"
    assert port.stream.tape.summary.startswith(f"{model}, groove, {part}; a guess from the notes")
    assert np.abs(late(out, arriving)).max() <= 0.04
    assert late(out, arriving).std() > 0.003
    assert velocities(out).std() > 4
    assert velocities(out).mean() == pytest.approx(velocities(arriving).mean(), abs=5)
    assert bool(pedalling(out)) != dry
    if dry:
        whole = perform(LOOPS[name], Settings(part=part, lock="groove"))
        offline = whole.release_seconds - whole.onset_seconds
        assert lengths(out).mean() == pytest.approx(offline.mean(), rel=0.15)
        assert (lengths(out) < 1.4 * lengths(arriving)).all()


@pytest.mark.parametrize(
    ("part", "program", "pedalled"),
    [("auto", 0, True), ("auto", 48, False), ("sustained", 0, False), ("keyboard", 48, True)],
)
def test_the_setting_or_a_program_change_says_what_the_part_is(part, program, pedalled):
    chords = daw_pass(first_bars(LOOPS["whole-notes"]))
    out = play([(0, Message("program_change", program=program)), *chords], model="plain", part=part)
    assert bool(pedalling(out)) == pedalled


def test_only_the_keyboard_gets_the_pedal():
    chords, bass = (first_bars(LOOPS[name], tempo=120) for name in ("whole-notes", "bass-line"))
    out = play(
        merged(daw_pass(chords), daw_pass(replace(bass, channel=1), clock=False)), model="plain"
    )
    assert pedalling(out, 0)
    assert not pedalling(out, 1)


def summaries(port, arriving):
    """Each that is shown in turn."""
    shown = [port.stream.tape.summary for _ in port.play(arriving) if port.stream.tape]
    return [now for now, before in zip(shown, ["", *shown], strict=False) if now != before]


@pytest.fixture
def wavering(monkeypatch):
    """An engine that chooses another model each time that it is asked. It notes each score."""
    make_plan, asked = planning.make_plan, []

    def waver(score, settings, host):
        asked.append(score)
        return replace(
            make_plan(score, settings, host),
            piano=Player(("wild", "plain")[len(asked) % 2], chosen=False),
        )

    monkeypatch.setattr(planning, "make_plan", waver)
    return asked


LINE = Score(72 + np.arange(40) % 5, np.arange(40), 1, tempo=480)


def test_the_model_changes_once_at_most_as_notes_arrive(wavering):
    shown = summaries(simulation(lock="bar", part="keyboard"), daw_pass(LINE, clock=False))
    assert [summary.split(",")[0] for summary in shown] in (["plain"], ["plain", "wild"])
    assert 2 < len(wavering) < 10


def test_an_edit_is_played_by_the_plan_of_the_whole(wavering):
    port = simulation(lock="bar")
    list(port.play(daw_pass(LINE)))
    assert len(wavering[-1]) == len(LINE)
    whole, wavering[:] = ("wild", "plain")[len(wavering) % 2], []
    edited = replace(LINE, pitch=LINE.pitch + (LINE.onset_quarters == 20))
    shown = summaries(port, daw_pass(edited, at_seconds=20)[:-1])
    assert shown[-1].startswith(whole)
    assert not wavering


@pytest.mark.parametrize(("channel", "part"), [(9, "auto"), (0, "drums"), (0, "auto")])
def test_drums_are_played_as_drums(channel, part):
    port, arriving = simulation(part=part), daw_pass(first_bars(BEAT, channel=channel))
    out = list(port.play(arriving))
    assert port.stream.tape.summary.split(";")[0] == "drums, groove"
    assert struck(out) == struck(arriving)
    assert not sounding(out)
    assert 0.003 < np.abs(late(out, arriving)).max() <= 0.04
    hats = np.array([message.note for _, message in by_key(arriving)]) == 42
    assert velocities(out)[hats].std() > 4
    if channel == 9 or part == "drums":
        assert not pedalling(out, channel)
        assert lengths(out) == pytest.approx(lengths(arriving), abs=0.01)


def test_a_named_model_leaves_the_velocities_of_drums_alone():
    arriving = daw_pass(first_bars(BEAT, 1, channel=9))
    assert (velocities(play(arriving, model="plain")) == velocities(arriving)).all()


@pytest.mark.parametrize("delay", [0, DELAY])
def test_humanize_acts_on_drums(delay):
    arriving = daw_pass(first_bars(BEAT, channel=9))
    out = play(arriving, delay, mode="humanize")
    assert 7 <= np.abs(velocities(out) - velocities(arriving)).max() <= 10
    assert not delay or 0.003 < np.abs(late(out, arriving)).max() < 0.008


def test_a_live_drummer_does_not_wait_for_the_model():
    arriving = daw_pass(first_bars(BEAT, 1, channel=9), clock=False)
    out = play(arriving, 0, model_seconds=0.015)
    assert times(out) == pytest.approx(times(arriving), abs=0.001)
    assert (velocities(out) == velocities(arriving)).all()
