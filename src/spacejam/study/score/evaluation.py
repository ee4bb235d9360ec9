"""Judge one stored fit against its data set's truth."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from spacejam.core.discoveries import count_within_fdr
from spacejam.simulate.patterns import cpdag, is_dag
from spacejam.study.data.data_set import DataSet
from spacejam.study.score.calibration import degree_coverage, tally
from spacejam.study.score.directions import distances
from spacejam.study.score.rankings import Ranking, average_precision


@dataclass
class Fit:
    """One method's result on one data set."""

    edges: np.ndarray  # (m, 2): every edge that it ever found
    directed: bool
    present: np.ndarray | None  # (alphas, m), for a path or a single graph
    support: np.ndarray | None  # (m,): a score or a probability
    has_probabilities: bool
    chosen: np.ndarray | None  # (m,): the graph that it would choose, if it has a rule

    @staticmethod
    def read(arrays: dict[str, np.ndarray], number: str, directed: bool, chosen: int | None) -> "Fit":
        present = arrays.get(f"present_{number}")
        probability = arrays.get(f"probability_{number}")
        support = arrays.get(f"score_{number}") if probability is None else probability
        fit = Fit(arrays[f"edges_{number}"], directed, present, support, probability is not None, None)
        if present is not None and chosen is not None:
            fit.chosen = present[chosen]
        elif present is None and probability is not None:
            likeliest = np.argsort(-probability, kind="stable")[: count_within_fdr(probability)]
            fit.chosen = np.isin(np.arange(len(probability)), likeliest)
        return fit

    def taking(self, places: np.ndarray, edges: np.ndarray) -> "Fit":
        """Return the fit for other `edges`, each of which takes its values from one of these `places`."""
        by_edge = {name: getattr(self, name) for name in ("present", "support", "chosen")}
        taken: Any = {name: None if values is None else values[..., places] for name, values in by_edge.items()}
        return replace(self, edges=edges, **taken)


@dataclass
class Evaluation:
    """How one fit did."""

    true: np.ndarray  # (alphas,)
    false: np.ndarray  # (alphas,)
    true_edges: int
    ranking: Ranking
    measures: dict[str, float]  # mostly of the chosen graph
    calibration: dict[str, Any] | None


def evaluate(fit: Fit, data: DataSet, alphas: np.ndarray, by_rank: bool, truth_kind: str | None) -> Evaluation:
    """Count true and false edges at each alpha. `by_rank` makes an alpha keep the 1 / alpha highest scores."""
    d = data.X.shape[1]
    calibration = _calibration(fit, data) if fit.has_probabilities else None
    if data.arrows is not None and fit.directed and fit.has_probabilities:
        fit = replace(fit, chosen=_likelier_arrows(fit))
    if data.arrows is not None and not fit.directed:
        both_ways = np.concatenate([fit.edges, fit.edges[:, ::-1]])
        fit = replace(fit.taking(np.tile(np.arange(len(fit.edges)), 2), both_ways), directed=True)
    elif truth_kind == "cpdag":
        fit = _as_classes(fit)
    fit, truth, pairs = _scored_part(fit, data)
    right = np.isin(fit.edges @ (d, 1), truth @ (d, 1))

    measures: dict[str, float] = {}
    if fit.present is None:
        assert fit.support is not None
        true, false = _counts_above(fit.support, right, alphas, by_rank)
    else:
        true = fit.present[:, right].sum(axis=1)
        false = fit.present[:, ~right].sum(axis=1)
    if fit.support is not None:
        ranking = Ranking.of(fit.support, right, len(truth), pairs)
        if fit.support.min(initial=0) < 0:
            measures["by_size"] = average_precision(np.abs(fit.support), right, len(truth), pairs)
    else:
        assert fit.present is not None
        ranking = _path_ranking(fit.present, right, len(truth), pairs)
        if len(fit.present) > 1:
            measures["half_grid"] = _path_ranking(fit.present[::2], right, len(truth), pairs).average_precision()
    if fit.chosen is not None:
        measures |= _of_chosen(fit, right, truth, data, truth_kind)
    return Evaluation(true, false, len(truth), ranking, measures, calibration)


