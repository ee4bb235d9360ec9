"""The rows of curves.csv and summary.csv, and the warnings that go with them."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from spacejam.study.score import calibration
from spacejam.study.score.counts import Scores, interval, paired, resampling_weights
from spacejam.study.score.ranks import matched_leads, mean_interval

FALSE_EDGES = (10, 25, 50, 100)
PLOTTED = 1.25  # false edges are drawn up to this multiple of the true graph's size
CURVE_COLUMNS = [
    *"scenario method alpha true_edges false_edges true_edges_se false_edges_se".split(),
    *"precision recall replicates unconverged failed_points".split(),
]
MATCHED_COLUMNS = ["matched_diff", "matched_diff_low", "matched_diff_high"]
SIGNS_MATTER_FROM = 0.02  # of average precision
SUMMARY_COLUMNS = [
    *"scenario method sweep nodes samples directed graph_edges replicates failures unconverged".split(),
    *(f"true_at_{count}{end}" for count in FALSE_EDGES for end in ("", "_se")),
    *"bic_edges bic_true_edges bic_false_edges bic_at_grid_end chosen_by f1 f1_se auprc auprc_se".split(),
    *"exact_recovery max_false_edges plotted_false_edges cpu_seconds baseline".split(),
    *(f"{measure}_diff{end}" for measure in ("true_at_50", "auprc") for end in ("", "_low", "_high")),
    "warning",
    "failed_points",
    *calibration.COLUMNS,
    *(f"average_precision{end}" for end in ("", "_se", "_diff", "_diff_low", "_diff_high")),
    *"average_precision_low average_precision_high average_precision_half_grid".split(),
    *MATCHED_COLUMNS,
    *"rank tied returns told_order gaps false_share false_share_se shd shd_se aid aid_replicates".split(),
    *"arrow_precision arrow_recall varsortability r2_sortability".split(),
]


def standard_error(values: np.ndarray) -> Any:
    return values.std(axis=0, ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan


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
        "recall": true / scores.truth.mean(),
        "replicates": fitted.sum(axis=0),
        "unconverged": (~scores.converged).sum(axis=0),
        "failed_points": (~fitted).sum(axis=0),
    }


def measures(scores: Scores, nodes: int) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for count, values in zip(FALSE_EDGES, scores.at(FALSE_EDGES).T, strict=True):
        error = values[1:].std(ddof=1) if len(scores.replicates) > 1 else np.nan
        row |= {f"true_at_{count}": values[0], f"true_at_{count}_se": error}
    (bic_true, bic_false), (true, false) = scores.picked(scores.bic), scores.chosen_counts()
    f1, auprc, size = 2 * true / np.maximum(true + false + scores.truth, 1), scores.auprc(), scores.truth.mean()
    return row | {
        "graph_edges": size,
        "bic_edges": (bic_true + bic_false).mean(),
        "bic_true_edges": bic_true.mean(),
        "bic_false_edges": bic_false.mean(),
        "bic_at_grid_end": np.isin(scores.bic, (0, len(scores.alphas) - 1)).sum() if scores.bic.min() >= 0 else None,
        "chosen_by": scores.facts["rule"],
        "f1": f1.mean(),
        "f1_se": standard_error(f1),
        "auprc": auprc.mean(),
        "auprc_se": standard_error(auprc),
        "average_precision": scores.average_precision.mean(),
        "average_precision_se": standard_error(scores.average_precision),
        "exact_recovery": ((scores.true == scores.truth[:, None]) & (scores.false == 0)).any(axis=1).mean(),
        "max_false_edges": curve(scores)["false_edges"].max(),
        "plotted_false_edges": max(1, min(PLOTTED * size, 0.6 * (nodes * (nodes - 1) / 2 - size))),
        "cpu_seconds": np.median(scores.cpu_seconds),
    }


def differences(scores: Scores, baseline: Scores) -> dict[str, float]:
    """Paired differences from the baseline, with 95% bootstrap intervals."""
    ours, theirs = paired(scores, baseline)
    if not (count := len(ours.replicates)):
        return {}
    resampled = {
        "true_at_50": ours.at(50) - theirs.at(50),
        "auprc": resampling_weights(count) @ (ours.auprc() - theirs.auprc()),
        "average_precision": resampling_weights(count) @ (ours.average_precision - theirs.average_precision),
    }
    ends = ("", "_low", "_high") if count > 1 else ("",)
    return {
        f"{measure}_diff{end}": value
        for measure, values in resampled.items()
        for end, value in zip(ends, interval(values), strict=False)
    }


def _warning(row: dict[str, Any], scores: Scores, borrows_grid: bool) -> str:
    found, errors = [], list(scores.facts["errors"].values())
    if errors:
        found.append(f"failed on {len(errors)} of {len(errors) + row['replicates']} replicates ({errors[0][:300]})")
    if points := [error for errors in scores.facts["failed_points"].values() for error in errors.values()]:
        found.append(f"failed at {len(points)} points, which its means leave out ({points[0][:300]})")
    if "warning" in scores.facts:
        found.append(scores.facts["warning"])
    if row["replicates"] and scores.measure("by_size").mean() > row["average_precision"] + SIGNS_MATTER_FROM:
        found.append("its negative scores rank last, but their size would rank better; return their absolute values")
    if row["unconverged"]:
        found.append(f"did not converge at {row['unconverged']} points, which are scored as they stand")
    # A wider grid cannot help a method that has no more edges to give, and a borrowed grid is a choice.
    if (
        row["replicates"]
        and row["max_false_edges"] < row["plotted_false_edges"]
        and not (scores.facts["exhausted"] or borrows_grid)
    ):
        found.append(
            f"its grid stops short, at {row['max_false_edges']:.0f} of the {row['plotted_false_edges']:.0f} "
            "false edges that are plotted; extend its alphas to smaller values"
        )
    return " ".join("; ".join(found).split())


def summary_row(scores: Scores, nodes: int, baseline: Scores | None, borrows_grid: bool) -> dict[str, Any]:
    """Return one method's columns of the summary, but for its names, its sizes and its rank."""
    row = {
        "directed": scores.facts["directed"],
        "returns": scores.facts["returns"],
        "told_order": scores.facts.get("told_order", False),
        "gaps": scores.facts.get("gaps"),
        "replicates": len(scores.replicates),
        "failures": len(scores.facts["errors"]),
        "unconverged": scores.converged.size - np.count_nonzero(scores.converged),
        "failed_points": np.count_nonzero(~scores.fitted),
    }
    if len(scores.replicates) and baseline is not None:
        row |= measures(scores, nodes) | chosen_measures(scores) | differences(scores, baseline)
        row |= calibration.rates(scores.facts["calibration"], scores.truth.mean())
        _, low, high = mean_interval(scores.average_precision)
        row |= {"average_precision_low": np.maximum(low, 0), "average_precision_high": np.minimum(high, 1)}
        row["average_precision_half_grid"] = scores.measure("half_grid").mean()
        row |= zip(MATCHED_COLUMNS, mean_interval(matched_leads(scores, baseline)), strict=True)
        row |= {name: scores.measure(name).mean() for name in ("varsortability", "r2_sortability")}
    return row | {"warning": _warning(row, scores, borrows_grid)}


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


def read_csv(*files: str | Path) -> pd.DataFrame:
    """Read our own tables, in which a method may well be called NA."""
    tables = [
        pd.read_csv(file, keep_default_na=False, na_values=[""], dtype={"scenario": str, "method": str})
        for file in files
    ]
    return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
