"""The band judge gives the real playing 1, and a flat take 0."""

import json
import shutil
import subprocess
import sys

import mido
import pytest

from espressivo.errors import EspressivoError
from export.judge import band as judge
from export.judge.band_figures import CURVES
from export.judge.band_files import listed_clips, write_flat
from tests.export.made_up_band import SONGS
from tests.paths import ROOT

FIRST_JUDGE = ROOT.parent / "shared" / "judge" / "band.py"


@pytest.fixture(scope="module")
def clips(lakh_paths):
    return listed_clips(*lakh_paths[:2], loops=False)


def test_the_real_playing_scores_one(clips, lakh_paths, tmp_path):
    shutil.copy(lakh_paths[0] / SONGS[-1], tmp_path / "0-0.mid")
    found = judge.score_folder(clips, tmp_path)
    for key in (*(f"pitched_{curve}" for curve in CURVES), "drums_velocity", "drums_form"):
        assert (found[key], found[f"{key}_spread"]) == pytest.approx((1, 1), abs=0.01)


def test_a_flat_take_scores_nothing_and_a_lost_note_is_an_error(clips, tmp_path):
    flat = tmp_path / "0-0.mid"
    write_flat(clips[flat.name], flat)
    found = judge.score_folder(clips, tmp_path)
    assert [found[f"pitched_{curve}"] for curve in CURVES] == [0] * len(CURVES)
    file = mido.MidiFile(flat)
    del file.tracks[1][1]
    file.save(flat)
    with pytest.raises(EspressivoError, match="gained or lost notes"):
        judge.score_folder(clips, tmp_path)


def test_one_command_renders_loops_and_prints_their_table(lakh_paths, capsys):
    judge.main([*map(str, lakh_paths[:2]), "render --mode humanize", "--loops"])
    rows = {line.split("|")[1].strip(): line for line in capsys.readouterr().out.split("\n")[:10]}
    assert abs(float(rows["guitar"].split("|")[2].split()[0])) < 0.3
    assert "(" not in rows["winds"]


@pytest.mark.skipif(not FIRST_JUDGE.exists(), reason="needs ../shared")
def test_it_agrees_with_the_judge_that_it_was_made_from(clips, lakh_paths, tmp_path):
    def first_judge(*words):
        command = [sys.executable, FIRST_JUDGE, *words]
        return subprocess.run(command, check=True, capture_output=True).stdout

    first_judge("make", *lakh_paths[:2], tmp_path)
    shutil.copy(lakh_paths[0] / SONGS[0], tmp_path / "0-0.mid")  # another playing of its notes
    ours = judge.score_folder(clips, tmp_path)
    ours = {key.removeprefix("pitched_"): value for key, value in ours.items()}
    theirs = json.loads(first_judge("score", tmp_path, tmp_path, "--json"))
    assert ours == pytest.approx(theirs, abs=1e-3)
