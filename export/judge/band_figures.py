"""Compares a take of a band's part with its player, on each curve that a person played."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from espressivo.core.parts import Role
from espressivo.core.units import Floats
from export.band.songs import LOOP_QUARTERS, WINDOW_QUARTERS, Part

CURVES = ("velocity", "timing", "length", "swell", "form")
PITCHED = "pitched"  # the row for all parts but the drums
LEAST_BLOCKS, LEAST_BLOCK_NOTES, LEAST_FORM_SD = 12, 4, 3.0  # of a part whose form is judged


def figures(takes: Iterable[tuple[Part, Part]]) -> dict[str, float]:
    """For pairs of ours and theirs: means of r and medians of spread, by part and then over parts.

    Keys are such as `guitar_timing`, `pitched_timing_spread` and `drums_form_parts`.
    """
    rows = defaultdict(list)
    for ours, theirs in takes:
        if theirs.role == Role.SUSTAINED:
            continue
        found = defaultdict(list)
        for curve, own, played in _curves(ours, theirs):
            if played.std() >= 1e-6:
                r = np.corrcoef(own, played)[0, 1] if own.std() > 1e-3 else 0.0
                found[curve].append((r, own.std() / played.std()))
        for curve, pairs in found.items():
            for row in (theirs.role.word, *[PITCHED] * (theirs.role != Role.DRUMS)):
                rows[f"{row}_{curve}"].append(_pooled(pairs))
    total: dict[str, float] = {}
    for name, pairs in rows.items():
        r, spread = _pooled(pairs)
        total |= {name: r, f"{name}_spread": spread, f"{name}_parts": len(pairs)}
    return total


def _pooled(pairs: list[tuple[float, float]]) -> tuple[float, float]:
    r, spread = np.transpose(pairs)
    return float(r.mean()), float(np.median(spread))


def _curves(ours: Part, theirs: Part) -> Iterator[tuple[str, Floats, Floats]]:
    both, any_played = (ours, theirs), False
    for _, inside in theirs.windows(WINDOW_QUARTERS):
        curves = {
            "velocity": [part.accents(inside) for part in both],
            "timing": [part.notes["late"][inside] for part in both],
            "length": [part.articulation()[inside] for part in both],
        }
        for curve in theirs.played(inside):
            any_played = True
            yield curve, curves[curve][0], curves[curve][1]
        if (swell := theirs.swell(inside)) is not None:
            yield "swell", ours.level_at(theirs.sounding(inside)), swell
    blocks = [own for _, own in theirs.windows(LOOP_QUARTERS) if own.sum() >= LEAST_BLOCK_NOTES]
    if any_played and len(blocks) >= LEAST_BLOCKS:
        own, played = (np.array([v[b].mean() for b in blocks]) for v in map(Part.accents, both))
        if played.std() >= LEAST_FORM_SD:
            yield "form", own, played
