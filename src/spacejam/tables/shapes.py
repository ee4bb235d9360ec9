"""Signs that a table's rows and columns are not yet its samples and its variables."""

import re
from collections import defaultdict

import numpy as np

from spacejam.core.advice import WrongRows, to_pass
from spacejam.core.data.structure import nested_names
from spacejam.core.data.suspects import depth_warning
from spacejam.core.errors import listing
from spacejam.tables.columns import TRANSPOSE_NOTE, named_like_genes, naming_column, reasons_against
from spacejam.tables.layout import Layout, is_about_columns
from spacejam.tables.numbers import parse
from spacejam.tables.wanted import Wanted

SAMPLED_ROWS = 200
FEWEST_SAMPLES = 4
OTHER_SCALE = 30  # the ratio of typical sizes from which two sets of columns cannot be the same measurement
# What to suggest among several measurements of each sample, the best first.
_PREFERRED = [r"lfq|normali[sz]ed|corrected", r"abundance|intensity|area|count|tpm|quant"]
_ABOUT_SAMPLES = re.compile(r"(?i)samples?([\W_]?(id|name))?|name|(metabolite|compound|feature|protein|analyte)s?\b.*")


def shape_warnings(layout: Layout, wanted: Wanted, ids_first: bool) -> list[str]:
    """Return a warning for each flag that a table with its variables in rows seems to need."""
    if layout.header is None or not layout.rows:
        return []
    sample = Layout(layout.header, layout.rows[:: 1 + len(layout.rows) // SAMPLED_ROWS], [])
    reasons = reasons_against(sample, ids_first)
    ids = naming_column(reasons)
    places = [k for k, reason in enumerate(reasons) if not reason and layout.header[k] not in wanted.drop]
    if ids is None or len(places) < FEWEST_SAMPLES or len(places) > 5000:
        return []
    labels = layout.grid[:, ids].tolist()
    names = [layout.header[k] for k in places]
    like_genes = named_like_genes(layout.header[ids], labels)
    is_likely = like_genes or _variables_in_rows(layout, ids, names, labels)
    if not (wanted.transpose or is_likely):
        return []

    values = np.array([[parse(cell, ".") for cell in row] for row in sample.grid[:, places]], float)
    found: list[str] = []
    if not wanted.samples and (families := _measurements(names, values)):
        remedy = to_pass(**{"transpose": True} if not wanted.transpose else {}, samples=families[0])
        found.append(
            WrongRows(f"only some columns are samples, as the file has {listing(map(repr, families))}; {remedy}")
        )
    if wanted.transpose or found:
        return found
    cause = f"the rows, such as {labels[0]!r}, look like variables, and the columns like samples"
    found.append(TRANSPOSE_NOTE if like_genes else WrongRows(f"{cause}; if so, {to_pass(transpose=True)}"))
    # What would be wrong next is said now, to save a run for each.
    if not wanted.keep:
        found += nested_names(labels)
    return found + ([] if wanted.counts else depth_warning(np.nan_to_num(values).T))


def _variables_in_rows(layout: Layout, ids: int, names: list[str], labels: list[str]) -> bool:
    """Say whether a wide table has names down its side and a numbered series, or a row of classes, along its top."""
    if len(set(labels)) < 0.9 * len(labels) or len(names) < len(labels):
        return False
    heading = layout.names[ids]
    has_classes = any(1 < len(set(row[1:])) <= len(names) / 4 and not is_about_columns(row[0]) for row in layout.above)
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
        entry: places
        for entry, places in families.items()
        if FEWEST_SAMPLES <= len(places) < len(names)
        and np.isfinite(sizes[places]).any()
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
    return [entry for places, entry in distinct.items() if len(places) == len(best)] if apart.mean() >= 0.5 else []
