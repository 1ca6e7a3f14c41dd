"""The whole decision about a score: its parts, who plays them, its form and its lock."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

from espressivo.core.curves import PEDAL, moves_itself
from espressivo.core.parts import KINDS, KIT, PIANO, PITCHED, PLAYED, Role
from espressivo.core.score import Score
from espressivo.core.settings import AUTO, Settings
from espressivo.engine.choice import BAND, DRUMS, SOLO, choose_lock, choose_model
from espressivo.engine.form import Form, form_of
from espressivo.engine.parts import Part, PartKey, find_parts, with_roles
from espressivo.models import catalog
from espressivo.models.base import Model
from espressivo.models.sliders import Sliders, changes_tempo

_LOCK_WORDS = {"free": "free rubato", "groove": "groove"}


class Host(Enum):
    """All that a door says of itself."""

    FILE = "file"  # it holds a tempo map, so time may bend freely
    CLIP = "clip"  # it plays beside a DAW's other tracks, and must end where it ended
    STREAM = "stream"  # the same, with no end in sight


class Player(NamedTuple):
    """A model. A name that the user gave may be their own style's, and one that we chose never."""

    name: str
    chosen: bool = True

    def load(self) -> Model:
        return catalog.bundled(self.name) if self.chosen else catalog.load(self.name)


@dataclass(frozen=True)
class Plan:
    """Nothing here is `auto`."""

    mode: str
    host: Host
    form: Form
    lock: str
    parts: Mapping[PartKey, Part]
    piano: Player | None  # gives the rubato and the pedal, and plays what the band does not
    band: Player | None
    ensemble: bool  # whether the band plays the keyboards too
    drums: Player | None  # with nobody, they only follow the rubato
    own_pedal: bool  # whether the music is pedalled already

    def resolve(self, settings: Settings) -> Settings:
        """The settings, with this plan's lock, and with no second pedal."""
        pedal = "off" if self.own_pedal else settings.pedal
        same = (settings.lock, settings.pedal) == (self.lock, pedal)
        return settings if same else replace(settings, lock=self.lock, pedal=pedal)

    def player_of(self, role: Role) -> Player | None:
        players = {
            "piano": self.band if self.ensemble else self.piano,
            "band": self.band or self.piano,
            "drums": self.drums,
        }
        return players.get(KINDS[role].model or "")

    def plays(self, role: Role) -> bool:
        """Whether notes of this kind are performed, or at most follow the rubato."""
        if self.mode == "express":
            return self.player_of(role) is not None
        return bool((PLAYED if self.mode == "humanize" else PITCHED)[role])

    @property
    def summary(self) -> str:
        """A few words for the user, such as "band, groove, drums + guitar"."""
        present = {part.role for part in self.parts.values()}
        roles = [role for role in KINDS if role in present and PLAYED[role]]
        parts = " + ".join(role.word for role in roles)
        if self.mode != "express":
            return ", ".join(filter(None, [self.mode, parts]))
        lock = _LOCK_WORDS.get(self.lock, f"rubato within the {self.lock}")
        if roles == [Role.DRUMS] and self.drums:
            return f"{self.drums.name}, {lock}"
        players = [self.player_of(role) for role in roles if PITCHED[role]]
        if self.lock != "groove" or not any(players):
            players.insert(0, self.piano or self.drums)
        names = " + ".join(dict.fromkeys(player.name for player in players if player))
        return ", ".join(filter(None, [names, lock, parts]))

    def cast(self, score: Score, settings: Settings) -> Score:
        """`score`, with the role of each note. The plan may have been made of other notes."""
        return with_roles(score, find_parts(score, settings.part, self.parts))


def planned_by(settings: Settings) -> Settings:
    """Those that a plan reads. The others are at their defaults."""
    read = "mode", "model", "part", "lock", "weight"
    return Settings(**{name: getattr(settings, name) for name in read})


def make_plan(score: Score, settings: Settings, host: Host = Host.FILE) -> Plan:
    """It is quick: only the two small classifiers read the notes."""
    plays = settings.mode == "express"
    named = Player(settings.model, chosen=False) if plays and settings.model != AUTO else None
    named_for = named.load().made_for if named else None
    if plays:
        catalog.announce(settings.model)
    parts, form = _parts(score, settings.part, named_for), form_of(score)
    score = with_roles(score, parts)

    piano: Player | None
    band: Player | None
    drums: Player | None
    if named_for in ("piano", "drums"):  # it plays alone
        piano, band, drums = (named, None, None) if named_for == "piano" else (None, None, named)
        lock = _lock(score, settings, host, form, piano)
    else:
        piano = Player(choose_model(score, form) if plays else SOLO)
        band = named or Player(BAND)
        drums, lock = Player(DRUMS), _lock(score, settings, host, form, piano)
        if lock != "groove":  # only solo has a rubato to give
            piano = Player(SOLO)
    in_a_band = lock == "groove" and bool((PLAYED & ~PIANO)[score.role].any())
    ensemble = band is not None and (in_a_band or band is named)
    # One hand's track often holds the pedal of both. On a stream, each channel has its own foot.
    own_pedal = host != Host.STREAM and bool(moves_itself(score, PEDAL.control).any())
    return Plan(settings.mode, host, form, lock, parts, piano, band, ensemble, drums, own_pedal)


def _parts(score: Score, part: str, named_for: str | None) -> dict[PartKey, Part]:
    """To name a model says what the notes are, where nothing better does."""
    parts = find_parts(score, part, {}, named_for)
    if named_for == "drums" and part == AUTO and not any(KIT[p.role] for p in parts.values()):
        return find_parts(score, "drums", {})
    return parts


def _lock(score: Score, settings: Settings, host: Host, form: Form, piano: Player | None) -> str:
    lock = lock_on(host, settings)
    if lock == AUTO and piano and not score.loop and changes_tempo(settings.weight):
        lock = "free"
    elif lock == AUTO:
        lock = choose_lock(score, form, piano.name) if piano else "groove"
    return "clip" if score.loop and lock == "free" else lock


def lock_on(host: Host, settings: Settings) -> str:
    """The nearest to the setting that a host can hold. Only in a file does `auto` stay open."""
    nearest = {
        Host.FILE: {},
        Host.CLIP: {AUTO: "groove", "free": "clip"},
        Host.STREAM: {AUTO: "groove", "free": "bar", "clip": "bar"},
    }
    return nearest[host].get(settings.lock, settings.lock)


def cast(score: Score) -> Score:
    """`score`, with the role that each note has by default."""
    return with_roles(score, find_parts(score, AUTO, {}))


def sliders_of(settings: Settings) -> Sliders:
    """With `auto` or a band, they are the solo model's."""
    named = None if settings.model == AUTO else catalog.load(settings.model)
    return (catalog.bundled(SOLO) if not named or named.made_for == "band" else named).sliders


def check(settings: Settings) -> None:
    """Raise a SettingError for a model that does not exist, or a weight that it lacks."""
    if settings.mode == "express" and (settings.model != AUTO or settings.weight):
        sliders_of(settings).check(settings)
