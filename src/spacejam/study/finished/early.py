"""What earlier releases stored and this one does not: some columns, and replicates that only the scores hold."""

import numpy as np
import pandas as pd

from spacejam.study.score.columns import replicate_columns
from spacejam.study.score.counts import Scores
from spacejam.study.score.evaluation import f1_score

# Columns of the summary up to 0.4.0.
RETIRED_METRICS = ["auprc"]
RETIRED_COLUMNS = [
    *"average_precision_half_grid plotted_false_edges bic_at_grid_end tied_with baseline".split(),
    *(
        f"{name}_diff{end}"
        for name in ("true_at_50", "auprc", "average_precision", "matched")
        for end in ("", "_low", "_high")
    ),
]


def replicate_table(scenario: str, method: str, scores: Scores) -> pd.DataFrame:
    """Return a row for each replicate of a study of 0.1.0 or 0.2.0. What those releases lack is left empty."""
    errors = scores.metadata["errors"]
    parts = [pd.DataFrame({"replicate": list(map(int, errors)), "error": list(errors.values())})] if errors else []
    if len(scores.replicates):
        parts.append(_fitted_rows(scores))
    table = pd.concat(parts).sort_values("replicate").assign(scenario=scenario, method=method)
    return table.assign(chosen_by=scores.metadata["rule"]).reindex(columns=[*replicate_columns(), "auprc"])


def _fitted_rows(scores: Scores) -> pd.DataFrame:
    rows = np.arange(len(scores.replicates))
    true, false = (np.where(scores.chosen < 0, np.nan, own[rows, scores.chosen]) for own in (scores.true, scores.false))
    columns = {
        "replicate": scores.replicates,
        "graph_edges": scores.truth,
        "average_precision": scores.average_precision,
        "auprc": list(map(_area, scores.true, scores.false, scores.truth)),
        "chosen_true_edges": true,
        "chosen_false_edges": false,
        "f1": list(map(f1_score, true, false, scores.truth)),
        "cpu_seconds": scores.cpu_seconds,
        "unconverged": (~scores.converged).sum(axis=1),
        "failed_points": (~scores.fitted).sum(axis=1),
    }
    return pd.DataFrame(columns)


def _area(true: np.ndarray, false: np.ndarray, true_edges: int) -> float:
    """Return the area under precision against recall, by trapezoids, as far as the grid reaches."""
    if not true_edges:
        return np.nan
    order = [point for point in np.argsort(true, kind="stable") if true[point] + false[point]]
    precision = true[order] / (true + false)[order]
    return float(np.trapezoid([precision[0], *precision], [0, *true[order] / true_edges])) if order else 0.0
