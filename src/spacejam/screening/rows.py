"""Rows that are no samples of their own: blanks, wild rows, and near copies of other rows."""

import re
from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.advice import WarningMessage
from spacejam.core.data.matrices import normal_scores
from spacejam.core.errors import listing

_CONTROL = re.compile(
    r"(?i)(.*[\W_])?(blanks?|blk|qcs?|pool(ed)?|ntc|mock community|standard l\w+|calibrat\w+"
    r"|zero sample|control_sample)([\W_\d].*)?"
)
_WORD = re.compile(r"[^\W\d_]{3,}")
_LABORATORY = re.compile(
    r"(?i)blanks?|blk|qcs?|pool(ed)?|ntc|mock|community|standard|ladder|calibrat\w+|zero|samples?|control|negative"
    r"|extraction|solvent|reagent|water|buffer|media|field|process|method|plate|batch|run|rep(licate)?|pcr|kit"
)
MIN_COLUMNS = 4  # from which a row can be said to be unlike the others throughout
MAX_LISTED = 300  # rows in a flag that is to be pasted
FAR = 4.0  # robust standard deviations
DECILE_RANGE = 2.563  # standard deviations between a Gaussian's first and ninth deciles
MAX_COMPARED = 3000  # rows, among which copies are first sought
MAX_PROBES = 300  # of those, whose distances to the rest are measured
MAX_COPIES = 6  # of one sample
NEAR = 0.15  # a copy's squared distance, as a share of that to the nearest row that cannot be one


def _to_drop(kind: str, cause: str, condition: str, rows: list[int]) -> WarningMessage:
    """Return a warning whose remedy is to drop those rows."""
    if len(rows) > MAX_LISTED:
        return WarningMessage(kind, cause, f"{condition} leave them out of the file").cured_by(drop_rows=rows)
    return WarningMessage(kind, cause, condition, drop_rows=rows)


def _control_names(names: list[Any]) -> list[Any]:
    """Return the names of blanks, pools and standards. Among people or places, every word must be a laboratory's."""
    found = [name for name in names if _CONTROL.fullmatch(str(name))]
    words = [_WORD.findall(str(name).casefold()) for name in names] if found else []
    is_prose = 2 * len({tuple(own) for own in words if len(own) > 1}) > len(names)
    return [name for name in found if not is_prose or all(map(_LABORATORY.fullmatch, _WORD.findall(str(name))))]


def controls_by_name(names: pd.DataFrame) -> list[WarningMessage]:
    """Warn of a minority of rows that a column of `names` calls blanks, pools or standards. The index counts from 0."""
    for _, column in names.iloc[:, :4].items():
        found = _control_names(column.unique().tolist())
        is_control = column.isin(found)
        if found and is_control.mean() < 0.5:
            rows = (names.index[is_control] + 1).tolist()
            cause = (
                f"{is_control.sum()} rows, such as {listing(map(repr, found), 3)}, are named like blanks or controls"
            )
            return [_to_drop("controls", f"{cause}, which link everything", "if they are no samples,", rows)]
    return []


def wild_rows(X: np.ndarray, numbers: np.ndarray) -> list[WarningMessage]:
    """Warn of rows that are far out in nearly every column. `numbers` has each row's number in the file."""
    low, middle, high = np.quantile(np.sort(X, axis=0), [0.1, 0.5, 0.9], axis=0)  # sorted, it is several times faster
    varies = high > low
    if varies.sum() < MIN_COLUMNS:
        return []
    distances = np.abs(X[:, varies] - middle[varies]) * (DECILE_RANGE / (high - low)[varies])
    is_wild = np.mean(distances > 2.5 * DECILE_RANGE, axis=1) >= 0.75
    # One large value that the graph hands on moves the others by about as much. A wild row is wilder in some.
    is_extreme = distances.max(axis=1) > 5 * FAR
    if varies.sum() >= 2 * MIN_COLUMNS and is_extreme.any():
        is_wild |= is_extreme & _stand_apart(np.quantile(distances, 0.25, axis=1))
    if (X > 0).all():  # blanks are far below the rest only as ratios, and may be more than a tenth of the rows
        lower, middle, upper = np.percentile(np.log(X), [25, 50, 75], axis=0)
        is_low = np.mean(np.log(X) < middle - np.maximum(FAR * (upper - lower) / 1.35, np.log(5)), axis=1) >= 0.6
        levels = np.median(np.log(X) - middle, axis=1)
        if is_low.any() and levels[is_low].max() < levels[~is_low].min(initial=np.inf) - np.log(3):  # and no long tail
            is_wild |= is_low
    if not (rows := numbers[is_wild].tolist()):
        return []
    return [
        _to_drop("wild_rows", f"data row {listing(rows)} is far out in nearly every column", "correct it, or", rows)
    ]


