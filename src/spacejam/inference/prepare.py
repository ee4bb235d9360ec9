"""From a table as users have it to numbers, with a note of all that was set aside or recoded."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.data.frames import dense_frame, distinct
from spacejam.core.data.matrices import (
    MIN_ROWS,
    as_matrix,
    as_table,
    constant_columns,
    refuse_correlations,
    require_rows,
)
from spacejam.core.data.suspects import suspicions
from spacejam.core.errors import InputError, listing, unknown
from spacejam.core.limits import require_memory
from spacejam.inference.categories import level_codes, respellings, why_no_variable
from spacejam.inference.groups import Groups, find_groups, level_name
from spacejam.inference.nuisance import covariate_basis, relative_abundances, without_shifts
from spacejam.methods._posterior.features import memory


@dataclass
class Prepared:
    values: np.ndarray  # with NaN in the gaps; a category's levels are numbered from 0
    names: list[Any]
    kinds: list[str]  # numeric, binary, ordinal or categorical
    covariates: np.ndarray  # orthonormal columns, which span what is to be removed from every variable
    adjusted: list[Any]
    notes: list[str]
    levels: dict[Any, dict[int, str]]  # for each column of words, the word of each number
    groups: Groups | None


def prepare(X: Any, adjust: Any, categorical: Any, counts: bool, by: Any = None, threads: int = 1) -> Prepared:
    notes: list[str] = []
    table, annotations = _frames(X, notes)
    adjust = _columns("adjust", adjust, [*table, *annotations])
    declared = _columns("categorical", categorical, [*table, *annotations])
    n, d = table.shape
    require_memory(memory(n, d, threads), f"infer on {n} rows and {d} columns (--top keeps fewer)")
    grouping = _columns("by", by, [*table, *annotations])
    nuisance = {name: table[name] if name in table else annotations[name] for name in adjust + grouping}
    groups = None
    if grouping:
        table, nuisance, groups = _grouped(grouping, table, nuisance, notes)
    require_rows(len(table))
    if len(table) == table.shape[1] == table.select_dtypes("number").shape[1]:
        refuse_correlations(as_matrix(table))
    values, names, kinds, levels = _variables(table.loc[:, [name not in nuisance for name in table]], declared, notes)
    numeric = np.array([kind == "numeric" or (counts and kind == "count") for kind in kinds])
    notes += suspicions(values[:, numeric], [names[k] for k in np.flatnonzero(numeric)], counts)
    covariates = [_covariate(name, column, name in declared + grouping, notes) for name, column in nuisance.items()]
    if counts:
        counted = [names[k] for k in np.flatnonzero(numeric)]
        values[:, numeric], depths = relative_abundances(values[:, numeric], counted)
        covariates += [(depth, False) for depth in depths]
    basis = covariate_basis(covariates, len(values))
    if basis.shape[1] > len(values) / 2:
        raise InputError(f"adjusting takes {basis.shape[1]} degrees of freedom, too many for {len(values)} rows")
    values, determined = without_shifts(values, basis, numeric)
    if determined.any():
        notes.append(
            f"set aside {listing(repr(names[k]) for k in np.flatnonzero(determined))} (fixed by the adjustment)"
        )
    kept = np.flatnonzero(~determined)
    _require_columns(len(kept), notes)
    if (gaps := np.isnan(values[:, kept])).any():
        notes.append(f"{gaps.mean():.1%} of the cells are missing, in {gaps.any(axis=1).sum()} rows; every row is used")
    kinds = ["binary" if kind == "count" else kind for kind in kinds]
    names, kinds = [names[k] for k in kept], [kinds[k] for k in kept]
    return Prepared(values[:, kept], names, kinds, basis, adjust, notes, levels, groups)


def _grouped(
    grouping: list[Any], table: pd.DataFrame, nuisance: dict[Any, pd.Series], notes: list[str]
) -> tuple[pd.DataFrame, dict[Any, pd.Series], Groups]:
    """Without the rows that are in no group."""
    if len(grouping) > 1:
        raise InputError(f"by takes one column, not {listing(map(repr, grouping))}; combine them into one first")
    (by,) = grouping
    if not (known := nuisance[by].notna().to_numpy()).all():
        notes.append(f"left out {np.count_nonzero(~known)} rows in which {by!r} is missing")
        table, nuisance = table[known], {name: column[known] for name, column in nuisance.items()}
    nuisance[by] = _respelt(by, nuisance[by], notes)
    return table, nuisance, find_groups(by, nuisance[by])


def _require_columns(count: int, notes: list[str]) -> None:
    if count < 2:
        raise InputError(f"too few columns: {count} can be used, and a graph needs at least 2. {'; '.join(notes)}")


def _frames(X: Any, notes: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The variables, and an AnnData's annotations of its rows."""
    annotations = pd.DataFrame()
    if hasattr(X, "var_names"):
        if X.X is None:
            raise InputError("the AnnData has no matrix X")
        X, annotations = dense_frame(X.X[:], list(X.var_names)), X.obs
    elif hasattr(X, "toarray"):
        X = dense_frame(X, range(X.shape[1]))
    X = as_table(X)
    table = X if isinstance(X, pd.DataFrame) else pd.DataFrame(as_matrix(X))
    return table.set_axis(pd.Index(distinct(table.columns.tolist(), notes), tupleize_cols=False), axis=1), annotations


