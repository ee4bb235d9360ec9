"""The graphs that a method estimates along its tuning grid."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from spacejam.core.discoveries import count_within_fdr

if TYPE_CHECKING:
    import networkx as nx


@dataclass(slots=True)
class Estimate:
    """One graph. A method may yield these in place of matrices, to report convergence or a criterion.

    Parameters
    ----------
    edges : array of shape (m, 2)
        Column numbers: j < k, or (parent, child) for a directed method.
    weights : array of shape (m,)
        The strength of each edge.
    converged : bool
        Whether the solver reached its tolerance.
    bic, rss, df : float, optional
        The fit's BIC, residual sum of squares and degrees of freedom, summed over the standardised variables.
    held_out : float, optional
        A loss on data that the fit did not see.
    alpha : float
        The penalty. It is filled in for a method that is given its alphas.
    model : object, optional
        Whatever else the method fitted, such as coefficients or a DAG.
    error : str, optional
        Why the fit failed at this alpha alone. A study counts that, and elsewhere it is raised.
    notes : tuple of str
        How the method's result was put right as it was read.
    partial_correlations : array of shape (m, 3), optional
        If it estimates a precision matrix: j, k and their partial correlation, for each pair j < k that has one.
    """

    edges: np.ndarray
    weights: np.ndarray
    converged: bool = True
    bic: float | None = None
    rss: float | None = None
    df: float | None = None
    held_out: float | None = None
    alpha: float = float("nan")
    model: Any = None
    error: str | None = None
    notes: tuple[str, ...] = ()
    partial_correlations: np.ndarray | None = None

    def to_networkx(self, names: Sequence[Any], directed: bool) -> "nx.Graph":
        """Convert the graph for NetworkX.

        Parameters
        ----------
        names : list
            The variables' names, by column.
        directed : bool
            Whether the edges are arrows.

        Returns
        -------
        networkx.Graph or networkx.DiGraph
            Every variable, and each edge with its `weight`.
        """
        import networkx as nx

        graph = nx.DiGraph() if directed else nx.Graph()
        graph.add_nodes_from(names)
        for (j, k), weight in zip(self.edges.tolist(), self.weights.tolist(), strict=True):
            graph.add_edge(names[j], names[k], weight=weight)
        return graph


@dataclass(repr=False)
class GraphPath:
    """One graph for each alpha, from sparse to dense.

    Attributes
    ----------
    estimates : list of Estimate
        The graphs.
    names : list
        The variables' names, by column.
    directed : bool
        Whether the edges are arrows.
    """

    estimates: list[Estimate]
    names: list[Any]
    directed: bool

    def __len__(self) -> int:
        return len(self.estimates)

    def __repr__(self) -> str:
        sizes = self.n_edges
        return f"<GraphPath: {len(self)} graphs on {len(self.names)} variables, {sizes[0]} to {sizes[-1]} edges>"

    def edges(self, i: int) -> np.ndarray:
        """Return one graph's edges.

        Parameters
        ----------
        i : int
            The graph's index on the path, from 0.

        Returns
        -------
        array of shape (m, 2)
            Column numbers: j < k, or (parent, child) for a directed method.
        """
        return self.estimates[i].edges

    def weights(self, i: int) -> np.ndarray:
        """Return the strengths of one graph's edges.

        Parameters
        ----------
        i : int
            The graph's index on the path, from 0.

        Returns
        -------
        array of shape (m,)
            A weight for each row of `edges(i)`.
        """
        return self.estimates[i].weights

    def graph(self, i: int) -> "nx.Graph":
        """Return one graph, with the variables' names.

        Parameters
        ----------
        i : int
            The graph's index on the path, from 0.

        Returns
        -------
        networkx.Graph or networkx.DiGraph
            Every variable, and each edge with its `weight`.
        """
        return self.estimates[i].to_networkx(self.names, self.directed)

    @property
    def alphas(self) -> np.ndarray:
        """The penalties, largest first."""
        return np.array([estimate.alpha for estimate in self.estimates])

    @property
    def converged(self) -> np.ndarray:
        """Whether each fit reached its tolerance."""
        return np.array([estimate.converged for estimate in self.estimates])

    @property
    def n_edges(self) -> np.ndarray:
        """The number of edges in each graph."""
        return np.array([len(estimate.edges) for estimate in self.estimates])

    @property
    def bic(self) -> np.ndarray | None:
        """Each fit's BIC, or None if the method has none."""
        return self._optional("bic")

    @property
    def rss(self) -> np.ndarray | None:
        """Each fit's residual sum of squares, or None if the method has none."""
        return self._optional("rss")

    @property
    def df(self) -> np.ndarray | None:
        """Each fit's degrees of freedom, or None if the method has none."""
        return self._optional("df")

    def criterion(self, name: str, gamma: float = 0.5) -> np.ndarray | None:
        """Return a criterion along the path. The best graph has the least.

        Parameters
        ----------
        name : {"bic", "ebic", "held_out", "fdr"}
            Which criterion.
        gamma : float
            The weight of the extended BIC's extra penalty.

        Returns
        -------
        array or None
            A value for each alpha; None for another name, or if the method has no such criterion.
        """
        if name == "fdr":  # for weights that are probabilities
            return np.abs(self.n_edges - count_within_fdr(self.estimates[-1].weights)).astype(float)
        if name == "ebic" and (bic := self.bic) is not None:
            return bic + 4 * gamma * self.n_edges * np.log(len(self.names))
        return self._optional(name) if name in ("bic", "held_out") else None

    def _optional(self, field: str) -> np.ndarray | None:
        values = [getattr(estimate, field) for estimate in self.estimates]
        return None if None in values else np.array(values)


def above(edges: np.ndarray, weights: np.ndarray, alphas: np.ndarray | None) -> Iterator[Estimate]:
    """Yield the pairs whose weight exceeds each alpha. By default the grid is the positive weights themselves."""
    if alphas is None:
        levels = np.unique(np.append(weights[weights > 0], 0.0))[::-1]
        alphas = levels[spread(len(levels)) - 1]
    for alpha in alphas:
        kept = weights > alpha
        yield Estimate(edges[kept], weights[kept], alpha=float(alpha))


def spread(last: int) -> np.ndarray:
    """Return every whole number from 1 to 100, then steps of 3% up to `last`."""
    steps = np.ceil(100 * 1.03 ** np.arange(max(0, np.log(last / 100) / np.log(1.03))))
    return np.unique(np.concatenate([np.arange(1, min(last, 100)), steps, [last]])).astype(int)
