"""A second table, which describes the samples, joined to the first by their names."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from spacejam.core.advice import Caution
from spacejam.core.errors import InputError, listing
from spacejam.core.limits import require_memory
from spacejam.tables.options import pattern
from spacejam.tables.reshape.frames import typed_text
from spacejam.tables.reshape.plain import read_plain

MAX_KEYS = 8  # columns of each table that are tried as the samples' names


def read_metadata(path: str | Path, encoding: str | None, notes: list[str]) -> pd.DataFrame:
    """Return the file's cells as text."""
    own: list[str] = []
    try:
        text, _ = read_plain(Path(path), own, encoding)
    except InputError as error:
        raise InputError(f"its metadata, {path}: {error}") from None
    notes += [f"in the metadata, {note}" for note in own]
    return text.drop_duplicates()


def joined(names: pd.DataFrame, metadata: pd.DataFrame, patterns: Sequence[str], notes: list[str]) -> pd.DataFrame:
    """Return the metadata of each sample, with missing values for one that it lacks.

    `names` has the columns that may name them.
    The two columns that share the most names are joined. `patterns` chose the samples, and what their * stands for
    may be the name.
    """
    if names.empty:
        raise InputError("has no column that names its samples, so --metadata cannot be joined to it")
    require_memory(40.0 * len(names) * metadata.shape[1], f"{metadata.shape[1]} columns of metadata for each sample")
    ours = [column.astype(str) for _, column in names.iloc[:, :MAX_KEYS].items()]
    for entry in patterns:
        if "*" in entry:
            ours.append(ours[0].str.extract(f"^{pattern(entry).pattern}$")[0].fillna(ours[0]))
    keys = metadata.columns[metadata.nunique() > len(metadata) / 2][:MAX_KEYS]
    tried = [(own, key, plain) for plain in (str, _plain) for own in ours for key in keys]
    counts = [len(set(own.map(plain)) & set(metadata[key].map(plain)) - {""}) for own, key, plain in tried]
    if not any(counts):
        theirs = listing(map(repr, metadata[keys[0] if len(keys) else metadata.columns[0]]), 3)
        raise InputError(f"no sample, such as {listing(map(repr, ours[0]), 3)}, is in the metadata, which has {theirs}")
    own, key, plain = tried[counts.index(max(counts))]

    index = pd.Index(metadata[key].map(plain))
    is_used = index.isin(own.map(plain)) & (index != "")
    if (repeated := metadata[key][is_used & index.duplicated()]).size:
        raise InputError(f"the metadata has different rows for one sample: {listing(map(repr, repeated.unique()))}")
    if (lacking := own[~own.map(plain).isin(index[is_used])]).size:
        shown = listing(map(repr, lacking.unique()), 5)
        notes.append(
            Caution(
                "unmatched_samples",
                f"{len(lacking)} of {len(own)} samples are not in the metadata, and have missing values there: {shown}",
            )
        )
    if not is_used.all():
        notes.append(
            f"{(~is_used).sum()} rows of the metadata match no sample: {listing(map(repr, metadata[key][~is_used]), 5)}"
        )
    described = metadata[is_used].set_axis(index[is_used]).apply(typed_text)
    return described.reindex(own.map(plain)).reset_index(drop=True)


def _plain(name: str) -> str:
    """Undo what R and spreadsheets do to a name: an X before a digit, other punctuation, and leading zeros."""
    return re.sub(r"[\W_]+", ".", re.sub(r"^X?0*(?=\d)", "", name.strip())).casefold()
