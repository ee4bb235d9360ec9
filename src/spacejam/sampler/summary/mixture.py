"""Empirical Bayes for many tests at once: the share of true hypotheses is learned from all their Bayes factors."""

import numpy as np

EM_STEPS = 100  # each is one pass over the tests, so there is no need of a stopping rule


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
