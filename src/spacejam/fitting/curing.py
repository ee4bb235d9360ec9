"""The sure cures, for a method that takes only complete, independent rows of numbers: `fit` and the estimators."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from spacejam.columns.counts import with_relative_counts
from spacejam.columns.covariates import covariate_basis, without_shifts
from spacejam.columns.row_order import read_rows
from spacejam.core.advice import Note, WarningMessage, has_wrong_rows, naming_keywords, to_pass, warn
from spacejam.core.data.matrices import constant_columns, standardize, transform, with_medians
from spacejam.core.data.validation import MIN_ROWS
from spacejam.core.errors import InputError
from spacejam.sampler.nuisance.dependence import learn_whitening
from spacejam.screening.clues import find_clues
from spacejam.screening.cures import Cure, Treatment, treat
from spacejam.screening.dependence import diagnose, evidence_without_a_graph, tested_columns
from spacejam.screening.inputs import InputTable
from spacejam.screening.shapes import long_table_warning
from spacejam.screening.values import screen_values

WHITENERS = 8  # that the columns share
# What each cure means for such a method, beyond what it does for `infer`.
AFTERWARDS = {
    "time": " by whitening each column, which loses the links that take time; `infer` finds those",
    **dict.fromkeys(["missing_code", "filled"], ", and their rows were left out"),
}


@dataclass
class CuredData:
    """The numbers to fit."""

    table: pd.DataFrame  # of the rows and columns that were kept; the index has the rows' positions, from 0
    cures: list[Cure]
    is_rescaled: bool  # the values are no longer those that were given


def cured_data(given: InputTable, as_is: bool, scale: str = "none", is_series: bool = False) -> CuredData:
    """Apply every sure cure unless `as_is`, and warn of each and of any doubt that remains.

    `scale` names a transform of the columns. `is_series` says that the method allows for the order of the rows.
    """
    treatment = Treatment(given)
    while True:
        table, notes = _screened(treatment, is_series)
        with naming_keywords():
            further = None if as_is else treat(treatment, notes)
        if further is None:
            break
        treatment = further
    is_complete = table.notna().all(axis=1)
    if is_complete.sum() < max(len(table) / 2, MIN_ROWS):
        cause = next(cure.cause for cure in treatment.cures if "missing" in cure.keywords)
        raise InputError(
            f"{cause}. Only {is_complete.sum()} of the {len(table)} rows have no such cell, and this method needs "
            f"complete rows. If those cells are missing, use `infer`; if they are true values, {to_pass(as_is=True)}"
        )
    table = table[is_complete]
    if scale != "log" or "counts" not in treatment.roles:  # relative counts are logarithms already
        table = pd.DataFrame(transform(table.to_numpy(), scale, list(table)), table.index, table.columns)
    table = _whitened(table, treatment)
    cures = [replace(cure, action=cure.action + AFTERWARDS.get(cure.kind, "")) for cure in treatment.cures]
    for message in [
        *(cure.line(with_flags=False) for cure in cures),
        *(note for note in notes if isinstance(note, WarningMessage)),
    ]:
        warn(message)
    if cures:
        table = table.loc[:, ~constant_columns(table.to_numpy())]
    return CuredData(table, cures, bool(treatment.roles))


def _screened(treatment: Treatment, is_series: bool) -> tuple[pd.DataFrame, list[Note]]:
    """Return the variables after any correction for depth, and the warnings that they still give."""
    given = treatment.given
    labels = [name for name in map(treatment.roles.get, ("time", "subject")) if _is_column(name)]
    table = given.table.drop(columns=labels, errors="ignore")
    values = table.to_numpy(float, na_value=np.nan)
    names = table.columns.tolist()
    counts = treatment.roles.get("counts", False)
    is_independent = not (is_series or treatment.roles.keys() & {"time", "subject"})
    everything = table.join(given.annotations) if given.annotations.size else table

    notes = given.warnings + long_table_warning(everything)
    is_number = ~_has_two_values(values)
    numeric = np.flatnonzero(is_number | counts)
    if not has_wrong_rows(notes):
        own = [names[k] for k in numeric]
        notes += screen_values(values[:, numeric], own, counts, given.numbers, is_independent, names)
    basis = np.empty((len(values), 0))
    if counts:
        values, depth = with_relative_counts(values, names, np.ones(len(names), bool), given.depth, [])
        basis = covariate_basis(depth, len(values))
        values = without_shifts(values, basis, is_number)[0]
        values = values - basis @ (basis.T @ with_medians(values))
    if is_independent and not has_wrong_rows(notes):
        columns = tested_columns(len(names))
        evidence = evidence_without_a_graph(with_medians(values[:, columns]), [names[j] for j in columns], basis)
        clues = find_clues(everything, takes_categories=False)
        warning = diagnose(evidence, clues, None, given.numbers, set(names)).warning
        notes += [warning] if warning else []
    return pd.DataFrame(values, table.index, table.columns), notes


def _is_column(role: object) -> bool:
    return role is not None and role is not True


def _has_two_values(values: np.ndarray) -> np.ndarray:
    """Say which columns have no value between their least and their greatest."""
    return ~((values > np.fmin.reduce(values, axis=0)) & (values < np.fmax.reduce(values, axis=0))).any(axis=0)


def _whitened(table: pd.DataFrame, treatment: Treatment) -> pd.DataFrame:
    """Return what is new in each row, given the rows before it and its subject's other rows."""
    time, subject = (treatment.roles.get(role) for role in ("time", "subject"))
    labels = {name: treatment.given.column(name)[table.index] for name in (time, subject) if _is_column(name)}
    rows = read_rows(time, subject, labels, len(table), [])
    if rows is None:
        return table
    values = standardize(table.to_numpy())
    whitening = learn_whitening(values, rows, WHITENERS)
    for design, whitener in enumerate(whitening.whiteners):
        is_own = whitening.design_of == design
        level = whitener.basis(np.empty((len(values), 0)))
        own = whitener(values[:, is_own].T).T
        values[:, is_own] = own - level @ (level.T @ own)
    return pd.DataFrame(values, table.index, table.columns)
