"""`espressivo render`, as a user runs it."""

import os
import signal
import subprocess
import sys
import wave
from pathlib import Path

import pytest

from espressivo import Settings
from espressivo.cli import main
from espressivo.commands import render_file
from espressivo.doors.midi import Selection, perform_song, read_song, workers
from espressivo.models import catalog
from tests.doors.midi.building import (
    Heard,
    controller,
    melody,
    meta,
    meter,
    midi_file,
    note,
    on,
    piano,
    program,
    render,
    riff,
    tempo,
)
from tests.doors.midi.large import drawn_piece

SONG = midi_file([tempo(0, 100), program(0, 0), *piano()])


@pytest.fixture(autouse=True)
def in_a_folder_with_a_song(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put("song.mid")


@pytest.fixture
def run(capsys):
    def run(*words):
        return main(["render", *words]), *capsys.readouterr()

    return run


def put(name, data=SONG):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(data)


def files(folder="."):
    found = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def test_one_file_gets_one_line_of_summary(run):
    code, out, err = run("song.mid", "-o", "take.mid", "--seed", "2", "--lock", "bar")
    assert (code, err) == (0, "")
    assert out.startswith("Rendered 1 file, 40 notes, to take.mid in ")
    assert out.count("\n") == 1
    assert files() == {"song.mid": SONG, "take.mid": render(SONG, seed=2, lock="bar")}


@pytest.mark.parametrize("output", ["out", "out.v2/"])
def test_one_file_keeps_its_name_in_a_folder(run, output):
    run("song.mid", "-o", output)
    assert list(files(output)) == ["song.mid"]


def test_a_folder_keeps_its_names_and_subfolders(run):
    names = {"LOUD.MID", "a b/月の光.midi", "a b/c/Ноктюрн.kar", "-x.Rmi"}
    for name in (*names, "notes.txt", "._LOUD.MID"):
        put(f"in/{name}")
    for _ in range(2):  # the second run must not take the first one's output for input
        assert run("in", "song.mid", "-o", "in/out")[0] == 0
        assert files("in/out") == dict.fromkeys({*names, "song.mid"}, render(SONG))


def test_bad_files_are_reported_and_the_rest_are_done(run):
    put("in/a.mid", b"not music at all")
    put("in/b.mid")
    put("out/a.mid", b"an earlier take")
    code, out, err = run("in", "gone.mid", "-o", "out")
    assert code == 1
    assert err.splitlines()[0] == f"espressivo: {Path('in/a.mid')}: it is not a MIDI file"
    assert "cannot read gone.mid" in err.splitlines()[1]
    assert out.endswith("2 files failed.\n")
    assert files("out") == {"a.mid": b"an earlier take", "b.mid": render(SONG)}


def test_a_folder_that_cannot_be_read_is_reported_and_the_rest_are_done(run, monkeypatch):
    def iterdir(folder, usual=Path.iterdir):
        if folder.name == "locked":
            raise PermissionError  # a folder's own mode would not stop root
        return usual(folder)

    put("in/locked/a.mid")
    put("in/z.mid")
    monkeypatch.setattr(Path, "iterdir", iterdir)
    code, _, err = run("in", "-o", "out")
    assert (code, list(files("out"))) == (1, ["z.mid"])
    assert f"cannot read {Path('in/locked')}" in err


def test_a_read_only_output_folder_is_refused_before_any_work(run, monkeypatch, performed):
    monkeypatch.setattr(os, "access", lambda *_: False)
    code, _, err = run("song.mid", "-o", "new/out")
    assert (code, performed) == (1, [])
    assert f"{Path.cwd()} is read-only" in err


def test_a_file_named_twice_is_rendered_once(run):
    out = run("song.mid", str(Path("song.mid").absolute()), "-o", "out")[1]
    assert out.startswith("Rendered 1 file")


def test_a_pattern_is_expanded_unless_a_file_has_that_name(run):
    for name in ("a[1].mid", "a1.mid", "b.mid"):
        put(f"in/{name}")
    run("in/a*.mid", "-o", "out")
    assert set(files("out")) == {"a[1].mid", "a1.mid"}
    run("in/a[1].mid", "-o", "one")
    assert set(files("one")) == {"a[1].mid"}


def test_a_fault_of_our_own_is_reported_like_any_other(run, monkeypatch):
    monkeypatch.setattr(render_file, "perform_song", lambda *_, **__: 1 / 0)
    code, _, err = run("song.mid", "-o", "take.mid")
    assert code == 1
    assert "song.mid: Espressivo itself failed, with ZeroDivisionError" in err


def test_several_processes_give_the_same_files_as_one(run, monkeypatch):
    for seed in range(3):
        put(f"in/{seed}.mid", drawn_piece(300, seed))
    put("in/bad.mid", bytes(2 * workers.BYTES_WORTH_A_PROCESS))
    monkeypatch.setattr(workers, "usable_cores", lambda: 2)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    code, _, err = run("in", "-o", "out")
    assert (code, err.count("bad.mid")) == (1, 1)
    assert files("out") == {f"{seed}.mid": render(drawn_piece(300, seed)) for seed in range(3)}


# Worker processes import this script too.
ENDLESS_RENDER = """
import signal, sys, time
from espressivo.cli import main
from espressivo.commands import render_file
from espressivo.doors.midi import workers

def endless(*_, **__):
    print("working", flush=True)
    while True:
        time.sleep(0.01)

render_file.perform_song = endless
if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits none
    workers.usable_cores, workers.BYTES_WORTH_A_PROCESS = lambda: int(sys.argv[1]), 1
    sys.exit(main(["render", "in", "-o", "out"]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it needs process groups")
@pytest.mark.parametrize(("cores", "whole_group"), [(1, True), (2, True), (2, False)])
def test_ctrl_c_does_not_wait_for_the_files_in_hand(cores, whole_group):
    for name in "abcdefgh":
        put(f"in/{name}.mid")
    put("endless.py", ENDLESS_RENDER.encode())
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    words = [sys.executable, "endless.py", str(cores)]
    with subprocess.Popen(words, start_new_session=True, **pipes) as command:
        try:
            assert command.stdout.readline().startswith("working")
            (os.killpg if whole_group else os.kill)(command.pid, signal.SIGINT)
            _, err = command.communicate(timeout=120)  # it returns once no worker is left
        finally:
            command.kill()
    assert (command.returncode, err) == (130, "Stopped. Any file that was written is whole.\n")
    assert not Path("out").exists()


def test_a_failed_write_leaves_the_earlier_output(run, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    put("take.mid", b"an earlier take")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert run("song.mid", "-o", "take.mid") == (
        1,
        "",
        "espressivo: cannot write take.mid: No space left on device\n",
    )
    assert files() == {"song.mid": SONG, "take.mid": b"an earlier take"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("song.mid -o song.mid", "is an input"),
        ("song.mid -o .", "is an input"),
        ("song.mid -o new/../song.mid", "is an input"),
        ("song.mid -o link.mid", "is an input"),
        ("in -o in", "is an input"),
        ("song.mid -o in/song.mid --like in/song.mid", "is an input"),
        ("song.mid in -o out", "would both be written"),
        ("in -o take.mid", "need a folder"),
        ("empty -o out", "has no MIDI files"),
        ("song.mid", "-o OUT"),
        ("song.mid -o take.mp3", "cannot write .mp3"),
        ("song.mid -o song.mid/take.mid", "cannot write"),
        ("song.mid link.mid -o song.mid/out", "song.mid is not a folder"),
        ("song.mid -o -", "needs the name"),
        ("song.mid -o take.png", "use --plot"),
        ("song.mid link.mid -o out --plot take.png", "one input file"),
        ("song.mid -o take.mid --plot take.pdf", ".png"),
        ("song.mid -o take.mid --soundfont piano.sf2", "take.wav"),
        ("song.mid -o take.mid --like gone.mid", "cannot read gone.mid"),
        ("song.mid -o take.mid --tracks 5", "Tracks with notes: 1"),
        ("song.mid link.mid -o out --tempo 0", "tempo must be"),
        ("song.mid link.mid -o out --tempo nan", "tempo must be"),
        ("song.mid link.mid -o out --amount 3", "amount must be"),
        ("song.mid link.mid -o out --model nobody", "no model"),
        ("song.mid --dry-run --model nobody", "no model"),
        ("song.mid link.mid -o out --weight nothing=1", "no weight 'nothing'"),
        ("song.mid -o take.mid --mode flat --like song.mid", "flat has none"),
        ("*.kar -o out", "cannot read *.kar"),
    ],
)
def test_a_wrong_command_gets_one_message_and_changes_nothing(run, words, cause):
    put("in/song.mid")
    Path("empty").mkdir()
    os.link("song.mid", "link.mid")
    before = files()
    code, out, err = run(*words.split())
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert cause in err
    assert files() == before


@pytest.mark.parametrize("numbers", ["0", "17", "3-2", "1,", "piano", "1-2-3"])
def test_wrong_channel_numbers_are_refused(run, capsys, numbers):
    with pytest.raises(SystemExit):
        run("song.mid", "-n", "--channels", numbers)
    assert "numbers from 1 to 16" in capsys.readouterr().err


def test_an_input_is_overwritten_when_the_user_asks(run):
    assert run("song.mid", "-o", "song.mid", "--overwrite")[0] == 0
    assert files() == {"song.mid": render(SONG)}


def test_an_rmi_file_keeps_its_wrapper_unless_it_is_renamed(run):
    credits = {"before": b"DISP\x03\0\0\0abc\0", "after": b"LIST\x04\0\0\0INFO"}
    put("song.rmi", riff(SONG, **credits))
    run("song.rmi", "-o", "take.rmi")
    run("song.rmi", "-o", "take.mid")
    assert files()["take.rmi"] == riff(render(SONG), **credits)
    assert files()["take.mid"] == render(SONG)


def test_a_missing_tempo_is_mentioned_once_and_can_be_given(run):
    put("in/a.mid", midi_file([program(0, 0), *piano()]))
    put("in/b.mid", midi_file([program(0, 0), *piano()]))
    err = run("in", "-o", "out")[2]
    assert err.count("\n") == 1
    assert "a.mid and 1 more: no tempo is stated, so 120 BPM is assumed" in err
    err = run("in", "song.mid", "-o", "out", "--tempo", "100")[2]
    assert err == "song.mid: its own tempo is kept; --tempo is for files that state none\n"
    assert files("out")["a.mid"] == render(SONG)


def test_the_pedal_flag_asks_for_our_pedal(run):
    put("pedalled.mid", midi_file([tempo(0, 100), program(0, 0), controller(9, 64, 99), *piano()]))
    assert "its own pedal is kept" in run("pedalled.mid", "-o", "kept.mid")[2]
    assert run("pedalled.mid", "-o", "ours.mid", "--pedal", "switch")[2] == ""
    assert [value for _, value in Heard(files()["kept.mid"]).pedal()] == [99]
    assert files()["ours.mid"] == render(SONG)


def test_a_dry_run_says_what_would_be_done_to_each_part(run):
    conductor = [tempo(0, 60), meter(0, 1, 2), meter(960, 3, 2)]
    keys = [meta(0, 3, "Flügel\x1b".encode()), *piano(), *note(0, 5, 9)]
    flute, drums = [program(0, 73, 1), *melody(1)], [on(0, 36, channel=9)]
    put("band.mid", midi_file(conductor, keys, flute, drums, melody(2)))
    code, out, _ = run("band.mid", "-o", "out", "--dry-run", "--tracks", "2-4")
    assert code == 0
    assert out.splitlines() == [
        "band.mid: type 1, 5 tracks, 960 ticks a quarter, 74 notes",
        "  60 BPM, 3/4, a pickup, 0:16 long",
        "  plays as: band, groove, keyboard + drums + winds",
        "  1 note with no end will be given one",
        '  track 2 "Flügel", channel 1, 41 notes: keyboard; performed, with pedal; '
        "1 key-switch note passed through",
        "  track 3, channel 2, 16 notes: winds; performed",
        "  track 4, channel 10, 1 note: drums; performed",
        "  track 5, channel 3, 16 notes: not chosen; left as written",
        "Read 1 file, 74 notes, and wrote nothing.",
    ]
    assert not Path("out").exists()


def test_a_played_opening_is_given_to_the_model(run, performed):
    put("clip.mid", drawn_piece(140))
    put("played.mid", render(drawn_piece(49), tempo_map="off"))
    assert run("clip.mid", "-o", "take.mid", "--like", "played.mid")[0] == 0
    score, like = performed[-1]
    assert (len(score), len(like)) == (140, 49)


def test_a_weight_changes_the_take(run):
    slider = catalog.load("basis-linear").sliders[0]
    weight = f"{slider.name}={slider.high}"
    assert run("song.mid", "-o", "take.mid", "--model", "basis-linear", "--weight", weight)[0] == 0
    assert files()["take.mid"] == render(SONG, model="basis-linear", weight=weight)
    assert files()["take.mid"] != render(SONG, model="basis-linear")


def test_a_picture_of_the_take(run):
    pytest.importorskip("matplotlib")
    assert run("song.mid", "--plot", "take.png")[0] == 0
    assert files()["take.png"].startswith(b"\x89PNG")


def test_the_sound_of_the_take(run):
    code, _, err = run("song.mid", "-o", "take.WAV")
    if "pip install" in err and not os.environ.get("CI"):
        pytest.skip("the sound extra is not installed")
    assert code == 0
    with wave.open("take.WAV") as sound:
        assert sound.getnframes() / sound.getframerate() >= Heard(render(SONG)).file.length - 0.1


def test_each_pattern_of_a_type_2_file_has_a_performance_and_a_picture_says_which(run):
    pytest.importorskip("matplotlib")
    put("two.mid", midi_file([tempo(0, 100), *piano()], melody(), type=2))
    take = perform_song(read_song("two.mid"), Settings())
    assert [len(each) for each in take.performances] == [40, 16]
    second = perform_song(read_song("two.mid", selection=Selection(tracks={2})), Settings())
    assert len(Heard(second.main_midi).notes()) == len(second.performance) == 16
    assert run("two.mid", "-o", "take.mid")[2] == ""
    assert "one of its 2 patterns; --tracks" in run("two.mid", "--plot", "take.png")[2]
