"""A round of sweeps: the kernel that makes the Gibbs moves."""

import numpy as np

from spacejam.sampler.kernel.arithmetic import copy, uniform
from spacejam.sampler.kernel.block_scores import score_blocks
from spacejam.sampler.kernel.cache import refresh
from spacejam.sampler.kernel.moves.edits import set_edge
from spacejam.sampler.kernel.moves.outliers import redraw_outliers
from spacejam.sampler.kernel.moves.pairs import redraw_pairs
from spacejam.sampler.kernel.moves.swaps import swap_term
from spacejam.sampler.kernel.regression import take_out_family
from spacejam.sampler.kernel.rich.mixture import PARTS, mix_in_rich
from spacejam.sampler.kernel.scores import score_numbers
from spacejam.sampler.kernel.state import FIT_SIZE, NONE, Prior, Problem, State, Workspace
from spacejam.sampler.model.terms import BASES, Blocks
from spacejam.solvers.jit import lean_inline, lean_kernel, watching


@lean_inline
def _shuffle(order: np.ndarray, counter: np.ndarray) -> None:
    """Put `order` into a random order, by Fisher and Yates's method."""
    for position in range(len(order)):
        other = int(uniform(counter) * (position + 1))
        order[position], order[other] = order[other], order[position]


@lean_inline
def _record(state: State, draw: np.ndarray) -> None:
    """Write each child's edges into its row of `draw`, as BASES * slot + basis, and pad the row with NONE."""
    for j in range(len(draw)):
        for position, slot in enumerate(state.slots[j]):
            draw[j, position] = BASES * slot + state.basis[slot] if position < state.n_parents[j] else NONE


@lean_kernel
@watching(Problem, Blocks, mix_in_rich, *PARTS)
@watching(uniform, take_out_family, score_numbers, score_blocks, refresh)
@watching(set_edge, redraw_pairs, redraw_outliers, swap_term)
def sweeps(
    problem: Problem, prior: Prior, state: State, workspace: Workspace, swaps: float, seed: int, draws: np.ndarray
) -> None:
    """Advance the chain under a fixed prior, by one sweep for each row of `draws`.

    A sweep visits the variables in a random order. It redraws every pair and every outlier once, and makes a swap in
    the share `swaps` of the families. `draws` is (sweeps, d, MAX_PARENTS), and receives the DAG after each sweep.
    """
    order = workspace.order
    workspace.random[0] = seed
    for j in order:
        refresh(problem, prior, state, j, workspace)
    for draw in draws:
        _shuffle(order, workspace.random)
        for j in order:
            redraw_pairs(problem, prior, state, j, workspace)
            redraw_outliers(problem, prior, state, j, workspace)
            if uniform(workspace.random) < swaps:
                swap_term(problem, prior, state, j, workspace)
        _record(state, draw)
    for j in order:
        copy(workspace.cache.fits[j, workspace.cache.current[j]], state.fits[j], FIT_SIZE)
