"""The outlier move: redraw whether each candidate row is one variable's outlier, with odds prior.outlier * B(t|F)."""

from spacejam.sampler.kernel.arithmetic import uniform
from spacejam.sampler.kernel.cache import refresh
from spacejam.sampler.kernel.moves.edits import flip_outlier
from spacejam.sampler.kernel.state import Prior, Problem, State, Workspace
from spacejam.sampler.model.terms import MAX_OUTLIERS
from spacejam.solvers.jit import lean_inline


@lean_inline
def redraw_outliers(problem: Problem, prior: Prior, state: State, j: int, workspace: Workspace) -> None:
    """Redraw, for every candidate row, whether it is a mean-shift outlier of j.

    As for pairs, one uniform number serves a run of rows that stay as they are. The loop keeps the reciprocal of the
    chance of that run, which spares it a division for each row.
    """
    is_outlier = state.is_outlier[j]
    odds = state.outlier_odds[j]
    has_room = state.n_outliers[j] < MAX_OUTLIERS
    reciprocal = 1.0
    limit = 1 / uniform(workspace.random)
    for row in range(len(is_outlier)):
        if is_outlier[row]:
            reciprocal *= 1 + 1 / odds[row]
        elif has_room:
            reciprocal *= 1 + odds[row]
        if reciprocal > limit:
            flip_outlier(state, j, row)
            refresh(problem, prior, state, j, workspace)
            has_room = state.n_outliers[j] < MAX_OUTLIERS
            reciprocal = 1.0
            limit = 1 / uniform(workspace.random)
