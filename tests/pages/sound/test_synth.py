"""The synthesiser's other process, which may come and go without anyone hearing it."""

import multiprocessing
import time

import pytest

from espressivo.pages.sound.piano import bundled_soundfont
from espressivo.pages.sound.synth import OtherProcess, Synth
from tests.pages.sound.listening import bundled_piano, midi_of

MIDI = midi_of([(60, 0, 0.2, 90)])


@pytest.fixture
def bank():
    bundled_piano()
    earlier = set(multiprocessing.active_children())
    yield bundled_soundfont("pretty_midi")
    for process in set(multiprocessing.active_children()) - earlier:
        process.kill()


def first_answer(other, bank):
    deadline = time.monotonic() + 60
    while not (wav := other.play(bank, MIDI)) and time.monotonic() < deadline:
        time.sleep(0.02)
    return wav


def started(other, bank):
    earlier = set(multiprocessing.active_children())
    assert other.play(bank, MIDI) is None  # nobody waits while it starts
    (process,) = set(multiprocessing.active_children()) - earlier
    return process


def test_it_gives_the_same_sound_and_returns_after_it_is_ended(bank):
    other = OtherProcess()
    process = started(other, bank)
    assert first_answer(other, bank) == Synth(bank).play(MIDI)
    process.kill()
    process.join()
    assert other.play(bank, MIDI) is None
    assert first_answer(other, bank) == Synth(bank).play(MIDI)


def test_it_ends_by_itself_when_idle(bank):
    process = started(OtherProcess(idle_seconds=0.1), bank)
    process.join(60)
    assert process.exitcode == 0


def test_one_that_never_got_ready_is_not_started_again(bank):
    other = OtherProcess()
    process = started(other, bank)
    process.kill()
    process.join()
    running = multiprocessing.active_children()
    assert [other.play(bank, MIDI) for _ in range(3)] == [None] * 3
    assert multiprocessing.active_children() == running


def test_a_fault_there_is_left_for_the_parent_to_name(bank, tmp_path, capfd):
    other = OtherProcess()
    assert first_answer(other, bank)
    assert other.play(tmp_path / "gone.sf2", MIDI) is None
    assert not capfd.readouterr().err
