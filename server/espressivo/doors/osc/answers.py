"""Works out the answer to a whole request."""

import time

from espressivo.core.parts import KIT, Role
from espressivo.core.score import Score
from espressivo.doors.osc import protocol
from espressivo.doors.osc.request import Request
from espressivo.doors.osc.saving import save_take
from espressivo.doors.osc.wire import encode
from espressivo.engine import Host, make_plan, play
from espressivo.features.kit import Drum, drums_of


def answer(request: Request, id: int) -> tuple[list[bytes], str]:
    """The reply's datagrams, and a line that says what was done."""
    started = time.perf_counter()
    begin, score = request.begin, request.score()
    plan = make_plan(score, begin.settings, Host.CLIP)
    if begin.wants_part:
        role = next((part.role for part in plan.parts.values()), Role.WRITTEN)
        has_kick = _has_kick(plan.cast(score, begin.settings))
        reply = [encode(protocol.RESULT_PART, id, role.word, int(has_kick))]
        return reply, f"{len(score)} notes, taken for {role.word}"

    take = play(score, begin.settings, plan, like=request.like(), follow=request.follow())
    reply = [protocol.write_summary(id, take)] if begin.wants_summary else []
    done = take.summary
    if begin.file:
        path = save_take(take, *begin.file)
        reply.append(encode(protocol.RESULT_SAVED, id, path.name))
        done += f", saved as {path}"
    else:
        reply += protocol.write_take(id, take, with_swell=begin.wants_swell)
    return reply, f"{len(score)} notes, {done}, {1000 * (time.perf_counter() - started):.0f} ms"


def _has_kick(score: Score) -> bool:
    hits = KIT[score.role]
    return bool(hits.any() and (drums_of(score.select(hits)) == Drum.KICK).any())
