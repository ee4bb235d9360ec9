"""Any table that `infer` takes as a DataFrame, and the columns that its keywords name."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from spacejam.core.data.frames import dense_frame, distinct
from spacejam.core.data.matrices import as_matrix, as_table
from spacejam.core.errors import InputError, unknown


@dataclass
class Given:
    """A user's table."""

    table: pd.DataFrame  # with distinct column names
    annotations: pd.DataFrame  # an AnnData's `obs`: columns that keywords may name, but that are no variables

    def named(self, keyword: str, names: Any) -> list[Any]:
        """Return a keyword's value as a list of columns that exist."""
        if names is None:
            return []
        wanted = [names] if isinstance(names, str | int) else list(names)
        for name in wanted:
            if name not in self.table and name not in self.annotations:
                raise unknown(f"column for {keyword}:", name, [*self.table, *self.annotations])
        return wanted

    def column(self, name: Any) -> pd.Series:
        return self.table[name] if name in self.table else self.annotations[name]


def read_input(X: Any, notes: list[str]) -> Given:
    """Read an array, a sparse matrix, an AnnData, or a pandas, polars or pyarrow table."""
    annotations = pd.DataFrame()
    if hasattr(X, "var_names"):
        if X.X is None:
            raise InputError("the AnnData has no matrix X")
        annotations = X.obs
        X = dense_frame(X.X[:], list(X.var_names))
    elif hasattr(X, "toarray"):
        X = dense_frame(X, range(X.shape[1]))
    X = as_table(X)
    table = X if isinstance(X, pd.DataFrame) else pd.DataFrame(as_matrix(X))
    names = pd.Index(distinct(table.columns.tolist(), notes), tupleize_cols=False)
    return Given(table.set_axis(names, axis=1), annotations)
