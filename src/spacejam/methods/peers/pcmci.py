"""PCMCI+ for time series (Runge 2020), from tigramite. That package is GPL, so it is an extra of its own."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.contract.options import Count, Tolerance
from spacejam.core.data.matrices import standardize
from spacejam.core.data.validation import MIN_ROWS
from spacejam.core.errors import InputError
from spacejam.methods._shared.patterns import from_pattern
from spacejam.sampler.nuisance.rows import Rows


@method(target="any", needs="tigramite", grid=tuple(2 * 2 ** (np.arange(80, -61, -1) / 12)), usual=2.0, orients=True)
def fit(
    X: np.ndarray,
    alphas: np.ndarray,
    lags: Count = 1,
    level: Tolerance = 0.01,
    direct: bool = False,
    time: Any = None,
    subject: Any = None,
    *,
    arrows: bool = False,
) -> Iterator[np.ndarray]:
    """PCMCI+ with partial correlations at `level`: the pairs with a p-value under 10^-alpha at any lag."""
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    series = dict(enumerate(_unbroken(standardize(X), time, subject, lags)))
    frame = DataFrame(series, analysis_mode="multiple" if len(series) > 1 else "single")
    found = PCMCI(frame, ParCorr()).run_pcmciplus(tau_max=lags, pc_alpha=level)
    evidence = -np.log10(np.maximum(found["p_matrix"], 1e-300))  # [j, k, lag]: from j to k, that many rows later
    is_other = ~np.eye(X.shape[1], dtype=bool)
    points_forward = found["graph"][:, :, 0] == "-->"
    for alpha in alphas:
        lagged = (evidence[:, :, 1:] > alpha).any(axis=2) & is_other
        within_row = (evidence[:, :, 0] > alpha) & is_other
        yield from_pattern(lagged | within_row, lagged | (within_row & points_forward), direct, arrows)


def _unbroken(Z: np.ndarray, time: Any, subject: Any, lags: int) -> list[np.ndarray]:
    """Cut the rows into series at each new subject and each break. PCMCI+ needs twice `lags` rows of past in each."""
    rows = Rows(
        np.arange(len(Z)) if time is None else np.asarray(time), None if subject is None else np.asarray(subject)
    )
    series = [own for own in np.split(Z[rows.order], np.flatnonzero(rows.steps != 1)) if len(own) > 2 * lags]
    if sum(len(own) - 2 * lags for own in series) < MIN_ROWS:
        raise InputError(
            f"with lags={lags}, PCMCI+ needs series of over {2 * lags} rows at even steps, and has too few"
        )
    return series
