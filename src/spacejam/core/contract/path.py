"""The graphs that a method estimates along its tuning grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from spacejam.core.discoveries import count_within_fdr

if TYPE_CHECKING:
    import networkx as nx


@dataclass(slots=True)
class Estimate:
    """One graph. A method may yield these in place of matrices, to report convergence or a criterion."""

    edges: np.ndarray  # (m, 2): j < k, or (parent, child)
    weights: np.ndarray  # (m,)
    converged: bool = True
    bic: float | None = None
    rss: float | None = None  # summed over the standardised variables
    df: float | None = None
    held_out: float | None = None  # a loss on data that the fit did not see
    alpha: float = float("nan")
    model: Any = None  # what else the method fitted: coefficients, a DAG
    error: str | None = None  # the fit failed at this alpha alone; a study counts that, and elsewhere it is raised

    def to_networkx(self, names: Sequence[Any], directed: bool) -> "nx.Graph":
        import networkx as nx

        graph = nx.DiGraph() if directed else nx.Graph()
        graph.add_nodes_from(names)
        for (j, k), weight in zip(self.edges.tolist(), self.weights.tolist(), strict=True):
            graph.add_edge(names[j], names[k], weight=weight)
        return graph


@dataclass(repr=False)
class GraphPath:
    """One estimate for each alpha, from sparse to dense."""

    estimates: list[Estimate]
    names: list[Any]
    directed: bool

    def __len__(self) -> int:
        return len(self.estimates)

    def __repr__(self) -> str:
        sizes = self.n_edges
        return f"<GraphPath: {len(self)} graphs on {len(self.names)} variables, {sizes[0]} to {sizes[-1]} edges>"

    def edges(self, i: int) -> np.ndarray:
        """(m, 2) column numbers: j < k, or (parent, child) for a directed method."""
        return self.estimates[i].edges

    def weights(self, i: int) -> np.ndarray:
        return self.estimates[i].weights

    def graph(self, i: int) -> "nx.Graph":
        return self.estimates[i].to_networkx(self.names, self.directed)

    @property
    def alphas(self) -> np.ndarray:
        return np.array([estimate.alpha for estimate in self.estimates])

    @property
    def converged(self) -> np.ndarray:
        return np.array([estimate.converged for estimate in self.estimates])

    @property
    def n_edges(self) -> np.ndarray:
        return np.array([len(estimate.edges) for estimate in self.estimates])

    @property
    def bic(self) -> np.ndarray | None:
        return self._optional("bic")

    @property
    def rss(self) -> np.ndarray | None:
        return self._optional("rss")

    @property
    def df(self) -> np.ndarray | None:
        return self._optional("df")

    def criterion(self, name: str, gamma: float = 0.5) -> np.ndarray | None:
        """The values of "bic", "ebic", "held_out" or "fdr"; None for another name, or if the method has none."""
        if name == "fdr":  # for weights that are probabilities
            return np.abs(self.n_edges - count_within_fdr(self.estimates[-1].weights)).astype(float)
        if name == "ebic" and (bic := self.bic) is not None:
            return bic + 4 * gamma * self.n_edges * np.log(len(self.names))
        return self._optional(name) if name in ("bic", "held_out") else None

    def _optional(self, field: str) -> np.ndarray | None:
        values = [getattr(estimate, field) for estimate in self.estimates]
        return None if None in values else np.array(values)
