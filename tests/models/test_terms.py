"""Whatever `auto` chooses, a musician may sell the result."""

import re

import pytest

from espressivo.engine.choice import AUTO_MODELS, SOLO
from espressivo.models import catalog
from espressivo.models.folder import ModelFolder

FOLDERS = catalog.bundled_models()
NON_COMMERCIAL = re.compile(r"\bNC\b|\b(non?|not for)\W*commercial", re.IGNORECASE)


def card(name):
    return (FOLDERS[name] / "README.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", sorted(FOLDERS))
def test_each_card_gives_its_terms_and_the_licence_file_lists_the_model(name):
    assert re.search(r"^\| Licence \|.*(CC BY|MIT)", card(name), re.MULTILINE)
    assert f"`{name}`" in (FOLDERS[name].parent / "LICENSE.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", AUTO_MODELS)
def test_auto_chooses_no_model_with_a_non_commercial_term(name):
    assert not NON_COMMERCIAL.search(card(name))


@pytest.mark.parametrize("name", ["classical", "paper", "basis-linear"])
def test_the_term_is_found_on_the_cards_that_have_it(name):
    assert NON_COMMERCIAL.search(card(name))


def test_the_model_that_others_borrow_from_was_trained_for_commercial_use():
    assert ModelFolder.open(FOLDERS[SOLO]).manifest["recipe"].get("atepp_only")
