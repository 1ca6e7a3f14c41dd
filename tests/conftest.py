from pathlib import Path

import hypothesis
import pytest

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[hypothesis.HealthCheck.too_slow],
)
hypothesis.settings.load_profile("seeded")

# These only compute. The rest open ports, JACK or a browser, so they all run in one process.
COMPUTING = ("core", "doors/midi", "engine", "export", "features", "models")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        path = item.path.relative_to(Path(__file__).parent).as_posix()
        item.add_marker(pytest.mark.xdist_group(path if path.startswith(COMPUTING) else "live"))


@pytest.fixture(scope="session")
def shared():
    """The outside material beside the checkout: corpora, the judge, other people's MIDI files."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("../shared is absent")
    return folder


@pytest.fixture(scope="session", autouse=True)
def empty_user_folder(tmp_path_factory):
    """No test sees or changes the real user's styles."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ESPRESSIVO_HOME", str(tmp_path_factory.mktemp("user-folder")))
        yield
