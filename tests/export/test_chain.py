"""A tiny run of the chain learns, resumes, exports and renders."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest
import torch

from espressivo import Settings, perform
from espressivo.cli import main as espressivo
from espressivo.doors.midi import read_song, score_to_midi
from espressivo.examples import EXAMPLES
from espressivo.features.inputs import Inputs
from espressivo.features.texture import Texture
from espressivo.models import catalog
from export import fitting, to_onnx, train
from export.chain.feel import with_feel
from export.chain.ranges import Range
from export.chain.recipe import RECIPES
from export.chain.trained import Trained
from export.corpus.match import read_match
from export.corpus.pieces import read_pieces
from export.corpus.targets import Targets

TINY = {
    "width": 64,
    "note_layers": 1,
    "chord_layers": 1,
    "steps": 44,
    "finishing_steps": 4,
    "chords_per_step": 256,
}


def start(corpus_flags, run, **changes):
    recipe = [f"{name}={value}" for name, value in (TINY | changes).items()]
    train.main(["classical", *corpus_flags, "--run", str(run), "--set", *recipe])


@pytest.fixture(scope="module")
def run(corpus_flags, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    start(corpus_flags, folder)
    return folder


@pytest.fixture(scope="module")
def model(run):
    to_onnx.main([str(run), "-o", str(run / "model")])
    return str(run / "model")


def test_it_learns_to_play_an_unseen_piece_like_its_pianist(corpus, model):
    match = read_match(corpus / "piece-0" / "a.match")
    take, short = (
        perform(match.score, Settings(model=model, lock="free")),
        match.score.duration_quarters < 1,
    )
    assert np.corrcoef(take.velocity, match.playing.velocity)[0, 1] > 0.8
    held = take.duration_quarters / match.score.duration_quarters
    assert held[short].mean() < held[~short].mean() - 0.1
    beats = np.diff(take.clock.seconds(np.arange(161))).reshape(-1, 4).mean(axis=0)
    assert beats.argmax() == 3


def test_training_leaves_the_smallest_floats_as_they_were(run):
    assert sys.float_info.min / 2 > 0


def test_it_renders(model, tmp_path):
    (tmp_path / "in.mid").write_bytes(score_to_midi(EXAMPLES["chords"]))
    files = [str(tmp_path / "in.mid"), "-o", str(tmp_path / "out.mid")]
    assert espressivo(["render", *files, "--model", model]) == 0
    assert read_song(tmp_path / "out.mid").score.velocity.std() > 3


@pytest.mark.parametrize("times", [1, 5])
def test_onnx_matches_pytorch(run, model, times):
    clip = EXAMPLES["nocturne"]
    notes = np.tile(np.arange(len(clip)), times)
    later = np.arange(times).repeat(len(clip)) * clip.span_quarters[1]
    texture = Texture.of(clip.select(notes, onset_quarters=clip.onset_quarters[notes] + later))
    eager = Trained(replace(RECIPES["classical"], **TINY), run).read(texture)
    for ours, theirs in zip(catalog.load(model).read(texture), eager, strict=True):
        assert ours == pytest.approx(theirs, abs=0.003)  # the weights are stored in float16
        assert theirs.std() > 0.03


def test_pop_learns_a_rubato_that_only_the_groove_hears(corpus, corpus_flags, tmp_path):
    tiny = ["note_layers=1", "chord_layers=1", "steps=30", "chords_per_step=256"]
    tiny += ["finishing_steps=30", "range_steps=4"]
    train.main(["pop", *corpus_flags, "--run", str(tmp_path), "--set", *tiny])
    to_onnx.main([str(tmp_path), "-o", str(tmp_path / "model")])
    piece = read_match(corpus / "piece-0" / "a.match")
    pop, unseen = catalog.load(str(tmp_path / "model")), piece.score
    assert not pop.express(unseen, Settings(lock="free")).stretch.any()
    learned = pop.express(unseen, Settings(lock="groove")).stretch[:-1]
    taught = with_feel(unseen, Targets.of(unseen, piece.playing)).stretch
    assert np.corrcoef(learned, taught)[0, 1] > 0.3


def test_a_stopped_run_ends_as_one_that_was_not(corpus_flags, run, tmp_path, monkeypatch):
    def stop(line):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(fitting.tqdm, "write", stop)  # it reports once a checkpoint is saved
        start(corpus_flags, tmp_path)
    assert 0 < torch.load(tmp_path / "unfinished.pt")["step"] < TINY["steps"]
    start(corpus_flags, tmp_path)
    resumed, unbroken = (torch.load(f / "chain.pt")["states"][1] for f in (tmp_path, run))
    assert all(torch.equal(resumed[name], unbroken[name]) for name in unbroken)


def test_a_run_is_not_resumed_with_another_recipe(corpus_flags, run):
    with pytest.raises(SystemExit, match="other settings"):
        start(corpus_flags, run, steps=49)
    assert json.loads((run / "run.json").read_text())["recipe"]["steps"] == TINY["steps"]


def test_a_range_follows_the_players_and_is_bounded(corpus):
    """Here the faster piece is played with four times the range."""
    piece = read_pieces(corpus, [corpus / "piece-0" / "a.match"])[0]
    pianist = piece.pianists[0]

    def version(tempo, size):
        speed = tempo / piece.score.tempo
        playing = replace(
            pianist.playing,
            onset_seconds=pianist.playing.onset_seconds / speed,
            release_seconds=pianist.playing.release_seconds / speed,
            velocity=64 + size * (pianist.playing.velocity - 64),
        )
        score = replace(piece.score, tempo=tempo)
        return replace(piece, score=score, pianists=[replace(pianist, playing=playing)])

    pieces, recipe = [version(60, 0.5), version(160, 2)], replace(RECIPES["pop"], range_steps=12)
    found = Range.fitted(lambda notes, *_: torch.arange(len(notes)) % 2.0, pieces, recipe)
    inputs = [Inputs.of(Texture.of(each.score)) for each in pieces]
    slow, fast = (found(*map(torch.from_numpy, (x.notes, x.chords))).item() for x in inputs)
    assert 0.7 < slow < 0.9 and 1.1 < fast < 1.4
