"""Parquet: one file, or a folder of parts. An index that pandas stored names the rows."""

from pathlib import Path

import pyarrow as pa
from pyarrow.parquet import ParquetDataset

from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import Source


def read(path: Path) -> Source:
    parts = ParquetDataset(path)
    footers = [fragment.metadata for fragment in parts.fragments]
    rows = sum(footer.num_rows for footer in footers)
    columns = len(parts.schema)
    text = sum(footer.row_group(k).total_byte_size for footer in footers for k in range(footer.num_row_groups))
    require_memory(40.0 * rows * columns + 2 * text, f"reading its {rows} rows and {columns} columns")
    table = parts.read(use_pandas_metadata=True)
    decimals = [column.name for column in table.schema if pa.types.is_decimal(column.type)]
    data = table.to_pandas().rename(columns=str)
    return Source(data.astype({name: float for name in decimals if name in data}))
