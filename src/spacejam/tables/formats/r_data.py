"""R's .rds and .RData: a data frame or a matrix. Factors become categories, in their order if they have one."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csc_array, csr_array

from spacejam.core.data.frames import EXACT_UP_TO, dense_frame, distinct
from spacejam.core.errors import InputError, listing
from spacejam.core.limits import require_memory
from spacejam.tables.formats.r_objects import RValue, parse
from spacejam.tables.formats.source import InputFile, Labels
from spacejam.tables.text.cells import file_content

MAX_DEPTH = 20  # of lists within lists
INTEGER64_NA = np.iinfo(np.int64).min


def read(path: Path, sheet: str | None = None) -> InputFile:
    """Convert the one table, or that which `sheet` names, and nothing else in the file."""
    content = file_content(path)
    require_memory(12.0 * len(content), "reading it")
    with warnings.catch_warnings(action="ignore"):  # of text whose encoding is not stated
        tables = _tables(parse(content), "", MAX_DEPTH)
        chosen = [name for name in tables if sheet in (None, name)]
        if not tables:
            raise InputError("holds no data frame or matrix; save one with saveRDS(as.data.frame(x))")
        if len(chosen) != 1:
            what = "several tables" if chosen else f"no table {sheet!r}"
            raise InputError(f"has {what}; choose one of {listing(map(repr, tables), 20)} with --sheet")
        table = tables[chosen[0]]
        source = _from_frame(table) if "data.frame" in table.classes else InputFile(_from_matrix(table))
    source.notes[:0] = [f"read the object {chosen[0]!r}"] if chosen[0] else []
    return source


def _tables(value: RValue, name: str, depth: int) -> dict[str, RValue]:
    """Return the data frames and matrices, by names such as study$counts or study@counts for those within others."""
    if "data.frame" in value.classes or len(value.attribute("Dim")) == 2:
        return {name: value}
    if value.is_vector:
        return {name: value} if len(value.attribute("dim")) == 2 else {}
    inner = [(f"{name}${part}".lstrip("$"), own) for part, own in value.parts()]
    if value.is_s4:
        inner += [(f"{name}@{slot}".lstrip("@"), own) for slot, own in value.attributes.items()]
    return {key: table for path, own in inner if depth for key, table in _tables(own, path, depth - 1).items()}


def _from_frame(frame: RValue) -> InputFile:
    """Convert a data frame. A column that is a matrix or a frame gives its own columns, named as R prints them."""
    source = InputFile(pd.DataFrame())
    found = _columns(frame, "")
    names = distinct([name for name, _, _ in found], source.notes)
    if len({len(values) for _, values, _ in found}) > 1:
        raise InputError("holds a data frame whose columns differ in length")
    source.data = pd.DataFrame({name: values for name, (_, values, _) in zip(names, found, strict=True)})
    source.labels = {name: labels for name, (_, _, labels) in zip(names, found, strict=True) if labels}
    rows = frame.attribute("row.names")
    is_automatic = (len(rows) == 2 and rows[0] != rows[0]) or rows == list(range(1, len(rows) + 1))  # c(NA, -n)
    if not is_automatic:
        source.data.index = pd.Index(list(map(str, rows)), object)
    return source


def _columns(value: RValue, name: str) -> list[tuple[str, Any, Labels | None]]:
    """Return the name, the values and any labels of each column that an object holds."""
    prefix = f"{name}." if name else ""
    if "data.frame" in value.classes:
        return [column for part, own in value.parts() for column in _columns(own, prefix + part)]
    if "POSIXlt" in value.classes:
        return [(name, _moments(dict(value.parts())), None)]
    if not value.is_vector:
        return [(name, pd.Series([[] for _ in value.parts()], dtype=object), None)] if value.parts() else []
    if len(shape := value.attribute("dim")) == 2 and shape[1] > 1:
        return [(prefix + str(own), column.to_numpy(), None) for own, column in _from_matrix(value).items()]
    return [(name, _vector(value), _labels(value))]


def _vector(value: RValue) -> Any:
    """Convert a vector by its class. One that is only a wrapper, such as ts or AsIs, changes no value."""
    values = value.vector()
    classes = value.classes
    if "factor" in classes:
        levels = [level for level in dict.fromkeys(value.attribute("levels")) if level is not None]
        words = np.array([None, *value.attribute("levels")], object)[np.nan_to_num(values).astype(int)]
        return pd.Categorical(words, levels, ordered="ordered" in classes)
    if "Date" in classes or "POSIXct" in classes:
        return pd.to_datetime(values.astype(float), unit="D" if "Date" in classes else "s").to_numpy()
    if "integer64" in classes:  # the bits of a whole number, in the place of a double's
        whole = values.astype(np.float64).view(np.int64)
        is_id = (np.abs(whole[whole != INTEGER64_NA]) > EXACT_UP_TO).any()
        return pd.Series(whole.astype(str if is_id else float)).mask(whole == INTEGER64_NA)
    column = pd.Series(values)
    is_declared = column.isin(value.attribute("na_values"))  # SPSS's missing values, as haven keeps them
    if limits := value.attribute("na_range"):
        is_declared |= column.between(*limits)
    return column.mask(is_declared) if is_declared.any() else column


def _labels(value: RValue) -> Labels | None:
    """Return the words that haven keeps for a column's codes. As in Stata, numbers are taken to be in order."""
    labels = value.attributes.get("labels")
    if labels is None or not labels.is_vector or not labels.attribute("names"):
        return None
    codes = labels.vector()
    return Labels(dict(zip(codes.tolist(), labels.attribute("names"), strict=True)), ordered=codes.dtype.kind != "O")


