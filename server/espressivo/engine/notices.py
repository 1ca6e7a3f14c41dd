"""What the summary adds, where a take may not be what the user expects."""

from collections.abc import Iterator

from espressivo.core.expression import Expression
from espressivo.core.parts import KINDS
from espressivo.core.score import Score
from espressivo.core.settings import Settings
from espressivo.engine.plan import Plan
from espressivo.engine.restraint import reasons
from espressivo.engine.shape import lowers_loud_notes


def notices(score: Score, shaped: Expression, settings: Settings, plan: Plan) -> Iterator[str]:
    if plan.mode != "express":
        return
    if guessed := {part.role for part in plan.parts.values() if part.guessed}:
        yield "a guess from the notes: " + ", ".join(r.word for r in KINDS if r in guessed)
    yield from reasons(score, settings, plan.lock)
    if lowers_loud_notes(score, shaped):
        yield "notes near 127 were lowered, to leave room for accents"
