"""From a table as users have it to numbers, with a note of all that was set aside or recoded."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spacejam.columns.counts import with_relative_counts
from spacejam.columns.covariates import covariate_basis, read_covariate, without_shifts
from spacejam.columns.row_order import read_rows
from spacejam.columns.scales import read_orders
from spacejam.core.advice import Note, has_wrong_rows
from spacejam.core.data.validation import as_matrix, refuse_correlations, require_rows
from spacejam.core.errors import InputError, listing
from spacejam.core.limits import require_memory
from spacejam.inference.prepare.columns import read_variables
from spacejam.inference.prepare.constraints import (
    NameLookup,
    read_causes,
    read_forbidden,
    read_targets,
    read_tiers,
    require_some_edge,
)
from spacejam.inference.prepare.exogenous import with_experiments, with_lags
from spacejam.inference.prepare.groups import find_groups
from spacejam.inference.prepare.prepared import Prepared
from spacejam.inference.prepare.reshaping import with_forms_joined, with_indicators_merged, with_tick_boxes
from spacejam.sampler.inputs import Hidden
from spacejam.sampler.model.constraints import Constraints
from spacejam.sampler.model.design import memory
from spacejam.sampler.nuisance.factors import max_factors
from spacejam.screening.clues import find_clues
from spacejam.screening.inputs import InputTable
from spacejam.screening.shapes import long_table_warning
from spacejam.screening.values import screen_values


@dataclass(frozen=True)
class Roles:
    """What the user said about the columns: `infer`'s keywords of the same names."""

    adjust: Any = None
    categorical: Any = None
    counts: bool = False
    by: Any = None
    time: Any = None
    subject: Any = None
    hidden: Hidden = 0
    intervened: Any = None
    lags: int = 0
    causes: Any = None
    forbid: Any = None
    tiers: Any = None
    order: Any = None


