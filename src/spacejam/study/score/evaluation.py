"""One fit beside its data set's truth."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from spacejam.core.contract.path import spread
from spacejam.core.discoveries import benjamini_hochberg, count_within_fdr, evidence, possible_edges
from spacejam.simulate.patterns import cpdag, is_dag, split
from spacejam.study.data.data_set import DataSet
from spacejam.study.records import Tally
from spacejam.study.score.calibration import degree_coverage, tally
from spacejam.study.score.counts import mistakes
from spacejam.study.score.directions import distances
from spacejam.study.score.rankings import Ranking

# The thresholds for a method that returns probabilities: evenly spaced in log odds, and then every pair with any.
PROBABILITY_GRID = [*(1 / (1 + np.exp(np.linspace(-9.8, 9.8, 99)))).round(6), 0.0]
NO_EDGES = np.empty((0, 2), np.int64)


class Thresholds(NamedTuple):
    """The alphas at which a method's graphs are counted."""

    alphas: np.ndarray
    by_rank: bool = False  # each stands for the 1 / alpha highest scores

    @staticmethod
    def of(returns: str, alphas: list[float], d: int) -> "Thresholds":
        """Scores have no scale that replicates share, so unless the config gives thresholds they are cut by rank."""
        if returns == "graph":
            return Thresholds(np.zeros(1))
        if returns == "path" or alphas:
            return Thresholds(np.array(alphas))
        if returns == "probabilities":
            return Thresholds(np.array(PROBABILITY_GRID))
        return Thresholds(1 / spread(d * (d - 1)), by_rank=True)

    def cuts(self, support: np.ndarray) -> np.ndarray:
        """Return the support that an edge must exceed at each alpha. Tied pairs enter together."""
        if not self.by_rank:
            return self.alphas
        falling = np.append(np.sort(support)[::-1], -np.inf)
        return falling[np.minimum(np.round(1 / self.alphas).astype(int), len(support))]


@dataclass(frozen=True)
class Fit:
    """One method's result on one data set."""

    edges: np.ndarray  # (m, 2): every edge that it ever found
    directed: bool
    present: np.ndarray | None  # (alphas, m), for a path or a single graph
    support: np.ndarray | None = None  # (m,): a score or a probability
    has_probabilities: bool = False
    chosen: np.ndarray | None = None  # the edges of its one graph, if it has a rule
    p_values: np.ndarray | None = None  # (m,): if it tests each pair; its support is then -log10 of these

    @staticmethod
    def read(arrays: Mapping[str, np.ndarray], key: str, directed: bool) -> "Fit":
        """Read a stored fit, which has no chosen graph yet."""
        if (p_values := arrays.get(f"pvalue_{key}")) is not None:
            return Fit(arrays[f"edges_{key}"], directed, None, evidence(p_values), p_values=p_values)
        probability = arrays.get(f"probability_{key}")
        support = arrays.get(f"score_{key}") if probability is None else probability
        return Fit(arrays[f"edges_{key}"], directed, arrays.get(f"present_{key}"), support, probability is not None)

    @staticmethod
    def empty(directed: bool) -> "Fit":
        """Return the empty graph, with all pairs tied."""
        return Fit(NO_EDGES, directed, np.zeros((1, 0), bool), chosen=NO_EDGES)

    def taking(self, indices: np.ndarray, edges: np.ndarray) -> "Fit":
        """Return the fit for other `edges`, each of which takes its values from one of these `indices`."""
        by_edge = {"present": self.present, "support": self.support, "p_values": self.p_values}
        taken: Any = {name: None if values is None else values[..., indices] for name, values in by_edge.items()}
        return replace(self, edges=edges, **taken)

    def by_fdr(self, fdr: float, d: int, are_arrows: bool) -> np.ndarray:
        """Return the edges within the false discovery rate, among `d` variables.

        Arrows are chosen by the summed probability of a pair's two, and then the likelier, or both if they are tied.
        Choosing among the arrows themselves would drop a certain edge whose direction is in doubt.
        """
        if self.p_values is not None:
            return self.edges[benjamini_hochberg(self.p_values, possible_edges(d, are_arrows), fdr)]
        assert self.support is not None
        ends = np.sort(self.edges, axis=1) if are_arrows else self.edges
        pair = np.unique(ends @ (d, 1), return_inverse=True)[1]
        joined = np.bincount(pair, self.support).clip(max=1)
        likeliest = np.zeros(len(joined))
        np.maximum.at(likeliest, pair, self.support)
        chosen = np.argsort(-joined, kind="stable")[: count_within_fdr(joined, fdr)]
        return self.edges[np.isin(pair, chosen) & (self.support == likeliest[pair])]


