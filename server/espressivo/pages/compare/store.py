"""Keeps the user's files, and what they have done with each song, in memory or in a folder."""

import copy
import functools
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

from espressivo.errors import EspressivoError
from espressivo.pages.compare.stored import INDEX, Json, empty_index, index_bytes, read_index
from espressivo.storage import write_whole

MOST_FILES, MOST_BYTES = 64, 100_000_000
RECORDINGS = "Recordings"  # the group of the files that are no songs
GONE = "Espressivo no longer has that file. Open it again"

_P = ParamSpec("_P")
_R = TypeVar("_R")


def _locked(
    method: Callable[Concatenate["Store", _P], _R],
) -> Callable[Concatenate["Store", _P], _R]:
    @functools.wraps(method)
    def locked(self: "Store", /, *args: _P.args, **keywords: _P.kwargs) -> _R:
        with self.lock:
            return method(self, *args, **keywords)

    return locked


class Store:
    """Safe on any thread. If its folder cannot be used, it says so and carries on in memory."""

    def __init__(self, folder: Path | None = None) -> None:
        self.lock = threading.RLock()
        self.folder, self._index = folder, empty_index()
        self._in_memory: dict[str, bytes] = {}
        self._notices: list[str] = []
        self._has_failed = False
        try:
            if folder:
                self._index, notice = read_index(folder)
                self._notices.append(notice)
        except EspressivoError as error:
            self.folder = None
            self._fail(error)

    @_locked
    def notice(self) -> str:
        """What the user has yet to be told."""
        notices, self._notices = self._notices, []
        return " ".join(filter(None, notices))

    @_locked
    def files(self) -> dict[str, Json]:
        """Those that are still there, by id, with their `name` and `group`. The oldest is first."""
        return {id: dict(file) for id, file in self._index["files"].items() if self._has(id)}

    @_locked
    def file(self, id: str) -> Json:
        if id not in self._index["files"] or not self._has(id):
            raise EspressivoError(GONE)
        return dict(self._index["files"][id])

    @_locked
    def read(self, id: str) -> bytes:
        self.file(id)
        try:
            return self._in_memory.get(id) or self._path(id).read_bytes()
        except OSError:
            raise EspressivoError(GONE) from None

    @_locked
    def add(self, id: str, name: str, group: str, midi: bytes) -> None:
        files = self._index["files"]
        if group != RECORDINGS or id not in files:  # a song may serve as a recording too
            files[id] = {"name": name, "group": group, "bytes": len(midi), "used": 0}
        self._use(id)
        if not self._write(f"{id}.mid", midi):
            self._in_memory[id] = midi
        self._make_room(spared={id, self._index["page"].get("song")})
        self._save()

    @_locked
    def page(self) -> Json:
        return copy.deepcopy(self._index["page"])

    @_locked
    def song(self, id: str) -> Json:
        return copy.deepcopy(self._index["songs"].get(id, {}))

    @_locked
    def update(self, page: Json, songs: dict[str, Json]) -> None:
        """Each key that is given replaces the one that is kept."""
        self._index["page"] |= page
        self._use(page.get("song", ""))
        for id, changes in songs.items():
            self._index["songs"][id] = self._index["songs"].get(id, {}) | changes
        self._save()

    @_locked
    def forget(self, id: str) -> None:
        """A song, and the recordings that no other song needs."""
        self._remove(id)
        for spare in self._spare_recordings():
            self._remove(spare)
        self._save()

    @_locked
    def forget_all(self) -> None:
        strays = (
            [path.stem for path in self.folder.glob("[0-9a-f]" * 16 + ".mid")]
            if self.folder
            else []
        )
        for id in {*self._index["files"], *self._index["songs"], *strays}:
            self._remove(id)
        self._save()

    def _has(self, id: str) -> bool:
        try:
            return id in self._in_memory or self._path(id).is_file()
        except OSError:
            return False

    def _path(self, id: str) -> Path:
        if not self.folder:
            raise FileNotFoundError
        return self.folder / f"{id}.mid"

    def _use(self, id: str) -> None:
        files = self._index["files"]
        if id in files:
            files[id]["used"] = 1 + max(file["used"] for file in files.values())

    def _spare_recordings(self) -> set[str]:
        songs = self._index["songs"].values()
        users = [each for song in songs for each in (song, *song.get("takes", ()))]
        recordings = {
            id for id, file in self._index["files"].items() if file["group"] == RECORDINGS
        }
        return recordings - {each.get("settings", {}).get("like") for each in users}

    def _make_room(self, spared: set[str]) -> None:
        """What has gone or is not needed goes first, and songs with kept takes go last."""
        files, dropped = self._index["files"], []
        while len(files) > MOST_FILES or sum(file["bytes"] for file in files.values()) > MOST_BYTES:
            spare = self._spare_recordings() | {id for id in files if not self._has(id)}
            worth = {
                id: (
                    id not in spare,
                    file["group"] == RECORDINGS or bool(self.song(id).get("takes")),
                    file["used"],
                    id,
                )
                for id, file in files.items()
                if id not in spared
            }
            was_needed, *_, least = min(worth.values())
            dropped += [files[least]["name"]] * was_needed
            self._remove(least)
        if dropped:
            self._notices.append(f"To make room, Espressivo has forgotten {', '.join(dropped)}.")

    def _remove(self, id: str) -> None:
        for table in (self._index["files"], self._index["songs"], self._in_memory):
            table.pop(id, None)
        try:
            self._path(id).unlink()
        except (FileNotFoundError, NotADirectoryError):
            pass
        except OSError as error:
            self._notices.append(f"Cannot delete {self._path(id)}: {error.strerror}.")

    def _save(self) -> None:
        if self.folder:
            self._write(INDEX, index_bytes(self._index))

    def _write(self, name: str, data: bytes) -> bool:
        try:
            if self.folder:
                write_whole(self.folder / name, data)
        except EspressivoError as error:
            self._fail(error)
            return False
        return bool(self.folder)

    def _fail(self, error: EspressivoError) -> None:
        if not self._has_failed:
            self._notices.append(f"Your songs will be kept only until Espressivo quits: {error}.")
        self._has_failed = True
