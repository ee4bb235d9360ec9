"""Any table that a user may give, as a DataFrame, and the columns that its keywords name."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from spacejam.columns.depth import Depth
from spacejam.core.advice import Note
from spacejam.core.contract.options import as_list
from spacejam.core.data.frames import choose_layer, dense_frame, distinct, layer_note
from spacejam.core.data.validation import as_matrix, as_table
from spacejam.core.errors import InputError, listing, unknown


@dataclass
class InputTable:
    """A user's table."""

    table: pd.DataFrame  # with distinct column names
    annotations: pd.DataFrame  # an AnnData's `obs` or a named index: no variables, but keywords may name them
    depth: Depth | None  # that of the whole samples, if the table has only some of their counts
    numbers: np.ndarray  # each row's number in its file, from 1
    warnings: list[Note]  # from reading that file
    labels: pd.DataFrame  # the text of columns whose numbers do not tell all their cells apart
    notes: Sequence[Note] = ()  # on how it became a DataFrame
    set_aside: Sequence[Any] = ()  # the columns that a cure took out

    def named(self, keyword: str, names: Any) -> list[Any]:
        """Return a keyword's value as a list of columns that exist."""
        if names is None:
            return []
        wanted = as_list(names)
        for name in wanted:
            if not isinstance(name, Hashable):
                raise InputError(f"{keyword} takes the names of columns, not {type(name).__name__}s")
            if name not in self.table and name not in self.annotations:
                raise unknown(f"column for {keyword}:", name, [*self.table, *self.annotations])
        return wanted

    def one_named(self, keyword: str, name: Any) -> Any:
        """Return the one column that a keyword names, or None."""
        names = self.named(keyword, name)
        if len(names) > 1:
            raise InputError(f"{keyword} takes one column, not {listing(map(repr, names[:4]))}; combine them first")
        return names[0] if names else None

    def of_rows(self, kept: np.ndarray) -> "InputTable":
        """Return the rows that a mask keeps."""
        annotations = self.annotations[kept] if len(self.annotations) else self.annotations
        depth = self.depth and self.depth.of_rows(kept)
        return replace(self, table=self.table[kept], annotations=annotations, depth=depth, numbers=self.numbers[kept])

    def without_columns(self, names: list[Any]) -> "InputTable":
        """Return the table with those columns set aside."""
        return replace(self, table=self.table.drop(columns=names), set_aside=[*self.set_aside, *names])

    def with_annotation(self, name: str, values: np.ndarray) -> "InputTable":
        return replace(self, annotations=self.annotations.reindex(self.table.index).assign(**{name: values}))

    def with_labels(self, names: list[Any]) -> "InputTable":
        """Return the table with those columns as their file wrote them, since they hold labels and no amounts."""
        written = {name: self.labels[name] for name in names if name in self.labels and name in self.table}
        return replace(self, table=self.table.assign(**written)) if written else self

    def column(self, name: Any) -> pd.Series:
        return self.table[name] if name in self.table else self.annotations[name]


def read_input(X: Any, layer: str | None = None) -> InputTable:
    """Read an array, a sparse matrix, an AnnData, a pandas, polars or pyarrow table, or what `read_table` returned."""
    notes: list[Note] = []
    annotations = pd.DataFrame()
    spellings = pd.DataFrame()
    depth = None
    numbers = []
    warnings = []
    if hasattr(X, "var_names"):
        annotations = getattr(X, "obs", annotations).reset_index(drop=True)  # an AnnData's `raw` has none
        X = _anndata_frame(X, layer, notes)
    elif layer is not None:
        raise InputError("layer applies only to an AnnData")
    elif hasattr(X, "toarray"):
        X = dense_frame(X, range(X.shape[1]))
    elif all(hasattr(X, field) for field in ("data", "depth", "row_numbers")):
        depth = X.depth
        if len(X.row_numbers) == len(X.data):  # unless the user has since changed its rows
            annotations = X.annotations
            numbers = X.row_numbers
            spellings = getattr(X, "labels", spellings)
        warnings = [warning for warning in X.cautions if str(warning) in X.notes]
        X = X.data
    X = as_table(X)
    table = X if isinstance(X, pd.DataFrame) else pd.DataFrame(as_matrix(X))
    names = pd.Index(distinct(table.columns.tolist(), notes), tupleize_cols=False)
    labels = [name for name in table.index.names if name is not None and name not in table]
    annotations = annotations.assign(**{str(name): table.index.get_level_values(name) for name in labels})
    table = table.set_axis(names, axis=1).reset_index(drop=True)
    return InputTable(
        table, annotations, depth, np.array(numbers or range(1, len(table) + 1)), list(warnings), spellings, notes
    )


def _anndata_frame(data: Any, layer: str | None, notes: list[Note]) -> pd.DataFrame:
    """Return one of an AnnData's matrices, with the names of its genes."""
    matrices = {"X": data.X, "raw": getattr(data, "raw", None), **getattr(data, "layers", {})}
    layers = [name for name, matrix in matrices.items() if matrix is not None and name is not None]
    layer = choose_layer(layer, layers, "layer=")
    notes += layer_note(layer, layers, "layer=")
    matrix = matrices[layer]
    if hasattr(matrix, "var_names"):  # raw has genes of its own
        data = matrix
        matrix = data.X
    if len(types := set(data.var.get("feature_types", ()))) > 1:
        notes.append(f"the features are of several types, {listing(sorted(types))}; select those that you mean first")
    return dense_frame(matrix[:], list(data.var_names))