class Evaluation:
    """All that a metric may ask of one fit. Each part is computed when it is first asked for.

    Where directions are scored, an undirected edge is listed both ways, and against a CPDAG a DAG is its class.
    """

    def __init__(
        self,
        fit: Fit,
        data: DataSet,
        truth_kind: str | None,
        metadata: Mapping[str, Any] | None = None,
        thresholds: Thresholds = Thresholds(np.zeros(1)),  # noqa: B008
    ) -> None:
        self.thresholds = thresholds
        self.given = fit
        self.data = data
        self.truth_kind = truth_kind
        self.metadata = metadata or {}  # what the fit's job recorded, such as its time
        self.d = data.X.shape[1]
        self.directed = fit.directed or data.arrows is not None
        self.truth = self._scored(data.truth(self.directed), self.directed)
        if data.scored is not None:
            self.pairs = len(self._scored_codes(self.directed))
        else:  # a method that is told the order has only one direction to choose from for each pair
            self.pairs = possible_edges(self.d, data.arrows is not None)

    @property
    def unordered_pairs(self) -> int:
        """The number of pairs that the truth speaks of, in either direction."""
        return possible_edges(self.d, False) if self.data.scored is None else len(self._scored_codes(False))

    @cached_property
    def fit(self) -> Fit:
        """The fit as it is scored."""
        fit = self.given
        if self.directed and not fit.directed:
            fit = fit.taking(np.tile(np.arange(len(fit.edges)), 2), _both_ways(fit.edges))
        elif self.truth_kind == "cpdag":
            fit = _as_classes(fit) if fit.support is None else _ranked_as_class(fit, self.data)
        indices = np.flatnonzero(self._is_scored(fit.edges, self.directed))
        return fit.taking(indices, fit.edges[indices])

    @cached_property
    def right(self) -> np.ndarray:
        """Whether each of the fit's edges is true."""
        return self.is_true(self.fit.edges)

    @cached_property
    def support(self) -> np.ndarray:
        """What ranks the fit's edges: their scores or probabilities, or how many of the path's graphs hold them."""
        if self.fit.support is not None:
            return self.fit.support
        assert self.fit.present is not None
        return self.fit.present.sum(axis=0)

    @cached_property
    def ranking(self) -> Ranking:
        return self.ranked(self.support, self.right)

    @cached_property
    def chosen(self) -> np.ndarray | None:
        """The edges of the one graph, as it is scored; None if the method has no rule."""
        return None if self.given.chosen is None else self.as_scored(self.given.chosen)

    @cached_property
    def counts(self) -> tuple[float, float]:
        """The chosen graph's true and false edges."""
        return (np.nan, np.nan) if self.chosen is None else self.counted(self.chosen)

    @cached_property
    def distances(self) -> dict[str, float]:
        """The chosen graph's distances from the truth, and its counts of arrows."""
        if self.chosen is None:
            return {}
        if not self.directed:
            return {"shd": self.counts[1] + len(self.truth) - self.counts[0]}
        return distances(self.chosen, self.truth, self.d, is_whole=self.data.scored is None)

    @cached_property
    def graph(self) -> np.ndarray:
        """The chosen graph or, without a rule, about as many of the first edges as are true."""
        if self.chosen is not None:
            return self.chosen
        sizes = self.ranking.sizes
        count = sizes[np.abs(sizes - len(self.truth)).argmin()] if len(sizes) else 0
        return self.fit.edges[np.argsort(-self.support, kind="stable")[:count]]

    @cached_property
    def mistakes(self) -> dict[str, int]:
        return mistakes(self.graph, self.truth, self.directed)

    def ranked(self, support: np.ndarray, right: np.ndarray) -> Ranking:
        return Ranking.of(support, right, len(self.truth), self.pairs)

    def is_true(self, edges: np.ndarray) -> np.ndarray:
        return np.isin(edges @ (self.d, 1), self.truth @ (self.d, 1))

    def as_scored(self, graph: np.ndarray) -> np.ndarray:
        """Return one of the method's graphs as it is scored."""
        if self.directed and not self.given.directed:
            graph = _both_ways(graph)
        elif self.truth_kind == "cpdag" and is_dag(graph):
            graph = cpdag(graph)
        return self._scored(graph, self.directed)

    def counted(self, graph: np.ndarray) -> tuple[int, int]:
        true = int(self.is_true(graph).sum())
        return true, len(graph) - true

    @cached_property
    def curve(self) -> tuple[np.ndarray, np.ndarray]:
        """The true and the false edges at each alpha."""
        if self.fit.present is not None:
            return self.fit.present[:, self.right].sum(axis=1), self.fit.present[:, ~self.right].sum(axis=1)
        order = np.argsort(-self.support, kind="stable")
        sizes = np.searchsorted(-self.support[order], -self.thresholds.cuts(self.support))
        true = np.append(0, self.right[order].cumsum())[sizes]
        return true, sizes - true

    def f1_along(self) -> np.ndarray:
        return f1_score(*self.curve, len(self.truth))

    def graph_at(self, point: int) -> np.ndarray:
        """Return the method's graph at one alpha, in its own terms."""
        if self.given.present is not None:
            return self.given.edges[self.given.present[point]]
        fit = self.fit if self.given.directed else self.given
        assert fit.support is not None
        return fit.edges[fit.support > self.thresholds.cuts(self.support)[point]]

    def calibration(self, fdr: float) -> Tally:
        """Tally the probabilities against what they are of: arrows if the method is directed, and else pairs.

        A CPDAG leaves some directions open, so against one a pair counts once, with the sum of its two probabilities.
        """
        edges, probability, directed = self.given.edges, self.given.support, self.given.directed
        assert probability is not None
        if directed and self.truth_kind == "cpdag":
            edges, pair = np.unique(np.sort(edges, axis=1), axis=0, return_inverse=True)
            probability, directed = np.bincount(pair.ravel(), probability, len(edges)).clip(max=1), False
        is_scored = self._is_scored(edges, directed)
        edges, probability = edges[is_scored], probability[is_scored]
        truth = self._scored(self.data.truth(directed), directed)
        right = np.isin(edges @ (self.d, 1), truth @ (self.d, 1))
        covered = degree_coverage(edges, probability, truth, self.d)
        return tally(probability, right, fdr) | {"covered": covered, "of": len(truth)}

    def _scored_codes(self, directed: bool) -> np.ndarray:
        assert self.data.scored is not None
        return np.unique((self.data.scored if directed else np.sort(self.data.scored, axis=1)) @ (self.d, 1))

    def _is_scored(self, edges: np.ndarray, directed: bool) -> np.ndarray:
        """Say which edges join a pair that the truth speaks of."""
        if self.data.scored is None:
            return np.ones(len(edges), bool)
        return np.isin(edges @ (self.d, 1), self._scored_codes(directed))

    def _scored(self, edges: np.ndarray, directed: bool) -> np.ndarray:
        return edges[self._is_scored(edges, directed)]


