"""Causal discovery in topological order (Xu, Mameche and Vreeken 2025), from its authors' package causalchange."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from spacejam.core.contract.method import method
from spacejam.core.data.matrices import standardize
from spacejam.methods._shared.patterns import from_pattern


@method(target="any", needs="causalchange", grid=(*np.geomspace(1000, 1, 40), 0.0), usual=0.0, orients=True)
def fit(
    X: np.ndarray,
    alphas: np.ndarray,
    direct: bool = False,
    score: Literal["gam", "spline", "krr", "lin"] = "gam",
    *,
    arrows: bool = False,
) -> Iterator[np.ndarray]:
    """TOPIC, a search for a DAG of additive splines, with those of its arrows that save at least alpha bits."""
    import pandas as pd
    from causalchange import Topic

    d = X.shape[1]
    table = pd.DataFrame(standardize(X), columns=list(map(str, range(d))))
    found = Topic(score_type=score, postprocessing_mode="edge-strengths").fit(table)
    bits = np.full((d, d), -np.inf)
    for (parent, child), strength in found.edge_strengths_.items():
        bits[int(parent), int(child)] = max(strength, 0)
    return (from_pattern(bits >= alpha, bits >= alpha, direct, arrows) for alpha in alphas)
