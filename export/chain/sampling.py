"""Draws training clips, and varies them as users' clips vary."""

from collections import Counter
from dataclasses import replace

import numpy as np

from espressivo.core.score import Score
from espressivo.core.units import Floats
from espressivo.features.texture import Texture
from export.chain.clips import Clip, Source
from export.chain.recipe import Recipe
from export.corpus.pieces import Origin, Piece

# Chords in a clip, from one bar to several phrases, and the share of steps that each length gets.
CLIP_CHORDS = {15: 0.04, 47: 0.16, 127: 0.45, 255: 0.35}
LOOP_CHORDS = (7, 15, 31)
ARRIVING_CHORDS = 40
LISTED_TEMPO_SHARE = 0.3  # of clips that get the piece's tempo, as a whole file would


class Sampler:
    """`home` is the corpus that the model is to play like. Others share `recipe.foreign`."""

    def __init__(self, pieces: list[Piece], recipe: Recipe, home: Origin, held: float = 0) -> None:
        self.recipe, self.held = recipe, held
        self.sources = [
            Source(
                p, sequenced=recipe.sequenced, foreign=p.origin is not home, groove=recipe.groove
            )
            for p in pieces
        ]
        self.odds = np.zeros(len(pieces))
        for foreign, share in ((False, 1 - recipe.foreign), (True, recipe.foreign)):
            chosen = [i for i, source in enumerate(self.sources) if source.foreign == foreign]
            self.odds[chosen] = share * _odds([self.sources[i] for i in chosen], recipe)
        self.odds /= self.odds.sum()

    def draw(self, rng: np.random.Generator) -> list[Clip]:
        """One step's clips, all of about one length."""
        arriving = rng.random() < self.recipe.arriving
        chords = rng.choice(list(CLIP_CHORDS), p=list(CLIP_CHORDS.values()))
        if self.recipe.loops and rng.random() < self.recipe.loops:
            chords = rng.choice(LOOP_CHORDS)
        chords = ARRIVING_CHORDS if arriving else chords
        count = max(1, self.recipe.chords_per_step // max(chords, 32))
        sources = [self.sources[i] for i in rng.choice(len(self.sources), count, p=self.odds)]
        return [self._clip(source, chords, arriving, rng) for source in sources]

    def _clip(self, source: Source, chords: int, arriving: bool, rng: np.random.Generator) -> Clip:
        first = rng.integers(-chords // 4, max(len(source.onsets) - chords * 3 // 4, 1))
        score, notes = source.cut(*source.span(int(first), chords))
        tempo = source.score.tempo if rng.random() < LISTED_TEMPO_SHARE else score.tempo
        score = replace(
            score,
            pitch=np.clip(score.pitch + rng.integers(-5, 6), 0, 127),
            tempo=tempo * 2 ** rng.normal(0, 0.12),
        )
        on_bar_line = score.onset_quarters == score.bars(score.onset_quarters).start
        if self.held and rng.random() < self.held and on_bar_line.sum() >= 6:
            score, notes = score.select(on_bar_line), notes[on_bar_line]
            score = replace(score, duration_quarters=score.bars(score.onset_quarters).length)
        elif rng.random() < self.recipe.thinned:
            kept = _thin(score, rng)
            score, notes = score.select(kept), notes[kept]
        if rng.random() < self.recipe.redrawn:
            score = replace(score, duration_quarters=_redraw(score, rng))
        if arriving:
            now = rng.choice(score.onset_quarters[len(score) // 2 :])
            now += (0.03 + rng.choice([0, 0.45]) * rng.random()) * score.tempo / 60
            heard = score.onset_quarters < now
            lengths = np.minimum(score.release_quarters, now) - score.onset_quarters
            score = score.select(heard, duration_quarters=lengths[heard], heard_until_quarters=now)
            notes = notes[heard]
        scale = rng.choice([0.5, 2]) if rng.random() < self.recipe.renotated else 1
        return source.clip(score, notes, scale)


def _odds(sources: list[Source], recipe: Recipe) -> Floats:
    """Long pieces and prolific composers are drawn more often, but less than in proportion."""
    titles = Counter(source.title for source in sources)
    composers = [source.title.partition("/")[0] for source in sources]
    works = Counter(composers)
    odds = np.array(
        [
            len(s.onsets) ** (1 - recipe.piece_balance) * s.trust / titles[s.title]
            / works[composer] ** recipe.composer_balance
            for s, composer in zip(sources, composers, strict=True)
        ]
    )  # fmt: skip
    return odds / (odds.sum() or 1)


def _thin(score: Score, rng: np.random.Generator) -> np.ndarray:
    """The indices of the melody, of the bass line, or of most notes."""
    t = Texture.of(score)
    match rng.integers(5):
        case 0:
            return np.sort(t.order[t.pitch == t.highest[t.chord]])
        case 1:
            return np.sort(t.order[t.pitch == t.lowest[t.chord]])
        case _:
            alone = t.size[t.chord] == 1
            spared = alone | (np.arange(len(score)) == t.top[t.chord])
            return np.sort(t.order[spared | (rng.random(len(score)) > rng.uniform(0.1, 0.5))])


def _redraw(score: Score, rng: np.random.Generator) -> Floats:
    """Lengths as a piano roll may have them: gated, uneven, all alike, or up to the next chord."""
    written, onsets = score.duration_quarters, np.unique(score.onset_quarters)
    gaps = np.append(np.diff(onsets), written[-1])
    match rng.integers(4):
        case 0:
            return written * rng.uniform(0.7, 0.98)
        case 1:
            return written * 2 ** rng.normal(-0.2, 0.25, len(score))
        case 2:
            return np.full(len(score), np.quantile(gaps, 0.2) * rng.choice([0.5, 1]))
        case _:
            return gaps[np.searchsorted(onsets, score.onset_quarters)]
