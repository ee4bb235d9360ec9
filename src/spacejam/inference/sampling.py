"""The posterior for a table with gaps and categories, from a sampler that takes only complete numbers."""

from collections.abc import Callable

import numpy as np

from spacejam.core.data.matrices import normal_scores
from spacejam.inference.prepare import Prepared
from spacejam.methods._posterior.chains import CHAINS, Posterior, posterior
from spacejam.methods._posterior.marriages import neighbours_of
from spacejam.solvers.least_squares import least_squares

PASSES, DONORS = 4, 6


def sample(
    table: Prepared, direct: bool, rng: np.random.Generator, threads: int, progress: Callable[[], None] | None
) -> tuple[Posterior, np.ndarray]:
    """Also returns the table with its gaps filled once.

    A first run, with the gaps drawn from their columns alone, finds the neighbours from which to draw them properly.
    Each pair of chains then gets a draw of its own, so that what a draw invents averages out.
    """
    gaps = np.isnan(table.values)

    def run(values: np.ndarray, chains: int, direct: bool, progress: Callable[[], None] | None) -> Posterior:
        return sample_complete(values, table.kinds, table.covariates, direct, rng, threads, progress, chains)

    if not gaps.any():
        return run(table.values, CHAINS, direct, progress), table.values
    first = run(_filled(table, {}, rng), 2, False, None)
    neighbours, runs = neighbours_of(first.pairs, first.probability, len(gaps) // 20), []
    for _ in range(CHAINS // 2):
        filled = _filled(table, neighbours, rng)
        runs.append(run(filled, 2, direct, progress))
    return _pooled(runs), filled


def sample_complete(
    values: np.ndarray,
    kinds: list[str],
    covariates: np.ndarray,
    direct: bool,
    rng: np.random.Generator,
    threads: int,
    progress: Callable[[], None] | None,
    chains: int,
) -> Posterior:
    columns, owner = _split_categories(values, kinds)
    return _by_owner(posterior(columns, direct, rng, threads, progress, covariates, chains), owner)


def _filled(table: Prepared, neighbours: dict[int, list[int]], rng: np.random.Generator) -> np.ndarray:
    """Predictive mean matching: a gap takes the value of a row whose neighbours predict about the same."""
    values, gaps = table.values.copy(), np.isnan(table.values)
    n, incomplete = len(values), np.flatnonzero(gaps.any(axis=0))
    for j in incomplete:
        values[gaps[:, j], j] = rng.choice(values[~gaps[:, j], j], gaps[:, j].sum())
    scores = normal_scores(values)
    for j in np.tile(incomplete, PASSES):
        around, seen = neighbours.get(j, []), np.flatnonzero(~gaps[:, j])
        design = np.column_stack([np.ones(n), table.covariates, *(scores[:, around] ** power for power in (1, 2, 3))])
        if not 1 < design.shape[1] < len(seen) / 3:
            continue
        resample = rng.choice(seen, len(seen))  # for the uncertainty of the fit itself
        predicted = design @ least_squares(design[resample], scores[resample, j], 1e-6) + 1e-6 * rng.normal(size=n)
        donors = seen[np.argsort(predicted[seen])]
        place = np.searchsorted(predicted[donors], predicted[gaps[:, j]])
        drawn = donors[np.clip(place + rng.integers(-DONORS, DONORS, len(place)), 0, len(donors) - 1)]
        values[gaps[:, j], j], scores[gaps[:, j], j] = values[drawn, j], scores[drawn, j]
    return values


def _split_categories(values: np.ndarray, kinds: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """A cubic gives four levels a mean each, so a category with more becomes several columns. Also, whose each is."""
    if "categorical" not in kinds:
        return values, np.arange(len(kinds))
    columns, owner = [], []
    for j, codes in enumerate(values.T):
        parts = [codes]
        if kinds[j] == "categorical":
            parts = [
                np.where((codes > low) & (codes <= low + 3), codes - low, 0) for low in range(0, int(codes.max()), 3)
            ]
            parts = [part for part in parts if np.ptp(part)]  # a group may lack some levels
        columns += parts
        owner += [j] * len(parts)
    return np.column_stack(columns), np.array(owner)


def _by_owner(found: Posterior, owner: np.ndarray) -> Posterior:
    """Two variables are as likely joined as the likeliest pair of their columns."""
    pairs = owner[found.pairs]
    first = np.sort(np.unique(pairs @ (len(owner), 1), return_index=True)[1])
    first = first[pairs[first, 0] != pairs[first, 1]]
    return Posterior(
        pairs[first], found.probability[first], found.by_chain[:, first], [owner[dag] for dag in found.dags]
    )


def _pooled(runs: list[Posterior]) -> Posterior:
    pairs, place = np.unique(np.concatenate([run.pairs for run in runs]), axis=0, return_inverse=True)
    places = np.split(place.ravel(), np.cumsum([len(run.pairs) for run in runs])[:-1])
    probability, by_chain = np.zeros(len(pairs)), np.zeros((len(runs), 2, len(pairs)))
    for own, run, where in zip(by_chain, runs, places, strict=True):
        own[:, where] = run.by_chain
        probability[where] += run.probability / len(runs)
    order, dags = np.argsort(-probability, kind="stable"), [dag for run in runs for dag in run.dags]
    return Posterior(pairs[order], probability[order].clip(0, 1), np.concatenate(by_chain)[:, order], dags)
