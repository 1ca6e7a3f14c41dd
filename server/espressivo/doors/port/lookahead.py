"""Reads the last few bars, cut off at the present. `Excerpt.read` runs on the model's thread."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from espressivo.core.expression import Expression
from espressivo.core.meter import find_bars
from espressivo.core.parts import Role
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.doors.port.instruments import Tracks
from espressivo.doors.port.notes import NoteCopy
from espressivo.doors.port.planning import Planner
from espressivo.doors.port.recording import Recording
from espressivo.doors.port.take import Take, Takes
from espressivo.engine import Plan, express

# Each reading centres velocities on its own few bars. This share of the step from the level that
# was just played is taken out, so a phrase can stay loud for longer, yet the level cannot wander.
CARRIED_LEVEL = {"express": 0.7, "flat": 1.0}


@dataclass(frozen=True)
class Excerpt:
    notes: Sequence[NoteCopy]  # in order of arrival
    until_quarters: float
    tempo: float
    meter: tuple[int, int]
    tracks: Tracks

    def read(self, wanted: Sequence[Settings], planner: Planner, known: Recording | None) -> Takes:
        """A take for each of `wanted`, which differ in mode and amount alone.

        `known` is an earlier pass of the same music. Its plan is the better one.
        """
        score = self._score(self.notes)
        planner.hear(score, self.notes, self._score)
        takes: Takes = {}
        for mode in dict.fromkeys(settings.mode for settings in wanted):
            alike = [settings for settings in wanted if settings.mode == mode]
            boldest = max(alike, key=lambda settings: settings.amount)
            plan = (known.plans if known else planner).of(boldest)
            cast = plan.cast(score, boldest)
            expression = self._express(cast, boldest, plan)
            takes |= {settings: Take.of(cast, expression, settings, plan) for settings in alike}
        return {settings: takes[settings] for settings in wanted}

    def _score(self, notes: Sequence[NoteCopy]) -> Score:
        pitch, onset, duration, velocity, channel = np.array([n[:5] for n in notes]).T
        bars = find_bars([onset.min(), self.until_quarters], self.meter)
        return Score(
            pitch, onset, duration, velocity, channel=channel, track=channel, tracks=self.tracks,
            tempo=self.tempo, meter=self.meter,
            start_quarters=float(bars.start[0]), end_quarters=float(bars.end[1]),
            heard_until_quarters=self.until_quarters,
        )  # fmt: skip

    def _express(self, score: Score, settings: Settings, plan: Plan) -> Expression:
        if settings.mode not in CARRIED_LEVEL:
            return self._note_by_note(score, settings, plan)
        expression = express(score, settings, plan)
        if (settings.mode, plan.lock) == ("express", "groove"):  # it keeps its place in the mix
            return expression
        steps = [
            note.accent - accent
            for note, accent, pitched in zip(
                self.notes, expression.velocity, score.pitched, strict=True
            )
            if pitched and note.accent is not None and note.settings.mode == settings.mode
        ]
        carried = CARRIED_LEVEL[settings.mode] * np.mean(steps) if steps else 0
        return replace(expression, velocity=expression.velocity + carried * score.pitched)

    def _note_by_note(self, score: Score, settings: Settings, plan: Plan) -> Expression:
        """Noise is drawn by place in the score, so each note needs a seed that stays with it."""
        expression = Expression.none(len(score))
        for i, note in enumerate(self.notes):
            if not note.finished and score.role[i] != Role.SWITCH:
                seeded = replace(settings, seed=settings.seed * 2**32 + note.number)
                alone = express(score.select(np.array([i])), seeded, plan)
                expression.velocity[i] = alone.velocity[0]
                expression.offset_seconds[i] = alone.offset_seconds[0]
                expression.articulation[i] = alone.articulation[0]
        return expression
