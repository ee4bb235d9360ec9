"""The rows of curves.csv, and the columns of summary.csv that are no metric."""

import numpy as np

from spacejam.core.types import Columns
from spacejam.study.score import calibration
from spacejam.study.score.columns import FALSE_EDGES
from spacejam.study.score.counts import Scores
from spacejam.study.score.intervals import known, standard_error
from spacejam.study.score.tuning import tuned_seconds


def curve(scores: Scores) -> Columns:
    """Return the mean counts at each alpha, over the fits that worked there."""
    fitted = scores.fitted
    true_edges, false_edges = (np.ma.masked_where(~fitted, edges) for edges in (scores.true, scores.false))
    true, false = (edges.mean(axis=0).filled(np.nan) for edges in (true_edges, false_edges))
    count = fitted.sum(axis=0)
    true_se, false_se = (
        np.ma.sqrt(edges.var(axis=0) / (count - 1)).filled(np.nan) for edges in (true_edges, false_edges)
    )
    return {
        "alpha": scores.alphas,
        "true_edges": true,
        "false_edges": false,
        "true_edges_se": true_se,
        "false_edges_se": false_se,
        "precision": true / np.where(true + false > 0, true + false, np.nan),
        "recall": true / (scores.truth.mean() or np.nan),
        "replicates": count,
        "unconverged": (~scores.converged).sum(axis=0),
        "failed_points": (~fitted).sum(axis=0),
    }


def along_curve(scores: Scores) -> Columns:
    """Return the true edges on the mean curve at fixed numbers of false ones, and how far that curve goes."""
    row = {"max_false_edges": np.fmax.reduce(curve(scores)["false_edges"])}
    for count, values in zip(FALSE_EDGES, scores.at(FALSE_EDGES).T, strict=True):
        error = values[1:].std(ddof=1) if len(scores.replicates) > 1 else np.nan
        row |= {f"true_at_{count}": values[0], f"true_at_{count}_se": error}
    return row


def description(scores: Scores, has_truth: bool) -> Columns:
    """Describe one competitor: what it gives, what failed, and its graphs over the fits that worked."""
    metadata = scores.metadata
    row = {
        "returns": metadata["returns"],
        "told_order": metadata.get("told_order", False),
        "gaps": metadata.get("gaps"),
        "replicates": len(scores.replicates),
        "failures": len(metadata["errors"]),
        "unconverged": scores.converged.size - np.count_nonzero(scores.converged),
        "failed_points": np.count_nonzero(~scores.fitted),
    }
    if not len(scores.replicates):
        return row
    row["tuned_cpu_seconds"] = tuned_seconds(scores)
    if not has_truth:
        return row
    false, chosen = scores.measure("false"), scores.measure("true") + scores.measure("false")
    pooled = false.sum() / chosen.sum() if chosen.sum() else 0.0
    bic_true, bic_false = (scores.measure(name).mean() for name in ("bic_true", "bic_false"))
    has_arrows = len(known(scores.measure("arrows"))) > 0
    return {
        **row,
        **along_curve(scores),
        **calibration.rates(metadata["calibration"], scores.truth.mean()),
        "graph_edges": scores.truth.mean(),
        "chosen_true_edges": scores.measure("true").mean(),
        "chosen_false_edges": false.mean(),
        "false_share": pooled,
        "false_share_se": standard_error(false - pooled * chosen) / (chosen.mean() or 1),
        "bic_edges": bic_true + bic_false,
        "bic_true_edges": bic_true,
        "bic_false_edges": bic_false,
        "aid_replicates": len(known(scores.measure("aid"))) if has_arrows else None,
        "varsortability": scores.measure("varsortability").mean(),
        "r2_sortability": scores.measure("r2_sortability").mean(),
    }
