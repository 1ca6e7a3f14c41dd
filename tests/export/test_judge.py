"""The judge, and the POP909 conversion that feeds it."""

import json
import subprocess
import sys
import tarfile
from dataclasses import replace

import pytest

from espressivo import EspressivoError
from espressivo.cli import main as espressivo
from espressivo.doors.midi import score_to_midi
from export.corpus import pop909
from export.judge.__main__ import main as judge
from export.judge.clips import listed_clips
from export.judge.scoring import read_rendered, score_clips
from export.judge.table import print_table, rendered_rows
from tests.paths import ROOT

LISTS = ROOT / "export" / "judge"


@pytest.fixture
def clips(corpus, corpus_flags):
    return listed_clips(corpus, corpus / "test.txt")


def unpack(archive, folder, wanted):
    """The first files whose names pass `wanted`. The rest of the archive is not read."""
    found = 0
    with tarfile.open(archive, "r|xz") as members:
        for member in members:
            if wanted(member.name) and member.isfile():
                (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
                (folder / member.name).write_bytes(members.extractfile(member).read())
                found += 1
            elif found and member.isfile() and member.name.endswith((".match", "beat_midi.txt")):
                return


def outside(script, *words):
    done = subprocess.run([sys.executable, script, *words], capture_output=True, check=True)
    return done.stdout


def test_a_pianist_scores_one_against_themself(clips):
    alone = [replace(clip, pianists=clip.pianists[:1]) for clip in clips]
    figures = score_clips(alone, lambda clip: clip.pianists[0])
    for name in ("velocity", "tempo", "ioi", "asynchrony", "articulation", "pedal"):
        assert (figures[name], figures[f"{name}_spread"]) == (1, 1)
    assert figures["blur"] == 1


def test_flat_clips_score_nothing(corpus, clips, tmp_path, capsys):
    listed = [str(corpus), str(corpus / "test.txt"), str(tmp_path)]
    judge(["make", *listed])
    judge(["score", *listed, "--json"])
    figures = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert figures["velocity"] == figures["tempo"] == figures["pedal"] == 0
    assert figures["velocity_pianists"] > 0.9


def test_a_lost_note_is_refused(clips, tmp_path):
    score, path = clips[0].score, tmp_path / "short.mid"
    path.write_bytes(score_to_midi(score.select(slice(1, None))))
    with pytest.raises(EspressivoError, match=f"pitch {score.pitch[0]} had"):
        read_rendered(score, path)


def test_a_piece_that_is_not_in_the_corpus_is_named(corpus):
    with pytest.raises(SystemExit, match="bwv_862"):
        judge(["table", str(corpus), str(LISTS / "test-pieces.txt"), "render"])


def test_one_command_prints_the_table_that_the_outside_judge_gives(
    shared, corpus, clips, tmp_path, capsys
):
    script, way = shared / "judge" / "judge.py", "render --model basis-linear --lock free"
    judge(["table", str(corpus), str(corpus / "test.txt"), way])
    ours = capsys.readouterr().out
    outside(script, "make", corpus, corpus / "test.txt", tmp_path)
    print_table(
        rendered_rows(
            tmp_path / "flat",
            [way],
            lambda rendered: json.loads(outside(script, "score", tmp_path, rendered, "--json")),
        )
    )
    assert way in ours
    assert ours.startswith(capsys.readouterr().out)


@pytest.mark.parametrize("flags", [[], ["--whole"]])
def test_the_figures_for_real_pianists_agree_with_the_outside_judge(
    shared, tmp_path, capsys, flags
):
    script, listing = shared / "judge" / "judge.py", tmp_path / "pieces.txt"
    folder = "asap-dataset/Bach/Fugue/bwv_848"
    unpack(shared / "corpus" / "asap-dataset.tar.xz", tmp_path, lambda name: folder in name)
    listing.write_text(f"{folder}/*.match")
    flat, takes = tmp_path / "flat", tmp_path / "takes"
    outside(script, "make", tmp_path, listing, tmp_path, *flags)
    espressivo(["render", str(flat), "-o", str(takes), "--model", "basis-linear"])
    judge(["score", str(tmp_path), str(listing), str(takes), "--json", *flags])
    ours = json.loads(capsys.readouterr().out.splitlines()[-1])
    theirs = json.loads(outside(script, "score", tmp_path, takes, "--json"))
    assert ours == pytest.approx(theirs, abs=0.002, nan_ok=True)
    assert ours["velocity"] > 0.2


@pytest.mark.parametrize("name", ["test-pieces.txt", "test-songs.txt"])
def test_the_lists_are_the_outside_judges(shared, name):
    assert (LISTS / name).read_text().split() == (shared / "judge" / name).read_text().split()


def test_pop909_converts_to_the_match_files_that_pop_was_trained_on(shared, tmp_path):
    corpora = shared / "corpus"
    unpack(corpora / "pop909-published.tar.xz", tmp_path, lambda name: "/001/" in name)
    unpack(corpora / "pop909.tar.xz", tmp_path, lambda name: name.endswith("/001.match"))
    pop909.main([str(tmp_path), str(tmp_path / "ours")])
    ours, theirs = (tmp_path / folder / "001.match" for folder in ("ours", "pop909"))
    assert ours.read_text() == theirs.read_text()
