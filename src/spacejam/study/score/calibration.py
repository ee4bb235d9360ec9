"""For a method whose weights are probabilities: how often its edges are true, and its realised false-discovery rate."""

import numpy as np

from spacejam.core.discoveries import count_within_fdr, degree_intervals
from spacejam.core.types import Columns
from spacejam.study.records import Tally

BINS = np.array([0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97, 1.0])
COLUMNS = ["fdr_true_edges", "fdr_false_edges", "realised_fdr", "fdr_recall", "degree_coverage"]


def tally(probability: np.ndarray, right: np.ndarray, fdr: float) -> Tally:
    """One replicate: the true and false edges chosen, and each bin's pairs, summed probability and true pairs."""
    chosen = right[np.argsort(-probability, kind="stable")[: count_within_fdr(probability, fdr)]]
    weights = np.ones(len(right)), probability, right.astype(float)
    bins = [np.histogram(probability, BINS, weights=weight)[0].tolist() for weight in weights]
    return {"chosen": [int(chosen.sum()), int((~chosen).sum())], "bins": bins}


def degree_coverage(pairs: np.ndarray, probability: np.ndarray, truth: np.ndarray, d: int) -> float:
    """The share of the variables whose true degree lies in its 90% interval."""
    (low, high), degree = degree_intervals(pairs, probability, d), np.bincount(truth.ravel(), minlength=d)
    return float(np.mean((low <= degree) & (degree <= high)))


def rates(tallies: list[Tally], graph_edges: float) -> Columns:
    if not tallies:
        return {}
    chosen = np.array([one["chosen"] for one in tallies])
    true, false = chosen.mean(axis=0)
    rate, covered = np.mean(chosen[:, 1] / chosen.sum(axis=1).clip(1)), np.mean([one["covered"] for one in tallies])
    size = np.mean([one.get("of", graph_edges) for one in tallies])
    return dict(zip(COLUMNS, (true, false, rate, true / size if size else np.nan, covered), strict=True))


def calibration_curve(tallies: list[Tally]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Mean probability, share true and its standard error over replicates, in each bin that has pairs."""
    pairs, probability, true = np.array([one["bins"] for one in tallies]).transpose(1, 0, 2)
    used = pairs.sum(axis=0) > 0
    pairs, probability, true = pairs[:, used], probability[:, used], true[:, used]
    share = true.sum(axis=0) / pairs.sum(axis=0)
    error = np.sqrt(((true - share * pairs) ** 2).sum(axis=0)) / pairs.sum(axis=0)
    return probability.sum(axis=0) / pairs.sum(axis=0), share, error
