"""How often each pair is chosen again in half of the table."""

from dataclasses import replace

import numpy as np

from spacejam.core.discoveries import count_within_fdr
from spacejam.inference.sample import Sampled, sample_part
from spacejam.sampler.inputs import Run
from spacejam.sampler.nuisance.rows import Rows
from spacejam.sampler.schedule import QUICK
from spacejam.solvers.threads import mapper

CHAINS = 2  # for each half. The noise of so few averages out over the halves
RESAMPLED_SWEEPS = CHAINS * QUICK.sweeps
BLOCKS = 10  # into which each series is cut, if there are too few subjects to draw
MIN_SUBJECTS = 6


def stability(sampled: Sampled, run: Run, resamples: int, fdr: float) -> np.ndarray:
    """Return, for each of the posterior's pairs, the share of the half-samples in which it is chosen.

    A half keeps the model that the whole table settled, and runs only the quick stage.
    """
    width = sampled.imputed.shape[1]
    codes = sampled.posterior.pairs @ (width, 1)
    halves = half_samples(sampled.table.rows, len(sampled.imputed), resamples, run.rng)

    def chosen_in(rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        own_run = replace(run, rng=rng, threads=1, chains=CHAINS, goes_on=False, checks_factors=False)
        found = sample_part(sampled, rows, own_run, keeps_model=True)
        return np.isin(codes, found.pairs[: count_within_fdr(found.probability, fdr)] @ (width, 1))

    with mapper(run.threads) as each:
        return np.mean(list(each(chosen_in, halves, run.rng.spawn(resamples))), axis=0)


def half_samples(rows: Rows | None, n: int, count: int, rng: np.random.Generator) -> list[np.ndarray]:
    """Return masks of half of the rows, whole subjects or blocks of a series, in complementary pairs."""
    unit = _units(rows, n)
    units = unit.max() + 1
    halves: list[np.ndarray] = []
    while len(halves) < count:
        is_drawn = rng.permutation(units) < units // 2
        halves += [is_drawn[unit], ~is_drawn[unit]]
    return halves[:count]


def _units(rows: Rows | None, n: int) -> np.ndarray:
    if rows is None:
        return np.arange(n)
    if rows.time is None or rows.series.max() + 1 >= MIN_SUBJECTS:
        return rows.series
    position = np.argsort(rows.order)
    return position * BLOCKS // n
