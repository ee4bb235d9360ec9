"""A second table, which describes the samples, joined to the first by their names."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from spacejam.core.advice import Note
from spacejam.core.errors import InputError, listing
from spacejam.core.limits import require_memory
from spacejam.screening.rows import unmatched_samples
from spacejam.tables.options import starred_part
from spacejam.tables.reshape.frames import typed_text
from spacejam.tables.reshape.plain import read_plain

MAX_KEYS = 8  # columns of each table that are tried as the samples' names
_SAMPLES_HEADING = re.compile(
    r"(?i:(.*[\W_])?id|.*(sample|subject|patient|participant|person|donor|animal|mouse|case|record).*)|.*[a-z]I[Dd]"
)


def read_metadata(path: str | Path, encoding: str | None, notes: list[Note]) -> pd.DataFrame:
    """Return the file's cells as text."""
    own: list[Note] = []
    try:
        text, _ = read_plain(Path(path), own, encoding)
    except InputError as error:
        raise InputError(f"its metadata, {path}: {error}") from None
    notes += [f"in the metadata, {note}" for note in own]
    return text.drop_duplicates()


class Key(NamedTuple):
    """One way to join the two tables."""

    ours: pd.Series  # the samples' names, under their heading
    theirs: pd.Series  # the metadata's
    spelling: Callable[[str], str]  # applied to both
    shared: int  # names

    def indices(self) -> np.ndarray:
        """Return the metadata's first row for each sample, or -1."""
        first = pd.Series(range(len(self.theirs)), self.theirs.map(self.spelling).to_numpy(object))
        first = first[~first.index.duplicated()].drop("", errors="ignore")
        return first.reindex(self.ours.map(self.spelling).to_numpy(object), fill_value=-1).to_numpy()

    def __str__(self) -> str:
        return f"{self.ours.name or 'the row names'!r} to the metadata's {self.theirs.name or 'row names'!r}"


def joined(
    names: pd.DataFrame, metadata: pd.DataFrame, patterns: Sequence[str], notes: list[Note]
) -> tuple[pd.DataFrame, str]:
    """Return each sample's metadata, which is missing for one that it lacks; and the metadata's key column.

    `names` has the columns that may name the samples. `patterns` chose those, and what a * stands for may be the name.
    """
    if names.empty:
        raise InputError("has no column that names its samples, so --metadata cannot be joined to it")
    require_memory(40.0 * len(names) * metadata.shape[1], f"{metadata.shape[1]} columns of metadata for each sample")
    key = _best_key(names, metadata, patterns)
    indices = key.indices()
    spelt = key.theirs.map(key.spelling)
    is_used = spelt.isin(spelt.iloc[indices[indices >= 0]])
    # Rows that differ only in their numbers are one row.
    rows = metadata.loc[
        is_used, [not _counts_rows(column) or name == key.theirs.name for name, column in metadata.items()]
    ]
    if (repeated := key.theirs[is_used][spelt[is_used].duplicated() & ~rows.duplicated()]).size:
        raise InputError(f"the metadata has different rows for one sample: {listing(map(repr, repeated.unique()))}")
    notes.append(f"joined {key}")
    notes += unmatched_samples(key.ours, indices >= 0)
    if not is_used.all():
        shown = listing(map(repr, key.theirs[~is_used]), 5)
        notes.append(f"{(~is_used).sum()} rows of the metadata match no sample: {shown}")
    described = metadata.reset_index(drop=True)[is_used.to_numpy()].apply(typed_text, may_be_label=True)
    return described.reindex(indices).reset_index(drop=True), str(key.theirs.name)


def _best_key(names: pd.DataFrame, metadata: pd.DataFrame, patterns: Sequence[str]) -> Key:
    """Choose the columns that share the most names, or those with one heading. Refuse equals that disagree."""
    ours = [column.astype(str) for _, column in names.iloc[:, :MAX_KEYS].items()]
    ours += [ours[0].map(partial(starred_part, entry)) for entry in patterns if "*" in entry]
    distinct = metadata.loc[:, metadata.nunique() > len(metadata) / 2]
    theirs = [column.astype(str) for _, column in distinct.iloc[:, :MAX_KEYS].items()]
    keys = [key for own in _naming(ours) for other in _naming(theirs) if (key := _key(own, other)).shared]
    if not keys:
        shown = [listing(map(repr, (_naming(own) or own)[0]), 3) for own in (ours, theirs or [metadata.iloc[:, 0]])]
        hint = "; row numbers are no names" if any(map(_counts_rows, ours)) else ""
        raise InputError(f"no sample, such as {shown[0]}, is in the metadata, which has {shown[1]}{hint}")
    most = max(key.shared for key in keys)
    keys = [key for key in keys if 2 * key.shared >= most]
    # Samples may well be numbered in order under a heading such as id, but any other name says more.
    keys = [key for key in keys if not _counts_rows(key.ours) or not _counts_rows(key.theirs)] or keys
    keys = [key for key in keys if _plain(str(key.ours.name)) == _plain(str(key.theirs.name)) != ""] or keys
    best, *others = sorted(keys, key=lambda key: -key.shared)
    for other in others:
        if other.shared == best.shared and not np.array_equal(other.indices(), best.indices()):
            raise InputError(
                f"joining {best}, and joining {other}, match as many samples but give them different rows; "
                "let only the two columns that name the samples share a heading"
            )
    return best


def _key(ours: pd.Series, theirs: pd.Series) -> Key:
    """Compare two columns as they are written or, if more names then match, in their plain spelling."""
    spellings: list[Callable[[str], str]] = [str, _plain]
    keys = [Key(ours, theirs, one, len(set(ours.map(one)) & set(theirs.map(one)) - {""})) for one in spellings]
    return max(keys, key=lambda key: key.shared)


def _naming(columns: list[pd.Series]) -> list[pd.Series]:
    """Leave out the columns that only count the rows, unless their heading says that they name the samples."""
    return [one for one in columns if not _counts_rows(one) or _SAMPLES_HEADING.fullmatch(str(one.name))]


def _counts_rows(column: pd.Series) -> bool:
    """Say whether a column holds 0, 1, 2 or 1, 2, 3 and so on."""
    cells = column.astype(str)
    if len(cells) < 2 or not cells.str.fullmatch(r"0|[1-9]\d{0,8}").all():
        return False
    numbers = cells.to_numpy(int)
    return bool(numbers[0] <= 1 and (np.diff(numbers) == 1).all())


def _plain(name: str) -> str:
    """Undo what R and spreadsheets do to a name: an X before a digit, other punctuation, and leading zeros."""
    return re.sub(r"[\W_]+", ".", re.sub(r"^X?0*(?=\d)", "", name.strip())).casefold()
