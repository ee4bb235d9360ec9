"""What a method is shown of a data set. Nothing in it may give the answer away, unless the tables say so."""

from typing import Any, NamedTuple

import numpy as np

from spacejam.core.contract.method import FACTS, Method
from spacejam.core.data.matrices import with_medians
from spacejam.core.data.validation import check_data
from spacejam.core.errors import InputError
from spacejam.simulate.graphs import causal_order
from spacejam.study.data.data_set import DataSet


class Blinded(NamedTuple):
    X: np.ndarray
    columns: np.ndarray  # (d,): the data set's number for each column of X
    options: dict[str, Any]  # the method's own, with the facts that it asks for
    told_order: bool
    gaps: str  # how they were handled: "column medians", "its own", or "" if there are none


def blind(data: DataSet, method: Method, options: dict[str, Any], seed: list[int], shuffle: bool) -> Blinded:
    """Order or shuffle the columns, fill any missing values, and standardise where directions are scored."""
    data.truth(method.directed)
    filled, _ = check_data(with_medians(data.X), None if data.names is None else data.variables)
    X = data.X if method.gaps else filled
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
    if scores_arrows:  # in most simulations a child varies more than its parents
        X = (X - np.nanmean(X, axis=0)) / np.nanstd(X, axis=0, ddof=1)
    handling = "" if not np.isnan(data.X).any() else "its own" if method.gaps else "column medians"
    return Blinded(X, columns, _facts(data, method, columns) | options, told_order, handling)


def _facts(data: DataSet, method: Method, columns: np.ndarray) -> dict[str, np.ndarray]:
    """Return copies of the facts that the method has parameters for, in terms of the columns as it sees them."""
    wanted = [name for name in FACTS if name in method.options or name in method.facts]
    facts = {name: value.copy() for name in wanted if (value := getattr(data, name)) is not None}
    if "intervened" in facts:
        facts["intervened"] = np.append(np.argsort(columns), -1)[facts["intervened"]]  # -1 stays -1
    if "categorical" in facts:
        facts["categorical"] = facts["categorical"][columns]
    return facts
