"""Each method's place over all of the standard suite's scenarios together."""

from typing import NamedTuple

from spacejam.study.csv_files import Row
from spacejam.study.write.views import holds, is_reference

HEADER = ["Place", "Method", "Mean gap to the best", "First or tied", "Not run"]
NOTE = (
    "The gap is a method's distance from the best score in a scenario, averaged over the scenarios in which it ran. "
    "A method that was not run in some is listed last, with no place. "
    "† estimates another graph than some scenarios score."
)


class Standing(NamedTuple):
    method: str
    place: int | None
    gap: float
    firsts: int  # scenarios in which it is tied with the first
    scenarios: int  # in which it is ranked
    not_run: int
    off_target: bool  # in any of them

    def cells(self, label: str) -> list[str]:
        """Return its row under HEADER."""
        firsts = f"{self.firsts} of {self.scenarios}"
        return [
            str(self.place or ""),
            f"{label} †" if self.off_target else label,
            f"{self.gap:.3f}",
            firsts,
            str(self.not_run or ""),
        ]


def standings(summary: list[Row]) -> list[Standing]:
    """Return the methods in order, over the scenarios that the suite's scores joined; none if there are none."""
    scenarios = {row["scenario"] for row in summary if is_reference(row)}
    by_method: dict[str, list[Row]] = {}
    best = {}
    for row in summary:
        if row["scenario"] in scenarios and row["rank"]:
            by_method.setdefault(row["method"], []).append(row)
        if row["rank"] == "1":
            best[row["scenario"], row["directed"]] = float(row["score"])
    found = []
    for method, rows in by_method.items():
        gap = sum(abs(float(row["score"]) - best[row["scenario"], row["directed"]]) for row in rows) / len(rows)
        firsts = sum(holds(row, "tied") for row in rows)
        off_target = any(holds(row, "off_target") for row in rows)
        found.append(Standing(method, None, gap, firsts, len(rows), len(scenarios) - len(rows), off_target))
    found.sort(key=lambda own: (own.not_run > 0, own.gap))
    return [own if own.not_run else own._replace(place=place) for place, own in enumerate(found, 1)]
