"""A tiny run of `band` learns its players' habits, and exports what it learned."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from espressivo import Score, Settings
from espressivo.core.curves import swell_lane
from espressivo.core.parts import Role
from espressivo.errors import EspressivoError
from espressivo.features.band.chords import Chords
from espressivo.features.band.others import DRUM_ROWS, PITCHED_ROWS
from espressivo.features.band.tables import chord_table
from espressivo.models import catalog
from espressivo.models.band.reading import read_band
from export import to_onnx, train
from export.band import training
from export.band.batches import Sampler
from export.band.corpus import Lakh
from export.band.recipe import Recipe
from export.band.targets import Playing, drawn_score
from tests.export.made_up_band import CHORD, SONGS

TINY = {"width": 64, "note_width": 32, "layers": 1, "steps": 60, "form_steps": 60}
TINY |= {"windows_per_step": 6, "learning_rate": 0.01}


@pytest.fixture(scope="module")
def lakh(lakh_paths, tmp_path_factory):
    return Lakh(*lakh_paths, tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="module")
def run(lakh, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    paths = [f"--{name}={path}" for name, path in vars(lakh).items()]
    recipe = [f"{name}={value}" for name, value in TINY.items()]
    train.main(["band", *paths, "--run", str(folder), "--set", *recipe])
    to_onnx.main([str(folder), "-o", str(folder / "model")])
    return folder


@pytest.fixture(scope="module")
def song(lakh):
    return drawn_score(Playing.of(lakh.validation_songs()[0]).notes)


@pytest.fixture(scope="module")
def take(run, song):
    return catalog.load(str(run / "model")).express(song, Settings())


def off_less_on(song, role, values):
    own, off = song.role == role, song.onset_quarters % 1 > 0
    return values[own & off].mean() - values[own & ~off].mean()


def test_it_learns_velocity_timing_and_length(song, take):
    assert off_less_on(song, Role.BASS, take.velocity) > 10
    assert off_less_on(song, Role.BASS, take.offset_seconds) > 0.004
    assert off_less_on(song, Role.BASS, take.articulation) > 0.3


def test_it_learns_which_way_the_hand_goes(song, take):
    guitar = song.role == Role.GUITAR
    strings = take.offset_seconds[guitar].reshape(-1, len(CHORD))
    on_beat = song.onset_quarters[guitar][:: len(CHORD)] % 1 == 0
    assert (np.diff(strings[on_beat]) < 0).all() and (np.diff(strings[~on_beat]) > 0).all()


def test_it_learns_the_swell_and_the_form(song, take):
    strings = song.role == Role.STRINGS
    swell = take.curves[swell_lane(song.part[strings][0])]
    assert np.corrcoef(swell.values, np.cos(swell.quarters * np.pi / 2))[0, 1] > 0.7
    drums, full = song.role == Role.DRUMS, (song.onset_quarters - 4) // 32 % 2 == 1
    assert take.velocity[drums & full].mean() > take.velocity[drums & ~full].mean() + 5


@pytest.mark.parametrize("notes", [slice(None), slice(1), slice(70)])
def test_onnx_reads_as_pytorch_does(run, song, notes):
    score = song.select(notes)
    ours = read_band(score, catalog.load(str(run / "model")).networks)
    theirs = read_band(score, training.in_torch(*training.trained(Recipe(**TINY), run)))
    np.testing.assert_allclose(ours.levels, theirs.levels, atol=0.01)
    np.testing.assert_allclose(ours.pitched.played, theirs.pitched.played, atol=0.02)
    np.testing.assert_allclose(ours.pitched.swell, theirs.pitched.swell, atol=0.02)


def test_listed_artists_and_titles_are_kept_out_and_broken_files_skipped(lakh, tmp_path):
    corpus = shutil.copytree(lakh.corpus, tmp_path / "clean_midi")
    for other in ("Test/Six.mid", "Valid/Seven.mid", "Able/five.2.mid"):
        (corpus / other).parent.mkdir(exist_ok=True)
        shutil.copy(corpus / SONGS[0], corpus / other)
    (corpus / "Able/Broken.mid").write_bytes(b"MThd")
    assert len(replace(lakh, corpus=corpus, cache=tmp_path).training()) == len(SONGS) - 2


def test_a_listed_song_that_is_missing_is_named(lakh, tmp_path):
    with pytest.raises(EspressivoError, match=r"Five\.mid, which does not exist"):
        replace(lakh, corpus=tmp_path).training()


@pytest.mark.parametrize("way", ["looped", "arriving", "by_hand", "swung", "in_three"])
def test_each_way_of_varying_a_clip_gives_finite_inputs_and_some_targets(lakh, way):
    never = dict.fromkeys(["looped", "arriving", "by_hand", "swung", "in_three"], 0.0)
    recipe = Recipe(**never | {way: 1.0}, redrawn=0.7, windows_per_step=16)
    batch = Sampler(lakh.training(), recipe).draw(np.random.default_rng(0))
    assert all(table.isfinite().all() for table in batch.inputs)
    assert batch.targets[:, 0].isfinite().float().mean() > 0.9


def test_blanking_the_bands_columns_is_the_same_as_taking_the_band_away(song: Score):
    """Training sends a part's band away by blanking them."""

    def guitar_among(*roles):
        score = song.select(np.isin(song.role, [Role.GUITAR, *roles]))
        return chord_table(Chords.of(score, score.role == Role.GUITAR))

    table = guitar_among(*Role)
    assert table[:, -PITCHED_ROWS:].any()
    table[:, -PITCHED_ROWS:] = 0
    np.testing.assert_array_equal(table, guitar_among(Role.DRUMS))
    table[:, -PITCHED_ROWS - DRUM_ROWS :] = 0
    np.testing.assert_array_equal(table, guitar_among())