def _columns(keyword: str, given: Any, known: list[Any]) -> list[Any]:
    wanted = [] if given is None else [given] if isinstance(given, str | int) else list(given)
    for name in wanted:
        if name not in known:
            raise unknown(f"column for {keyword}:", name, known)
    return wanted


def _numbers(name: Any, column: pd.Series) -> np.ndarray | None:
    """None for a column of words."""
    if column.dtype.kind == "c":
        raise InputError(f"column {name!r} is complex, which is not supported")
    if isinstance(column.dtype, pd.CategoricalDtype):
        return None
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiu" and not np.isinf(column.values).any():
        return column.to_numpy(float)
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    words = np.isnan(numbers) & column.notna().to_numpy()
    if 2 * words.sum() > column.count():
        return None
    if (bad := np.flatnonzero(words | np.isinf(numbers))).size:
        what = f"the text {column.iloc[bad[0]]!r} among numbers" if words[bad[0]] else "infinity"
        raise InputError(f"column {name!r} holds {what} in row {bad[0]}, counting from 0")
    return numbers


def _variables(
    table: pd.DataFrame, declared: list[Any], notes: list[str]
) -> tuple[np.ndarray, list[Any], list[str], dict[Any, dict[int, str]]]:
    """A column of two numbers has the kind "count" here, since a rare gene's may well be."""
    found, words, aside = {}, {}, dict[str, list[str]]()
    for name, column in table.items():
        reason, kind = None, "numeric"
        if column.dtype.kind in "mM":
            reason = "dates"
        elif np.count_nonzero(pd.notna(column.values)) < MIN_ROWS:
            reason = "nearly empty" if column.count() else "empty"
        elif name not in declared and (numbers := _numbers(name, column)) is not None:
            values = numbers
        elif not (reason := why_no_variable(column, name in declared)):
            values, ordered = level_codes(column := _respelt(name, column, notes))
            codes, first = np.unique(values, return_index=True)
            words[name] = {
                int(code): level_name(column.iloc[row]) for code, row in zip(codes, first, strict=True) if code >= 0
            }
            kind = "ordinal" if ordered else "categorical"
        if not reason:
            levels, sizes = np.unique(values[~np.isnan(values)], return_counts=True)
            if constant_columns(levels[:, None])[0]:
                reason = "constant"
            elif sizes.max() >= max(30, sizes.sum() - 2):  # two such columns can agree exactly by chance
                reason = "constant in all but one or two rows"
            if len(levels) == 2 and kind == "numeric":
                kind = "binary" if column.dtype.kind == "b" else "count"
        if reason:
            aside.setdefault(reason, []).append(repr(name))
        else:
            found[name] = values, kind
    notes += [f"set aside {listing(names)} ({reason})" for reason, names in aside.items()]
    _require_columns(len(found), notes)
    columns, kinds = zip(*found.values(), strict=True)
    return np.column_stack(columns), list(found), list(kinds), words


def _respelt(name: Any, column: pd.Series, notes: list[str]) -> pd.Series:
    if not (slips := respellings(column)):
        return column
    notes.append(f"in {name!r}, read {listing(f'{old!r} as {new!r}' for old, new in slips.items())}")
    return column.astype(object).map(lambda level: slips.get(level, level))


def _covariate(name: Any, column: pd.Series, declared: bool, notes: list[str]) -> tuple[np.ndarray, bool]:
    """Its numbers, and whether they only name levels."""
    numbers = None if declared else _numbers(name, column)
    return (level_codes(_respelt(name, column, notes))[0], True) if numbers is None else (numbers, False)