def _likelier_arrows(fit: Fit) -> np.ndarray:
    """Choose pairs by the summed probability of their two arrows, and of each the likelier arrow, or both if tied.

    Choosing among the arrows themselves would drop a certain edge whose direction is in doubt.
    """
    assert fit.support is not None
    pair = np.unique(np.sort(fit.edges, axis=1), axis=0, return_inverse=True)[1].ravel()
    joined = np.bincount(pair, fit.support).clip(max=1)
    likeliest = np.zeros(len(joined))
    np.maximum.at(likeliest, pair, fit.support)
    chosen = np.argsort(-joined, kind="stable")[: count_within_fdr(joined)]
    return np.isin(pair, chosen) & (fit.support == likeliest[pair])


def _path_ranking(present: np.ndarray, right: np.ndarray, true_edges: int, pairs: int) -> Ranking:
    """Rank the edges by how many of a path's graphs hold them."""
    support = present.sum(axis=0)
    return Ranking.of(support[support > 0], right[support > 0], true_edges, pairs)


def _scored_part(fit: Fit, data: DataSet) -> tuple[Fit, np.ndarray, int]:
    """Return the fit and the truth on the pairs that the truth speaks of, and the number of those pairs."""
    d = data.X.shape[1]
    truth = data.truth(fit.directed)
    if data.scored is None:
        # A method that is told the order has only one direction to choose from for each pair.
        return fit, truth, d * (d - 1) // (1 if data.arrows is not None else 2)
    scored = np.unique((data.scored if fit.directed else np.sort(data.scored, axis=1)) @ (d, 1))
    places = np.flatnonzero(np.isin(fit.edges @ (d, 1), scored))
    return fit.taking(places, fit.edges[places]), truth[np.isin(truth @ (d, 1), scored)], len(scored)


def _as_classes(fit: Fit) -> Fit:
    """Replace each DAG on a path by its class, so that a right DAG is not blamed for arrows that no data could tell."""
    if fit.present is None or fit.support is not None:
        return fit
    graphs = [fit.edges[row] for row in (fit.present if fit.chosen is None else [*fit.present, fit.chosen])]
    graphs = [cpdag(graph) if is_dag(graph) else graph for graph in graphs]
    edges, which = np.unique(np.concatenate(graphs), axis=0, return_inverse=True)
    rows = np.zeros((len(graphs), len(edges)), bool)
    rows[np.repeat(np.arange(len(graphs)), [len(graph) for graph in graphs]), which.ravel()] = True
    return replace(fit, edges=edges, present=rows[: len(fit.present)], chosen=None if fit.chosen is None else rows[-1])


def _counts_above(
    support: np.ndarray, right: np.ndarray, alphas: np.ndarray, by_rank: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Count the true and the false edges whose support exceeds each threshold. Tied pairs enter together."""
    order = np.argsort(-support, kind="stable")
    falling = np.append(support[order], -np.inf)
    thresholds = falling[np.minimum(np.round(1 / alphas).astype(int), len(support))] if by_rank else alphas
    sizes = np.searchsorted(-falling, -thresholds)
    true = np.append(0, right[order].cumsum())[sizes]
    return true, sizes - true


def _of_chosen(
    fit: Fit, right: np.ndarray, truth: np.ndarray, data: DataSet, truth_kind: str | None
) -> dict[str, float]:
    assert fit.chosen is not None
    true = int(right[fit.chosen].sum())
    false = int(fit.chosen.sum()) - true
    counts: dict[str, float] = {"true": true, "false": false}
    if not fit.directed:
        return counts | {"shd": false + len(truth) - true}
    graph = fit.edges[fit.chosen]
    if truth_kind == "cpdag" and is_dag(graph):
        graph = cpdag(graph)
    return counts | distances(graph, truth, data.X.shape[1], is_whole=data.scored is None)


def _calibration(fit: Fit, data: DataSet) -> dict[str, Any]:
    """Tally the probabilities against what they are of: arrows if the method is directed, and else pairs."""
    d = data.X.shape[1]
    fit, truth, _ = _scored_part(fit, data)
    assert fit.support is not None
    right = np.isin(fit.edges @ (d, 1), truth @ (d, 1))
    return tally(fit.support, right) | {"covered": degree_coverage(fit.edges, fit.support, truth, d), "of": len(truth)}
