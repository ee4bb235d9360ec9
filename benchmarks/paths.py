"""100-point paths on one thread, against the yardstick and against a general group-lasso solver."""

import warnings
from itertools import combinations

import numpy as np
from scipy import sparse
from sklearn.linear_model import lasso_path
from timing import in_turns, reference, say, seconds, simulated

from spacejam import fit_path
from spacejam.core.data.basis import Expansion
from spacejam.core.data.matrices import standardize

# Rows, columns, the last alpha of ours and of the yardstick.
CASES = [(50, 100, 0.35, 0.21), (250, 500, 0.2, 0.12)]


def yardstick(X: np.ndarray, last: float) -> None:
    """scikit-learn's lasso path of each standardised column on the others."""
    Z = standardize(X)
    with warnings.catch_warnings(action="ignore"):
        for j in range(Z.shape[1]):
            lasso_path(np.delete(Z, j, axis=1), Z[:, j], alphas=np.geomspace(1, last, 100))


def against_yardstick(n: int, d: int, last: float, yard_last: float) -> None:
    name, alphas = f"cubic_n{n}_d{d}", np.geomspace(1.3, last, 100)
    if (X := reference(name)) is None:
        X, name = simulated(n, d), f"a simulated stand-in for {name}"
    assert fit_path(X, alphas=alphas).converged.all()
    ours, yard = in_turns(21 if d < 200 else 3, lambda: fit_path(X, alphas=alphas), lambda: yardstick(X, yard_last))
    say(
        f"Path, {name}",
        f"{ours:.3g} s; {ours / yard:.3f} of the yardstick",
    )


def against_skglm(X: np.ndarray, alphas: np.ndarray) -> None:
    """All regressions stacked into one sparse group lasso. Building that matrix is not timed."""
    from skglm.datafits import QuadraticGroup
    from skglm.penalties import WeightedGroupL2
    from skglm.solvers import GroupBCD

    psi, z = Expansion(X, "cubic").design(X)
    (d, n), sides = z.shape, np.array([(pair, pair[::-1]) for pair in combinations(range(len(z)), 2)]).reshape(-1, 2)
    rows = np.broadcast_to(n * sides[:, :1, None] + np.arange(n), (len(sides), 3, n)).ravel()
    scale = np.sqrt(n * d)  # skglm divides its loss by the number of rows
    design = sparse.csc_matrix(
        (scale * psi[sides[:, 1]].ravel(), rows, np.arange(0, len(rows) + 1, n)), (n * d, 3 * len(sides))
    )
    y, size = scale * z.ravel(), design.shape[1]
    groups = np.arange(0, size + 1, 6, dtype=np.int32), np.arange(size, dtype=np.int32)
    objectives = []

    class Orthonormal(QuadraticGroup):
        """Spares skglm a power iteration for every group at every alpha, which would take most of its time."""

        def get_lipschitz_sparse(self, X_data, X_indptr, X_indices, y):
            return np.ones(len(self.grp_ptr) - 1)

    def theirs(alphas: np.ndarray) -> None:
        w, fitted = np.zeros(size), np.zeros(n * d)
        objectives.clear()
        for alpha in alphas:
            penalty = WeightedGroupL2(alpha, np.ones(size // 6), *groups)
            w = GroupBCD(tol=1e-5, fit_intercept=False).solve(design, y, Orthonormal(*groups), penalty, w, fitted)[0]
            objectives.append(np.mean((y - fitted) ** 2) / 2 + alpha * np.linalg.norm(w.reshape(-1, 6), axis=1).sum())

    theirs(alphas[len(alphas) // 2 :][:1])
    path = fit_path(X, alphas=alphas)
    ours, other = in_turns(3, lambda: fit_path(X, alphas=alphas))[0], seconds(lambda: theirs(alphas))
    gap = np.abs(path.rss / (2 * (len(X) - 1)) + alphas * [e.weights.sum() for e in path.estimates] - objectives).max()
    say(
        f"skglm, n = {len(X)}, d = {d}, {len(alphas)} alphas",
        f"{other:.3g} s, {other / ours:.0f} times ours; objectives differ by at most {gap:.0e}",
    )


def main() -> None:
    for case in CASES:
        against_yardstick(*case)
    against_skglm(reference("cubic_n50_d100"), np.geomspace(1.3, 0.35, 100))
    against_skglm(reference("cubic_n200_d20"), np.geomspace(1.3, 0.01, 100))
    X, alphas = simulated(250, 500), np.geomspace(1.3, 0.22, 100)
    full, *screened = in_turns(7, *(lambda s=s: fit_path(X, alphas=alphas, screen=s) for s in (0, 0.5, 0.63)))
    say("Time saved by screen = 0.5 and 0.63; n = 250, d = 500", " and ".join(f"{1 - t / full:.0%}" for t in screened))
