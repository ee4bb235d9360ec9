"""The cell-signalling data of Sachs et al. (2005). See README.md beside this file for credit and licence."""

import zipfile
import zlib
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from spacejam.core.errors import InputError, listing, unknown
from spacejam.tables import read_table

PROTEINS = ["Raf", "Mek", "Plcg", "PIP2", "PIP3", "Erk", "Akt", "PKA", "PKC", "P38", "Jnk"]
MAIN_CONDITION = "cd3cd28_aktinhib"
MAX_ARCHIVE = 50e6  # bytes, unpacked
_TARGETS = {
    "PKC": "PKA Raf Mek Jnk P38",
    "PKA": "Raf Mek Erk Akt Jnk P38",
    "Raf": "Mek",
    "Mek": "Erk",
    "Erk": "Akt",
    "Plcg": "PIP2 PIP3",
    "PIP3": "PIP2",
}
SACHS_EDGES = [(source, target) for source, targets in _TARGETS.items() for target in targets.split()]
_CONDITION_PREFIXES = ("cd3cd28", "pma", "b2camp")


def load_sachs(condition: str = MAIN_CONDITION) -> pd.DataFrame:
    """Load one condition of the cell-signalling data of Sachs et al. (2005).

    Parameters
    ----------
    condition : str
        One of the nine that `sachs_conditions` returns.

    Returns
    -------
    DataFrame
        A row for each cell, and a column for each of 11 proteins.

    Examples
    --------
    >>> load_sachs().shape
    (911, 11)
    """
    conditions = sachs_conditions()
    if condition not in conditions:
        raise unknown("condition", condition, conditions)
    return conditions[condition]


def sachs_conditions(source: str | Path | None = None) -> dict[str, pd.DataFrame]:
    """Load every condition of the cell-signalling data.

    Parameters
    ----------
    source : str or Path, optional
        The archive's `sachs.zip`, or a folder of its files. By default the nine bundled conditions are read.

    Returns
    -------
    dict of str to DataFrame
        Each condition's cells, by its name.
    """
    if source is None:
        table = pd.read_csv(Path(__file__).with_name("sachs.csv"))
        return {str(name): rows[PROTEINS].reset_index(drop=True) for name, rows in table.groupby("condition")}
    source = Path(source)
    if source.is_dir():
        files = {path.stem: path for path in sorted(source.rglob("*.csv")) if _is_condition(path)}
        if MAIN_CONDITION not in files:
            raise InputError(f"{source} holds no {MAIN_CONDITION}.csv, so it is not the cell-signalling archive")
        return {name: _read_condition(path) for name, path in sorted(files.items())}
    if not zipfile.is_zipfile(source):
        raise InputError(f"{source} is neither a zip archive nor a folder")
    with zipfile.ZipFile(source) as archive, TemporaryDirectory() as folder:
        members = [member for member in archive.infolist() if _is_condition(Path(member.filename))]
        if (size := sum(member.file_size for member in members)) > MAX_ARCHIVE:
            raise InputError(f"{source} would unpack to {size / 1e6:.0f} MB; the cell-signalling data take under 1")
        try:
            archive.extractall(folder, members)
            return sachs_conditions(folder)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(f"{source} cannot be unpacked: {error}") from None
        except InputError as error:
            raise InputError(str(error).replace(folder, str(source))) from None


def _is_condition(path: Path) -> bool:
    return path.suffix == ".csv" and path.name.startswith(_CONDITION_PREFIXES)


def _read_condition(path: Path) -> pd.DataFrame:
    table = read_table(path).data
    if missing := [protein for protein in PROTEINS if protein not in table]:
        raise InputError(f"{path} has no column {listing(missing)}")
    return table[PROTEINS]