def _moments(fields: dict[str, RValue]) -> np.ndarray:
    year, month, day, hour, minute, second = (fields[key].vector() for key in "year mon mday hour min sec".split())
    parts = {"year": year + 1900, "month": month + 1, "day": day, "hour": hour, "minute": minute, "second": second}
    return pd.to_datetime(pd.DataFrame(parts), errors="coerce").to_numpy()


def _from_matrix(matrix: RValue) -> pd.DataFrame:
    """Convert a plain matrix, a table, a multivariate series, or one of the package Matrix."""
    names = matrix.attributes.get("dimnames") or matrix.attributes.get("Dimnames")
    rows, columns = [own.vector().tolist() if own.is_vector else [] for _, own in (names.parts() if names else ())] or [
        [],
        [],
    ]
    if matrix.is_vector:
        data = pd.DataFrame(np.asarray(_vector(matrix)).reshape(matrix.attribute("dim"), order="F"))
    else:
        data = dense_frame(_from_package(matrix), range(matrix.attribute("Dim")[1]))
    data.columns = [own or f"V{k + 1}" for k, own in enumerate(columns or [""] * data.shape[1])]
    return data.set_axis(pd.Index(rows, object)) if rows else data


def _from_package(matrix: RValue) -> Any:
    """Return a general matrix of the package Matrix, which is dense or in any of three sparse layouts."""
    (kind,) = matrix.classes
    if kind[1:2] != "g":
        raise InputError(f"holds a {kind}, which is symmetric or triangular, and so no table of observations")
    shape = tuple(matrix.attribute("Dim"))
    slots = {name: own.vector() for name, own in matrix.attributes.items() if name in ("i", "j", "p", "x")}
    if kind[2] == "e":
        return slots["x"].reshape(shape, order="F")
    x = slots.get("x", np.ones(len(slots.get("i", slots.get("j", ())))))
    if kind[2] == "T":
        return coo_array((x, (slots["i"], slots["j"])), shape)
    sparse = (
        csc_array((x, slots["i"], slots["p"]), shape)
        if kind[2] == "C"
        else csr_array((x, slots["j"], slots["p"]), shape)
    )
    sparse.check_format()  # a damaged index would be followed out of its array
    return sparse
