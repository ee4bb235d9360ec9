"""replicates.csv: every replicate's scores, and the failed ones too."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from spacejam.study.score.columns import REPLICATE_COLUMNS
from spacejam.study.score.counts import Scores
from spacejam.study.score.metrics import METRICS
from spacejam.study.score.tuning import setting_text


def replicate_table(scenario: str, method: str, scores: Scores, own_metrics: Iterable[str] = ()) -> pd.DataFrame:
    """Return a row for each replicate. What an earlier release did not store is left empty."""
    errors = scores.facts["errors"]
    parts = [pd.DataFrame({"replicate": list(map(int, errors)), "error": list(errors.values())})] if errors else []
    if len(scores.replicates):
        parts.append(_fitted_rows(scores, [*METRICS, *own_metrics]))
    table = pd.concat(parts).sort_values("replicate").assign(scenario=scenario, method=method)
    return table.assign(chosen_by=scores.facts["rule"]).reindex(columns=[*REPLICATE_COLUMNS, *own_metrics])


def _fitted_rows(scores: Scores, metrics: list[str]) -> pd.DataFrame:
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
            "cpu_seconds": scores.cpu_seconds,
            "unconverged": (~scores.converged).sum(axis=1),
            "failed_points": (~scores.fitted).sum(axis=1),
        }
    stored = {name: scores.measure(name) for name in (*metrics, "varsortability", "r2_sortability")}
    choices, errors = (
        [scores.facts.get(part, {}).get(str(number), {}) for number in scores.replicates]
        for part in ("choices", "metric_errors")
    )
    described = {
        "chosen_alpha": [choice.get("alpha") for choice in choices],
        "chosen_setting": [setting_text(scores.facts.get("tune", {}), choice.get("setting", 0)) for choice in choices],
        "metric_errors": ["; ".join(f"{name}: {error}" for name, error in own.items()) for own in errors],
    }
    return pd.DataFrame(stored | columns | described)
