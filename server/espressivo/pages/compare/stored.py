"""The format of the store's index. docs/compare.md describes it."""

import itertools
import json
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from espressivo.errors import EspressivoError

FORMAT = 1
INDEX = "index.json"

Json = dict[str, Any]
Check = Callable[[Any], bool]


def _a(*kinds: type) -> Check:
    return lambda value: type(value) in kinds and (type(value) is not float or math.isfinite(value))


def _list(item: Check) -> Check:
    return lambda value: isinstance(value, list) and all(map(item, value))


def _table(item: Check, keys: str = ".*") -> Check:
    return lambda value: (
        isinstance(value, dict)
        and all(re.fullmatch(keys, key) and item(each) for key, each in value.items())
    )


def _record(*, whole: bool = False, **fields: Check) -> Check:
    """Unless it must be `whole`, any of its fields may be absent."""
    return lambda value: (
        isinstance(value, dict)
        and (not whole or len(value) == len(fields))
        and all(name in fields and fields[name](each) for name, each in value.items())
    )


def _is_version(value: Any) -> bool:
    return value in ("original", "humanize", "express")


def _is_region(value: Any) -> bool:
    return value is None or (
        _list(_a(int, float))(value) and len(value) == 2 and value[0] < value[1]
    )


_ID = "[0-9a-f]{16}"  # it names a file
_text, _settings = _a(str), _table(_a(str, int, float))
is_page = _record(song=_text, version=_is_version, metronome=_a(bool), settings=_settings)
is_take = _record(whole=True, id=_text, name=_text, version=_is_version, settings=_settings)
is_song = _record(
    settings=_settings,
    mute=_list(_text),
    solo=_list(_text),
    loop=_record(whole=True, region=_is_region, on=_a(bool)),
    pattern=_a(int),
    takes=_list(is_take),
)
_is_file = _record(whole=True, name=_text, group=_text, bytes=_a(int), used=_a(int))
_is_index = _record(
    whole=True, page=is_page, files=_table(_is_file, _ID), songs=_table(is_song, _ID)
)


def empty_index() -> Json:
    return {"page": {}, "files": {}, "songs": {}}


def index_bytes(index: Json) -> bytes:
    return json.dumps({"format": FORMAT, **index}).encode()


def read_index(folder: Path) -> tuple[Json, str]:
    """A store that cannot be used is set aside, and the sentence returned says so.

    It raises only if the store can be neither used nor moved, and so must be left alone.
    """
    try:
        index = json.loads((folder / INDEX).read_bytes())
        version = index.pop("format")
        if version == FORMAT and _is_index(index):
            return index, ""
        fault = "come from a later Espressivo" if version > FORMAT else "are damaged"
    except (FileNotFoundError, NotADirectoryError):
        return empty_index(), ""
    except OSError as error:
        fault = f"cannot be read ({error.strerror})"
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        fault = "are damaged"
    names = (folder.with_name(f"{folder.name}-set-aside-{n}") for n in itertools.count(1))
    try:
        kept = folder.rename(next(name for name in names if not name.exists()))
    except OSError:
        raise EspressivoError(f"the kept songs in {folder} {fault}") from None
    return empty_index(), f"Your kept songs {fault}, so they have been moved to {kept}."
