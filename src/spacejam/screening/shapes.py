"""Signs that a table's rows and columns are not yet its samples and its variables."""

import re
from collections import defaultdict
from collections.abc import Callable
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from spacejam.columns.dates import looks_like_dates
from spacejam.core.advice import WarningMessage
from spacejam.core.data.frames import holds_collections
from spacejam.core.errors import listing
from spacejam.screening.clues import SUBJECT_NAME
from spacejam.screening.structure import nested_names
from spacejam.screening.values import depth_warning

MIN_SAMPLES = 4
MAX_SAMPLES = 5000
OTHER_SCALE = 30  # the ratio of typical sizes from which two sets of columns cannot be the same measurement
# What to suggest among several measurements of each sample, the best first.
_PREFERRED = [r"lfq|normali[sz]ed|corrected", r"abundance|intensity|area|count|tpm|quant"]
_ABOUT_SAMPLES = re.compile(r"(?i)samples?([\W_]?(id|name))?|name|(metabolite|compound|feature|protein|analyte)s?\b.*")


_GENE_ID = re.compile(
    r"ENS[A-Z]*[GT]\d{6,}.*|[NX][MR]_\d+.*|\d+_(\w_)?at|ILMN_\d+|FBgn\d+|AT\dG\d{5}|(OTU|ASV)_?\d+|[a-z]__.+"
)
_GENE_COLUMN = re.compile(r"(?i)(gene|probe|transcript|entrez|ensembl|otu|asv|taxon)s?[\W_]?(id|name|symbol)?|symbol")
TRANSPOSE_NOTE = WarningMessage(
    "transposed", "the rows are named like genes or taxa", "if those are the variables,", transpose=True
)
_VALUE_NAME = re.compile(r"(?i).*(value|npx|abundance|intensity|conc|count|result|level|expr|response|score|measure).*")
WIDEST_LONG_TABLE = 30  # columns


def named_like_genes(heading: str, labels: list[str]) -> bool:
    """Say whether a column of row names, or its heading, looks like a list of genes or taxa."""
    is_distinct = len(set(labels)) > 0.9 * len(labels)
    return is_distinct and bool(_GENE_COLUMN.fullmatch(heading) or all(map(_GENE_ID.fullmatch, labels[:20])))


class Margins(NamedTuple):
    """What stands round a table's numbers."""

    heading: str  # of the column that names the rows
    labels: list[str]  # that column
    names: list[str]  # of the columns of numbers
    above: list[list[str]]  # rows of words between the header and the numbers, but for those of units or types
    sample: Callable[[], np.ndarray]  # parses some of the rows, which most tables never need


def shape_warnings(
    margins: Margins, transposed: bool, has_samples: bool, has_keep: bool, counts: bool
) -> list[WarningMessage]:
    """Return a warning for each flag that a table with its variables in rows seems to need, beyond those it has."""
    labels = margins.labels
    if not MIN_SAMPLES <= len(margins.names) <= MAX_SAMPLES:
        return []
    like_genes = named_like_genes(margins.heading, labels)
    if not (transposed or like_genes or _variables_in_rows(margins)):
        return []
    values = margins.sample()
    found: list[WarningMessage] = []
    if not has_samples and (families := _measurements(margins.names, values)):
        cause = f"only some columns are samples, as the file has {listing(map(repr, families))}"
        turning = {} if transposed else {"transpose": True}
        found.append(WarningMessage("several_measurements", cause, **turning, samples=families[0]))
    if transposed or found:
        return found
    cause = f"the rows, such as {labels[0]!r}, look like variables, and the columns like samples"
    found.append(TRANSPOSE_NOTE if like_genes else WarningMessage("transposed", cause, "if so,", transpose=True))
    # What would be wrong next is said now, to save a run for each.
    if not has_keep:
        found += nested_names(labels)
    return found + ([] if counts else depth_warning(np.nan_to_num(values).T))


