"""The analysis, in words and as JSON."""

import itertools
import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict

from espressivo.pages.study.analysis import Comparison
from espressivo.pages.study.exclusion import Screening

KEY = "H1: the two systems are rated differently. H0: they are rated alike."


def describe_screening(screening: Screening) -> list[str]:
    given = Counter(row.listener for row in screening.kept)
    most = max(given.values())
    return [
        f"Listeners: {len(given)} kept, {len(screening.excluded)} excluded.",
        *screening.notes,
        *(f"Excluded {listener}: {why}." for listener, why in screening.excluded.items()),
        *(
            f"Kept {listener}, who gave only {count} of {most} ratings."
            for listener, count in sorted(given.items())
            if count < most
        ),
    ]


def as_table(comparisons: Sequence[Comparison]) -> list[str]:
    """A block for each scale. The system with the higher mean rating comes first in its pair."""
    width = max(len(_pair(comparison)) for comparison in comparisons)
    width = max(width, *(len(comparison.scale) - 2 for comparison in comparisons))
    lines = [KEY]
    for scale, rows in itertools.groupby(comparisons, lambda comparison: comparison.scale):
        lines += ["", f"{scale:{width + 2}}  pairs  mean lead      BF10"]
        lines += [
            f"  {_pair(row):{width}}  {row.pairs:5}  {abs(row.mean_difference):9.2f}  "
            f"{factor_text(row):>8}  {row.evidence}"
            for row in rows
        ]
    return lines


def as_json(comparisons: Sequence[Comparison]) -> str:
    objects = [asdict(row) | {"bf10": row.bf10, "evidence": row.evidence} for row in comparisons]
    return json.dumps(objects, indent=2)


def factor_text(comparison: Comparison) -> str:
    if comparison.bf10 < 999.5:
        return f"{comparison.bf10:.3g}"
    exponent = math.floor(comparison.log10_bf10 - math.log10(0.995))  # 9.96 rounds to 1.0e1
    return f"{10 ** (comparison.log10_bf10 - exponent):.1f}e{exponent}"


def _pair(comparison: Comparison) -> str:
    a, b = comparison.a, comparison.b
    return f"{a} vs {b}" if comparison.mean_difference >= 0 else f"{b} vs {a}"
