"""Prepare a table again and again, until it needs no further cure."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from spacejam.core.errors import InputError
from spacejam.inference.check.findings import screen_rows
from spacejam.inference.prepare.prepared import Prepared
from spacejam.inference.prepare.table import Roles, prepare
from spacejam.sampler.model.exogenous import earlier_rows
from spacejam.screening.cures import Cure, Treatment, treat

WITH_A_LAG = ", with effects that take one row, and an edge means that one variable acts on the other"


class Cured(NamedTuple):
    table: Prepared
    roles: Roles  # the user's, and those that the cures set
    treatment: Treatment
    cures: list[Cure]


def prepare_and_cure(treatment: Treatment, roles: Roles, threads: int, as_is: bool) -> Cured:
    """Return the table after every sure cure, or as it stands."""
    while True:
        own = replace(roles, **treatment.roles)
        table = prepare(treatment.given, own, threads)
        further = None if as_is else treat(treatment, table.notes) or treat(treatment, screen_rows(table))
        if further is None:
            break
        treatment = further
    table.rows_given += sum(len(cure.keywords.get("drop_rows", ())) for cure in treatment.cures)
    cured = Cured(table, own, treatment, list(treatment.cures))
    return _with_a_lag(cured, threads) if "time" in treatment.roles else cured


def _with_a_lag(cured: Cured, threads: int) -> Cured:
    """Whitening alone removes the links that take time, so a series gets one lag, if most of its rows have a past."""
    assert cured.table.rows is not None
    if 2 * len(earlier_rows(cured.table.rows, 1)[0]) <= len(cured.table.values):
        return cured
    roles = replace(cured.roles, lags=1)
    with suppress(InputError):  # too few rows, too little memory, or a column that changes only at the ends
        table = replace(prepare(cured.treatment.given, roles, threads), rows_given=cured.table.rows_given)
        cures = [
            replace(cure, action=cure.action + WITH_A_LAG, keywords=cure.keywords | {"lags": 1})
            if cure.kind == "time"
            else cure
            for cure in cured.cures
        ]
        return Cured(table, roles, cured.treatment, cures)
    return cured
