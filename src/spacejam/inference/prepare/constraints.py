"""What the user knows of the edges: experiments, lags, causes and forbidden arrows, as columns and as a record."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.advice import Note
from spacejam.core.contract.options import as_list
from spacejam.core.data.edge_tables import ends_or_first
from spacejam.core.data.frames import level_name
from spacejam.core.data.matrices import constant_columns
from spacejam.core.data.validation import as_table
from spacejam.core.errors import InputError, counted, listing, unknown
from spacejam.sampler.model.constraints import NO_TIER, Constraints
from spacejam.sampler.model.exogenous import enough_earlier_rows
from spacejam.sampler.nuisance.rows import Rows


@dataclass
class NameLookup:
    """Finds variables by their names, or by their names as text, since a cell or a file holds only text."""

    names: list[Any]

    def __post_init__(self) -> None:
        self.indices = {level_name(name): k for k, name in enumerate(self.names)}

    def find(self, name: Any) -> int:
        """Return the variable's index, or -1."""
        return self.indices.get(level_name(name), self.indices.get(level_name(name).strip(), -1))


def read_targets(name: Any, column: pd.Series, names: NameLookup, notes: list[Note]) -> np.ndarray:
    """Return (n, d): whether each row's experiment acted on each variable. A cell joins their names with `;`."""
    codes, cells = pd.factorize(column.astype(object))
    by_cell = np.zeros((len(cells) + 1, len(names.names)), bool)  # the last is for the missing values, whose code is -1
    others = set()
    for code, cell in enumerate(cells):
        for part in [cell] if names.find(cell) >= 0 else level_name(cell).split(";"):
            if names.find(part) >= 0:
                by_cell[code, names.find(part)] = True
            elif part.strip():
                others.add(part.strip())
    shown = listing(map(repr, sorted(others)))
    if not by_cell.any():
        holds = f"it holds {shown}" if others else "it is empty"
        raise InputError(f"no cell of {name!r} names a variable, so no experiment has a known target; {holds}")
    if others:
        notes.append(f"in {name!r}, read {shown} as no target, since no variable has that name")
    if always := [repr(names.names[k]) for k in np.flatnonzero(by_cell[codes].all(axis=0))]:
        notes.append(f"every row's experiment acts on {listing(always)}, which therefore tells nothing of directions")
    return by_cell[codes]


def read_causes(causes: Any, names: NameLookup, notes: list[Note]) -> np.ndarray | None:
    """Return whether each variable is among the `causes`, or None if there is no list."""
    if causes is None:
        return None
    wanted = as_list(causes)
    _account_for("causes", wanted, any(names.find(name) >= 0 for name in wanted), names, notes)
    return np.isin(np.arange(len(names.names)), [names.find(name) for name in wanted])


def read_forbidden(forbid: Any, names: NameLookup, notes: list[Note]) -> np.ndarray:
    """Return the forbidden arrows as rows of (parent, child)."""
    forbid = as_table(forbid)
    if hasattr(forbid, "to_directed"):  # NetworkX's undirected edges forbid both ways
        forbid = list(forbid.to_directed().edges())
    elif isinstance(forbid, pd.DataFrame) and _is_matrix(forbid):
        forbid = [(forbid.index[j], forbid.columns[k]) for j, k in np.argwhere(forbid.fillna(0).to_numpy() != 0)]
    elif isinstance(forbid, pd.DataFrame) and forbid.shape[1] >= 2:
        forbid = forbid.iloc[:, list(ends_or_first(forbid.columns))].astype(object).to_numpy().tolist()
    pairs = [] if forbid is None else as_list(forbid)
    for pair in pairs:
        if isinstance(pair, str | Set | Mapping) or not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"forbid takes a list of (source, target) pairs, as in [('a', 'b')]; it has {pair!r}")
    indices = np.array([[names.find(end) for end in pair] for pair in pairs], np.int64).reshape(-1, 2)
    known = indices[(indices >= 0).all(axis=1)]
    if pairs:
        _account_for("forbid", [end for pair in pairs for end in pair], len(known) > 0, names, notes)
    return known[known[:, 0] != known[:, 1]]


def read_tiers(tiers: Any, names: NameLookup, columns: NameLookup, notes: list[Note]) -> np.ndarray | None:
    """Return each variable's tier or NO_TIER, or None if there are no tiers. `columns` has all the table's names."""
    if tiers is None:
        return None
    if isinstance(tiers, str | Set | Mapping) or not hasattr(tiers, "__iter__"):
        raise InputError(
            f"tiers takes a list of lists of names, the earliest first, as in [['age'], ['a', 'b']]; it is {tiers!r}"
        )
    tier = np.full(len(names.names), NO_TIER)
    listed: dict[str, int] = {}
    for number, members in enumerate(tiers):
        for name in as_list(members):
            if names.find(name) < 0 and columns.find(name) < 0:
                raise unknown(f"variable in tier {number + 1}", name, names.names)
            if listed.setdefault(level_name(name).strip(), number) != number:
                raise InputError(f"{name!r} is in tiers {listed[level_name(name).strip()] + 1} and {number + 1}")
            if names.find(name) < 0:
                notes.append(f"in tiers, passed over {name!r}, which is not one of the variables")
            else:
                tier[names.find(name)] = number
    if len(set(listed.values())) < 2:
        raise InputError("tiers needs at least two lists of names, the earliest first; with one it rules nothing out")
    return tier


def _is_matrix(table: pd.DataFrame) -> bool:
    """Say whether a table has numbers, under the same names down its side as along its top."""
    is_named = not isinstance(table.index, pd.RangeIndex) and set(table.index) == set(table.columns)
    return is_named and all(dtype.kind in "biuf" for dtype in table.dtypes)


def require_some_edge(constraints: Constraints) -> None:
    """Refuse lists that leave no arrow possible."""
    if not constraints.has_edges:
        lists = "causes and forbid" if constraints.tier is None else "tiers, causes and forbid"
        raise InputError(f"{lists} rule out every edge, so there is nothing to find")


def _account_for(keyword: str, wanted: list[Any], any_matches: bool, names: NameLookup, notes: list[Note]) -> None:
    """Refuse a list that matches nothing, and note the names in it that are no variables."""
    others = listing(dict.fromkeys(repr(name) for name in wanted if names.find(name) < 0))
    if not any_matches:
        holds = f"it names {others}" if others else "it is empty"
        raise InputError(f"{keyword} matches no variable: {holds}, and the table has {listing(map(repr, names.names))}")
    if others:
        notes.append(f"in {keyword}, passed over {others}, which the table has no variable for")


def rows_with_past(rows: Rows, lags: int, notes: list[Note]) -> tuple[np.ndarray, np.ndarray]:
    """Return what `enough_earlier_rows` does, with a note of the rows that are lost."""
    kept, earlier = enough_earlier_rows(rows, lags)
    if len(kept) < len(rows):
        notes.append(
            f"took {counted(len(rows) - len(kept), 'row')} at a series' start or after a break only as the past"
        )
    return kept, earlier


def varying(columns: np.ndarray) -> np.ndarray:
    """Say which columns have two values or more, missing values aside."""
    seen = np.where(np.isnan(columns), np.fmax.reduce(columns, axis=0), columns)
    return ~constant_columns(np.nan_to_num(seen))
