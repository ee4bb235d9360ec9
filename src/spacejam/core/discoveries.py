"""What follows from the edges' probabilities or p-values: which to choose, and how sure each degree is."""

import numpy as np

DEFAULT_FDR = 0.1
SURE = 0.9  # a direction from here up is drawn as an arrow
DENSE_FROM = 10  # variables. Among fewer, a graph that joins most pairs may well be true
EM_STEPS = 100  # each is one pass over the tests, so there is no need of a stopping rule


def count_within_fdr(probability: np.ndarray, fdr: float = DEFAULT_FDR) -> int:
    """The length of the longest list, most probable first, that expects at most the share `fdr` to be false.

    Certain edges would leave room to pad the list with hopeless ones, so each must also be likelier than not.
    """
    ordered = np.sort(probability)[::-1]
    expected_share = np.cumsum(1 - ordered) / np.arange(1, len(ordered) + 1)
    return int(np.count_nonzero((expected_share <= fdr) & (ordered >= min(0.5, 1 - fdr))))


def possible_edges(d: int, directed: bool) -> int:
    """Count the pairs among d variables, in both directions if edges are arrows."""
    return d * (d - 1) // (1 if directed else 2)


def benjamini_hochberg(p_values: np.ndarray, tests: int, fdr: float = DEFAULT_FDR) -> np.ndarray:
    """Return the indices of the p-values that Benjamini and Hochberg (1995) reject. The other `tests` have p = 1."""
    order = np.argsort(p_values, kind="stable")
    passing = np.flatnonzero(p_values[order] <= fdr * np.arange(1, len(order) + 1) / tests)
    return np.sort(order[: passing.max(initial=-1) + 1])


def evidence(p_values: np.ndarray) -> np.ndarray:
    """Return -log10 p, so that larger is likelier. It is finite for p = 0 too."""
    return 0.0 - np.log10(p_values.clip(np.finfo(float).smallest_subnormal))


def degree_intervals(pairs: np.ndarray, probability: np.ndarray, d: int) -> np.ndarray:
    """The central 90% of each variable's number of edges, were they independent."""
    ends, limits = pairs.ravel(), np.empty((2, d), int)
    counts, chances = np.bincount(ends, minlength=d), np.repeat(probability, 2)[np.argsort(ends, kind="stable")]
    starts, sizes = np.cumsum(counts) - counts, np.ceil(np.log2(counts + 32))
    for size in np.unique(sizes):  # variables with about as many pairs go together, so that a hub pads no others
        alike = np.flatnonzero(sizes == size)
        indices = np.arange(counts[alike].max())[:, None]
        padded = chances.take(starts[alike] + indices, mode="clip") * (indices < counts[alike])
        law = np.zeros((len(indices) + 1, len(alike)))
        law[0] = 1
        for most, chance in enumerate(padded, 1):
            gained = law[:most] * chance
            law[:most] -= gained
            law[1 : most + 1] += gained
        limits[:, alike] = [(law.cumsum(axis=0) < share).sum(axis=0) for share in (0.05, 0.95)]
    return limits


def posterior_chance(bayes_factors: np.ndarray, share: float | np.ndarray) -> np.ndarray:
    """Return each hypothesis's probability, if that share of them is true."""
    return share * bayes_factors / (share * bayes_factors + 1 - share)


def learned_share(
    bayes_factors: np.ndarray, weights: np.ndarray, pseudo_true: float, pseudo_tests: float, steps: int = EM_STEPS
) -> float:
    """Find the share of true hypotheses by expectation-maximisation, starting from that of the pseudo-counts."""
    share = pseudo_true / pseudo_tests
    for _ in range(steps):
        share = (weights @ posterior_chance(bayes_factors, share) + pseudo_true) / (weights.sum() + pseudo_tests)
    return float(share)
