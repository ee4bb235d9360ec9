"""replicates.csv: every replicate's scores, and the failed ones too."""

import numpy as np
import pandas as pd

from spacejam.study.score.counts import Scores

REPLICATE_COLUMNS = [
    *"scenario method replicate graph_edges average_precision auprc".split(),
    *"chosen_true_edges chosen_false_edges f1 shd aid arrow_precision arrow_recall".split(),
    *"varsortability r2_sortability cpu_seconds unconverged failed_points error".split(),
]


def replicate_table(scenario: str, method: str, scores: Scores) -> pd.DataFrame:
    """Return a row for each replicate. What an earlier release did not store is left empty."""
    errors = scores.facts["errors"]
    parts = [pd.DataFrame({"replicate": list(map(int, errors)), "error": list(errors.values())})] if errors else []
    if len(scores.replicates):
        parts.append(_fitted_rows(scores))
    table = pd.concat(parts).sort_values("replicate").assign(scenario=scenario, method=method)
    return table.reindex(columns=REPLICATE_COLUMNS)


def _fitted_rows(scores: Scores) -> pd.DataFrame:
    true, false = scores.chosen_counts()
    with np.errstate(invalid="ignore", divide="ignore"):
        columns = {
            "replicate": scores.replicates,
            "graph_edges": scores.truth,
            "average_precision": scores.average_precision,
            "auprc": scores.auprc(),
            "chosen_true_edges": true,
            "chosen_false_edges": false,
            "f1": 2 * true / (true + false + scores.truth),
            "arrow_precision": scores.measure("right_arrows") / scores.measure("arrows"),
            "arrow_recall": scores.measure("right_arrows") / scores.measure("true_arrows"),
            "cpu_seconds": scores.cpu_seconds,
            "unconverged": (~scores.converged).sum(axis=1),
            "failed_points": (~scores.fitted).sum(axis=1),
        }
    stored = {name: scores.measure(name) for name in ("shd", "aid", "varsortability", "r2_sortability")}
    return pd.DataFrame(columns | stored)
