"""Pictures of one fit. `fit` is a fitted estimator, or the Selection from `select_graph`.

`plot_graph` and `plot_edge` also take the Network from `infer`.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from spacejam.core.data.validation import check_data
from spacejam.core.errors import InputError, unknown
from spacejam.inference.network import Network
from spacejam.plots.drawing import Line, NodeStyle, draw_graph, draw_legend
from spacejam.plots.inferred import draw_curve, draw_network
from spacejam.plots.style import BLUE, GREY, RED, log_axis, plain, styled

CRITERIA = {
    "refit": "Extended BIC after refitting",
    "bic": "BIC",
    "ebic": "EBIC",
    "cv": "Cross-validated error",
    "stars": "Instability",
    "held_out": "Held-out loss",
    "fdr": "Edges from the size at fdr = 0.1",
}
MAX_EDGES = 1500
MAX_POINTS = 5000
UNSIGNED = (0.3, 0.3, 0.3, 1.0)  # a weight says nothing of rising or falling, for which blue and red are kept


def _axes(ax: Axes | None, size: tuple[float, float]) -> tuple[Any, Axes]:
    ax = ax or Figure(figsize=size).subplots()
    return ax.figure, ax


@styled
def plot_graph(
    fit: Any,
    ax: Axes | None = None,
    *,
    positions: Mapping[Any, Any] | None = None,
    groups: Mapping[Any, Any] | None = None,
    colors: Mapping[Any, Any] | None = None,
    labels: Mapping[Any, Any] | None = None,
    shade: str | None = None,
) -> Figure:
    """Draw the graph with its names. A wider line is a stronger edge.

    Parameters
    ----------
    fit : Network, fitted estimator or Selection
        The result to draw.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.
    positions : dict, optional
        Each variable's (x, y), as from a layout of NetworkX's. Give the same to two graphs to draw them alike.
    groups : dict, optional
        Each variable's group, which colours it.
    colors : dict, optional
        Each group's colour.
    labels : dict, optional
        The text to show for a variable, in place of its name.
    shade : "probability" or "stability", optional
        For a Network, the column by which lines are paler. The default is its stability, if it has one.

    Returns
    -------
    matplotlib Figure
        The figure, for `save`.

    Examples
    --------
    >>> from spacejam import infer
    >>> from spacejam.datasets import load_sachs
    >>> figure = plot_graph(infer(load_sachs()))
    """
    given = {"groups": groups, "colors": colors, "labels": labels, "positions": positions}
    look = NodeStyle(**{keyword: _as_dict(keyword, value) for keyword, value in given.items() if value is not None})
    if isinstance(fit, Network):
        figure, ax = _axes(ax, (6, 5.5) if len(fit.nodes) <= 15 else (7.2, 7.2))
        draw_network(ax, fit, look, shade)
        return figure
    graph = fit.graph_ if hasattr(fit, "graph_") else fit.graph
    figure, ax = _axes(ax, (6, 6))
    edges = sorted(graph.edges(data="weight"), key=lambda edge: -abs(edge[2]))[:MAX_EDGES]
    names = look.drawn(list(graph), {end for edge in edges for end in edge[:2]})
    title = f"{graph.number_of_edges()} edges among {len(graph)} variables"
    title += f"; the {len(edges)} strongest" if len(edges) < graph.number_of_edges() else ""
    title += "; unconnected ones are left out" if len(names) < len(graph) else ""
    ax.set_title(title, wrap=True)
    ax.set_axis_off()
    draw_legend(ax, [[entry] for entry in look.key()] if len(look.key()) <= 4 else [look.key()])
    strongest = max([abs(weight) for _, _, weight in edges] + [1e-300])
    lines = [
        Line(a, b, weight / strongest, UNSIGNED, 0.5 + 2.5 * abs(weight) / strongest, has_head=graph.is_directed())
        for a, b, weight in edges
    ]
    if names:
        draw_graph(ax, names, lines, look)
    return figure


def _as_dict(keyword: str, value: Any) -> dict[Any, Any]:
    if not hasattr(value, "items"):
        raise InputError(f"{keyword} must be a dict or a Series; it is a {type(value).__name__}")
    return dict(value.items())


@styled
def plot_path(fit: Any, ax: Axes | None = None) -> Figure:
    """Draw the criterion against alpha with the choice marked, and the number of edges along the top.

    Parameters
    ----------
    fit : fitted estimator or Selection
        The result to draw.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.

    Returns
    -------
    matplotlib Figure
        The figure, for `save`.
    """
    figure, ax = _axes(ax, (4.5, 3.4))
    selection = getattr(fit, "selection_", fit)
    if selection.frequencies is not None:
        shares, kept = np.sort(selection.frequencies.weights)[::-1], len(selection.estimate.edges)
        ax.plot(np.arange(1, len(shares) + 1), shares, color=GREY, marker=".")
        ax.plot(np.arange(1, kept + 1), shares[:kept], "o", color=RED, markersize=4, label="Kept")
        ax.set(xlabel="Edges, most stable first", ylabel="Selection frequency", ylim=(0, 1.03))
    else:
        alphas, sizes, chosen = selection.path.alphas, selection.path.n_edges, selection.index
        values = sizes if selection.criterion is None else selection.criterion
        ax.plot(alphas, values, color=BLUE)
        ax.plot(alphas[chosen], values[chosen], "o", color=RED, label=f"Chosen: {sizes[chosen]} edges")
        ax.set(xlabel="alpha", ylabel=CRITERIA.get(selection.rule, "Edges"))
        if len(shown := alphas[alphas > 0]) > 1:
            log_axis(
                ax, LogLocator(subs=(1, 2, 5) if shown[0] < 300 * shown[-1] else (1,)).tick_values(shown[-1], shown[0])
            )
            ax.set_xlim(shown[0] * 1.05, shown[-1] / 1.05)
            marks = np.unique([np.abs(shown - alpha).argmin() for alpha in np.geomspace(shown[0], shown[-1], 6)])
            top = ax.secondary_xaxis("top")
            top.set_xticks(alphas[marks], [str(size) for size in sizes[marks]])
            top.minorticks_off()
            top.set_xlabel("Edges")
    ax.legend()
    return figure


@styled
def plot_edge(
    fit: Any, X: Any, response: Any, predictor: Any, ax: Axes | None = None, lag: int | None = None
) -> Figure:
    """Draw one edge's fitted curve over its partial residuals.

    Parameters
    ----------
    fit : Network, fitted estimator or Selection
        The result to draw from.
    X : array, table or None
        The data that were fitted. A Network holds its own, and takes None.
    response, predictor : name or int
        The variables on the vertical and on the horizontal axis.
    ax : matplotlib Axes, optional
        Where to draw. By default a new figure is made.
    lag : int, optional
        In a Network with lags, the predictor's. The default is that of its likeliest edge to the response.

    Returns
    -------
    matplotlib Figure
        The figure, for `save`.
    """
    figure, ax = _axes(ax, (4.2, 3.4))
    if isinstance(fit, Network):
        draw_curve(ax, fit, response, predictor, lag)
        return figure
    if hasattr(fit, "partial_residuals"):
        (x, y), curve = (fit.partial_residuals(X, response, predictor), partial(fit.component, response, predictor))
    else:
        names, model = fit.path.names, fit.functions(X)
        for name in (response, predictor):
            if name not in names:
                raise unknown("variable", name, names)
        j, k = names.index(response), names.index(predictor)
        (x, y), curve = (model.partial_residuals(check_data(X)[0], j, k), partial(model.component, j, k))
    grid, every = np.linspace(x.min(), x.max(), 200), -(-len(x) // MAX_POINTS)
    ax.scatter(x[::every], y[::every], s=7, color=GREY, alpha=0.5, linewidths=0, rasterized=True)
    ax.plot(grid, np.polynomial.Polynomial.fit(x, y, 1)(grid), color=BLUE, linestyle="--", label="Straight line")
    ax.plot(grid, curve(grid), color=RED, label="Fitted curve")
    ax.set(xlabel=plain(predictor), ylabel=f"Partial residual of {plain(response)}")
    ax.legend()
    return figure


@styled
def plot_fit(fit: Any, X: Any, curves: Sequence[Sequence[Any]] | None = None) -> Figure:
    """Draw the graph, the path and some edges' curves in one figure.

    Parameters
    ----------
    fit : fitted estimator or Selection
        The result to draw.
    X : array or table
        The data that were fitted.
    curves : list of pairs of names, optional
        The (response, predictor) of each curve. The default is the strongest edges.

    Returns
    -------
    matplotlib Figure
        The figure, for `save`.
    """
    selection = getattr(fit, "selection_", fit)
    if curves is None:
        graph = fit.graph_ if hasattr(fit, "graph_") else fit.graph
        curves = [(b, a) for a, b, _ in sorted(graph.edges(data="weight"), key=lambda edge: -abs(edge[2]))[:3]]
    if any(len(pair) != 2 for pair in curves):
        raise InputError("a curve needs two names: the response, then the predictor")
    has_path = len(selection.path) > 1
    rows = max(2, -(-(len(curves) + has_path) // 2))
    figure = Figure(figsize=(11.5, 2.8 * rows))
    grid = figure.add_gridspec(rows, 3, width_ratios=[1.7, 1, 1])
    plot_graph(fit, figure.add_subplot(grid[:, 0]))
    panels = (figure.add_subplot(grid[row, column]) for row in range(rows) for column in (1, 2))
    if has_path:
        plot_path(fit, next(panels))
    for response, predictor in curves:
        plot_edge(fit, X, response, predictor, next(panels))
    return figure
