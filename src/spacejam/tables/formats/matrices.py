"""Select from a matrix of genes or taxa while it is still sparse."""

from typing import Any

import numpy as np
import pandas as pd

from spacejam.columns.codes import without_codes
from spacejam.core.data.frames import GENES, dense_frame, distinct, most_variable, variances
from spacejam.core.errors import InputError, listing
from spacejam.tables.extract import Extract
from spacejam.tables.formats.source import Matrix
from spacejam.tables.options import Wanted, chosen_samples


def from_matrix(matrix: Matrix, wanted: Wanted) -> Extract:
    """Return the wanted columns of the wanted samples."""
    if wanted.transpose:
        raise InputError("says itself which are its variables, so --transpose does not apply")
    values = matrix.values.tocsc() if hasattr(matrix.values, "tocsc") else np.asarray(matrix.values)
    names = np.array(distinct([str(name) for name in matrix.names], matrix.notes), object)
    index = {name: k for k, name in enumerate(names)}
    wanted = wanted.among(index)
    rows: Any = slice(None)
    if wanted.samples:
        rows = chosen_samples(wanted.samples, matrix.samples, matrix.notes)
        values = values[rows]
    is_gene = _genes(matrix, quiet=bool(wanted.keep))
    is_taken = np.array([wanted.takes(name) and name not in wanted.named for name in names])
    columns = np.flatnonzero(is_taken if wanted.keep else is_taken & is_gene)
    if wanted.top is not None and len(best := _most_variable(values[:, columns], names[columns], wanted)) < len(
        columns
    ):
        matrix.notes.append(f"kept the {wanted.top} most variable of {len(columns)} columns")
        columns = columns[best]
    columns = np.union1d(columns, [index[name] for name in wanted.named if name in index]).astype(int)

    data = dense_frame(values[:, columns], names[columns].tolist())
    annotations = matrix.annotations.iloc[rows].reset_index(drop=True) if matrix.annotations.size else pd.DataFrame()
    everything = values[:, is_gene] if wanted.needs_whole_depth else None
    return Extract(
        data,
        everything,
        pd.DataFrame({"sample": np.array(matrix.samples, object)[rows]} if matrix.samples else {}),
        annotations,
    )


def _most_variable(values: Any, names: np.ndarray, wanted: Wanted) -> np.ndarray:
    """Return the indices of the `top` columns, among which a code for a missing value must not count as spread."""
    assert wanted.top is not None
    if wanted.missing:
        values = without_codes(dense_frame(values, names.tolist()), wanted.missing)
    return most_variable(variances(values), wanted.top)


def _genes(matrix: Matrix, quiet: bool) -> np.ndarray:
    """Say which columns are genes, where antibodies, tags or guides are measured beside them."""
    types = matrix.feature_types
    if types is None or GENES not in types:
        return np.ones(len(matrix.names), bool)
    others, counts = np.unique(types[types != GENES], return_counts=True)
    if len(others) and not quiet:
        kinds = listing(f"{count} of type {kind}" for kind, count in zip(others, counts, strict=True))
        matrix.notes.append(f"kept the features of type {GENES}, and set aside {kinds}; --keep includes any by name")
    return types == GENES
