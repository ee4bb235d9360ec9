"""What is done about each warning: its cure if that is sure, or a stop if the table has two readings.

`infer`, `fit` and the estimators all screen a table, pass the warnings to `treat`, and screen it again.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from spacejam.columns.codes import without_codes
from spacejam.core.advice import Note, WarningMessage, as_flags, to_pass
from spacejam.core.data.frames import fitting
from spacejam.core.errors import InputError, listing
from spacejam.core.types import Options
from spacejam.screening.inputs import InputTable

# By the kind of warning, what its cure did.
CURES = {
    "controls": "those rows were left out",
    "failed_samples": "those rows were left out",
    "wild_rows": "those rows were left out",
    "copies": "only the first row of each sample was kept",
    "missing_code": "such cells were read as missing",
    "opt_out": "such cells were read as missing",
    "filled": "those cells were read as missing",
    "derived_column": "those columns were set aside",
    "nested_variables": "only the finest rank was kept",
    "depth": "the values were taken relative to each row's depth",
    "time": "the order of the rows was allowed for",
    "subject": "the subjects were allowed for",
}
# By the kind of warning, the reading under which the table is right as it stands.
STOPS = {
    "transposed": "the columns are the variables",
    "several_measurements": "every column belongs in the graph",
    "long_table": "each row is a sample",
    "selection": "you want the graph among the selected rows",
}
MAX_ROUNDS = 4  # of one kind of cure. Each may uncover more, but a table must not be pared away
LONGEST_FLAGS = 60  # characters, that are worth a place in a cure's one line
RUNS = "runs of rows"  # the name of the subjects, where no column names them


@dataclass(frozen=True)
class Cure:
    """One thing that was done to a table unasked."""

    kind: str
    cause: str
    action: str
    keywords: Options  # of `read_table` and `infer`, which do the same

    def __str__(self) -> str:
        return self.line(with_flags=self.keywords.get("subject") != RUNS)

    def line(self, with_flags: bool) -> str:
        """Say what was done and how to decline it. The flags are `infer`'s."""
        flags = as_flags(self.keywords)
        same = f" (as with {flags})" if with_flags and len(flags) <= LONGEST_FLAGS else ""
        return f"{self.cause}; so {self.action}{same}. To decline, {to_pass(as_is=True)}"


@dataclass(frozen=True)
class Treatment:
    """A table after its cures so far. Those that leave the cells alone are keywords, for the method to allow for."""

    given: InputTable
    cures: tuple[Cure, ...] = ()
    roles: Options = field(default_factory=dict)  # `counts`, `time` and `subject`


def treat(treatment: Treatment, notes: Iterable[Note]) -> Treatment | None:
    """Return the treatment with the first sure cure that the notes call for, or None if there is none."""
    warning_messages = [note for note in notes if isinstance(note, WarningMessage)]
    for warning in warning_messages:
        if warning.kind in STOPS:
            raise InputError(f"{warning}. Or, if {STOPS[warning.kind]}, {to_pass(as_is=True)}")
    for warning in warning_messages:
        earlier = [cure.keywords for cure in treatment.cures if cure.kind == warning.kind]
        is_new = len(earlier) < MAX_ROUNDS and warning.keywords not in earlier
        if warning.kind in CURES and warning.keywords and is_new:
            return _with_cure(treatment, warning)
    return None


def _with_cure(treatment: Treatment, warning: WarningMessage) -> Treatment:
    keywords = dict(warning.keywords)
    given = replace(treatment.given, warnings=[note for note in treatment.given.warnings if note != warning])
    action = CURES[warning.kind]
    if "drop_rows" in keywords:
        given = given.of_rows(~np.isin(given.numbers, keywords["drop_rows"]))
        if len(keywords["drop_rows"]) == 1:
            action = "that row was left out"
    if "missing" in keywords:
        given = replace(given, table=without_codes(given.table, keywords["missing"]))
    if aside := _unwanted(given.table, keywords.get("keep", ()), keywords.get("drop", ())):
        given = given.without_columns(aside)
    if warning.kind == "derived_column":
        action = f"{listing(map(repr, aside), 4)} {'was' if len(aside) == 1 else 'were'} set aside"
    if "runs" in keywords:
        runs = pd.Series(keywords.pop("runs"), dtype=float).reindex(given.numbers)
        given = given.with_annotation(RUNS, runs.to_numpy())
        keywords["subject"] = RUNS
        action = "each run was allowed for as a subject"
    elif warning.kind == "time" and "subject" in keywords:
        action = f"that order and the subjects in {keywords['subject']!r} were allowed for"
    roles = {key: keywords[key] for key in ("counts", "time", "subject") if key in keywords}
    cure = Cure(warning.kind, warning.cause, action, keywords)
    return Treatment(given, (*treatment.cures, cure), treatment.roles | roles)


def _unwanted(table: pd.DataFrame, keep: Iterable[str], drop: Iterable[Any]) -> list[Any]:
    """Return the columns that `drop` names, and the lineages that `keep` does not. Other columns may be covariates."""
    names = dict.fromkeys(table)
    unwanted = {name for entry in drop for name in fitting(entry, names)}
    if keep:
        kept = {name for entry in keep for name in fitting(entry, names)}
        roots = tuple({str(name).replace(";", "|").partition("|")[0].strip() for name in kept})
        unwanted |= {name for name in names if name not in kept and str(name).startswith(roots)}
    return [name for name in names if name in unwanted]
