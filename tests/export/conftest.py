import pytest

from tests.export.made_up import write_corpus
from tests.export.made_up_band import write_lakh


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    return tmp_path_factory.mktemp("corpus")


@pytest.fixture(scope="session")
def corpus_flags(corpus):
    return write_corpus(corpus)


@pytest.fixture(scope="session")
def lakh_paths(tmp_path_factory):
    return write_lakh(tmp_path_factory.mktemp("lakh"))
