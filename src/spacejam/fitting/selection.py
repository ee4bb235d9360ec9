"""Choose one graph from a method's path."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field

from spacejam.core.advice import WarningMessage, warn
from spacejam.core.contract.method import make_rng
from spacejam.core.contract.options import check_jobs, check_value
from spacejam.core.contract.path import Estimate, GraphPath
from spacejam.core.data.basis import Expansion
from spacejam.core.data.matrices import correlation, ranks
from spacejam.core.data.validation import check_data
from spacejam.core.errors import InputError, unknown
from spacejam.core.types import Options
from spacejam.fitting.paths import fit_path
from spacejam.fitting.resampling import Resampler
from spacejam.fitting.rules import DEFAULTS, RULES, Settings, by_criterion, by_stability, criterion_along
from spacejam.methods import find_method

if TYPE_CHECKING:
    import networkx as nx

    from spacejam.methods._shared.additive import AdditiveModel

Several = Annotated[int, Field(ge=2)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]


@dataclass
class Selection:
    path: GraphPath
    rule: str  # one of RULES, or "alpha" or "edges" where the user fixed the graph
    index: int  # on the path; after stability selection, the graph that is nearest in size
    estimate: Estimate
    criterion: np.ndarray | None = None  # for each alpha
    frequencies: Estimate | None = None  # stability selection: every edge ever chosen, weighted by how often
    false_edge_bound: float | None = None  # stability selection: on the expected number of false edges

    @property
    def alpha(self) -> float:
        return self.estimate.alpha

    @property
    def graph(self) -> "nx.Graph":
        return self.estimate.to_networkx(self.path.names, self.path.directed)

    def functions(self, X: Any, basis: Any = "cubic") -> "AdditiveModel":
        """The fitted f_jk. If the method or rule gave only edges, they are fitted to `X` almost unpenalised."""
        from spacejam.methods._shared.additive import MAX_SWEEPS, AdditiveModel, additive_path, allowed_pairs
        from spacejam.solvers.group_lasso import GroupLasso

        if isinstance(self.estimate.model, AdditiveModel):
            return self.estimate.model
        d, edges = len(self.path.names), self.estimate.edges
        mask = np.zeros((d, d), bool)
        mask[edges[:, 0], edges[:, 1]] = True
        X = check_data(X)[0]
        expansion = Expansion(X, basis)
        solver = GroupLasso(
            *expansion.design(X), not self.path.directed, allowed_pairs(d, mask, undirected=not self.path.directed)
        )
        return next(additive_path(expansion, solver, np.array([1e-3]), 1e-5, MAX_SWEEPS)).model


def select_graph(
    X: Any,
    method: Any = "spacejam",
    select: str | None = None,
    alphas: Any = None,
    *,
    gamma: float = DEFAULTS.gamma,
    folds: int = DEFAULTS.folds,
    subsamples: int | None = None,
    threshold: float = DEFAULTS.threshold,
    false_edges: float = DEFAULTS.false_edges,
    n_jobs: int | None = None,
    random_state: Any = 0,
    progress: Callable[[], None] | None = None,
    options: Options | None = None,
    **more_options: Any,
) -> Selection:
    """Fit a path, and choose one graph on it.

    Parameters
    ----------
    X : array or table
        A row for each observation and a column for each variable, with no missing values.
    method : str or function
        A built-in method's name, `"file.py:function"`, or a function that keeps the method contract.
    select : {"refit", "bic", "ebic", "cv", "stars", "stability"}, optional
        The rule that chooses. The default is "refit", an extended BIC of the graphs refitted with no penalty,
        except for a method that gives probabilities or a held-out loss.
    alphas : list of float, optional
        The penalties, which are sorted into decreasing order. By default a grid starts at the empty graph, and stops
        before the fits saturate.
    gamma : float
        For "refit" and "ebic", the weight of the extra penalty.
    folds : int
        For "cv", the number of folds.
    subsamples : int, optional
        For "stars" and "stability", whose defaults are 20 and 100.
    threshold : float
        For "stability", the share of the half-samples that must choose an edge.
    false_edges : float
        For "stability", the bound on the expected number of false edges.
    n_jobs : int, optional
        Processes for the rules that resample. The result does not depend on it.
    random_state : int or numpy.random.Generator
        Fixes the subsamples, and whatever the method draws.
    progress : function, optional
        It is called with no argument as the work goes on.
    options : dict, optional
        Those of the method's options whose names are taken here.
    **more_options
        The method's other options.

    Returns
    -------
    Selection
        The chosen `graph` and its `alpha`, the whole `path`, and the `criterion` along it. Stability selection adds
        every edge's `frequencies`, and the `false_edge_bound`.

    Examples
    --------
    >>> from spacejam.datasets import load_sachs
    >>> select_graph(load_sachs(), select="bic").graph.number_of_edges()
    16
    """
    method, options = find_method(method), {**(options or {}), **more_options}
    rule = select or method.default_rule
    if rule not in RULES:
        raise unknown("selection rule", rule, RULES)
    if rule == "fdr" and not method.has_fdr:
        raise InputError(f"{method.name} gives no probabilities or p-values, so it has no fdr; spacejam infer does")
    data, names = check_data(X)
    gamma = check_value("gamma", Annotated[float, Field(ge=0)], gamma)
    folds = check_value("folds", Annotated[int, Field(ge=2, le=len(data))], folds)
    subsamples = check_value("subsamples", Several | None, subsamples)
    threshold = check_value("threshold", Annotated[float, Field(gt=0.5, le=1)], threshold)
    false_edges = check_value("false_edges", Positive, false_edges)
    check_jobs(n_jobs)

    path = fit_path(X, method, alphas, random_state=random_state, progress=progress, **options)
    checked = method.check_options(options, names)
    resampler = Resampler(method, data, names, checked, make_rng(random_state), n_jobs, progress)
    settings = Settings(gamma, folds, subsamples, threshold, false_edges)
    if rule == "stability":
        return Selection(path, *by_stability(path, resampler, settings))
    if (criterion := criterion_along(path, rule, resampler, settings)) is None:
        raise InputError(f"{method.name} has no {rule}; choose by refit, cv, stars or stability, or fix the size")
    choice = by_criterion(path, rule, criterion, resampler, alphas is None, settings)
    index = choice.position
    if choice.rule != rule:
        cause = (
            f"stars cannot choose among {len(names)} variables: it accepts even the densest graph, of "
            f"{path.n_edges[-1]} edges, which overfits. The graph is from stability selection instead"
        )
        warn(WarningMessage("stars_saturated", cause))
    elif len(path) > 1 and rule != "fdr" and _is_at_a_doubtful_end(path, index, data):
        advice = "try another rule (--select), or fix the size (--edges)" if alphas is None else "extend the alphas"
        cause = (
            f"{rule} chose the {'sparsest' if index == 0 else 'densest'} graph, at an end of the grid "
            f"(alpha = {path.alphas[index]:.3g}, {path.n_edges[index]} edges)"
        )
        warn(WarningMessage("end_of_grid", cause, advice))
    return Selection(path, *choice)


def _is_at_a_doubtful_end(path: GraphPath, index: int, X: np.ndarray) -> bool:
    if index == 0:
        return _may_miss_edges(path, X)
    is_whole_forest = path.alphas[index] == 0 and path.n_edges[index] < X.shape[1]
    return index == len(path) - 1 and not is_whole_forest


def _may_miss_edges(path: GraphPath, X: np.ndarray) -> bool:
    """The empty graph is a sound choice, unless the path's first edge is stronger than chance among all pairs."""
    first = next((estimate.edges for estimate in path.estimates if len(estimate.edges)), None)
    if first is None or path.n_edges[0]:
        return first is not None
    strongest = max(abs(correlation(ranks(X[:, edge]))[0, 1]) for edge in first[:10])
    return strongest * np.sqrt(len(X) - 1) > -NormalDist().inv_cdf(0.01 / X.shape[1] ** 2)
