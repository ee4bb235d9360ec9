"""For the controls that take a causal order from one number for each variable."""

import warnings

import numpy as np

from spacejam.core.data.matrices import standardize

DECIMALS = 9  # keys that differ by less are equal but for rounding, as the variances of standardised columns are


def sort_and_regress(X: np.ndarray, keys: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return the DAG in which an adaptive lasso, tuned by BIC, picks each variable's parents among lower keys."""
    from sklearn.linear_model import LassoLarsIC

    Z = standardize(X)
    n, d = Z.shape
    order = np.lexsort([rng.permutation(d), keys.round(DECIMALS)])
    dag = np.zeros((d, d), bool)
    for position in range(1, d):
        earlier = Z[:, order[:position]]
        response = Z[:, order[position]]
        if position < n / 2:
            slopes = np.linalg.lstsq(earlier, response)[0]
            noise = np.sum((response - earlier @ slopes) ** 2) / (n - position - 1)
        else:  # too few rows for least squares to give weights or a variance
            slopes = np.ones(position)
            noise = 1.0
        with warnings.catch_warnings(action="ignore"):  # of collinear columns
            lasso = LassoLarsIC("bic", noise_variance=max(noise, 1e-12)).fit(earlier * np.abs(slopes), response)
        dag[order[:position], order[position]] = lasso.coef_ != 0
    return dag
