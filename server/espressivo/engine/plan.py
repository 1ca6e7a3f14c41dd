"""The whole decision about a score: its parts, who plays them, its form and its lock."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from espressivo.core.parts import KINDS, PLAYED, Role
from espressivo.core.score import Score
from espressivo.core.settings import AUTO, Settings
from espressivo.engine.choice import DRUMS, SOLO, choose_lock, choose_model
from espressivo.engine.form import Form, form_of
from espressivo.engine.parts import Part, PartKey, find_parts, with_roles
from espressivo.models import catalog
from espressivo.models.base import Model
from espressivo.models.drums.model import DrumModel
from espressivo.models.sliders import Sliders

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
    parts: Mapping[PartKey, Part]
    piano: Player | None  # of the pitched parts
    drums: Player | None  # with nobody, they only follow the rubato
    lock: str
    form: Form

    @property
    def summary(self) -> str:
        """A few words for the user, such as "pop, groove, keyboard + drums"."""
        present = {part.role for part in self.parts.values()}
        roles = [role for role in KINDS if role in present and PLAYED[role]]
        parts = " + ".join(role.word for role in roles)
        if self.mode != "express":
            return ", ".join(filter(None, [self.mode, parts]))
        lock = _LOCK_WORDS.get(self.lock, f"rubato within the {self.lock}")
        if roles == [Role.DRUMS] and self.drums:
            return f"{self.drums.name}, {lock}"
        player = self.piano or self.drums
        assert player
        return ", ".join(filter(None, [player.name, lock, parts]))

    def plays(self, role: Role) -> bool:
        """Whether notes of this kind are performed, or at most follow the rubato."""
        kind = KINDS[role].model
        if self.mode != "express":
            return kind is not None and (kind != "drums" or self.mode == "humanize")
        return kind is not None and bool(self.drums if kind == "drums" else self.piano)

    def cast(self, score: Score, settings: Settings) -> Score:
        """`score`, with the role of each note. The plan may have been made of other notes."""
        return with_roles(score, find_parts(score, settings.part, self.parts))


def make_plan(score: Score, settings: Settings, host: Host = Host.FILE) -> Plan:
    """It is quick: no model reads the notes."""
    named = settings.mode == "express" and settings.model != AUTO
    named_drums = named and isinstance(catalog.load(settings.model), DrumModel)
    if settings.mode == "express":
        catalog.announce(settings.model)
    parts = find_parts(score, settings.part, {})
    has_drums = any(part.role == Role.DRUMS for part in parts.values())
    if named_drums and settings.part == AUTO and not has_drums:
        parts = find_parts(score, "drums", {})  # to name a drum model says that these are drums
    cast, form = with_roles(score, parts), form_of(score)

    piano: Player | None
    if named:
        user = Player(settings.model, chosen=False)
        piano, drums = (None, user) if named_drums else (user, None)
    else:
        piano = Player(choose_model(cast, form) if settings.mode == "express" else SOLO)
        drums = Player(DRUMS)
    lock = lock_on(host, settings)
    if lock == AUTO:
        lock = choose_lock(cast, form, piano.name) if piano else "groove"
    return Plan(settings.mode, parts, piano, drums, lock, form)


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
    """With `auto`, they are the solo model's. The pop model has those for dynamics."""
    chosen = settings.model == AUTO
    return Player(SOLO if chosen else settings.model, chosen).load().sliders


def check(settings: Settings) -> None:
    """Raise a SettingError for a model that does not exist, or a weight that it lacks."""
    if settings.mode == "express" and (settings.model != AUTO or settings.weight):
        sliders_of(settings).check(settings)
