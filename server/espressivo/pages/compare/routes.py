"""The page's routes. They are its own business, and no public interface.

A query names a take in full (song, recording and settings), so any number of tabs can share the
server.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from espressivo.core.settings import AUTO, Settings
from espressivo.core.units import Floats
from espressivo.doors.midi import Song, parse_song
from espressivo.doors.midi.limits import MAX_BYTES
from espressivo.engine import sliders_of
from espressivo.errors import EspressivoError, SettingError
from espressivo.models import catalog
from espressivo.pages.compare.controls import OWN_PEDAL, setting_groups, slider_groups
from espressivo.pages.compare.memory import Memory
from espressivo.pages.compare.orders import Order, Query, read_query, whole_number
from espressivo.pages.compare.songs import FILES, FROM_DAW, Songs, examples
from espressivo.pages.compare.store import RECORDINGS, Store
from espressivo.pages.compare.takes import PageTake, Pattern
from espressivo.pages.sound.loudness import limited, matched_gain
from espressivo.pages.sound.piano import INSTALL, SAMPLE_RATE, Piano
from espressivo.pages.sound.strikes import Strikes
from espressivo.pages.sound.wav import record
from espressivo.pages.web import PageServer, Request, Response, Routes, static_routes
from espressivo.pages.web.messages import CONTENT_TYPES

STRETCH_SECONDS = 2
SKETCH_SECONDS = 0.95
MOST_TAKES = 12


class Comparison:
    """Opens on `song`, or on an example. Without a piano the page is silent, and says why.

    `extension` is the address of a script that adds to the page. With a `folder`, songs are kept
    there, and the page opens on the one that it was left on.
    """

    def __init__(
        self,
        song: Song | None,
        settings: Settings,
        *,
        piano: Piano | None,
        like: Song | None = None,
        replace_pedal: bool = False,
        extension: str | None = None,
        folder: Path | None = None,
    ) -> None:
        self.settings = settings  # where the controls start
        self._piano, self._replace_pedal, self._extension = piano, replace_pedal, extension
        self._perform = lru_cache(MOST_TAKES)(PageTake)
        self._gain = lru_cache(MOST_TAKES)(matched_gain)
        self._store = Store(folder)
        self._songs = Songs(self._store)
        first = self._songs.give(song, FILES) if song else next(iter(examples()))
        like_id = self._songs.give(like, RECORDINGS) if like else None
        self._like = like and {"id": like_id, "name": like.name, "group": FILES}
        express = replace(settings, mode="express")
        # A wrong model, weight or recording is refused here, in the terminal.
        self._perform(Order(self._songs.get(first), express, like, replace_pedal))
        part = settings.part if settings.part != AUTO else None
        own = {"part": part, "like": like_id, OWN_PEDAL: replace_pedal and "replace"}
        if not folder and any(own.values()):
            self._store.update({}, {first: {"settings": {n: v for n, v in own.items() if v}}})

    def add_from_daw(self, song: Song, *, part: str = AUTO) -> dict[str, str]:
        """Its takes are made to go back into a project that has its own tempo.

        It is a corrected reading of any such song of the same name, and takes that one's place.
        """
        with self._store.lock:
            earlier = [
                id for id, e in self._songs.entries().items() if e[:2] == (song.name, FROM_DAW)
            ]
            state = self._store.song(earlier[-1]) if earlier else {"settings": {"part": part}}
            added = self._songs.add(song, FROM_DAW)
            state.pop("loop", None)  # the bars may have moved
            if earlier or part != AUTO:
                self._store.update({}, {added["id"]: state})
            for id in set(earlier) - {added["id"]}:
                self._store.forget(id)
        return added | {"notice": self._store.notice()}

    def server(self, port: int = 0) -> PageServer:
        return PageServer(self.routes(), port=port, max_body_bytes=MAX_BYTES)

    def routes(self) -> Routes:
        return {
            **static_routes(Path(__file__).with_name("static")),
            **Memory(self._store, self._songs).routes(),
            "GET /api/setup": self.setup,
            "GET /api/sliders": self._sliders,
            "POST /api/songs": partial(self._upload, FILES),
            "POST /api/recordings": partial(self._upload, RECORDINGS),
            "GET /api/sheet": self._sheet,
            "GET /api/take": self._take,
            "GET /api/sound": self._sound,
            "GET /api/sketch": self._sketch,
            "GET /api/take.mid": self._midi,
            "GET /api/take.wav": self._wav,
        }

    def setup(self, _: Request) -> Response:
        settings, folder = self.settings, self._store.folder
        sound = {"sample_rate": SAMPLE_RATE, "stretch_seconds": STRETCH_SECONDS}
        return Response.json(
            {
                "songs": self._songs.listed(),
                "like": self._like,
                "page": self._store.page(),
                "version": "original" if settings.mode == "flat" else settings.mode,
                "groups": setting_groups(
                    settings, self._models(), replace_pedal=self._replace_pedal
                ),
                "sliders": slider_groups(sliders_of(settings), settings),
                "sound": sound if self._piano else None,
                "no_sound": INSTALL,
                "max_upload_bytes": MAX_BYTES,
                "kept_where": f"in {folder}" if folder else "in memory until it stops",
                "extension": self._extension,
            }
        )

    def _sliders(self, request: Request) -> Response:
        settings = Settings(model=self._offered(request.query.get("model", "")))
        return Response.json(slider_groups(sliders_of(settings), settings))

    def _upload(self, group: str, request: Request) -> Response:
        song = parse_song(request.body, request.query.get("name", "the upload"))
        return Response.json(self._songs.add(song, group) | {"notice": self._store.notice()})

    def _sheet(self, request: Request) -> Response:
        query = self._query(request.query)
        sheet = self._perform(query.as_written).pattern(query.pattern).sheet()
        return Response.json(sheet | {"loop": self._songs.entry(request.query["song"]).loop})

    def _take(self, request: Request) -> Response:
        values = dict(request.query)
        packed = bool(values.pop("packed", ""))
        return Response.json(self._pattern(self._query(values)).drawing(packed=packed))

    def _sound(self, request: Request) -> Response:
        """One stretch. It joins its neighbours sample for sample."""
        values = dict(request.query)
        start = whole_number(values.pop("stretch", ""), "stretch") * STRETCH_SECONDS
        heard, gain = self._mix(values)
        samples = self._need_piano().play(heard, start, start + STRETCH_SECONDS, apart=True)
        return _frames(gain * samples)

    def _sketch(self, request: Request) -> Response:
        """Sound to go on with until the stretch comes. It waits for no stretch to be finished."""
        values = dict(request.query)
        start = whole_number(values.pop("ms", ""), "ms") / 1000
        heard, gain = self._mix(values)
        samples = self._need_piano().play(heard.sketched(start), start, start + SKETCH_SECONDS)
        return _frames(gain * samples)

    def _mix(self, values: dict[str, str]) -> tuple[Strikes, float]:
        """The notes that are heard, and their gain. A mute changes the level of no other track."""
        muted = values.pop("mute", "").split(",")
        query = self._query(values)
        take, written = self._pattern(query), self._perform(query.as_written).pattern(query.pattern)
        heard = take.strikes.without([place for place, key in enumerate(take.keys) if key in muted])
        return heard, self._gain(take.strikes, written.strikes)

    def _midi(self, request: Request) -> Response:
        played = self._perform(self._query(request.query).order).played
        return Response(played.to_bytes(), CONTENT_TYPES[".mid"])

    def _wav(self, request: Request) -> Response:
        strikes = self._pattern(self._query(request.query)).strikes
        return Response(record(self._need_piano(), strikes, apart=True), CONTENT_TYPES[".wav"])

    def _query(self, query: Mapping[str, str]) -> Query:
        model = self._offered(query.get("model", self.settings.model))
        return read_query({**query, "model": model}, self._songs)

    def _pattern(self, query: Query) -> Pattern:
        return self._perform(query.order).pattern(query.pattern)

    def _models(self) -> list[str]:
        """A path is offered only if it came from the command line."""
        return list(dict.fromkeys([catalog.AUTO, *catalog.names(), self.settings.model]))

    def _offered(self, model: str) -> str:
        if model not in self._models():
            raise SettingError(f"the page has no model {model!r:.60}. Give a path with --model")
        return model

    def _need_piano(self) -> Piano:
        if not self._piano:
            raise EspressivoError(INSTALL)
        return self._piano


def _frames(samples: Floats) -> Response:
    """In 16-bit stereo."""
    return Response(np.rint(limited(samples) * 32767).astype(np.int16).tobytes())
