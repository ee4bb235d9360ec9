"""The rows of curves.csv and summary.csv."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from spacejam.study.score import calibration
from spacejam.study.score.columns import FALSE_EDGES, MATCHED_COLUMNS
from spacejam.study.score.counts import Scores, interval, paired, resampling_weights
from spacejam.study.score.intervals import known, mean, mean_interval, standard_error
from spacejam.study.score.ranks import matched_leads

PLOTTED = 1.25  # false edges are drawn up to this multiple of the true graph's size


def curve(scores: Scores) -> dict[str, Any]:
    fitted = scores.fitted
    true_edges, false_edges = (pd.DataFrame(edges).where(fitted) for edges in (scores.true, scores.false))
    true, false = true_edges.mean(), false_edges.mean()
    return {
        "alpha": scores.alphas,
        "true_edges": true,
        "false_edges": false,
        "true_edges_se": true_edges.sem(),
        "false_edges_se": false_edges.sem(),
        "precision": true / np.where(true + false > 0, true + false, np.nan),
        "recall": true / (scores.truth.mean() or np.nan),
        "replicates": fitted.sum(axis=0),
        "unconverged": (~scores.converged).sum(axis=0),
        "failed_points": (~fitted).sum(axis=0),
    }


def measures(scores: Scores, nodes: int) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for count, values in zip(FALSE_EDGES, scores.at(FALSE_EDGES).T, strict=True):
        error = values[1:].std(ddof=1) if len(scores.replicates) > 1 else np.nan
        row |= {f"true_at_{count}": values[0], f"true_at_{count}_se": error}
    (bic_true, bic_false), (true, false) = scores.bic_counts(), scores.chosen_counts()
    f1, auprc, size = 2 * true / np.maximum(true + false + scores.truth, 1), scores.auprc(), scores.truth.mean()
    return row | {
        "graph_edges": size,
        "bic_edges": (bic_true + bic_false).mean(),
        "bic_true_edges": bic_true.mean(),
        "bic_false_edges": bic_false.mean(),
        "bic_at_grid_end": None
        if np.isnan(bic_true).any()
        else np.isin(scores.bic, (-1, 0, len(scores.alphas) - 1)).sum(),
        "chosen_by": scores.facts["rule"],
        "f1": f1.mean(),
        "f1_se": standard_error(f1),
        "auprc": mean(auprc),
        "auprc_se": standard_error(auprc),
        "average_precision": mean(scores.average_precision),
        "average_precision_se": standard_error(scores.average_precision),
        "exact_recovery": ((scores.true == scores.truth[:, None]) & (scores.false == 0)).any(axis=1).mean(),
        "max_false_edges": curve(scores)["false_edges"].max(),
        "plotted_false_edges": max(1, min(PLOTTED * size, 0.6 * (nodes * (nodes - 1) / 2 - size))),
        "cpu_seconds": np.median(scores.cpu_seconds),
        "peak_mb": np.median(scores.measure("peak_mb")),
    }


def differences(scores: Scores, baseline: Scores) -> dict[str, float]:
    """Paired differences from the baseline, with 95% bootstrap intervals."""
    ours, theirs = paired(scores, baseline)
    if not (count := len(ours.replicates)):
        return {}
    resampled = {
        "true_at_50": ours.at(50) - theirs.at(50),
        "auprc": _resampled(ours.auprc() - theirs.auprc()),
        "average_precision": _resampled(ours.average_precision - theirs.average_precision),
    }
    ends = ("", "_low", "_high") if count > 1 else ("",)
    return {
        f"{measure}_diff{end}": value
        for measure, values in resampled.items()
        for end, value in zip(ends, interval(values), strict=False)
    }


def _resampled(values: np.ndarray) -> np.ndarray:
    values = known(values)
    return resampling_weights(len(values)) @ values if len(values) else np.full(2, np.nan)


def summary_row(scores: Scores, nodes: int, baseline: Scores | None, metrics: Iterable[str]) -> dict[str, Any]:
    """Return one method's means over the fits that worked, and its counts of those that did not."""
    row = {
        "directed": scores.facts["directed"],
        "returns": scores.facts["returns"],
        "told_order": scores.facts.get("told_order", False),
        "gaps": scores.facts.get("gaps"),
        "chosen_by": scores.facts["rule"],
        "replicates": len(scores.replicates),
        "failures": len(scores.facts["errors"]),
        "unconverged": scores.converged.size - np.count_nonzero(scores.converged),
        "failed_points": np.count_nonzero(~scores.fitted),
    }
    if not len(scores.replicates) or baseline is None:
        return row
    for name in metrics:
        row |= {name: mean(scores.measure(name)), f"{name}_se": standard_error(scores.measure(name))}
    row |= measures(scores, nodes) | chosen_measures(scores) | differences(scores, baseline)
    row |= calibration.rates(scores.facts["calibration"], scores.truth.mean())
    _, low, high = mean_interval(scores.average_precision)
    row |= {"average_precision_low": np.maximum(low, 0), "average_precision_high": np.minimum(high, 1)}
    row["average_precision_half_grid"] = mean(scores.measure("half_grid"))
    shared = np.intersect1d(scores.replicates, baseline.replicates).tolist()
    leads = matched_leads(*([own.rankings[number] for number in shared] for own in (scores, baseline)))
    row |= zip(MATCHED_COLUMNS, mean_interval(leads), strict=True)
    return row | {name: scores.measure(name).mean() for name in ("varsortability", "r2_sortability")}


def chosen_measures(scores: Scores) -> dict[str, Any]:
    """Describe the chosen graphs. Shares are of the edges of all replicates together, so an empty graph drops none."""
    true, false = scores.chosen_counts()
    chosen = true + false
    share = false.sum() / chosen.sum() if chosen.sum() else 0.0
    shd = scores.measure("shd")
    aid = scores.measure("aid")
    aid = aid[~np.isnan(aid)]
    right, found, wanted = (scores.measure(name).sum() for name in ("right_arrows", "arrows", "true_arrows"))
    return {
        "false_share": share,
        "false_share_se": standard_error(false - share * chosen) / (chosen.mean() or 1),
        "shd": shd.mean(),
        "shd_se": standard_error(shd),
        "aid": aid.mean() if len(aid) else np.nan,
        "aid_replicates": len(aid) if np.isfinite(found) else None,
        "arrow_precision": right / found if found else np.nan,
        "arrow_recall": right / wanted if wanted else np.nan,
    }
