"""Rows at the top and the bottom of a table that are no samples: a second header, types, limits, a footer."""

import numpy as np

from spacejam.columns.numbers import MISSING, is_number
from spacejam.core.advice import Note
from spacejam.core.errors import listing
from spacejam.tables.text.layout import Layout, is_about_columns

MAX_AT_AN_END = 6
SAMPLED_ROWS = 200  # from the middle, which show what a sample is like
MIN_TABLE_ROWS = 8
MAX_ANSWERS = 12  # distinct words in a column of answers, where one that is seen only once stands out


def without_descriptor_rows(layout: Layout, notes: list[Note]) -> Layout:
    """Leave out such rows, with a note. Where the header has blanks, a second one fills them."""
    if layout.header is None or len(layout.rows) < MIN_TABLE_ROWS:
        return layout
    layout = _without_repeated_headers(layout, notes)
    reach = min(MAX_AT_AN_END, len(layout.rows) // 4)
    middle = layout.grid[reach : len(layout.rows) - reach]
    usual = _Usual(middle[:: 1 + len(middle) // SAMPLED_ROWS])
    start = next((i for i in range(reach) if not usual.excludes(layout.rows[i], is_first=i == 0)), reach)
    cut = next((i for i in range(reach) if not usual.excludes(layout.rows[-1 - i], is_first=False)), reach)
    end = len(layout.rows) - cut
    above = layout.above + layout.rows[:start]
    if skipped := layout.lines[:start] + layout.lines[end:]:
        notes.append(f"skipped line {listing(skipped)}, which describes the columns and is no sample")
    elif "" not in layout.names[1:]:
        return layout
    assert layout.header
    header = _joined(layout.header, above[0]) if above and "" in layout.header[1:] else layout.header
    return Layout(header, layout.rows[start:end], layout.lines[start:end], above)


def _without_repeated_headers(layout: Layout, notes: list[Note]) -> Layout:
    """Skip the header where it comes again, as in joined files. Under a title, it starts another table."""
    repeats = [i for i, row in enumerate(layout.rows) if row == layout.header]
    if not repeats:
        return layout
    kept = sorted(set(range(len(layout.rows))) - set(repeats))
    if repeats[0] > 1 and sum(map(bool, layout.rows[repeats[0] - 1])) == 1 < len(layout.rows[0]) - 1:
        kept = kept[: repeats[0] - 1]
        notes.append(
            f"read only the first of {len(repeats) + 1} tables; the next starts at line {layout.lines[repeats[0] - 1]}"
        )
    else:
        notes.append(f"skipped line {listing(layout.lines[i] for i in repeats)}, which repeats the header")
    return Layout(layout.header, [layout.rows[i] for i in kept], [layout.lines[i] for i in kept], layout.above)


def _joined(header: list[str], second: list[str]) -> list[str]:
    """Name the columns under one wide heading by that heading and their own second one."""
    names = list(header)
    heading = ""
    for k, (name, own) in enumerate(zip(header, second, strict=True)):
        heading = name or heading
        if own and heading and (not name or header[k + 1 : k + 2] == [""] and second[k + 1]):
            names[k] = f"{own}: {heading}"
    return names


class _Usual:
    """What the columns hold in the middle of the table."""

    def __init__(self, sample: np.ndarray) -> None:
        self.numbers = []  # the indices of the columns of numbers
        self.labels = []  # those of columns that are never blank, and hold text
        self.answers = {}  # the words of each column that has only a few
        self.first_labels = set(sample[:, 0])
        for k, column in enumerate(sample.T[:500]):
            filled = [cell for cell in column if cell]
            if filled and sum(map(is_number, filled)) > 0.9 * len(filled):
                self.numbers.append(k)
                continue
            if len(filled) == len(column):
                self.labels.append(k)
            if 0 < len(set(filled)) <= min(MAX_ANSWERS, len(filled) / 4):
                self.answers[k] = set(filled)
        self.first_is_filled = all(sample[:, 0])

    def excludes(self, row: list[str], is_first: bool) -> bool:
        """Say whether a row is too unlike the samples to be one."""
        label = next(cell for cell in row if cell)
        blank_labels = sum(not row[k] for k in self.labels)
        texts = sum(bool(row[k]) and not is_number(row[k]) for k in self.numbers)
        has_number = any(is_number(row[k]) for k in self.numbers)
        if (
            is_about_columns(label)
            and label not in self.first_labels
            and not any(label in own for own in self.answers.values())
        ):
            return row[0] == label or not row[0]
        if blank_labels >= max(3, 0.8 * len(self.labels)) and (has_number or not is_first):
            return True
        if texts >= 2 and not has_number and {row[k].lower() for k in self.numbers} - MISSING:
            return True
        strange = [row[k] not in words for k, words in self.answers.items() if row[k]]
        lacks_id = self.first_is_filled and not row[0]
        if not is_first or has_number or len(strange) < 2:
            return False
        # A tick box's second heading is its own answer, so a row without an ID needs only one strange word.
        return any(strange) if lacks_id else sum(strange) >= 0.9 * len(strange)
