"""The cell-signalling analysis: graphs of given sizes under each condition, against the reference graph."""

import numpy as np
import pandas as pd

from spacejam.core.data.matrices import transform
from spacejam.core.files import csv_text, write_text
from spacejam.core.types import Columns
from spacejam.datasets import MAIN_CONDITION, PROTEINS, SACHS_EDGES, load_sachs, sachs_conditions
from spacejam.study import store
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.control import tracing
from spacejam.study.data.data_set import stream
from spacejam.study.paper.signalling_tasks import bic_size, sized_graphs
from spacejam.study.records import SignallingFits, SignallingGraph
from spacejam.study.run.loading import method_worker

REFERENCE = {frozenset(edge) for edge in SACHS_EDGES}
COUNT_COLUMNS = "condition transform method target_edges edges correct note bic_edges warning".split()
COMPARISON_COLUMNS = (
    "transform target_edges method versus conditions gain gain_low gain_high p_value extra_edges".split()
)


def write_graphs(
    graphs: str, method: str, entry: MethodEntry, scale: str, archive: str | None, sizes: list[int], seed: int
) -> None:
    """Write one method's graphs of those sizes for every condition, with the data transformed to that scale."""
    tracing.watch(archive)
    records: list[SignallingGraph] = []
    chosen = None
    with method_worker(entry) as worker:
        for condition, table in sachs_conditions(archive).items():
            X, own_seed = transform(table.to_numpy(), scale), stream(seed, "sachs", condition)
            outcome = worker.run(sized_graphs, X, sizes, own_seed, patience=3)
            outcome.report(condition)
            for size, (edges, converged) in zip(sizes, outcome.value or [([], False)] * len(sizes), strict=True):
                named = [[PROTEINS[j], PROTEINS[k]] for j, k in edges]
                records.append(
                    {
                        "condition": condition,
                        "target_edges": size,
                        "graph": named,
                        "converged": converged,
                        "error": outcome.error,
                    }
                )
            if condition == MAIN_CONDITION:
                by_bic = worker.run(bic_size, X, own_seed)
                by_bic.report(f"{condition}, by BIC,")
                chosen = by_bic.value
    store.write_json(graphs, SignallingFits(method=method, transform=scale, bic_edges=chosen, graphs=records))


def _row(fit: SignallingFits, record: SignallingGraph) -> Columns:
    row: Columns = {
        "condition": record["condition"],
        "transform": fit["transform"],
        "method": fit["method"],
        "target_edges": record["target_edges"],
    }
    if record["error"]:
        return row | {"warning": " ".join(f"failed ({record['error'][:300]})".split())}
    size, target = len(record["graph"]), record["target_edges"]
    return row | {
        "edges": size,
        "correct": sum(frozenset(edge) in REFERENCE for edge in record["graph"]),
        "note": "" if size == target else "next larger graph" if size > target else "largest graph found",
        "bic_edges": fit["bic_edges"] if record["condition"] == MAIN_CONDITION else None,
        "warning": "" if record["converged"] else "did not converge",
    }


def write_tables(graphs: list[str], counts: str, comparison: str) -> None:
    """Count each graph's correct edges, and compare the first method with the others."""
    fits = [store.read_json(file) for file in graphs]
    table = pd.DataFrame([_row(fit, record) for fit in fits for record in fit["graphs"]], columns=COUNT_COLUMNS)
    write_text(csv_text(table), counts)
    write_text(csv_text(compare(table, fits[0]["method"])), comparison)


def compare(table: pd.DataFrame, first: str) -> pd.DataFrame:
    """Paired t-tests of the first method against each other one, over the conditions besides the main one."""
    from scipy import stats

    rows = []
    for key, part in table[table["condition"] != MAIN_CONDITION].groupby(["transform", "target_edges"], sort=False):
        correct, size = (part.pivot(index="condition", columns="method", values=v) for v in ("correct", "edges"))
        for other in part["method"].unique()[1:]:
            gain = (correct[first] - correct[other]).dropna()
            low = high = p = np.nan
            if gain.nunique() > 1:
                test = stats.ttest_1samp(gain, 0.0)
                (low, high), p = test.confidence_interval(), test.pvalue
            rows.append([*key, first, other, len(gain), gain.mean(), low, high, p, (size[first] - size[other]).mean()])
    return pd.DataFrame(rows, columns=COMPARISON_COLUMNS)


def nonlinearity() -> tuple[pd.DataFrame, dict[str, float]]:
    """Figure 1: normal scores with the partial residuals of P38 on Jnk, and the p-values of two tests.

    Under joint normality the regression of P38 on PKC and Jnk would have normal residuals (Shapiro-Wilk), and
    squares would add nothing to it (F-test).
    """
    from scipy import stats

    scores = pd.DataFrame(transform(load_sachs().to_numpy(), "normal_scores"), columns=PROTEINS)
    y, x = scores["P38"].to_numpy(), scores[["PKC", "Jnk"]].to_numpy()
    line = np.column_stack([np.ones(len(y)), x])
    beta, (rss,) = np.linalg.lstsq(line, y)[:2]
    (rss_squares,) = np.linalg.lstsq(np.column_stack([line, x**2]), y)[1]
    f = (rss - rss_squares) / 2 / (rss_squares / (len(y) - 5))
    residual = y - line @ beta
    tests = {"normality": float(stats.shapiro(residual).pvalue), "quadratic": float(stats.f.sf(f, 2, len(y) - 5))}
    return scores.assign(partial=residual + beta[2] * x[:, 1]), tests
