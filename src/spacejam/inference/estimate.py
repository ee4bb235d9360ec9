"""`infer`."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
import pandas as pd
from joblib import cpu_count
from pydantic import Field

from spacejam.core.contract.method import make_rng
from spacejam.core.contract.options import check_jobs, check_value
from spacejam.core.discoveries import DEFAULT_FDR, count_within_fdr, degree_intervals
from spacejam.inference.curves import Curves
from spacejam.inference.differences import differences
from spacejam.inference.effects import Effects
from spacejam.inference.network import Network
from spacejam.inference.prepare import Prepared, prepare
from spacejam.inference.sampling import sample
from spacejam.methods._posterior.chains import CHAINS, FEWEST_ROWS, Posterior
from spacejam.solvers.threads import one_blas_thread

LISTED_FROM = 0.01


def infer(
    X: Any,
    fdr: float = DEFAULT_FDR,
    direct: bool = False,
    adjust: Any = None,
    categorical: Any = None,
    counts: bool = False,
    by: Any = None,
    *,
    random_state: Any = 0,
    n_jobs: int | None = 1,
    progress: Callable[[], None] | None = None,
) -> Network:
    """Find which variables are linked, with a probability for every edge.

    Parameters
    ----------
    X : a row for each observation: an array, a sparse matrix, an AnnData, or a pandas, polars or pyarrow table.
        It may have gaps, and columns of words.
    fdr : the share of the chosen edges that may be expected to be false.
    direct : join two variables only if one acts on the other. By default two causes of one effect are joined too,
        as they are dependent given the rest.
    adjust : names of batches and covariates, to remove from every variable. An AnnData's may be in `obs`.
    categorical : names of numeric columns whose numbers only stand for categories.
    counts : the numbers are counts or shares, whose row totals say nothing about the graph.
    by : the name of a column of groups. The edges are then those within groups, and `differences` lists the ones
        that differ between them, under the same `fdr`.
    random_state : fixes the result, whatever `n_jobs`.
    n_jobs : threads for the chains; -1 is every core.
    progress : called after each of the sampler's sweeps.

    Examples
    --------
    >>> from spacejam.datasets import load_sachs
    >>> infer(load_sachs()).graph.has_edge("Raf", "Mek")
    True
    """
    fdr = check_value("fdr", Annotated[float, Field(gt=0, lt=1)], fdr)
    direct = check_value("direct", bool, direct)
    check_jobs(check_value("n_jobs", int | None, n_jobs))
    rng, threads = make_rng(random_state), _threads(n_jobs or 1)
    table = prepare(X, adjust, categorical, check_value("counts", bool, counts), by, threads)
    n, names = len(table.values), table.names
    with one_blas_thread:
        found, filled = sample(table, direct, rng, threads, progress)
        effects = Effects(filled, table, found.pairs, found.probability)
        pairs = _pair_table(found, names, effects)
        chosen = count_within_fdr(pairs["probability"].to_numpy(), fdr)
        nodes = _node_table(table, found, effects, chosen)
        differing = differences(table, filled, found, direct, fdr, rng, threads) if table.groups else None
    seed = int(random_state) if isinstance(random_state, int | np.integer) else None
    settings = {"fdr": fdr, "direct": direct, "adjust": table.adjusted, "counts": bool(counts), "seed": seed, "rows": n}
    if table.groups:
        settings |= {"by": table.groups.column, "groups": table.groups.sizes}
    notes, curves = table.notes + _notes(found, chosen, n), Curves(table, filled, effects.neighbours)
    return Network(pairs[:chosen].copy(), pairs, nodes, notes, settings, differing, curves)


def _threads(n_jobs: int) -> int:
    """As joblib counts, but also inside a worker process, where it would allow only one."""
    return min(n_jobs if n_jobs > 0 else max(1, cpu_count() + 1 + n_jobs), CHAINS)


def _pair_table(found: Posterior, names: list[Any], effects: Effects) -> pd.DataFrame:
    listed = found.probability >= LISTED_FROM
    pairs = found.pairs[listed]
    source, target = ([names[j] for j in ends] for ends in pairs.T.tolist())
    effect, shape = effects.of_pairs(pairs)
    return pd.DataFrame(
        {"source": source, "target": target, "probability": found.probability[listed], "effect": effect, "shape": shape}
    )


def _node_table(table: Prepared, found: Posterior, effects: Effects, chosen: int) -> pd.DataFrame:
    names = table.names
    low, high = degree_intervals(found.pairs, found.probability, len(names))
    columns = {
        "kind": table.kinds,
        "missing": np.isnan(table.values).mean(axis=0),
        "r2": effects.r_squared(),
        "degree": np.bincount(found.pairs[:chosen].ravel(), minlength=len(names)),
        "degree_low": low,
        "degree_high": high,
    }
    return pd.DataFrame(columns, pd.Index(names, name="variable", tupleize_cols=False))


def _notes(found: Posterior, chosen: int, n: int) -> list[str]:
    if n < FEWEST_ROWS:
        return [f"{n} rows are too few to tell an edge from chance, so the graph is empty; it takes {FEWEST_ROWS}"]
    notes = []
    if n < 30:
        notes.append(f"with only {n} rows, all but the strongest edges are missed")
    likely = found.by_chain[:, found.by_chain.max(axis=0, initial=0) > 0.9]
    disputed = np.count_nonzero(likely.min(axis=0, initial=1) < 0.1)
    if disputed > max(1, 0.1 * chosen):
        notes.append(
            f"the chains disagree on {disputed} pairs, which one finds near certain and another unlikely; "
            "their probabilities are rough, and another seed may change them"
        )
    return notes
