"""Name pairs of the sampler's columns as users read them: a source, a target and a lag."""

import numpy as np

from spacejam.core.types import Columns
from spacejam.inference.prepare.prepared import Prepared


def end_columns(table: Prepared, pairs: np.ndarray, is_forward: np.ndarray) -> Columns:
    """Return the source and the target of each of `pairs`, (m, 2), which are turned round unless `is_forward`."""
    ends = table.constraints.variable[np.where(is_forward[:, None], pairs, pairs[:, ::-1])]
    return {
        name: [table.names[j] for j in own] for name, own in zip(("source", "target"), ends.T.tolist(), strict=True)
    }


def lag_column(table: Prepared, pairs: np.ndarray) -> Columns:
    """Return the lag of each of `pairs`, or no column if the table has no lags."""
    return {"lag": table.constraints.lags[pairs[:, 1]]} if table.constraints.lag.any() else {}
