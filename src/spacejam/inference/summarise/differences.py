"""Which edges differ between groups.

Separate graphs differ wherever one group has less power. So each edge is compared directly, within DAGs that all
groups share, and the share of edges that differ is learned from all of them.
"""

from collections import Counter, defaultdict

import numpy as np
import pandas as pd
from scipy.special import expit, logsumexp

from spacejam.core.data.matrices import normal_scores
from spacejam.core.discoveries import count_within_fdr
from spacejam.inference.prepare.prepared import lag_column, named_ends
from spacejam.inference.sample import Sampled
from spacejam.inference.summarise.contrasts import Contrast, Group, contrast, group_of
from spacejam.sampler.summary.neighbours import ROWS_PER_NEIGHBOUR, neighbours_of, other_neighbours
from spacejam.sampler.summary.probabilities import Posterior
from spacejam.simulate.graphs import parents_of

CANDIDATE_FROM = 0.2  # a pair's probability, in any group or in all together
# Before the data, two edges are taken to have differed, and eight to have been alike.
DIFFERENT = 2
ALIKE = 8
MIN_DRAWS = 3  # a pair that fewer DAGs join is compared as co-parents
MAX_FAMILIES = 8  # each costs a regression in every group, and rarer ones carry little weight
Family = tuple[int, int, tuple[int, ...]]  # a child, the parent in question, and its other parents


def differences(sampled: Sampled, fdr: float) -> pd.DataFrame:
    """Return the edges that differ between the groups, chosen at the false-discovery rate `fdr`."""
    table = sampled.table
    assert table.groups
    pooled = sampled.posterior
    runs = [pooled, *sampled.by_group]
    pairs, likeliest = _candidates(runs)
    neighbours = neighbours_of(pairs, likeliest, min(table.groups.sizes.values()) // ROWS_PER_NEIGHBOUR)
    neighbours = table.constraints.with_own(neighbours)
    scores = normal_scores(sampled.imputed)
    groups = [
        group_of(
            scores[rows],
            table.values[rows],
            sampled.nuisance[rows],
            sampled.whitener and sampled.whitener.of_rows(rows),
            sampled.inflation,
        )
        for rows in table.groups.members
    ]
    drawn = _families([dag for run in runs for dag in run.dags])
    found = []
    for j, k in pairs.tolist():
        around = other_neighbours(neighbours, j, k)
        coparents = Counter({(j, k, tuple(around)): 1, (k, j, tuple(around)): 1})  # dependent only given their child
        found.append(_weighed(groups, drawn[j, k] if drawn[j, k].total() >= MIN_DRAWS else coparents))
    log_bf = np.array([one.log_bf for one in found])
    probability = _probability(log_bf, _chance_of_edge(pairs, pooled, len(table.names)))
    chosen = np.argsort(-probability, kind="stable")[: count_within_fdr(probability, fdr)]
    ends = named_ends(table, pairs[chosen], table.constraints.allows(*pairs[chosen].T))
    kinds = [_kind(found[index].effects, found[index].errors) for index in chosen]
    effects = [contrast(groups, j, k, other_neighbours(neighbours, j, k)).effects for j, k in pairs[chosen].tolist()]
    names = [f"effect_{name}" for name in table.groups.names]
    columns = ends | {"probability": probability[chosen], "difference": kinds} | lag_column(table, pairs[chosen])
    return pd.DataFrame(columns | dict(zip(names, np.reshape(effects, (-1, len(names))).T, strict=True)))


def _candidates(runs: list[Posterior]) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs to compare, with each one's highest probability."""
    pairs = np.concatenate([run.pairs for run in runs])
    probability = np.concatenate([run.probability for run in runs])
    order = np.argsort(-probability, kind="stable")[: np.count_nonzero(probability >= CANDIDATE_FROM)]
    first = order[np.unique(pairs[order], axis=0, return_index=True)[1]]
    return pairs[first], probability[first]


def _families(dags: list[np.ndarray]) -> dict[tuple[int, int], Counter[Family]]:
    """Count, for each pair that the DAGs join, how often they do so in each family."""
    found: dict[tuple[int, int], Counter[Family]] = defaultdict(Counter)
    for dag in dags:
        for child, parents in parents_of(dag).items():
            for parent in parents:
                others = tuple(sorted(set(parents) - {parent, child}))
                found[min(parent, child), max(parent, child)][child, parent, others] += 1
    return found


def _weighed(groups: list[Group], families: Counter[Family]) -> Contrast:
    """Return the likeliest family's contrast, with the harmonic mean of all the factors.

    An edge that is the same in its true family may differ in a wrong one, so the least evidence must prevail.
    """
    common, counts = zip(*families.most_common(MAX_FAMILIES), strict=True)
    found = [contrast(groups, child, parent, list(others)) for child, parent, others in common]
    weights = np.multiply(counts, [one.plausibility for one in found])
    log_bf = -logsumexp([-one.log_bf for one in found], b=weights / weights.sum())
    return found[weights.argmax()]._replace(log_bf=float(log_bf))


def _chance_of_edge(pairs: np.ndarray, pooled: Posterior, d: int) -> np.ndarray:
    """Return each pair's chance of being an edge. One that only a group proposed has the odds of any pair."""
    known = dict(zip(map(tuple, pooled.pairs.tolist()), pooled.probability, strict=True))
    chance = np.array([known.get((j, k), 0.0) for j, k in pairs.tolist()])
    return chance + (1 - chance) * min(0.5, (pooled.probability.sum() + 1) / d**2)


def _probability(log_bf: np.ndarray, edge: np.ndarray) -> np.ndarray:
    """Return each pair's chance of differing. Its prior is the share of the others that do, found by iteration."""
    probability = np.zeros(len(edge))
    for _ in range(50):
        share = (probability.sum() - probability + DIFFERENT) / (
            np.maximum(edge, probability).sum() + DIFFERENT + ALIKE
        )
        probability = expit(log_bf + np.log(edge * share / (1 - share)))
    return probability


def _kind(effects: np.ndarray, errors: np.ndarray) -> str:
    effects, errors = effects[np.isfinite(effects)], errors[np.isfinite(effects)]
    clear = np.abs(np.arctanh(effects)) > 2 * errors
    if (effects[clear] > 0).any() and (effects[clear] < 0).any():
        return "sign"
    return "strength" if clear.all() else "presence"
