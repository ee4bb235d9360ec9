"""SpaCE JAM as scikit-learn estimators."""

from dataclasses import asdict, replace
from typing import Annotated, Any, Self

import networkx as nx
import numpy as np
import pandas as pd
from pydantic import Field
from scipy.sparse import csr_array
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted, validate_data

from spacejam.core.contract.options import check_mask, check_value, mask_by_position
from spacejam.core.data.validation import MIN_ROWS, as_matrix, as_table, check_data
from spacejam.core.errors import InputError, unknown
from spacejam.core.types import Options
from spacejam.fitting.curing import CuredData, cured_data
from spacejam.fitting.paths import check_alphas, fit_path
from spacejam.fitting.selection import Selection, select_graph
from spacejam.methods._shared.additive import MAX_SWEEPS
from spacejam.screening.inputs import read_input


class _AdditiveGraph(BaseEstimator):
    """What the undirected and the directed estimator share."""

    basis: Any
    alpha: float | None
    select: str
    as_is: bool
    select_options: Options | None
    alphas: Any
    mask: Any
    tol: float
    max_iter: int
    n_jobs: int | None
    random_state: Any
    lags: int = 0

    def _method(self) -> tuple[str, Options]:
        raise NotImplementedError

    def fit(self, X: Any, y: Any = None) -> Self:
        """Estimate the graph of the columns of `X`.

        Parameters
        ----------
        X : array or table
            A row for each observation and a column for each variable, with no missing values.
        y : None
            Ignored; it is there for scikit-learn.

        Returns
        -------
        self
            The fitted estimator.
        """
        X = as_table(X)
        if not hasattr(X, "columns"):  # a DataFrame gets our own messages, which name the column
            X = validate_data(self, X, ensure_all_finite=False)
        data, self._names = check_data(X)
        validate_data(self, X, skip_check_array=True)
        check_value("lags", Annotated[int, Field(ge=0, le=len(data) - MIN_ROWS)], self.lags)
        given = pd.DataFrame(data, columns=pd.Index(self._names, tupleize_cols=False))
        labelled = given.set_axis(X.index) if isinstance(X, pd.DataFrame) else given  # an index may name subjects
        cured = cured_data(read_input(labelled), check_value("as_is", bool, self.as_is), is_series=self.lags > 0)
        self.cures_ = [asdict(cure) for cure in cured.cures]

        method, options = self._method()
        options = {
            "basis": self.basis,
            "mask": self._mask(cured),
            "tol": self.tol,
            "max_iter": self.max_iter,
            **options,
        }
        original = given.loc[cured.table.index]
        fitted = cured.table.combine_first(original)[given.columns] if cured.cures else given
        if self.lags:
            original, fitted = (self._with_past(table, len(given)) for table in (original, fitted))
            method, options = "spacejam_dag", self._lagged_options(options, list(fitted))
        self.selection_ = self._choose(fitted, method, options)
        self.path_, self.alpha_ = self.selection_.path, self.selection_.alpha
        if cured.is_rescaled:  # predictions are in the table's own units
            self.selection_.estimate = replace(self.selection_.estimate, model=None)
        self._model = self.selection_.functions(original, self.basis)
        self.n_iter_ = len(self.path_)
        self.graph_ = self._lagged_graph() if self.lags else self.selection_.graph
        return self

    def _mask(self, cured: CuredData) -> Any:
        """Return the user's mask, less the columns that a cure set aside."""
        is_kept = np.array([name in cured.table for name in self._names])
        if is_kept.all():
            return self.mask
        given = mask_by_position(self.mask, self._names)
        return np.outer(is_kept, is_kept) & (True if given is None else check_mask(given, len(is_kept)))

    def _choose(self, X: Any, method: str, options: Options) -> Selection:
        if self.alpha is None:
            settings = {"n_jobs": self.n_jobs, "random_state": self.random_state, **(self.select_options or {})}
            return select_graph(X, method, self.select, self.alphas, options=options, **settings)
        path = fit_path(X, method, check_alphas([self.alpha]), **options)
        return Selection(path, "alpha", 0, path.estimates[0])

    @property
    def adjacency_(self) -> np.ndarray:
        """The dense (d, d) matrix with a 1 where an edge runs from the row's variable to the column's."""
        return (self.weights_ != 0).toarray().astype(int)

    @property
    def weights_(self) -> csr_array:
        """The sparse (d, d) matrix of the edges' weights."""
        check_is_fitted(self)
        return nx.to_scipy_sparse_array(self.graph_, nodelist=self._names, dtype=float)

    def predict(self, X: Any) -> np.ndarray:
        """Predict each variable from the rest of its row or, with `lags`, from the rows before.

        Parameters
        ----------
        X : array or table
            Rows with the columns that were fitted.

        Returns
        -------
        array of shape (n, d)
            The conditional means. The first `lags` rows have no past, and are NaN.
        """
        check_is_fitted(self)
        X = validate_data(self, as_table(X), reset=False, dtype=float)
        if len(X) <= self.lags:
            raise InputError(f"too few rows: with {self.lags} lags a prediction needs {self.lags + 1}")
        fitted = np.full(X.shape, np.nan)
        fitted[self.lags :] = self._model.predict(_with_past(X, self.lags))[:, : X.shape[1]]
        return fitted

    def score(self, X: Any, y: Any = None) -> float:
        """Measure how well `predict` does.

        Parameters
        ----------
        X : array or table
            Rows with the columns that were fitted.
        y : None
            Ignored; it is there for scikit-learn.

        Returns
        -------
        float
            One minus the mean squared error, in units of each variable's training variance.
        """
        errors = (self.predict(X) - as_matrix(X))[self.lags :]
        return 1 - float(np.mean((errors / self._model.expansion.scaling.sd[: len(self._names)]) ** 2))

    def component(self, response: Any, predictor: Any, x: Any, lag: int | None = None) -> np.ndarray:
        """Evaluate the fitted function by which one variable acts on another.

        Parameters
        ----------
        response, predictor : name or int
            The two variables, by name or by number.
        x : float or array
            Values of the predictor.
        lag : int, optional
            In a model with `lags`, how many rows earlier the predictor is. The default is 1.

        Returns
        -------
        array
            What each adds to the response's mean, in the data's units; zero if there is no edge.
        """
        j, k = self._position(response), self._position(predictor, lag or min(self.lags, 1))
        return self._model.component(j, k, np.array(x, dtype=float, ndmin=1))

    def partial_residuals(
        self, X: Any, response: Any, predictor: Any, lag: int | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the points through which one fitted function runs.

        Parameters
        ----------
        X : array or table
            Rows with the columns that were fitted.
        response, predictor : name or int
            The two variables, by name or by number.
        lag : int, optional
            In a model with `lags`, how many rows earlier the predictor is. The default is 1.

        Returns
        -------
        x : array
            The predictor's values.
        residuals : array
            What is left of the response once all its other components are removed.
        """
        j, k = self._position(response), self._position(predictor, lag or min(self.lags, 1))
        return self._model.partial_residuals(_with_past(validate_data(self, as_table(X), reset=False), self.lags), j, k)

    def _position(self, name: Any, lag: int = 0) -> int:
        check_is_fitted(self)
        if not 0 <= lag <= self.lags:
            raise InputError(f"lag is {lag}, but the model has {self.lags} lags")
        if name not in self._names and name not in range(len(self._names)):
            raise unknown("variable", name, self._names)
        return lag * len(self._names) + (self._names.index(name) if name in self._names else int(name))

    def _with_past(self, table: pd.DataFrame, n: int) -> pd.DataFrame:
        """Return each row beside the rows before it, unless a cure left out any of those."""
        names = [f"{name}[t-{lag}]" if lag else f"{name}[t]" for lag in range(self.lags + 1) for name in self._names]
        return pd.DataFrame(_with_past(table.reindex(range(n)).to_numpy(), self.lags), columns=names).dropna()

    def _lagged_options(self, options: Options, names: list[str]) -> Options:
        """Return those of a directed fit in which only the past may explain the present."""
        if options.pop("screen") or options.pop("adaptive"):
            raise InputError("screen and adaptive are for undirected graphs, and cannot be combined with lags")
        d = len(self._names)
        mask = np.zeros((len(names), len(names)), bool)
        given = mask_by_position(options["mask"], self._names)
        mask[d:, :d] = True if given is None else np.tile(check_mask(given, d), (self.lags, 1))
        return {**options, "mask": mask, "order": names[::-1]}

    def _lagged_graph(self) -> nx.DiGraph:
        graph, estimate = nx.DiGraph(), self.selection_.estimate
        graph.add_nodes_from(self._names)
        for (past, present), weight in zip(estimate.edges.tolist(), estimate.weights.tolist(), strict=True):
            lag, source = divmod(past, len(self._names))
            ends = self._names[source], self._names[present]
            edge = graph.get_edge_data(*ends, {"weight": 0.0, "lags": []})
            graph.add_edge(*ends, weight=max(edge["weight"], weight), lags=sorted([*edge["lags"], lag]))
        return graph


def _with_past(X: np.ndarray, lags: int) -> np.ndarray:
    """The rows from `lags` on, each followed by the `lags` rows before it."""
    return np.hstack([X[lags - lag : len(X) - lag] for lag in range(lags + 1)])


class SpaceJam(_AdditiveGraph):
    """A conditional independence graph from joint additive models.

    Parameters
    ----------
    basis : str, BSpline or function
        "cubic", "quadratic", "odd", "linear", "bspline", "bspline:DF", or a function that maps a standardised column to
        an (n, r) array.
    alpha : float, optional
        The penalty. By default the rule `select` chooses it.
    select : {"refit", "bic", "ebic", "cv", "stars", "stability"}
        The rule that chooses the penalty. "bic" is the paper's.
    select_options : dict, optional
        Keywords for `select_graph`.
    alphas : list of float, optional
        The penalties to choose among. By default a grid starts at the empty graph.
    mask : matrix of shape (d, d), optional
        The edges that are allowed. A DataFrame is read by its labels.
    screen : float
        Solve only within the components of the pairs whose canonical correlation reaches this.
    adaptive : bool
        Drop curves that the data do not support, and weight variables by their residual precision.
    lags : int
        For rows in time order, estimate directed edges from this many past rows to the present one.
    tol : float
        How near to its optimum each edge must be.
    max_iter : int
        The most sweeps at one alpha.
    as_is : bool
        Take the table as it stands. By default a sure cure is applied where one is needed, with a warning.
    n_jobs : int, optional
        Processes for the rules that resample.
    random_state : int or numpy.random.Generator
        Fixes their subsamples.

    Attributes
    ----------
    graph_ : networkx.Graph
        The chosen graph, whose nodes are the column names or numbers, and whose edges have a `weight`.
    alpha_ : float
        The chosen penalty.
    path_ : GraphPath
        All the fitted graphs.
    selection_ : Selection
        How one was chosen, as `select_graph` returns it.
    cures_ : list of dict
        What was done to the table unasked, as in a `Network`. A column that was set aside has no edge.
    n_iter_ : int
        The number of alphas solved.

    Examples
    --------
    >>> from spacejam.datasets import load_sachs
    >>> SpaceJam().fit(load_sachs()).graph_.number_of_edges()
    10
    """

    def __init__(
        self,
        basis: Any = "cubic",
        alpha: float | None = None,
        *,
        select: str = "refit",
        select_options: Options | None = None,
        alphas: Any = None,
        mask: Any = None,
        screen: float = 0.0,
        adaptive: bool = False,
        lags: int = 0,
        tol: float = 1e-5,
        max_iter: int = MAX_SWEEPS,
        as_is: bool = False,
        n_jobs: int | None = None,
        random_state: Any = 0,
    ) -> None:
        self.basis, self.alpha, self.alphas, self.mask = basis, alpha, alphas, mask
        self.select, self.select_options, self.as_is = select, select_options, as_is
        self.screen, self.adaptive, self.lags = screen, adaptive, lags
        self.tol, self.max_iter, self.n_jobs, self.random_state = tol, max_iter, n_jobs, random_state

    def _method(self) -> tuple[str, Options]:
        return "spacejam", {"screen": self.screen, "adaptive": self.adaptive}


class SpaceJamDAG(_AdditiveGraph):
    """A directed graph from additive models, given a causal order.

    Parameters
    ----------
    basis : str, BSpline or function
        "cubic", "quadratic", "odd", "linear", "bspline", "bspline:DF", or a function that maps a standardised column to
        an (n, r) array.
    alpha : float, optional
        The penalty. By default the rule `select` chooses it.
    order : list, optional
        The column names or numbers, causes first. By default it is the order of the columns.
    select : {"refit", "bic", "ebic", "cv", "stars", "stability"}
        The rule that chooses the penalty. "bic" is the paper's.
    select_options : dict, optional
        Keywords for `select_graph`.
    alphas : list of float, optional
        The penalties to choose among. By default a grid starts at the empty graph.
    mask : matrix of shape (d, d), optional
        Entry `[j, k]` allows the edge from j to k.
    tol : float
        How near to its optimum each edge must be.
    max_iter : int
        The most sweeps at one alpha.
    as_is : bool
        Take the table as it stands. By default a sure cure is applied where one is needed, with a warning.
    n_jobs : int, optional
        Processes for the rules that resample.
    random_state : int or numpy.random.Generator
        Fixes their subsamples.

    Attributes
    ----------
    graph_ : networkx.DiGraph
        The chosen graph, whose nodes are the column names or numbers, and whose edges have a `weight`.
    alpha_ : float
        The chosen penalty.
    path_ : GraphPath
        All the fitted graphs.
    selection_ : Selection
        How one was chosen, as `select_graph` returns it.
    cures_ : list of dict
        What was done to the table unasked, as in a `Network`. A column that was set aside has no edge.
    n_iter_ : int
        The number of alphas solved.

    Examples
    --------
    >>> from spacejam.datasets import load_sachs
    >>> cells = load_sachs()[["Mek", "Raf", "Erk"]]
    >>> SpaceJamDAG(order=["Raf", "Mek", "Erk"]).fit(cells).graph_.has_edge("Raf", "Mek")
    True
    """

    def __init__(
        self,
        basis: Any = "cubic",
        alpha: float | None = None,
        *,
        order: Any = None,
        select: str = "refit",
        select_options: Options | None = None,
        alphas: Any = None,
        mask: Any = None,
        tol: float = 1e-6,
        max_iter: int = MAX_SWEEPS,
        as_is: bool = False,
        n_jobs: int | None = None,
        random_state: Any = 0,
    ) -> None:
        self.basis, self.alpha, self.alphas, self.mask, self.order = basis, alpha, alphas, mask, order
        self.select, self.select_options, self.as_is = select, select_options, as_is
        self.tol, self.max_iter, self.n_jobs, self.random_state = tol, max_iter, n_jobs, random_state

    def _method(self) -> tuple[str, Options]:
        return "spacejam_dag", {"order": self.order}
