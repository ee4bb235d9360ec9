"""R's .rds and .RData: a data frame or a matrix. Factors become categories, in their order if they have one."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata

from spacejam.core.errors import InputError, listing
from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import Source
from spacejam.tables.text.cells import file_content


def read(path: Path, sheet: str | None = None) -> Source:
    content = file_content(path)
    require_memory(12.0 * len(content), "reading it")
    constructors = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _days, "POSIXct": _seconds}
    with warnings.catch_warnings(action="ignore"):  # of classes, such as a tibble's, that it reads as their parents
        parsed = rdata.parser.parse_data(content, extension=".rda" if content.startswith(b"RD") else ".rds")
        found = rdata.conversion.convert(parsed, constructors)
    tables = _tables(found, "")
    chosen = [name for name in tables if sheet in (None, name)]
    if not tables:
        raise InputError("holds no data frame or matrix; save one with saveRDS(as.data.frame(x))")
    if len(chosen) != 1:
        what = "several tables" if chosen else f"no table {sheet!r}"
        raise InputError(f"has {what}; choose one of {listing(map(repr, tables), 20)} with --sheet")
    return Source(_frame(tables[chosen[0]]), [f"read the object {chosen[0]!r}"] if chosen[0] else [])


def _tables(found: Any, name: str) -> dict[str, Any]:
    """Return the data frames and matrices, by names such as study$counts for those within a list."""
    if isinstance(found, dict):
        return {
            key: table
            for part, own in found.items()
            for key, table in _tables(own, f"{name}${part}".lstrip("$")).items()
        }
    return {name: found} if getattr(found, "ndim", 0) == 2 else {}


def _frame(table: Any) -> pd.DataFrame:
    if hasattr(table, "to_pandas"):  # a matrix with names on at least one side
        has_names = table.dims[1] in table.coords
        table = table.to_pandas().rename_axis(index=None, columns=None)
    elif not (has_names := isinstance(table, pd.DataFrame)):
        table = pd.DataFrame(np.ma.filled(np.ma.asarray(table, float), np.nan))
    return table if has_names else table.rename(columns=lambda k: f"V{k + 1}")


def _days(values: Any, _: Any) -> Any:
    return pd.to_datetime(np.ma.filled(np.ma.asarray(values, float), np.nan), unit="D").to_numpy()


def _seconds(values: Any, _: Any) -> Any:
    return pd.to_datetime(np.ma.filled(np.ma.asarray(values, float), np.nan), unit="s").to_numpy()
