"""The errors of least squares when each row in turn is left out, from one fit and its leverages."""

import numpy as np

from spacejam.solvers.jit import inline, kernel

RIDGE = 1e-8


@inline
def _dot(a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@inline
def _subtract(vector: np.ndarray, times: float, other: np.ndarray) -> None:
    for i in range(len(vector)):
        vector[i] -= times * other[i]


@kernel
def leave_one_out_errors(design: np.ndarray, responses: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """Return each response's mean squared error. Predictions are kept within its row of `bounds`.

    `design`, (p, n), and `responses`, (m, n), are centred. The design is made orthonormal in place.
    """
    n = responses.shape[1]
    room = np.full(n, 1 - 1 / n)  # 1 less each row's leverage
    for a in range(len(design)):
        column = design[a]
        for b in range(a):
            _subtract(column, _dot(column, design[b]), design[b])
        scale = 1 / np.sqrt(_dot(column, column) + RIDGE)
        for i in range(n):
            column[i] *= scale
            room[i] -= column[i] * column[i]

    mean_squares = np.empty(len(responses))
    for y in range(len(responses)):
        response = responses[y]
        low, high = bounds[y, 0], bounds[y, 1]
        residuals = response.copy()
        for a in range(len(design)):
            _subtract(residuals, _dot(design[a], response), design[a])
        total = 0.0
        for i in range(n):
            predicted = response[i] - residuals[i] / max(room[i], RIDGE)
            total += (response[i] - min(max(predicted, low), high)) ** 2
        mean_squares[y] = total / n
    return mean_squares
