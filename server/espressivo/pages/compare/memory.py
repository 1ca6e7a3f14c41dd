"""The routes by which the page remembers, recalls and forgets."""

import itertools
import secrets
from typing import Any

from espressivo.errors import EspressivoError
from espressivo.pages.compare.songs import Songs
from espressivo.pages.compare.store import GONE, Store
from espressivo.pages.compare.stored import Json, is_page, is_song, is_take
from espressivo.pages.web import Request, Response, Routes

MOST_KEPT_TAKES = 32  # of one song
MOST_REQUEST_BYTES = 64 * 1024


class Memory:
    def __init__(self, store: Store, songs: Songs) -> None:
        self._store, self._songs = store, songs

    def routes(self) -> Routes:
        return {
            "GET /api/memory": self._recall,
            "POST /api/memory": self._remember,
            "POST /api/kept": self._edit_take,
            "POST /api/forget": self._forget,
        }

    def _recall(self, request: Request) -> Response:
        state = self._state(request.query.get("song", ""))
        return Response.json({"songs": self._songs.listed(), "state": state})

    def _remember(self, request: Request) -> Response:
        """`page` and each of `songs` hold the keys that have changed."""
        body = _body(request)
        page, songs = body.get("page", {}), body.get("songs", {})
        changes: list[Any] = [*songs.values()] if isinstance(songs, dict) else [None]
        if not is_page(page) or not all(is_song(each) and "takes" not in each for each in changes):
            raise EspressivoError("that is nothing that the page remembers")
        with self._store.lock:
            known = self._songs.entries()
            self._store.update(page, {id: each for id, each in songs.items() if id in known})
        return self._answer()

    def _edit_take(self, request: Request) -> Response:
        """Keeps `take`, or changes the one with `id` by it, or with no `take` removes that one."""
        body = _body(request)
        song, id, given = str(body.get("song")), body.get("id"), body.get("take")
        with self._store.lock:
            self._songs.entry(song)
            takes = self._store.song(song).get("takes", [])
            if id is None:
                takes.append(_new_take(takes))
                id = takes[-1]["id"]
            others = [take for take in takes if take["id"] != id]
            if given is not None:
                takes = [
                    _edited(take, given, others) if take["id"] == id else take for take in takes
                ]
            self._store.update({}, {song: {"takes": others if given is None else takes}})
        return self._answer(takes=self._state(song)["takes"])

    def _forget(self, request: Request) -> Response:
        body = _body(request)
        if body.get("all") is True:
            self._store.forget_all()
        elif (id := str(body.get("song"))) in self._songs.entries():
            self._store.forget(id)
        else:
            raise EspressivoError(GONE)
        return self._answer(songs=self._songs.listed())

    def _state(self, id: str) -> Json:
        """With its recordings' names. What needs a recording that has gone is left out."""
        state, files = self._store.song(id), self._songs.entries()

        def can_play(settings: Json) -> bool:
            return "like" not in settings or settings["like"] in files

        takes = [take for take in state.get("takes", []) if can_play(take["settings"])]
        if not can_play(state.get("settings", {})):
            del state["settings"]["like"]
        likes = {each.get("settings", {}).get("like") for each in (state, *takes)} - {None}
        return state | {"takes": takes, "recordings": {like: files[like].name for like in likes}}

    def _answer(self, **values: Any) -> Response:
        return Response.json({"notice": self._store.notice(), **values})


def _body(request: Request) -> Json:
    if len(request.body) > MOST_REQUEST_BYTES:
        raise EspressivoError(f"that is more to remember than {MOST_REQUEST_BYTES:,} bytes")
    return request.json()


def _new_take(takes: list[Json]) -> Json:
    """It has a name of its own, and so has its file."""
    if len(takes) >= MOST_KEPT_TAKES:
        raise EspressivoError(f"a song keeps at most {MOST_KEPT_TAKES} takes. Remove one first")
    names = {take["name"] for take in takes}
    numbered = (f"Take {number}" for number in itertools.count(len(takes) + 1))
    return {
        "id": secrets.token_hex(4),
        "name": next(name for name in numbered if name not in names),
    }


def _edited(take: Json, changes: Any, others: list[Json]) -> Json:
    edited = take | changes | {"id": take["id"]} if isinstance(changes, dict) else {}
    if not is_take(edited):
        raise EspressivoError("that is not a take")
    if edited["name"] in (other["name"] for other in others):
        raise EspressivoError(f"this song has a take called {edited['name']} already")
    return edited
