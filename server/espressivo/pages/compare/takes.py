"""Songs and takes, in the form in which the page draws and hears them."""

import base64
from dataclasses import fields, is_dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.performance import Performance
from espressivo.core.units import DEFAULT_TEMPO
from espressivo.doors.midi import Song
from espressivo.doors.midi.arrangement import Arrangement, Brief, arrange
from espressivo.doors.midi.report import counted
from espressivo.doors.midi.take import PlayedSong
from espressivo.engine import idle_settings
from espressivo.errors import EspressivoError, SettingError
from espressivo.pages.compare.orders import AS_WRITTEN, Order, key_text
from espressivo.pages.picture.layout import Curve, beats_of, picture_of, sheet_of, shown_order
from espressivo.pages.sound.sampler import RING_SECONDS
from espressivo.pages.sound.strikes import Strikes, heard_roles, part_places, strikes_of

__all__ = ["AS_WRITTEN", "PageTake", "Pattern"]

MOST_TRACK_NAMES = 6

_arrange = lru_cache(maxsize=6)(arrange)  # most controls leave the plan as it is


class PageTake:
    def __init__(self, order: Order) -> None:
        self.played = _perform(order)
        self._patterns = [
            Pattern(order, self.played, place)
            for place, piece in enumerate(order.song.pieces)
            if piece.parts
        ]

    def pattern(self, number: int) -> "Pattern":
        if number >= len(self._patterns):
            raise EspressivoError(f"the file has {counted(len(self._patterns), 'pattern')}")
        return self._patterns[number]


class Pattern:
    """One piece of a take: the whole file, unless it is of type 2."""

    def __init__(self, order: Order, take: PlayedSong, place: int) -> None:
        self._order, self._take, self._place = order, take, place
        self._arranged: Arrangement = take.arranged[place]
        self._performance: Performance = take.performances[place]
        self.keys = [key_text(part.key) for part in self._arranged.piece.parts]

    @cached_property
    def _as_express(self) -> Arrangement:
        """Express says what each part is, so that all versions play the same instruments."""
        settings = self._order.settings
        if settings.mode == "express":
            return self._arranged
        express = Brief.of(replace(settings, mode="express"), replace_pedal=False)
        return _arrange(self._order.song, express)[self._place]

    @cached_property
    def strikes(self) -> Strikes:
        """From the file's own events, so that what is heard is what is saved."""
        written, controllers = self._as_express.score, self._performance.controllers
        return strikes_of(self._take.piece(self._place), written, controllers=controllers)

    def sheet(self) -> dict[str, Any]:
        """What all takes share whose tracks are the same parts."""
        song, arranged = self._order.song, self._as_express
        score = replace(arranged.score, role=heard_roles(arranged.piece.score, arranged.score))
        return _plain(sheet_of(score)) | {
            "track": part_places(arranged.piece)[shown_order(score)].tolist(),
            "tracks": _tracks(arranged),
            "patterns": _pattern_names(song),
            "about": _about(song, arranged),
            "has_own_pedal": arranged.has_own_pedal,
            "states_tempo": song.states_tempo,
        }

    def drawing(self, *, packed: bool) -> dict[str, Any]:
        """With `packed`, floats go as bytes, which take a tenth of the time that digits do."""
        plain = partial(_plain, packed=packed)
        performance, arranged = self._performance, self._arranged
        score, settings = performance.score, self._order.settings
        picture = picture_of(performance)
        if not arranged.gets_our_pedal:
            picture = replace(picture, pedal=_own_pedal(arranged))
        last_bar_line = float(performance.clock.seconds(score.span_quarters[1]))
        # A DAW's metronome follows free rubato, as a tempo map. Under a lock it keeps its own time.
        counted_on = performance if arranged.plan.lock == "free" else score
        quarters, starts_bar = beats_of(score)
        track = part_places(arranged.piece)
        return plain(replace(picture, swells={})) | {
            "swells": [
                {"track": int(track[np.argmax(score.part == part)]), "curve": plain(curve)}
                for part, curve in picture.swells.items()
            ],
            "summary": performance.summary,
            "idle": idle_settings(score, settings, arranged.plan),
            "clock": plain(performance.clock),
            "beats": {
                "seconds": plain(counted_on.clock.seconds(quarters)),
                "starts_bar": starts_bar.tolist(),
            },
            "end_seconds": performance.release_seconds.max(initial=last_bar_line) + RING_SECONDS,
        }


def _perform(order: Order) -> PlayedSong:
    """If the song plays without its recording, an error is the recording's, and names that."""
    song, like = order.song, order.like
    try:
        arranged = _arrange(song, Brief.of(order.settings, replace_pedal=order.replace_pedal))
        return PlayedSong.of(song, arranged, order.settings, like.score if like else None)
    except EspressivoError as error:
        if not like or isinstance(error, SettingError):
            raise
        _perform(replace(order, like=None))
        cause = str(error).removeprefix(f"{song.name}: ")
        raise EspressivoError(f"{like.name}: {cause}") from None


def _tracks(arranged: Arrangement) -> list[dict[str, Any]]:
    """A row for each part. Where one track has several, their names give the channel."""
    score, parts = arranged.score, arranged.piece.parts
    rows = []
    for part in parts:
        first, (track, channel) = part.notes[0], part.key
        taken = arranged.plan.parts.get((int(score.track[first]), int(score.channel[first])))
        name = part.name or part.instrument or f"Track {track}"
        if sum(each.track == part.track for each in parts) > 1:
            source = part.instrument or part.name
            name = f"Channel {channel}" + (f": {source}" if source else "")
        rows.append(
            {
                "key": key_text(part.key),
                "name": name,
                "part": (taken.role if taken else Role.WRITTEN).word,
                "guessed": bool(taken and taken.guessed),
                "about": f"track {track}, channel {channel}, {counted(len(part.notes), 'note')}",
            }
        )
    return rows


def _pattern_names(song: Song) -> list[str]:
    names = [piece.parts[0].name for piece in song.pieces if piece.parts]
    return [
        f"Pattern {number} of {len(names)}" + (f": {name}" if name else "")
        for number, name in enumerate(names, 1)
    ]


def _about(song: Song, arranged: Arrangement) -> str:
    score = arranged.score
    tracks = list(dict.fromkeys(part.name for part in arranged.piece.parts if part.name))
    facts = [
        counted(len(score), "note"),
        f"{score.tempo:.4g} BPM"
        + " assumed" * (not song.states_tempo and score.tempo == DEFAULT_TEMPO),
        "{}/{}".format(*score.meter),
        ", ".join(tracks[:MOST_TRACK_NAMES]) + "…" * (len(tracks) > MOST_TRACK_NAMES),
    ]
    return " · ".join(filter(None, facts))


def _own_pedal(arranged: Arrangement) -> Curve:
    events = arranged.piece.events
    moves = events.in_time(arranged.own_pedal)
    return Curve(events.tick[moves] / arranged.piece.per_quarter, events.byte(2)[moves])


def _plain(value: Any, packed: bool = False) -> Any:
    """Dataclasses of arrays, as JSON takes them. `api.js` unpacks what is packed."""
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name), packed) for field in fields(value)}
    if not isinstance(value, np.ndarray):
        return value
    if packed and value.dtype == float:
        return {"packed": base64.b64encode(value.round(5).astype("<f8").tobytes()).decode()}
    return value.round(5).tolist()
