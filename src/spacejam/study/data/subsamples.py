"""The data sets of a table that has no known graph: random subsamples of its rows, and the whole of it."""

import numpy as np

from spacejam.core.errors import InputError
from spacejam.study.config.sources import FromTable
from spacejam.study.data.data_set import WHOLE, WHOLE_NAME, DataSet
from spacejam.study.data.files import read_files

SEEN_SHARE = 0.8  # of the rows, unless `samples` says how many


def subsample(source: FromTable, replicate: int, rng: np.random.Generator) -> DataSet:
    """Return the rows that methods see, with the others as `unseen`."""
    found = read_files(None, source.data, source.reading)
    assert found.X is not None
    n = len(found.X)
    size = source.samples or round(SEEN_SHARE * n)
    if size >= n:
        raise InputError(f"samples is {size}, which leaves none of the {n} rows of {source.data} to predict")
    is_seen = np.ones(n, bool) if replicate == WHOLE else rng.permutation(n) < size
    no_edges = np.empty((0, 2), np.int64)
    return DataSet(
        found.X[is_seen],
        no_edges,
        no_edges,
        name=WHOLE_NAME if replicate == WHOLE else None,
        names=np.array(found.names),
        note=found.note,
        unseen=found.X[~is_seen],
    )
