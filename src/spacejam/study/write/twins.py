"""What a study says of its twins: how many rows they need, and what they cannot show."""

import math
from collections.abc import Iterator
from itertools import pairwise

from spacejam.study.csv_files import Row

ENOUGH = 0.8  # of the edges
LIMITS_OF_A_TWIN = (
    "A twin understates false edges, since it has no edge that its author missed and no hidden cause. It also favours "
    "its author, and says nothing of edges that were too weak for the real table to show."
)


def about_twins(summary: list[Row]) -> list[str]:
    """Return a sentence for each method and sweep of a twin's rows, and then its limits; none without a twin."""
    curves: dict[tuple[str, str], list[Row]] = {}
    for row in summary:
        if row.get("twin_of") and row["recall"]:
            sweep = row["scenario"].removesuffix(f"_n{row['samples']}")
            curves.setdefault((sweep, row["method"]), []).append(row)
    return [*_rows_needed(curves), LIMITS_OF_A_TWIN] if any(row.get("twin_of") for row in summary) else []


def _rows_needed(curves: dict[tuple[str, str], list[Row]]) -> Iterator[str]:
    for (sweep, method), rows in curves.items():
        if len(rows) > 1:
            points = sorted((int(row["samples"]), float(row["recall"])) for row in rows)
            who = f"{method}, its author," if rows[0]["is_author"] == "True" else method
            yield f"In {sweep}, {who} needs {_needed(points)} rows to find {ENOUGH:.0%} of the edges."


def _needed(points: list[tuple[int, float]]) -> str:
    """Say where the recall passes ENOUGH for good, by a line in the log of the rows."""
    if points[-1][1] < ENOUGH:
        return f"over {points[-1][0]}"
    for (many, high), (few, low) in pairwise(reversed(points)):
        if low < ENOUGH:
            rows = few * (many / few) ** ((ENOUGH - low) / (high - low))
            return f"about {round(rows, 1 - int(math.log10(rows))):.0f}"
    return f"at most {points[0][0]}"
