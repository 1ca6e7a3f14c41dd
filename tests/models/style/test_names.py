import shutil
from contextlib import closing

import pytest

from espressivo import EspressivoError, Score, Settings, perform
from espressivo.models import catalog
from espressivo.models.style.file import read_style
from espressivo.models.style.model import Style
from tests.doors.osc.harness import PORT, Harness
from tests.doors.osc.messages import message, request, result, tune
from tests.models.style.test_file import SAMPLE
from tests.paths import TESTS


@pytest.fixture
def styles(tmp_path, monkeypatch):
    monkeypatch.setenv("ESPRESSIVO_HOME", str(tmp_path))
    catalog.styles_folder().mkdir()
    return catalog.styles_folder()


def test_a_style_in_the_data_folder_is_offered_over_osc_by_name_alone(styles, learned):
    notes = tune(24)
    with closing(Harness()) as server:
        assert "mine" not in server.ask(message("models", 1, PORT))[0]
        shutil.copy(learned, styles)
        assert "mine" in server.ask(message("models", 2, PORT))[0]
        played, _ = result(server.ask(*request(3, PORT, notes, "model", "mine")))
        (refusal,) = server.ask(*request(4, PORT, notes, "model", str(styles / "mine.style")))
    score = Score([note[0] for note in notes], [note[1] / 960 for note in notes], 0.25)
    assert [note[3] for note in played] == perform(score, Settings(model=learned)).velocity.tolist()
    assert refusal[:3] == ["error", 4, "setting"]


def test_styles_follow_the_bundled_models(styles):
    bundled = catalog.names()
    for name in ("Ånna 2.STYLE", "classical.style", "auto.style", "._hidden.style", "notes.txt"):
        shutil.copy(SAMPLE, styles / name)
    (styles / "folder.style").mkdir()
    assert catalog.names() == [*bundled, "Ånna 2"]
    assert isinstance(catalog.load("Ånna 2"), Style)


@pytest.mark.parametrize("name", sorted(catalog.bundled_models()))
def test_a_name_that_the_user_gives_means_their_style(styles, name):
    assert catalog.notice(name) is None
    style = shutil.copy(SAMPLE, styles / f"{name}.style")
    assert isinstance(catalog.load(name), Style)
    assert not isinstance(catalog.bundled(name), Style)
    assert f"means your {style}" in catalog.notice(name)


def test_so_does_their_model_folder_but_no_other_folder(styles, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(TESTS / "models" / "format-1", "solo")
    (tmp_path / "drums").mkdir()
    assert catalog.load("solo") is catalog.load("./solo") is not catalog.bundled("solo")
    assert catalog.load("drums") is catalog.bundled("drums")
    assert catalog.notice("solo")
    assert not catalog.notice("./solo")


def test_a_style_named_auto_is_announced_once_with_a_way_to_reach_it(styles, caplog):
    shutil.copy(SAMPLE, styles / "auto.style")
    catalog.announce("auto")
    catalog.announce("auto")
    (said,) = caplog.messages
    assert "auto.style is not played. Rename it, or give its path" in said


def test_a_style_is_loaded_once_and_again_when_it_is_learned_anew(styles, learned):
    shutil.copy(SAMPLE, styles / "mine.style")
    first = catalog.load("mine")
    assert catalog.load("mine") is first
    shutil.copy(learned, styles / "mine.style")
    sizes = [len(s.aspects["velocity"].values) for s in (catalog.load("mine"), read_style(learned))]
    assert sizes[0] == sizes[1] != len(first.aspects["velocity"].values)


def test_an_unknown_name_is_refused_with_the_known_ones(styles):
    shutil.copy(SAMPLE, styles / "mine.style")
    with pytest.raises(EspressivoError, match=r"no model 'mien'.*basis-linear.*mine"):
        catalog.load("mien")


def test_the_terms_of_a_name_are_those_of_the_model_that_it_means(styles):
    unsold = {name for name in catalog.names() if not catalog.may_be_sold(name)}
    assert unsold == {"classical", "paper", "basis-linear", "basis-network", "basis-recurrent"}
    shutil.copy(SAMPLE, styles / "paper.style")
    assert catalog.may_be_sold("paper")
    assert catalog.may_be_sold("auto")