def f1_score(true: Any, false: Any, true_edges: int) -> Any:
    """Return F1 from the counts of a graph's true and false edges, or from arrays of them."""
    return 2 * true / np.maximum(true + false + true_edges, 1)


def best_point(by_setting: dict[int, np.ndarray]) -> tuple[int, int, bool]:
    """Return the setting and the alpha with the highest F1, and whether only an end of the grid reaches that.

    Among equals it takes the middle one, so that a plateau is not taken for a choice at the edge.
    """
    best = max(values.max() for values in by_setting.values())
    settings = [index for index, values in by_setting.items() if values.max() >= best - 1e-12]
    values = by_setting[setting := settings[len(settings) // 2]]
    points = np.flatnonzero(values >= best - 1e-12)
    at_end = len(values) > 1 and len(points) == 1 and points[0] in (0, len(values) - 1)
    return setting, int(points[len(points) // 2]), bool(at_end)


def _both_ways(edges: np.ndarray) -> np.ndarray:
    return np.concatenate([edges, edges[:, ::-1]])


def _as_classes(fit: Fit) -> Fit:
    """Replace each DAG on a path by its class, so that a right DAG is not blamed for arrows that no data could tell."""
    assert fit.present is not None
    graphs = [fit.edges[row] for row in fit.present]
    graphs = [cpdag(graph) if is_dag(graph) else graph for graph in graphs]
    edges, which = np.unique(np.concatenate(graphs), axis=0, return_inverse=True)
    rows = np.zeros((len(graphs), len(edges)), bool)
    rows[np.repeat(np.arange(len(graphs)), [len(graph) for graph in graphs]), which.ravel()] = True
    return replace(fit, edges=edges, present=rows)


def _ranked_as_class(fit: Fit, data: DataSet) -> Fit:
    """Give both arrows of an edge whose direction no data could tell the support of their pair.

    A ranking has no one class, so those edges are the truth's lines, unless all its scores are alike and make a DAG.
    A pair has the larger of its two scores, or the sum of its two probabilities.
    """
    assert fit.support is not None
    d = data.X.shape[1]
    is_one_dag = len(np.unique(fit.support)) == 1 and is_dag(fit.edges)
    _, lines = split(cpdag(fit.edges) if is_one_dag else data.truth(True))
    on_line = np.flatnonzero(np.isin(np.sort(fit.edges, axis=1) @ (d, 1), [j * d + k for j, k in lines]))
    indices = np.append(np.arange(len(fit.edges)), on_line)
    edges, which = np.unique(np.concatenate([fit.edges, fit.edges[on_line, ::-1]]), axis=0, return_inverse=True)
    support = np.full(len(edges), 0.0 if fit.has_probabilities else -np.inf)
    (np.add if fit.has_probabilities else np.maximum).at(support, which.ravel(), fit.support[indices])
    present = None
    if fit.present is not None:
        present = np.zeros((len(fit.present), len(edges)), bool)
        np.logical_or.at(present.T, which.ravel(), fit.present.T[indices])
    support = support.clip(max=1) if fit.has_probabilities else support
    return replace(fit, edges=edges, present=present, support=support, p_values=None)
