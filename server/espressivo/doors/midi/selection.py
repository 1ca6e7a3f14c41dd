"""What the user says of a file's parts: which to perform, as what, and how much."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from espressivo.core.settings import AUTO, SPECS
from espressivo.doors.midi.events import CHANNELS
from espressivo.doors.midi.parts import Part
from espressivo.errors import EspressivoError

# A track's number from 1, or its name in any case, or one part's `Part.key`.
Key = int | str | tuple[int, int]
Value = TypeVar("Value")

MOST_TRACKS_LISTED = 20


@dataclass(frozen=True)
class Selection:
    """Where several keys fit a part, its own key wins, and then its track's number."""

    tracks: Collection[Key] | None = None  # None is all of them
    channels: Collection[int] | None = None
    parts: Mapping[Key, str] = field(default_factory=dict)  # as the `part` setting
    amounts: Mapping[Key, float] = field(default_factory=dict)  # each multiplies `amount`

    def for_file(self, track_count: int) -> "Selection":
        """With its values checked. A number past the file's tracks is a name, such as 808."""

        def plain(key: Key) -> Key:
            if isinstance(key, str) or (isinstance(key, int) and key > track_count):
                return " ".join(str(key).casefold().split())
            return key

        return Selection(
            None if self.tracks is None else set(map(plain, self.tracks)),
            self.channels,
            {plain(key): SPECS["part"].read(part) for key, part in self.parts.items()},
            {plain(key): SPECS["amount"].read(amount) for key, amount in self.amounts.items()},
        )

    def takes(self, part: Part) -> bool:
        return (self.tracks is None or any(key in self.tracks for key in _keys(part))) and (
            self.channels is None or part.channel % CHANNELS + 1 in self.channels
        )

    def part_of(self, part: Part, *, by_track: bool) -> str:
        """A kit among a track's other channels is not meant by the track's number or name."""
        return _first(self.parts, _keys(part) if by_track else [part.key], AUTO)

    def amount_of(self, part: Part) -> float:
        return _first(self.amounts, _keys(part), 1.0)

    def check(self, parts: Sequence[Part]) -> None:
        """Refuse to speak of a track that has no notes. `tracks` may be too wide a range."""
        known = {key for part in parts for key in _keys(part)}
        named = [key for key in self.tracks or () if not str(key).isdigit()]
        for key in (*self.parts, *self.amounts, *named):
            if parts and key not in known:
                raise EspressivoError(f"{_absent(key)}. {_listed(parts)}")
        if parts and not any(map(self.takes, parts)):
            raise EspressivoError(f"the chosen tracks and channels have no notes. {_listed(parts)}")


def _keys(part: Part) -> list[Key]:
    return [part.key, part.track + 1, part.name.casefold()]


def _first(given: Mapping[Key, Value], keys: Sequence[Key], default: Value) -> Value:
    return next((given[key] for key in keys if key in given), default)


def _absent(key: Key) -> str:
    if isinstance(key, tuple):
        return f"track {key[0]} has no notes on channel {key[1]}"
    return f"track {key} has no notes" if str(key).isdigit() else f'no track is named "{key}"'


def _listed(parts: Sequence[Part]) -> str:
    names = {part.track + 1: part.name for part in parts}
    tracks = [f'{number} "{name}"' if name else str(number) for number, name in names.items()]
    more = " and more" * (len(tracks) > MOST_TRACKS_LISTED)
    channels = ", ".join(map(str, sorted({part.channel % CHANNELS + 1 for part in parts})))
    return (
        f"Tracks with notes: {', '.join(tracks[:MOST_TRACKS_LISTED])}{more}. Channels: {channels}"
    )
