"""The flags that say how to read a table. `spacejam fit` and `spacejam infer` both get them from here."""

import inspect
import sys
from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from spacejam.cli.common import Names, names
from spacejam.core.errors import InputError
from spacejam.core.types import Options

if TYPE_CHECKING:
    from spacejam.tables import Table


@dataclass
class Reading:
    """Each field is a flag, and the keyword of `read_table` with the same name."""

    keep: Annotated[Names, Option(metavar="A,B,..", help="Use only these columns; * matches any text.")] = None
    drop: Annotated[Names, Option(metavar="A,B,..", help="Leave these columns out; * matches any text.")] = None
    transpose: Annotated[bool, Option("--transpose", help="Variables, such as genes, are in rows.")] = False
    drop_missing: Annotated[bool, Option("--drop-missing", help="Drop rows with missing values.")] = False
    header_line: Annotated[int | None, Option(help="The line of column names, or 0 for none.")] = None
    decimal: Annotated[str | None, Option(help="The decimal mark, '.' or ','.")] = None
    encoding: Annotated[str | None, Option(help="The text encoding, such as cp1251.")] = None
    sheet: Annotated[str | None, Option(help="The sheet of a workbook, or the table in an R file or zip.")] = None
    layer: Annotated[str | None, Option(help="The layer of an h5ad file, or raw. Default: X.")] = None
    missing: Annotated[Names, Option(metavar="CODE", help="A code that stands for a missing value. Repeatable.")] = None
    drop_rows: Annotated[Names, Option(metavar="I,J,..", help="Leave these data rows out, counting from 1.")] = None
    top: Annotated[int | None, Option(metavar="N", help="Keep only the N most variable columns.")] = None
    metadata: Annotated[Path | None, Option(metavar="FILE", help="A table of the samples, joined by name.")] = None
    long: Annotated[
        str | None, Option(metavar="SAMPLE,VARIABLE,VALUE", help="The table has a row for each measurement.")
    ] = None
    samples: Annotated[Names, Option(metavar="PATTERN", help="Use only the samples whose names match.")] = None

    def keywords(self) -> Options:
        """Return the flags as `read_table` takes them."""
        lists: Options = {
            "keep": names(self.keep),
            "drop": names(self.drop),
            "long": None if self.long is None else names([self.long]),
            "samples": self.samples or (),
            "missing": self.missing or (),
            "drop_rows": _row_numbers(self.drop_rows),
        }
        return asdict(self) | lists

    def read(self, path: Path, **more: Any) -> "Table":
        """Read the table, and print its notes. Its warnings wait until it is known which of them are cured."""
        from spacejam.tables.read import read_table

        table = read_table(path, **self.keywords(), **more)
        sys.stderr.writelines(f"note: {note}\n" for note in plain_notes(table))
        return table


def plain_notes(table: "Table") -> list[str]:
    """Return the table's notes that are no warnings."""
    warnings = set(map(str, table.cautions))
    return [note for note in table.notes if note not in warnings]


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of Reading in place of the command's parameter `reading`, which then gets their values."""
    flags = inspect.signature(Reading).parameters
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        parameters += flags.values() if name == "reading" else [parameter]

    @wraps(command)
    def with_flags(**given: Any) -> None:
        reading = Reading(**{name: given.pop(name) for name in flags})
        command(reading=reading, **given)

    by_keyword = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    vars(with_flags)["__signature__"] = inspect.Signature(by_keyword)
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def _row_numbers(lists: Names) -> list[int]:
    if bad := [number for number in names(lists) if not number.isdecimal()]:
        raise InputError(f"--drop-rows takes row numbers, not {bad[0]!r}")
    return [int(number) for number in names(lists)]