def _variables_in_rows(margins: Margins) -> bool:
    """Say whether a wide table has names down its side and a numbered series, or a row of classes, along its top."""
    heading, labels, names, above, _ = margins
    if len(set(labels)) < 0.9 * len(labels) or len(names) < len(labels):
        return False
    has_classes = any(1 < len(set(row[1:])) <= len(names) / 4 for row in above)
    is_of_features = bool(_ABOUT_SAMPLES.fullmatch(heading)) and not re.match("(?i)sample|name", heading)
    return is_of_features or (
        not _is_series(labels) and (has_classes or (_is_series(names) and bool(_ABOUT_SAMPLES.fullmatch(heading))))
    )


def _is_series(names: list[str]) -> bool:
    """Say whether names differ mostly in their digits, as those of samples do."""
    return len({re.sub(r"\d+", "0", name) for name in names}) <= max(1, len(names) / 4)


def _measurements(names: list[str], values: np.ndarray) -> list[str]:
    """Return a pattern for each measurement that has a column for every sample, the likeliest first.

    There are none if all the columns are of one scale, as WT_1 and KO_1 are.
    """
    sizes = np.log([np.median(own) if len(own := np.abs(column[column > 0])) else np.nan for column in values.T])
    families = defaultdict(list)
    for k, name in enumerate(names):
        for match in re.finditer(r"[ _.:]+", name):
            families[name[: match.end()] + "*"].append(k)
            families["*" + name[match.start() :]].append(k)
    alike = {
        entry: indices
        for entry, indices in families.items()
        if MIN_SAMPLES <= len(indices) < len(names)
        and np.isfinite(sizes[indices]).any()
        and re.search("[A-Za-z]{3}", entry)
    }
    if not alike:
        return []

    def rank(entry: str) -> tuple[int, int, int]:
        kind = next((k for k, words in enumerate(_PREFERRED) if re.search(words, entry.lower())), len(_PREFERRED))
        return kind, -len(alike[entry]), -len(entry)

    distinct: dict[tuple[int, ...], str] = {}
    for entry in sorted(alike, key=rank):
        distinct.setdefault(tuple(alike[entry]), entry)
    best = next(iter(distinct))
    apart = np.abs(np.delete(sizes, best) - np.nanmedian(sizes[list(best)])) > np.log(OTHER_SCALE)
    return [entry for indices, entry in distinct.items() if len(indices) == len(best)] if apart.mean() >= 0.5 else []


def long_table_warning(table: pd.DataFrame) -> list[WarningMessage]:
    """Warn if two columns name nearly every cell of a grid once, and only one or two columns vary freely over it."""
    if table.shape[1] > WIDEST_LONG_TABLE or all(dtype.kind != "O" for dtype in table.dtypes):
        return []
    table = table.loc[:, [not holds_collections(column) for _, column in table.items()]]
    sizes = table.nunique()
    is_words = {name: column.dtype.kind == "O" and not looks_like_dates(column) for name, column in table.items()}
    keys = [name for name in table if 3 <= sizes[name] <= len(table) / 3]
    # Of two columns that name the same variables, the one that is no ID reads better.
    keys.sort(key=lambda name: bool(SUBJECT_NAME.fullmatch(str(name))))
    found = []
    for sample, variable in permutations(keys, 2):
        is_grid = 0.7 <= len(table) / (sizes[sample] * sizes[variable]) <= 1
        is_named = bool(SUBJECT_NAME.fullmatch(str(sample)) or re.match("(?i)sample", str(sample)))
        if (
            is_grid
            and is_words[variable]
            and (is_words[sample] or is_named)
            and not table.duplicated([sample, variable]).any()
        ):
            free = [
                name
                for name in table.select_dtypes("number")
                if min(table.groupby(key, observed=True)[name].nunique().max() for key in (sample, variable)) > 1
            ]
            named = [name for name in free if _VALUE_NAME.fullmatch(str(name))]
            if len(free) == 1 or (named and len(free) <= 3):
                is_sample = bool(re.match("(?i)sample", str(sample)))
                found.append(((is_sample, is_named, sizes[sample]), [sample, variable, (named or free)[-1]]))
    if not found:
        return []
    long = max(found, key=lambda one: one[0])[1]
    cause = f"the table has a row for each {long[0]!r} and {long[1]!r}, and not for each sample"
    return [WarningMessage("long_table", cause, long=long)]
