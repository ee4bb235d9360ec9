"""The shift move: redraw whether each suspect row is an outlier of one variable, with odds prior.outlier * B(t|F)."""

from spacejam.sampler.kernel.arithmetic import uniform
from spacejam.sampler.kernel.cache import refresh
from spacejam.sampler.kernel.moves.edits import flip_shift
from spacejam.sampler.kernel.state import MOST_OUTLIERS, Prior, Problem, Space, State
from spacejam.solvers.jit import lean_inline


@lean_inline
def redraw_shifts(problem: Problem, prior: Prior, state: State, j: int, space: Space) -> None:
    """Redraw j's shift in every suspect row.

    As for pairs, one uniform number serves a run of rows that stay as they are. The loop keeps the reciprocal of the
    chance of that run, which spares it a division for each row.
    """
    shifted = state.shifted[j]
    odds = state.shift_odds[j]
    has_room = state.n_shifts[j] < MOST_OUTLIERS
    reciprocal = 1.0
    limit = 1 / uniform(space.random)
    for row in range(len(shifted)):
        if shifted[row]:
            reciprocal *= 1 + 1 / odds[row]
        elif has_room:
            reciprocal *= 1 + odds[row]
        if reciprocal > limit:
            flip_shift(state, j, row)
            refresh(problem, prior, state, j, space)
            has_room = state.n_shifts[j] < MOST_OUTLIERS
            reciprocal = 1.0
            limit = 1 / uniform(space.random)
