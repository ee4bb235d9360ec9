"""From a table as users have it to numbers, with a note of all that was set aside or recoded."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.data.matrices import as_matrix, refuse_correlations, require_rows
from spacejam.core.data.suspects import suspicions
from spacejam.core.errors import InputError, listing
from spacejam.core.limits import require_memory
from spacejam.inference.prepare.columns import read_variables
from spacejam.inference.prepare.counts import relative_abundances
from spacejam.inference.prepare.covariates import Covariate, covariate_basis, read_covariate, without_shifts
from spacejam.inference.prepare.groups import Groups, find_groups, rows_in_a_group
from spacejam.inference.prepare.inputs import read_input
from spacejam.sampler.features import memory


@dataclass(frozen=True)
class Roles:
    """What the user said about the columns: `infer`'s keywords of the same names."""

    adjust: Any = None
    categorical: Any = None
    counts: bool = False
    by: Any = None
    layer: str | None = None


@dataclass
class Prepared:
    """A table of numbers that the sampler can take."""

    values: np.ndarray  # (n, d), with NaN in the gaps; a category's levels are numbered from 0
    names: list[Any]
    kinds: list[str]  # numeric, binary, ordinal or categorical
    covariates: np.ndarray  # (n, c) orthonormal columns, which span what is to be removed from every variable
    adjusted: list[Any]  # the columns that `adjust` named
    notes: list[str]
    levels: dict[Any, dict[int, str]]  # for each column of words, the word of each number
    groups: Groups | None

    @property
    def is_category(self) -> np.ndarray:
        return np.array(self.kinds) == "categorical"


def prepare(X: Any, roles: Roles, threads: int = 1) -> Prepared:
    """Turn a user's table into numbers. `threads` matters only for the check that there is memory enough."""
    notes: list[str] = []
    given = read_input(X, roles.layer, notes)
    adjust = given.named("adjust", roles.adjust)
    declared = given.named("categorical", roles.categorical)
    grouping = given.named("by", roles.by)
    n, d = given.table.shape
    require_memory(memory(n, d, threads), f"infer on {n} rows and {d} columns (--top keeps fewer)")

    annotated = {name: given.column(name) for name in declared if name not in given.table}
    table = pd.concat([given.table, pd.DataFrame(annotated)], axis=1) if annotated else given.table
    depth = given.depth
    nuisance = {name: given.column(name) for name in adjust + grouping}
    groups = None
    if grouping:
        rows = rows_in_a_group(grouping, nuisance, notes)
        table = table[rows]
        depth = depth and depth.of_rows(rows)
        nuisance = {name: column[rows] for name, column in nuisance.items()}
        groups = find_groups(grouping[0], nuisance[grouping[0]], notes)
        nuisance[groups.column] = groups.labels
    _require_observations(table)

    variables = read_variables(table.loc[:, [name not in nuisance for name in table]], declared, notes)
    _require_columns(len(variables), notes)
    names = list(variables)
    values = np.column_stack([variable.values for variable in variables.values()])
    numeric = np.array([one.kind == "numeric" or (roles.counts and one.may_be_count) for one in variables.values()])
    numeric_names = [names[k] for k in np.flatnonzero(numeric)]
    notes += suspicions(values[:, numeric], numeric_names, roles.counts)

    covariates = [read_covariate(name, column, name in declared + grouping, notes) for name, column in nuisance.items()]
    if roles.counts:
        values[:, numeric], depth = relative_abundances(values[:, numeric], numeric_names, depth, notes)
        covariates += [Covariate(measure, is_optional=True) for measure in (depth.size, depth.zeros)]
    basis = covariate_basis(covariates, len(values))
    values, determined = without_shifts(values, basis, numeric)
    if determined.any():
        fixed = listing(repr(names[k]) for k in np.flatnonzero(determined))
        notes.append(f"set aside {fixed} (fixed by the adjustment)")

    kept = np.flatnonzero(~determined)
    _require_columns(len(kept), notes)
    notes += _gap_notes(values[:, kept])
    return Prepared(
        values=values[:, kept],
        names=[names[k] for k in kept],
        kinds=[variables[names[k]].kind for k in kept],
        covariates=basis,
        adjusted=adjust,
        notes=notes,
        levels={name: variable.words for name, variable in variables.items() if variable.words},
        groups=groups,
    )


def _require_observations(table: pd.DataFrame) -> None:
    """Refuse a table with too few rows, or one that is a correlation matrix."""
    require_rows(len(table))
    if len(table) == table.shape[1] == table.select_dtypes("number").shape[1]:
        refuse_correlations(as_matrix(table))


def _require_columns(count: int, notes: list[str]) -> None:
    if count < 2:
        raise InputError(f"too few columns: {count} can be used, and a graph needs at least 2. {'; '.join(notes)}")


def _gap_notes(values: np.ndarray) -> list[str]:
    gaps = np.isnan(values)
    if not gaps.any():
        return []
    return [f"{gaps.mean():.1%} of the cells are missing, in {gaps.any(axis=1).sum()} rows; every row is used"]
