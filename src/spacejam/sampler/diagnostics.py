"""Whether the chains found the same graph, and how well they mixed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from spacejam.core.data.matrices import ranks
from spacejam.core.discoveries import DEFAULT_FDR, count_within_fdr
from spacejam.sampler.summary.probabilities import Posterior

# A pair is *disputed* if one chain finds it near certain and another unlikely, which chance alone would not explain.
NEAR_CERTAIN = 0.9
UNLIKELY = 0.1
TOLERATED_SHARE = 0.1  # of the chosen edges, as the default error rate already allows that many to be wrong
TINY_VARIANCE = 1e-6  # of a count of edges


class Agreement(NamedTuple):
    """How far the chains agree."""

    disputed: int  # pairs
    tolerated: float  # the most disputed pairs at which the chains still count as agreeing

    @property
    def holds(self) -> bool:
        return self.disputed <= self.tolerated


def agreement(found: Posterior, fdr: float = DEFAULT_FDR, is_strict: bool = False) -> Agreement:
    """Count the disputed pairs, and those that the graph at that false-discovery rate can bear.

    Where the chains were repeated, the first repeat counts or, if `is_strict`, the worst.
    """
    chosen = count_within_fdr(found.probability, fdr)
    highest = found.by_chain.max(axis=1, initial=0)
    lowest = found.by_chain.min(axis=1, initial=1)
    by_repeat = np.count_nonzero((highest > NEAR_CERTAIN) & (lowest < UNLIKELY), axis=1)
    disputed = by_repeat.max() if is_strict else by_repeat[0]
    return Agreement(int(disputed), max(1, TOLERATED_SHARE * chosen))


def has_one_stray(found: Posterior) -> bool:
    """Say whether the chains disagree, but would agree without one of them."""
    verdict = agreement(found, is_strict=True)
    if verdict.holds or len(found.by_chain) > 1:  # repeated chains are cheap, and so are their later stages
        return False
    without_one = (
        replace(found, by_chain=np.delete(found.by_chain, k, axis=1)) for k in range(found.by_chain.shape[1])
    )
    return any(agreement(others).holds for others in without_one)


def split_r_hat(traces: np.ndarray) -> float:
    """Return the largest rank-normalised split R-hat among the statistics in `traces`, (chains, draws, statistics).

    It is the worse of the bulk's and the tails', as in Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).
    """
    halves = _halves(traces)
    folded = np.abs(halves - np.median(halves, axis=(0, 1)))
    within, pooled = _variances(_rank_normalised(np.concatenate([halves, folded], axis=2)))
    return float(np.sqrt(pooled / within).max())


def _rank_normalised(chains: np.ndarray) -> np.ndarray:
    draws = chains.reshape(-1, chains.shape[2])
    return ndtri((ranks(draws) - 3 / 8) / (len(draws) + 1 / 4)).reshape(chains.shape)


def effective_draws(traces: np.ndarray) -> float:
    """Return the least effective number of draws among the statistics, by Geyer's initial positive sequence."""
    halves = _rank_normalised(_halves(traces))
    chains, draws, _ = halves.shape
    within, pooled = _variances(halves)
    spectra = np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * draws, axis=1)
    autocovariance = np.fft.irfft(np.abs(spectra) ** 2, axis=1)[:, : draws // 2 * 2].mean(axis=0) / draws
    autocorrelation = 1 - (within - autocovariance) / pooled
    autocorrelation[0] = 1
    sums = autocorrelation[::2] + autocorrelation[1::2]
    time = 2 * np.sum(sums * np.logical_and.accumulate(sums > 0), axis=0) - 1
    return float(chains * draws / max(time.max(), 1))


def _halves(traces: np.ndarray) -> np.ndarray:
    half = traces.shape[1] // 2
    return np.concatenate([traces[:, :half], traces[:, -half:]]).astype(float)


def _variances(chains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each statistic's variance within the chains, and in all of them. They are equal if it never moves."""
    draws = chains.shape[1]
    within = chains.var(axis=1, ddof=1).mean(axis=0)
    pooled = within * (draws - 1) / draws + chains.mean(axis=1).var(axis=0, ddof=1)
    return within + TINY_VARIANCE, pooled + TINY_VARIANCE
