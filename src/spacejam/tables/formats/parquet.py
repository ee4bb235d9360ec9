"""Parquet. An index that pandas stored stays out of the variables."""

from pathlib import Path

from pyarrow.parquet import ParquetFile

from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import Source


def read(path: Path, top: int | None) -> Source:
    with ParquetFile(path) as file:
        rows, columns = file.metadata.num_rows, file.metadata.num_columns
        text = sum(file.metadata.row_group(k).total_byte_size for k in range(file.num_row_groups))
        require_memory(40.0 * rows * columns + 2 * text, f"reading its {rows} rows and {columns} columns")
        return Source(file.read(use_pandas_metadata=True).to_pandas().rename(columns=str))
