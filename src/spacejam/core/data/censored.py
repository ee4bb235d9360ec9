"""Cells that say only that a value is beyond what the instrument can measure, such as <LOD or >1000."""

import re

import numpy as np

_LIMIT = r"(?:[lu]?lo[dq]|[mi]?dl|[lu]?ql|lo?r|l?ld|[\w ]*limit[\w ]*|detection|range|curve)"
_BELOW = re.compile(
    rf"(?i)(?:<=?|≤|below|under) ?(?:the )?(?:{_LIMIT}|\d[\d.,]*(?:e-?\d+)?|0?[.,]\d+)"
    r"|b(?:dl|ld|lod|loq|lq|ql)|n\.?d\.?|not detected|non-?detect|undetect(?:ed|able)|oor ?<"
)
_ABOVE = re.compile(rf"(?i)(?:>=?|≥|above|over) ?(?:the )?(?:{_LIMIT}|\d[\d.,]*(?:e\+?\d+)?)|a(?:dl|loq|lq|ql)|oor ?>")


def side_of(cell: object) -> int:
    """Return -1 for a cell below a limit, 1 for one above, and 0 for any other."""
    if not isinstance(cell, str):
        return 0
    return -1 if _BELOW.fullmatch(cell.strip()) else int(bool(_ABOVE.fullmatch(cell.strip())))


def tied_at_limits(values: np.ndarray, sides: np.ndarray) -> np.ndarray:
    """Give one variable's cells below a limit a common value under all its others, and likewise above.

    A positive variable's floor is half its least value, as is usual. One with no measured value is all missing values.
    """
    measured = values[(sides == 0) & ~np.isnan(values)]
    if not len(measured):
        return np.full(len(values), np.nan)
    step = measured.std() / 2 or 1.0
    floor = measured.min() / 2 if measured.min() > 0 else measured.min() - step
    return np.select([sides < 0, sides > 0], [floor, measured.max() + step], values)


def censored_note(cells: int, example: object) -> str:
    return f"{cells} cells such as {example!r} are beyond a limit of detection, and tie at their variable's end"
