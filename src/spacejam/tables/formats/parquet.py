"""Parquet: one file, or a folder of parts. An index that pandas stored names the rows."""

import re
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.parquet import ParquetDataset

from spacejam.core.advice import Note
from spacejam.core.data.frames import EXACT_UP_TO
from spacejam.core.errors import InputError, listing
from spacejam.core.limits import require_memory
from spacejam.tables.formats.source import InputFile


def read(path: Path) -> InputFile:
    """Read the parts in the order of their numbers, with every column that any of them has."""
    dataset = ParquetDataset(path)
    parts = sorted(dataset.fragments, key=lambda part: _by_numbers(part.path))
    schemas = [part.physical_schema for part in parts]
    stored = dict.fromkeys(name for schema in schemas for name in schema.names)
    of_folders = [column for column in dataset.schema if column.name not in stored]  # as in year=2024/
    try:
        schema = pa.unify_schemas([*schemas, pa.schema(of_folders)], promote_options="permissive")
    except pa.ArrowException as error:
        raise InputError(f"has parts that give one column different types: {error}") from None
    footers = [part.metadata for part in parts]
    rows = sum(footer.num_rows for footer in footers)
    text = sum(footer.row_group(k).total_byte_size for footer in footers for k in range(footer.num_row_groups))
    require_memory(40.0 * rows * len(schema) + 2 * text, f"reading its {rows} rows and {len(schema)} columns")
    table = pa.concat_tables([part.to_table(schema=schema) for part in parts])
    data = table.to_pandas()
    for name in data.columns.intersection(table.column_names):
        if (exact := _exact(table[name])) is not None:
            data[name] = exact.to_numpy(zero_copy_only=False)
    lacking = [repr(name) for name in stored if not all(name in own.names for own in schemas)]
    notes: list[Note] = (
        [f"some parts lack {listing(lacking)}, so their rows have missing values there"] if lacking else []
    )
    return InputFile(data.rename(columns=str), notes)


def _by_numbers(name: str) -> list[str | int]:
    """Return a key that sorts part-2 before part-10."""
    return [int(piece) if k % 2 else piece for k, piece in enumerate(re.split(r"(\d+)", name))]


def _exact(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """Return decimals as doubles, and as text the long IDs that pandas would round; None for any other column."""
    is_decimal = pa.types.is_decimal(column.type)
    if not is_decimal and not (pa.types.is_integer(column.type) and column.null_count):
        return None
    doubles = column.cast(pa.float64(), safe=False)
    if (pc.max(pc.abs(doubles)).as_py() or 0) > EXACT_UP_TO:
        return column.cast(pa.string())
    return doubles if is_decimal else None
