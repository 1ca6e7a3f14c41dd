"""Commands as the manuals of 30b950e and a62784e give them, held to the effect that they had.

Nothing here may be changed to suit the product. Those of the first release run on each kind of
music, since `auto` came later, and treats the kinds differently.
"""

import shutil
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from espressivo.cli import main
from tests.doors.midi.building import midi_file, tempo
from tests.paths import TESTS
from tests.releases.music import FILES, LOOP, Played, events


@pytest.fixture(autouse=True)
def in_a_folder_of_music(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ESPRESSIVO_HOME", str(tmp_path / "home"))
    for name, data in FILES.items():
        Path(name).write_bytes(data)


def render(song, flags=""):
    assert main(["render", song, "-o", "take.mid", *flags.split()]) == 0
    return Played(Path("take.mid").read_bytes())


@cache
def drawn_and_plain(song):
    return {"drawn": Played(FILES[song]), "plain": render(song)}


def takes(song, flags):
    return SimpleNamespace(**drawn_and_plain(song), take=render(song, flags))


def differs(aspect):
    return lambda t: not np.array_equal(getattr(t.take, aspect), getattr(t.plain, aspect))


def is_drawn(aspect):
    return lambda t: np.array_equal(getattr(t.take, aspect), getattr(t.drawn, aspect))


def change(t, take, aspect="velocity"):
    return np.abs(getattr(take, aspect) - getattr(t.drawn, aspect))


def tune_over_chords(take):
    high = take.column("pitch") > 65
    return take.velocity[high].mean() - take.velocity[~high].mean()


def chord_spread(t, take):
    return np.mean([np.ptp(take.seconds[t.drawn.onsets == at]) for at in set(t.drawn.onsets)])


def keeps_the_bar_lines(t):
    return change(t, t.take, "seconds")[t.drawn.onsets % 4 == 0].max() < 0.1


FIRST = {
    "": lambda t: t.take.velocity.std() > 2 and t.take.pedal == {0, 127},
    "--amount 0": lambda t: t.take.data == t.drawn.data,
    "--amount 2": lambda t: change(t, t.take).mean() > 1.5 * change(t, t.plain).mean(),
    "--dynamics 0": is_drawn("velocity"),
    "--timing 0 --rubato 0": is_drawn("seconds"),
    "--timing 2": lambda t: chord_spread(t, t.take) > chord_spread(t, t.plain),
    "--rubato 2": differs("seconds"),
    "--articulation 0 --timing 0 --rubato 0": is_drawn("lengths"),
    "--pedal off": lambda t: not t.take.pedal,
    "--pedal half": lambda t: t.take.pedal - {0, 127},
    "--pedal lengths": lambda t: not t.take.pedal and t.take.lengths.sum() > t.plain.lengths.sum(),
    "--mode flat": lambda t: np.ptp(t.take.velocity) == 0 and not t.take.pedal,
    "--mode humanize": lambda t: 5 < change(t, t.take).max() <= 10 and not t.take.pedal,
    "--mode humanize --humanize-velocity 30": lambda t: 20 < change(t, t.take).max() <= 30,
    "--mode humanize --humanize-position 0": is_drawn("onsets"),
    "--seed 3": differs("velocity"),
    "--seed 3 --variation 0": lambda t: t.take.data == t.plain.data,
    "--power 2": lambda t: t.take.velocity.mean() > t.plain.velocity.mean() + 2,
    "--voicing 2": lambda t: tune_over_chords(t.take) > tune_over_chords(t.plain),
    "--legato -2": lambda t: t.take.lengths.sum() < t.plain.lengths.sum(),
    "--linger 2": differs("seconds"),
    "--roll 2": lambda t: chord_spread(t, t.take) > chord_spread(t, t.plain),
    "--lock free": lambda t: len(t.take.tempos) > 3,
    "--model classical --lock free": lambda t: len(t.take.tempos) > 3,
    "--model classical --tempo-map off --lock bar": lambda t: (
        len(t.take.tempos) == 1 and keeps_the_bar_lines(t) and not is_drawn("onsets")(t)
    ),
    "--model pop --lock bar": lambda t: keeps_the_bar_lines(t) and t.take.velocity.std() > 2,
    "--model paper": differs("velocity"),
    "--model basis-recurrent --weight downbeats=2 --weight dynamics.high_notes=0": differs(
        "velocity"
    ),
    "--weight dynamics.mean=20": lambda t: t.take.velocity.mean() > t.plain.velocity.mean() + 15,
    "--weight dynamics.high_notes=3": differs("velocity"),
    "--weight tempo.long_notes=4": differs("seconds"),
    "--weight tempo.spread=2": differs("seconds"),
    "--weight tempo.mean=1.5": lambda t: 1.3 < t.drawn.seconds.max() / t.take.seconds.max() < 1.7,
    "--model classical --weight tempo.mean=1.5": lambda t: (
        1.3 < t.drawn.seconds.max() / t.take.seconds.max() < 1.7
    ),
}


@pytest.mark.parametrize("song", ["piece.mid", "loop.mid", "band.mid"])
@pytest.mark.parametrize("flags", FIRST)
def test_first_release_flags(song, flags):
    assert FIRST[flags](takes(song, flags))


@pytest.mark.parametrize("flags", ["--lock free", "--lock bar"])
def test_first_release_pop_piano_has_rubato_when_it_is_asked_for(flags):
    assert len(render("pop.mid", flags).tempos) > 3


@pytest.mark.parametrize("flags", ["--tracks 2", "--channels 1"])
def test_first_release_choice_of_parts(flags):
    t = takes("band.mid", flags)
    assert t.take.velocity.std() > 2
    assert [t.take.column("velocity", channel).std() for channel in (1, 9)] == [0, 0]


def test_first_release_tempo_dry_run_and_folders():
    assert render("untimed.mid", "--tempo 60 --amount 0").tempos == {1_000_000}
    assert main(["render", "loop.mid", "-o", "dry.mid", "--dry-run"]) == 0
    assert not Path("dry.mid").exists()
    Path("songs").mkdir()
    shutil.copy("loop.mid", "songs")
    assert main(["render", "songs/", "-o", "takes/", "--model", "pop", "--lock", "bar"]) == 0
    assert Path("takes/loop.mid").read_bytes() == render("loop.mid", "--model pop --lock bar").data


@pytest.mark.parametrize("song", ["loop.mid", "band.mid"])
def test_first_release_like_is_followed(song):
    loud = [[pitch, at * 9 // 8, length, 110] for pitch, at, length, _ in LOOP if at < 12 * 960]
    Path("played.mid").write_bytes(midi_file([tempo(0, 100), *events(loud)]))
    t = takes(song, "--like played.mid")
    assert t.take.velocity.mean() > t.plain.velocity.mean() + 10


@pytest.mark.parametrize("song", ["loop.mid", "band.mid", "beat.mid"])
@pytest.mark.parametrize("played", [FILES["piece.mid"], midi_file([])], ids=["other", "empty"])
def test_first_release_like_that_cannot_be_used_is_refused(song, played, capsys):
    Path("played.mid").write_bytes(played)
    assert main(["render", song, "-o", "take.mid", "--like", "played.mid"]) == 1
    assert "the playing" in capsys.readouterr().err
    assert not Path("take.mid").exists()


def test_first_release_named_model_plays_notes_that_look_like_a_beat():
    assert render("beat.mid", "--model classical").velocity.std() > 1


@pytest.mark.parametrize("name", ["mine", "solo", "drums", "band"])
def test_first_release_style_is_played_by_its_name_and_by_no_other(name):
    sample, plain = TESTS / "style" / "sample-1.style", render("band.mid", "--seed 1")
    Path("home/styles").mkdir(parents=True)
    shutil.copy(sample, f"home/styles/{name}.style")
    shutil.copy(sample, "other.style")
    for song in ("piece.mid", "loop.mid"):
        assert render(song, f"--model {name}").data == render(song, "--model other.style").data
    assert render("band.mid", "--seed 1").data == plain.data


@pytest.mark.parametrize(("name", "notice"), [("solo", "means your"), ("auto", "give its path")])
def test_a_name_that_a_later_release_took_gets_one_notice(name, notice, caplog):
    Path("home/styles").mkdir(parents=True)
    shutil.copy(TESTS / "style" / "sample-1.style", f"home/styles/{name}.style")
    render("loop.mid", f"--model {name}")
    assert [notice in said for said in caplog.messages] == [True]


def is_still(t, channel):
    return t.take.heard.notes(channel) == t.drawn.heard.notes(channel)


def in_the_groove(t):
    return len(t.take.tempos) == 1 and 0 < change(t, t.take, "seconds").max() < 0.041


SECOND = {
    ("loop.mid", ""): in_the_groove,
    ("band.mid", ""): lambda t: in_the_groove(t) and not is_still(t, 1) and not is_still(t, 9),
    ("piece.mid", "--lock groove"): in_the_groove,
    ("piece.mid", "--model solo"): lambda t: len(t.take.tempos) > 3,
    ("loop.mid", "--model auto --lock auto --part auto"): lambda t: t.take.data == t.plain.data,
    ("loop.mid", "--part sustained"): lambda t: not t.take.pedal and t.take.velocity.std() > 1,
    ("loop.mid", "--part bass"): lambda t: not t.take.pedal,
    ("band.mid", "--part 2=bass,3-4=keyboard"): lambda t: (
        not t.take.pedal and t.take.heard.pedal(1)
    ),
    ("band.mid", "--part bass --part 2=keyboard"): lambda t: (
        t.take.pedal and not t.take.heard.pedal(1)
    ),
    ("band.mid", "--model pop"): lambda t: is_still(t, 9) and not is_still(t, 0),
    ("band.mid", "--model drums"): lambda t: is_drawn("velocity")(t) and not is_still(t, 9),
    ("beat.mid", ""): lambda t: not t.take.pedal and t.take.velocity.std() > 2,
    ("beat.mid", "--part drums"): lambda t: t.take.data == t.plain.data,
    ("beat.mid", "--part keyboard"): differs("velocity"),
}


@pytest.mark.parametrize(("song", "flags"), SECOND)
def test_second_release_flags(song, flags):
    assert SECOND[song, flags](takes(song, flags))
