"""Asks the engine for a plan now and then, so that `auto` stays steady as notes arrive."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

from espressivo.core.score import Score
from espressivo.core.settings import AUTO, Settings
from espressivo.doors.port.notes import NoteCopy
from espressivo.engine import Host, Plan, make_plan
from espressivo.engine.plan import Player

MOST_NOTES = 512  # of each part; its opening says what it is
FIRST_GUESS_BARS = 4


class Plans:
    """The plans for one score. Most settings have no say in them."""

    def __init__(self, score: Score) -> None:
        self.score = score
        self._plans: dict[tuple[str, ...], Plan] = {}

    def of(self, settings: Settings) -> Plan:
        key = settings.mode, settings.model, settings.lock, settings.part
        if key not in self._plans:
            self._plans[key] = make_plan(self.score, settings, Host.STREAM)
        return self._plans[key]


class Planner:
    """Plans music that is heard for the first time. It runs on the model's thread.

    It thinks again only when the bars, or a part's onsets, have doubled. The model that it first
    guesses plays four bars at least, and is changed once at most.
    """

    def __init__(self) -> None:
        self._notes: dict[int, NoteCopy] = {}  # by number
        self._counts: Counter[int] = Counter()  # by the channel that each came on
        self._stage: object = None
        self._plans: Plans | None = None
        self._bars = 0
        self._models: list[Player | None] = []

    def hear(
        self, excerpt: Score, notes: Sequence[NoteCopy], score_of: Callable[[list[NoteCopy]], Score]
    ) -> None:
        for note in notes:
            if note.number in self._notes or self._counts[note.channel] < MOST_NOTES:
                self._counts[note.channel] += note.number not in self._notes
                self._notes[note.number] = note
        heard = list(self._notes.values())
        onsets = Counter(channel for channel, _ in {(n.channel, n.onset_quarters) for n in heard})
        bar = excerpt.bars(heard[0].onset_quarters)
        self._bars = int((heard[-1].onset_quarters - bar.start) // bar.length)
        doublings = {channel: count.bit_length() for channel, count in onsets.items()}
        stage = doublings, self._bars.bit_length(), [t.program for t in excerpt.tracks]
        if stage != self._stage:
            self._stage, self._plans = stage, Plans(score_of(heard))

    def of(self, settings: Settings) -> Plan:
        assert self._plans
        plan, models = self._plans.of(settings), self._models
        if settings.model != AUTO or settings.mode != "express":
            return plan
        if not models or (len(models) == 1 and self._bars >= FIRST_GUESS_BARS):
            models += [plan.piano] * (plan.piano not in models)
        return replace(plan, piano=models[-1])
