"""Finds models and styles by name or path, and loads each once."""

import logging
import os
import re
import threading
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from pathlib import Path

from espressivo import storage
from espressivo.core import settings
from espressivo.errors import EspressivoError, SettingError
from espressivo.models.band.model import BandModel
from espressivo.models.base import Model
from espressivo.models.basis.model import BasisModel
from espressivo.models.chain.model import ChainModel
from espressivo.models.drums.model import DrumModel
from espressivo.models.folder import MANIFEST, ModelFolder
from espressivo.models.paper import PaperModel
from espressivo.models.style.file import read_style

KINDS: dict[str, Callable[[ModelFolder], Model]] = {
    "band": BandModel,
    "basis": BasisModel,
    "chain": ChainModel,
    "drums": DrumModel,
    "paper": PaperModel,
}
STYLE_ENDING = ".style"
AUTO = settings.AUTO  # no model, but a request that the engine choose one

_NON_COMMERCIAL = re.compile(r"^\| Licence \|.*\bNC\b", re.MULTILINE)  # on a model's card
_loading = threading.Lock()


def names() -> list[str]:
    """The models that can be asked for by name. These are all that OSC and the page accept."""
    models = bundled_models()
    return sorted(models) + sorted(_user_styles().keys() - models.keys() - {AUTO})


def load(model: str) -> Model:
    """The model that the user means by a name or a path.

    Their own comes before a bundled one, so that no model added later takes a name from them.
    """
    try:
        return _open(_path(model))
    except (OSError, ValueError):
        raise SettingError(
            f"there is no model {model!r:.200}. The models are {', '.join(names())}"
        ) from None


def bundled(name: str) -> Model:
    """The model that ships under this name, whatever the user has. For the engine's choices."""
    return _open(bundled_models()[name])


def notice(model: str) -> str | None:
    """What to tell a user who asks for `model`, if the name could mean two things."""
    own = _users_own(model)
    if own and model == AUTO:
        return (
            f"{AUTO} lets Espressivo choose, so your {own} is not played. "
            "Rename it, or give its path as the model"
        )
    if own and model in bundled_models():
        return f"{model} means your {own}. Rename it to get the bundled model of that name"
    return None


def announce(model: str) -> None:
    """Log the notice about `model`, once."""
    if text := notice(model):
        _log_once(text)


def may_be_sold(model: str) -> bool:
    """Whether the model's card leaves its music free to be sold. A style has no card, and does."""
    try:
        card = (_path(model) / "README.md").read_text("utf-8", "replace")
    except (OSError, ValueError):
        return True
    return not _NON_COMMERCIAL.search(card)


@cache
def bundled_models() -> Mapping[str, Path]:
    return {
        manifest.parent.name: manifest.parent
        for manifest in storage.bundled("models").glob(f"*/{MANIFEST}")
    }


def styles_folder() -> Path:
    """Styles in here are offered by name. It may not exist yet."""
    return storage.user_folder() / "styles"


def _path(model: str) -> Path:
    return _users_own(model) or bundled_models().get(model) or Path(model)


def _users_own(model: str) -> Path | None:
    """A style of this name, or else a model folder at this path."""
    if style := _user_styles().get(model):
        return style
    if not os.path.isfile(Path(model, MANIFEST)):  # noqa: PTH113 (Path's raises on a long name)
        return None
    folder = Path(model).absolute()
    return None if folder == bundled_models().get(model) else folder


def _user_styles() -> dict[str, Path]:
    try:
        files = sorted(styles_folder().iterdir())
        return {
            file.stem: file
            for file in files
            if _is_style(file) and file.name.isprintable() and not file.name.startswith(".")
        }
    except OSError:
        return {}


def _is_style(path: Path) -> bool:
    return path.suffix.lower() == STYLE_ENDING and path.is_file()


@cache
def _log_once(text: str) -> None:
    logging.getLogger(__name__).warning("%s", text)


def _open(path: Path) -> Model:
    stat = (path / MANIFEST if path.is_dir() else path).stat()
    with _loading:
        return _load(path.absolute(), (stat.st_ino, stat.st_size, stat.st_mtime_ns))


@lru_cache(maxsize=16)
def _load(path: Path, version: tuple[int, ...]) -> Model:
    if _is_style(path):
        return read_style(path)
    folder = ModelFolder.open(path)
    kind = str(folder.manifest["kind"])
    if kind not in KINDS:
        raise EspressivoError(f"{path} is a model of an unknown kind, {kind!r}. Upgrade Espressivo")
    try:
        return KINDS[kind](folder)
    except (KeyError, TypeError, ValueError) as error:
        raise EspressivoError(f"{path / MANIFEST} is damaged: {error!r}") from None