def prepare(given: InputTable, roles: Roles, threads: int = 1) -> Prepared:
    """Turn a user's table into numbers. `threads` matters only for the check that there is memory enough."""
    notes: list[Note] = list(given.notes)
    adjust = given.named("adjust", roles.adjust)
    declared = given.named("categorical", roles.categorical)
    by = given.one_named("by", roles.by)
    subject = given.one_named("subject", roles.subject)
    time = (
        (bool(roles.time) or None) if isinstance(roles.time, bool | np.bool_) else given.one_named("time", roles.time)
    )
    labels = [name for name in (by, subject, time) if name is not None and name is not True]
    intervened = given.one_named("intervened", roles.intervened)
    given = given.with_labels([*adjust, *declared, by, subject, intervened])
    if roles.lags and time is None:
        raise InputError("lags needs the order of the rows: pass --time COLUMN or --time-ordered (time=)")
    if subject is not None and subject in (time, by):
        raise InputError(f"column {subject!r} cannot be the subject and also the time or the groups")
    n, d = given.table.shape
    is_corrected = time is not None or subject is not None or roles.hidden != 0
    require_memory(
        memory(n, d * (1 + roles.lags), threads, is_corrected), f"infer on {n} rows and {d} columns (--top keeps fewer)"
    )

    notes += given.warnings
    if subject is None and time is None:
        given = with_forms_joined(given, notes)
    given = _labelled_rows(given, labels, notes)
    _require_observations(given.table)
    rows = read_rows(time, subject, {name: given.column(name) for name in labels}, len(given.table), notes)
    nuisance = {name: given.column(name) for name in adjust}
    groups = None if by is None else find_groups(by, given.column(by), notes)
    if groups:
        nuisance[by] = groups.labels
    labels += [] if intervened is None else [intervened]
    is_free = [name not in nuisance and name not in labels for name in given.table]
    annotated = [name for name in declared if name not in given.table and name not in [*nuisance, *labels]]
    table = given.table.loc[:, is_free].join(given.annotations[annotated]) if annotated else given.table.loc[:, is_free]
    others = given.annotations.drop(columns=[*nuisance, *labels, *table], errors="ignore")
    clues = find_clues(table.join(others) if others.size else table)

    notes += long_table_warning(table)
    table = with_indicators_merged(with_tick_boxes(table, declared, notes), declared, notes)
    variables = read_variables(table, declared, read_orders(roles.order), notes)
    _require_columns(len(variables), notes)
    names = list(variables)
    values = np.column_stack([variable.values for variable in variables.values()])
    numeric = np.array([one.kind == "numeric" or (roles.counts and one.may_be_count) for one in variables.values()])
    numeric_names = [names[k] for k in np.flatnonzero(numeric)]
    doubts = screen_values(values[:, numeric], numeric_names, roles.counts, given.numbers, rows is None, names)
    if not has_wrong_rows(notes):
        notes += doubts

    covariates = [read_covariate(name, column, name in [*declared, by], notes) for name, column in nuisance.items()]
    if roles.counts:
        values, depth = with_relative_counts(values, names, numeric, given.depth, notes)
        covariates += depth
    basis = covariate_basis(covariates, len(values))
    unadjusted = values
    values, determined = without_shifts(values, basis, numeric)
    if determined.any():
        fixed = listing(repr(names[k]) for k in np.flatnonzero(determined))
        notes.append(f"set aside {fixed} (fixed by the adjustment)")

    kept = np.flatnonzero(~determined)
    _require_columns(len(kept), notes)
    _require_room_for(roles.hidden, len(values), len(kept))
    notes += _missing_notes(values[:, kept])
    known = NameLookup([names[k] for k in kept])
    causes = read_causes(roles.causes, known, notes)
    forbidden = read_forbidden(roles.forbid, known, notes)
    tier = read_tiers(roles.tiers, known, NameLookup([*given.table, *given.annotations, *given.set_aside]), notes)
    used = {*known.names, *nuisance, *labels}
    prepared = Prepared(
        values=values[:, kept],
        names=known.names,
        kinds=[variables[names[k]].kind for k in kept],
        covariates=basis,
        adjusted=adjust,
        notes=notes,
        levels={name: variable.words for name, variable in variables.items() if variable.words},
        groups=groups,
        rows=rows,
        time=time,
        subject=subject,
        hidden=roles.hidden,
        clues=clues,
        constraints=Constraints(len(kept), causes=causes, forbidden=forbidden, tier=tier),
        unadjusted=unadjusted[:, kept] if basis.size else None,
        numbers=given.numbers,
        rows_given=n,
        set_aside=[*given.set_aside, *(name for name in given.table if name not in used)],
    )
    require_some_edge(prepared.constraints)
    prepared, kept_rows = with_lags(prepared, roles.lags) if roles.lags else (prepared, np.arange(len(values)))
    if intervened is None:
        return prepared
    return with_experiments(prepared, read_targets(intervened, given.column(intervened).iloc[kept_rows], known, notes))


def _labelled_rows(given: InputTable, labels: list[Any], notes: list[Note]) -> InputTable:
    """Leave out the rows whose group, subject or time is not known, with a note."""
    for name in labels:
        known = given.column(name).notna().to_numpy()
        if len(known) and not known.any():
            raise InputError(f"column {name!r} is empty, so no row has a known group, subject or time")
        if not known.all():
            notes.append(f"left out {np.count_nonzero(~known)} rows in which {name!r} is missing")
            given = given.of_rows(known)
    return given


def _require_room_for(hidden: Hidden, n: int, d: int) -> None:
    if hidden != "auto" and hidden > (most := max_factors(n, d)):
        raise InputError(f"hidden is {hidden}, but {n} rows of {d} variables can show at most {most} hidden causes")


def _require_observations(table: pd.DataFrame) -> None:
    """Refuse a table with too few rows, or one that is a correlation matrix."""
    require_rows(len(table))
    if len(table) == table.shape[1] == table.select_dtypes("number").shape[1]:
        refuse_correlations(as_matrix(table))


def _require_columns(count: int, notes: list[Note]) -> None:
    if count < 2:
        reasons = "; ".join(map(str, notes))
        raise InputError(f"too few columns: {count} can be used, and a graph needs at least 2. {reasons}")


def _missing_notes(values: np.ndarray) -> list[str]:
    is_missing = np.isnan(values)
    if not is_missing.any():
        return []
    return [
        f"{is_missing.mean():.1%} of the cells are missing, in {is_missing.any(axis=1).sum()} rows; every row is used"
    ]