def _stand_apart(distances: np.ndarray) -> np.ndarray:
    """Say which rows lie beyond 3, and far beyond all the rest. A heavy tail thins out with no such gap."""
    ordered = -np.sort(-distances)[: len(distances) // 10 + 1]
    gaps = np.flatnonzero(ordered[:-1] > np.maximum(3, 2.5 * ordered[1:]))
    return distances >= (ordered[gaps[-1]] if len(gaps) else np.inf)


def failed_samples(X: np.ndarray, numbers: np.ndarray) -> list[WarningMessage]:
    """Warn of a minority of rows that have one value, such as 0, throughout, where no other row comes near that."""
    low, high = np.fmin.reduce(X, axis=1), np.fmax.reduce(X, axis=1)
    is_flat = (low == high) & (2 * np.count_nonzero(~np.isnan(X), axis=1) > X.shape[1])
    if X.shape[1] < MIN_COLUMNS or not 0 < is_flat.mean() < 0.5:
        return []
    value = pd.Series(low[is_flat]).mode()[0]
    is_flat &= low == value
    rest = X[~is_flat]
    if np.median([len(np.unique(column)) for column in rest[:MAX_COMPARED, :500].T]) <= 10 and np.nanmax(rest) < 100:
        return []  # on a short scale, some people do give one answer throughout
    differing = np.count_nonzero((rest != value) & ~np.isnan(rest), axis=1)
    if np.quantile(differing, 0.05) < MIN_COLUMNS - 1:
        return []
    rows = numbers[is_flat].tolist()
    cause = f"data row {listing(rows)} reads {value:g} throughout, as a failed sample does, which links everything"
    return [_to_drop("failed_samples", cause, "if it is no measurement,", rows)]


def near_copies(X: np.ndarray, numbers: np.ndarray) -> list[WarningMessage]:
    """Warn if most rows come in small sets that are far nearer to one another than to any other row."""
    varied = [k for k in range(min(X.shape[1], 500)) if len(np.unique(X[:MAX_COMPARED, k])) > 10]
    if len(varied) < 6 or len(X) < 3 * MAX_COPIES:
        return []
    scores = normal_scores(X[:MAX_COMPARED, varied]).astype(np.float32)
    lengths = np.square(scores).sum(axis=1)
    probes = slice(0, None, 1 + len(scores) // MAX_PROBES)
    distances = np.sort(lengths[probes, None] + lengths - 2 * scores[probes] @ scores.T, axis=1)  # squared
    near = NEAR * np.median(distances[:, MAX_COPIES])
    if np.mean(distances[:, 1] < near) < 0.6 or distances[:, 2 * MAX_COPIES].min() < near:
        return []
    from scipy.sparse.csgraph import connected_components
    from sklearn.neighbors import radius_neighbors_graph

    _, sample = connected_components(radius_neighbors_graph(normal_scores(X[:, varied]), np.sqrt(near)), directed=False)
    sizes = np.bincount(sample)
    if sizes.max() > 2 * MAX_COPIES:
        return []
    later = np.delete(numbers, np.unique(sample, return_index=True)[1]).tolist()
    cause = (
        f"the rows come in near copies, as technical replicates do: {len(sample)} rows are only {len(sizes)} samples"
    )
    remedy = "average each sample's rows or, to keep its first,"
    return [_to_drop("copies", f"{cause}, which makes false edges", remedy, later)]


def unmatched_samples(names: pd.Series, is_matched: np.ndarray) -> list[WarningMessage]:
    """Warn of samples that their table of metadata lacks."""
    if is_matched.all():
        return []
    lacking = names[~is_matched]
    cause = f"{len(lacking)} of {len(names)} samples are not in the metadata, and have missing values there"
    return [WarningMessage("unmatched_samples", f"{cause}: {listing(map(repr, lacking.unique()), 5)}")]
