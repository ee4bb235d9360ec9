"""replicates.csv: the long table with a column for each metric, and what else is known of each fit."""

import pandas as pd

from spacejam.study.score.counts import Scores
from spacejam.study.score.tuning import setting_text


def replicate_rows(table: pd.DataFrame, scores: Scores) -> pd.DataFrame:
    """Return a row for each replicate, from one competitor's rows of the long table."""
    metadata = scores.metadata
    choices = [metadata["choices"].get(str(number), {}) for number in scores.replicates]
    errors = [metadata["metric_errors"].get(str(number), {}) for number in scores.replicates]
    fitted = {
        "graph_edges": scores.truth,
        "chosen_true_edges": scores.measure("true"),
        "chosen_false_edges": scores.measure("false"),
        "chosen_alpha": [choice.get("alpha") for choice in choices],
        "chosen_setting": [setting_text(metadata["tune"], choice.get("setting", 0)) for choice in choices],
        "varsortability": scores.measure("varsortability"),
        "r2_sortability": scores.measure("r2_sortability"),
        "unconverged": [(~own).sum() for own in scores.converged],
        "failed_points": (~scores.fitted).sum(axis=1),
        "metric_errors": ["; ".join(f"{name}: {error}" for name, error in own.items()) for own in errors],
    }
    parts = [
        table.pivot(index="replicate", columns="metric", values="value"),
        pd.DataFrame(fitted, scores.replicates.astype(int)),
        pd.DataFrame({"error": list(metadata["errors"].values())}, pd.Index(map(int, metadata["errors"]), int)),
    ]
    return pd.concat(parts, axis=1).sort_index().rename_axis("replicate").reset_index()
