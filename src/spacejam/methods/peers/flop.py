"""Fast learning of order and parents (Wienöbst, Henckel and Weichwald 2025), from flopsearch."""

from collections.abc import Iterator

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.path import Estimate
from spacejam.core.data.matrices import standardize
from spacejam.core.errors import InputError
from spacejam.methods._shared.patterns import PENALTIES, from_pattern


@method(target="any", needs="flopsearch", grid=PENALTIES, usual=2.0, orients=True)
def fit(
    X: np.ndarray, alphas: np.ndarray, direct: bool = False, restarts: int = 50, *, arrows: bool = False
) -> Iterator[np.ndarray | Estimate]:
    """FLOP: a search over causal orders with restarts, scored by the Gaussian BIC with alpha times its penalty.

    Its restarts take no seed.
    """
    from flopsearch import flop

    for step, alpha in enumerate(alphas.tolist()):
        try:
            marks = flop(np.ascontiguousarray(standardize(X)), alpha, restarts=restarts)
        except RuntimeError as error:
            reason = f"FLOP failed at alpha = {alpha:g}, as it does on too few rows or collinear columns: {error}"
            if not step:
                raise InputError(reason) from None
            yield Estimate(np.empty((0, 2), np.int64), np.empty(0), error=reason)
        else:
            yield from_pattern(marks != 0, marks == 1, direct, arrows)
