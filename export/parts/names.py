"""Names to learn from: Lakh's own, and those that are put together from the two lists here."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.units import Floats
from espressivo.features.names import name_words
from espressivo.models.parts import ROLES
from export.parts.clips import role_of

HERE = Path(__file__).parent
ANY = np.append(np.zeros(len(ROLES)), 1)
VARIANTS = 40  # of each word and name
TITLE_WORD_USES = 12  # a word in this many titles, such as "the" or "love", marks a title
MOST_REPEATS = 20  # of one name in Lakh, so that "Bass" does not drown the rest


class Named(NamedTuple):
    name: str
    chances: Floats  # of each role, and last of saying nothing


def read_list(name: str) -> list[Named]:
    named, chances = [], ANY
    for line in (HERE / name).read_text(encoding="utf-8").splitlines():
        if line.startswith("["):
            kinds = line.strip("[]").split()
            chances = np.mean([ANY if k == "any" else _only(Role[k.upper()]) for k in kinds], 0)
        elif line and not line.startswith("#"):
            named += [Named(one, chances) for one in line.split(", ")]
    return named


def track_names(*, kept_out: bool) -> list[Named]:
    return [n for n in read_list("tracks.txt") if (crc32(n.name.encode()) % 4 == 0) == kept_out]


def lakh_names(parts: Iterable[Score]) -> Iterator[Named]:
    """Each with the roles that its parts have, after allowing for how common each role is."""
    counts: dict[tuple[str, ...], Counter[Role]] = {}
    for part in parts:
        counts.setdefault(tuple(name_words(part.tracks[0].name)), Counter())[role_of(part)] += 1
    table = np.array([[own[role] for role in ROLES] for own in counts.values()])
    shares = table / np.sqrt(table.sum(axis=0) + 1)
    listed = {tuple(name_words(word.name)) for word in read_list("words.txt")}
    for words, own, count in zip(counts, shares, table.sum(axis=1), strict=True):
        if words and words not in listed:
            yield from [Named(" ".join(words), np.append(own / own.sum(), 0))] * min(
                count, MOST_REPEATS
            )


def composed_names(titles: Sequence[str], variants: int = VARIANTS) -> Iterator[Named]:
    """Every word in many spellings, among words that say less. Songs' titles say nothing."""
    random, words = np.random.default_rng(0), read_list("words.txt")
    telling = [word for word in words if word.chances[-1] < 1]
    vague = [word for word in telling if word.chances.max() < 1]
    taken = {one for word in telling for one in name_words(word.name)}
    uses = Counter(one for title in titles for one in name_words(title) if one not in taken)
    plain = sorted(one for one, count in uses.items() if count < TITLE_WORD_USES)
    common = [word.name for word in words if word.chances[-1] == 1]

    def filler() -> str:
        own = common if random.random() < 0.6 or not plain else plain
        return own[random.integers(len(own))]

    for name, chances in telling + track_names(kept_out=False):
        yield from [Named(name, chances)] * (variants // 8)
        for _ in range(variants):
            before = [filler() for _ in range(random.choice([0, 1, 1, 2]))]
            if chances.max() == 1 and random.random() < 0.15:
                before.append(vague[random.integers(len(vague))].name)
            after = [filler()] * (random.random() < 0.3)
            yield Named(_spelled(random, [*before, name, *after]), chances)
    for name in common * (variants // 4) + plain:
        yield Named(name, ANY)
        yield Named(_spelled(random, [filler(), name]), ANY)
    english = [word.name for word in telling if word.name.isascii() and word.name.isalpha()]
    for title in map(name_words, titles):
        yield Named(" ".join(title), ANY)
        for count in (1, 1, 1, 2, 2, 2, 2, 2) * (len(title) > 2):  # as in "Carol of the Bells"
            changed = list(title)
            for place in random.integers(len(title), size=count):
                changed[place] = english[random.integers(len(english))]
            if any(uses[one] >= TITLE_WORD_USES for one in changed):
                yield Named(" ".join(changed), ANY)


def _spelled(random: np.random.Generator, words: list[str]) -> str:
    """Case and punctuation are lost anyway, so what matters is where the words run together."""
    if random.random() < 0.75:
        return " ".join(words)
    joined = "".join(words[-2:]).replace(" ", "").lower()
    return " ".join([*words[:-2], joined]) if min(map(len, words)) > 2 else " ".join(words)


def _only(role: Role) -> Floats:
    return np.append(np.equal(ROLES, role), 0.0)
