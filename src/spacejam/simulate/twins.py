"""A twin of a real table: new rows that look like its own, from a DAG that is known exactly."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from spacejam.core.errors import InputError, unknown
from spacejam.simulate.conditionals import CategoryGivenParents, NumberGivenParents
from spacejam.simulate.graphs import causal_order, parents_of
from spacejam.simulate.margins import Margin

MIN_ROWS = 10  # with a value, in each column
ROWS_PER_FEATURE = 5  # with fewer complete rows, a family is fitted with its missing parents at their means
MIN_DRAWN = 100  # rows at a time, since a value's quantile is its rank among them
TRIAL_ROWS = 2000  # that are drawn once, to see how many are real rows
MAX_SHARE_COPIED = 0.05  # if more are, the table has too few distinct rows to leave those out


class Twin:
    """A model of a table on a given DAG, with the table's margins, kinds of variable and strengths of effect.

    Each column is drawn from its parents alone, so the DAG is the true graph of the rows that come out.

    Parameters
    ----------
    X : array or DataFrame of shape (n, d)
        The real table, which may have missing values. A DataFrame's columns of words are categories.
    graph : networkx.DiGraph
        A DAG on the column numbers, or on a DataFrame's names. A column that it lacks has no edge.
    categorical : list of int or str, optional
        Further columns whose numbers only name levels.

    Notes
    -----
    Each value is a real one or lies between two, so a twin is not anonymous. No whole row is a real one, unless the
    table has so few distinct rows that over 5% of the draws would be. Values go missing in the pattern of a random
    real row, whatever they are.

    Examples
    --------
    >>> import networkx as nx
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(200, 3)).cumsum(axis=1)
    >>> Twin(X, nx.DiGraph([(0, 1), (1, 2)])).draw(1000, rng).shape
    (1000, 3)
    """

    def __init__(self, X: Any, graph: Any, categorical: Sequence[Any] = ()) -> None:
        self._frame = X if hasattr(X, "iloc") else None
        self._values, is_words = _as_numbers(X)
        d = self._values.shape[1]
        self._names = list(range(d)) if self._frame is None else list(X.columns)
        self._check_values()
        self._categories = {*np.flatnonzero(is_words).tolist(), *self._columns(list(categorical))}
        dag = self._dag(graph)
        self._parents = parents_of(dag)
        self._order = causal_order(dag, d)
        self._margins = [Margin(column) for column in self._values.T]
        self._conditionals = [self._fitted(j) for j in range(d)]
        self._real_rows = set(map(_key, self._values))
        trial = self._rows(TRIAL_ROWS, np.random.default_rng(0))
        self._avoids_copies = self._is_copy(trial).mean() <= MAX_SHARE_COPIED

    def draw(self, samples: int, rng: Any = None) -> Any:
        """Draw rows. They are independent, but for being stratified so that each number has its real margin.

        Parameters
        ----------
        samples : int
            The number of rows.
        rng : numpy.random.Generator or int, optional
            The source of random numbers, or a seed.

        Returns
        -------
        array or DataFrame of shape (samples, d)
            A DataFrame, with the same names and types, if the table was one.
        """
        if isinstance(samples, bool) or not isinstance(samples, int | np.integer) or samples < 1:
            raise InputError(f"samples must be a whole number from 1 up, not {samples!r}")
        rng = np.random.default_rng(rng)
        rows = self._values[:0]
        while len(rows) < samples:
            more = self._rows(max(samples - len(rows), MIN_DRAWN), rng)
            rows = np.vstack([rows, more[~self._is_copy(more)] if self._avoids_copies else more])[:samples]
        return rows if self._frame is None else self._as_frame(rows)

    def _check_values(self) -> None:
        for name, column in zip(self._names, self._values.T, strict=True):
            if np.isinf(column).any():
                raise InputError(f"column {name!r} holds infinity in row {np.isinf(column).argmax()}, counting from 0")
            if (count := np.count_nonzero(~np.isnan(column))) < MIN_ROWS:
                raise InputError(f"column {name!r} has {count} values, and a twin needs {MIN_ROWS}")

    def _columns(self, nodes: list[Any]) -> list[int]:
        """Return the indices of some columns, which are given by their numbers or else by their names."""
        if all(node in range(len(self._names)) for node in nodes):
            return list(map(int, nodes))
        for node in nodes:
            if node not in self._names:
                raise unknown("column", node, self._names)
        return list(map(self._names.index, nodes))

    def _dag(self, graph: Any) -> np.ndarray:
        if not hasattr(graph, "is_directed") or not graph.is_directed():
            raise InputError(f"a twin's graph must be a NetworkX DiGraph, not {type(graph).__name__}")
        index = dict(zip(graph, self._columns(list(graph)), strict=True))
        return np.array(sorted({(index[a], index[b]) for a, b in graph.edges()}), np.int64).reshape(-1, 2)

    def _features(self, rows: np.ndarray, j: int) -> np.ndarray:
        """Return the features of j's parents in those rows, with NaN where a parent is missing."""
        parts = [np.empty((len(rows), 0))]
        for k in self._parents[j]:
            if k in self._categories:
                part = rows[:, [k]] == self._margins[k].levels
            else:
                part = self._margins[k].scores_of(rows[:, [k]])
            parts.append(np.where(np.isnan(rows[:, [k]]), np.nan, part))
        return np.hstack(parts)

    def _fitted(self, j: int) -> CategoryGivenParents | NumberGivenParents:
        features = self._features(self._values, j)
        is_used = ~np.isnan(self._values[:, j])
        is_complete = is_used & ~np.isnan(features).any(axis=1)
        if is_complete.sum() >= MIN_ROWS + ROWS_PER_FEATURE * features.shape[1]:
            is_used = is_complete
        features = np.where(np.isnan(features), np.nanmean(features, axis=0), features)
        conditional = CategoryGivenParents if j in self._categories else NumberGivenParents
        return conditional(features[is_used], self._values[is_used, j])

    def _rows(self, samples: int, rng: np.random.Generator) -> np.ndarray:
        """Draw rows, of which some may be real ones."""
        rows = np.empty((samples, len(self._order)))
        for j in self._order:
            rows[:, j] = self._conditionals[j].draw(self._features(rows, j), rng)
            if j not in self._categories:
                below = np.argsort(np.argsort(rows[:, j]))
                rows[:, j] = self._margins[j].at((below + rng.random(samples)) / samples)
        return np.where(np.isnan(self._values[rng.integers(len(self._values), size=samples)]), np.nan, rows)

    def _is_copy(self, rows: np.ndarray) -> np.ndarray:
        return np.array([_key(row) in self._real_rows for row in rows])

    def _as_frame(self, rows: np.ndarray) -> Any:
        """Give each column its real name and type."""
        import pandas as pd

        assert self._frame is not None
        columns = []
        for (name, real), codes, drawn in zip(self._frame.items(), self._values.T, rows.T, strict=True):
            if real.dtype.kind in "biuf":
                columns.append(pd.Series(drawn, name=name).astype(real.dtype))
            else:
                order = np.argsort(codes)  # NaN comes last, here and in the search
                columns.append(real.iloc[order[np.searchsorted(codes[order], drawn)]].reset_index(drop=True))
        return pd.concat(columns, axis=1)


def _key(row: np.ndarray) -> bytes:
    return np.nan_to_num(row + 0.0, nan=np.inf).tobytes()


def _as_numbers(X: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the table with its words numbered, and which columns have levels in no order."""
    if not hasattr(X, "iloc"):
        try:
            values: np.ndarray = np.ma.filled(np.ma.array(X, float, copy=True), np.nan)
        except (TypeError, ValueError) as error:
            raise InputError(f"the table must be an array of numbers or a DataFrame: {error}") from None
        if values.ndim != 2:
            raise InputError(f"the table must have rows and columns, but its shape is {values.shape}")
        return values, np.zeros(values.shape[1], bool)
    values = np.empty(X.shape)
    is_words = np.zeros(X.shape[1], bool)
    for j, (_, column) in enumerate(X.items()):
        if column.dtype.kind in "biuf":
            values[:, j] = column.to_numpy(float, na_value=np.nan)
        else:
            is_words[j] = column.dtype.kind not in "mM" and not getattr(column.dtype, "ordered", False)
            codes = column.factorize(sort=not is_words[j])[0]
            values[:, j] = np.where(codes < 0, np.nan, codes)
    return values, is_words
