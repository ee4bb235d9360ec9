"""What a method is shown of a data set. Nothing in it may give the answer away, unless the tables say so."""

from typing import NamedTuple

import numpy as np

from spacejam.core.contract.method import METADATA, Method
from spacejam.core.contract.options import check_mask, order_by_position
from spacejam.core.data.matrices import with_medians
from spacejam.core.data.validation import check_data
from spacejam.core.errors import InputError
from spacejam.core.types import Options
from spacejam.simulate.graphs import causal_order
from spacejam.study.data.data_set import DataSet


class Blinded(NamedTuple):
    X: np.ndarray
    columns: np.ndarray  # (d,): the data set's number for each column of X
    options: Options  # the method's own, with the metadata that it asks for
    told_order: bool
    gaps: str  # how they were handled: "column medians", "its own", or "" if there are none


def blind(data: DataSet, method: Method, options: Options, seed: list[int], shuffle: bool) -> Blinded:
    """Order or shuffle the columns, fill any missing values, and hide their scales."""
    data.truth(method.directed)
    filled, _ = check_data(with_medians(data.X), None if data.names is None else data.variables)
    X = rescaled(data.X if method.gaps else filled, data)
    d = X.shape[1]
    scores_arrows = data.arrows is not None
    told_order = method.needs_order and (len(data.dag) > 0 or not len(data.graph))
    if told_order:
        columns = np.array(causal_order(data.dag, d))
    elif method.needs_order and scores_arrows:
        raise InputError("the method needs the causal order, but the true edges form a cycle")
    elif shuffle or scores_arrows:
        columns = np.random.default_rng([*seed, 1]).permutation(d)
    else:
        columns = np.arange(d)
    if (columns != np.arange(d)).any():
        X = X[:, columns]
        options = _renumbered(options, columns) if method.is_ours else options
    handling = "" if not np.isnan(data.X).any() else "its own" if method.gaps else "column medians"
    return Blinded(X, columns, _renumbered(_metadata(data, method), columns) | options, told_order, handling)


def rescaled(X: np.ndarray, data: DataSet) -> np.ndarray:
    """Return the data set's values as methods see them. In most simulations a child varies more than its parents."""
    if data.arrows is not None:
        return (X - np.nanmean(X, axis=0)) / np.nanstd(X, axis=0, ddof=1)
    return X if data.rescaled is None else X / np.where(data.rescaled, np.nanstd(X, axis=0, ddof=1), 1)


def _renumbered(options: Options, columns: np.ndarray) -> Options:
    """Return the options or metadata, with those that speak of columns in the order that the method sees them."""
    options = dict(options)
    if options.get("mask") is not None:
        options["mask"] = check_mask(options["mask"], len(columns))[np.ix_(columns, columns)]
    if options.get("categorical") is not None:
        options["categorical"] = np.asarray(options["categorical"])[columns]
    if options.get("intervened") is not None:
        options["intervened"] = np.append(np.argsort(columns), -1)[options["intervened"]]  # -1 stays -1
    if options.get("order") is not None:
        options["order"] = np.argsort(columns)[order_by_position(options["order"], range(len(columns)))].tolist()
    return options


def _metadata(data: DataSet, method: Method) -> dict[str, np.ndarray]:
    """Return copies of the metadata that the method has parameters for."""
    wanted = [name for name in METADATA if name in method.options or name in method.metadata]
    return {name: value.copy() for name in wanted if (value := getattr(data, name)) is not None}
