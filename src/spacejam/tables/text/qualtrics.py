"""Qualtrics' CSV export: three header rows, columns of its own, trial runs, and several choices in one cell."""

import re

from spacejam.core.errors import listing
from spacejam.tables.text.cells import Cells

_OWN = (
    "ResponseID ResponseId ResponseSet IPAddress StartDate EndDate RecordedDate RecipientLastName RecipientFirstName "
    "RecipientEmail ExternalDataReference ExternalReference Finished Status Progress DistributionChannel UserLanguage "
    "LocationLatitude LocationLongitude LocationAccuracy"
).split() + ["Duration (in seconds)"]
# Its fraud checks and other built-in fields; a question's timers, browser metadata and display order.
_OWN_NAME = re.compile(
    r"Q_(Recaptcha|RelevantID|BallotBox|Duplicate|TotalDuration|Language|URL|TerminateFlag|DataPolicy|StraightL).*"
    r"|.*_(First Click|Last Click|Page Submit|Click Count|Browser|Version|Operating System|Resolution)|.*_DO(_\d+)?"
)
_OWN_IMPORT_ID = re.compile(r"(?i)[_-](timing)?(first_?click|last_?click|page_?submit|click_?count)\b")
# A preview or a test, by the code or the label in the column Status, or by the column DistributionChannel.
_TRIAL_STATUS = {"1", "2", "9", "17", "survey preview", "survey test", "survey preview spam", "offline preview"}
_TRIAL_CHANNEL = {"preview", "test"}
_CHOICES = re.compile(r"(0|[1-9]\d?)(,(0|[1-9]\d?))*")


def is_export(cells: Cells) -> bool:
    return len(cells.rows) > 3 and "ImportId" in cells.rows[2][0]


def tidy_export(cells: Cells, decimal: str | None) -> list[str]:
    """Leave one header, the real responses and a column for each choice. Return the names of Qualtrics' own."""
    header, _, import_ids = cells.rows[:3]
    del cells.rows[1:3], cells.lines[1:3]
    if any(len(row) != len(header) for row in [import_ids, *cells.rows]):  # finding the layout will name that line
        return [name for name in header if name in _OWN]
    is_own = [
        name in _OWN or bool(_OWN_NAME.fullmatch(name) or _OWN_IMPORT_ID.search(import_id))
        for name, import_id in zip(header, import_ids, strict=True)
    ]
    _drop_trials(cells)
    columns = [list(column) for column in zip(*cells.rows, strict=True)]
    own = [column for column, flag in zip(columns, is_own, strict=True) if flag]
    # The export can be set to write decimal commas, which its own latitudes and timers then show.
    has_decimal_commas = decimal == "," or any(re.fullmatch(r"-?\d+,\d{3,}", cell) for one in own for cell in one)

    tidied = []
    split = []
    for column, flag, import_id in zip(columns, is_own, import_ids, strict=True):
        if not flag and "TEXT" not in import_id and _holds_choices(column[1:], has_decimal_commas):
            tidied += _tick_boxes(column[0], column[1:])
            split.append(repr(column[0]))
        else:
            tidied.append(column)
    if split:
        cells.notes.append(f"split the several choices in {listing(split)} into a column for each")
        cells.rows = [list(row) for row in zip(*tidied, strict=True)]
    return [column[0] for column in own]


def _drop_trials(cells: Cells) -> None:
    """Leave out previews and tests, unless there is nothing else."""
    header = cells.rows[0]
    real = [0]
    for index, row in enumerate(cells.rows[1:], 1):
        metadata = dict(zip(header, map(str.lower, row), strict=True))
        if metadata.get("Status") not in _TRIAL_STATUS and metadata.get("DistributionChannel") not in _TRIAL_CHANNEL:
            real.append(index)
    trials = len(cells.rows) - len(real)
    if len(real) == 1:
        cells.notes.append("every response is a preview or a test")
    elif trials:
        cells.notes.append(f"left out {trials} previews and tests")
        cells.rows = [cells.rows[index] for index in real]
        cells.lines = [cells.lines[index] for index in real]


def _holds_choices(answers: list[str], has_decimal_commas: bool) -> bool:
    """Say whether the answers are lists of codes, such as 1,3. Beside decimal commas, it takes one like 1,3,4."""
    given = [answer for answer in answers if answer and answer != "-99"]  # -99 is a question seen and not answered
    most_commas = max((answer.count(",") for answer in given), default=0)
    return most_commas > has_decimal_commas and all(map(_CHOICES.fullmatch, given))


def _tick_boxes(name: str, answers: list[str]) -> list[list[str]]:
    """Return a column of 0 and 1 for each code, under a name like Q5_3. No answer at all stays a missing value."""
    chosen = [set(answer.split(",")) - {"", "-99"} for answer in answers]
    codes = sorted(set().union(*chosen), key=int)
    return [[f"{name}_{code}", *(str(int(code in own)) if own else "" for own in chosen)] for code in codes]
