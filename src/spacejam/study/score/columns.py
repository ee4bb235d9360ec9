"""The columns of a study's tables, in order, with their meanings. The manual's reference is made from these.

A key lists one or more columns. Each metric's own follow from METRICS.
"""

from collections.abc import Iterable

from spacejam.study.score import calibration
from spacejam.study.score.metrics import METRICS

FALSE_EDGES = (10, 25, 50, 100)
EACH_METRIC = "METRIC"  # stands for the columns of all metrics, the user's first
_ROW = {"scenario method": "Their names in the config."}
_RULE = {"chosen_by": "[The rule](tuning.md#rules-of-selection) that chose its one graph."}

SUMMARY = {
    **_ROW,
    "rank tied": "[The verdict](#the-ranking). A method with no rank has a `warning` that says why.",
    "ranked_by score score_se score_low score_high": "The metric that ranks, and its mean.",
    "score_diff score_diff_low score_diff_high": "The paired difference from the `baseline`, or else from the first.",
    "scored_graph target off_target": "The graph that is scored, the one that the method estimates, and whether "
    "[they differ](#which-graph-is-scored).",
    "replicates failures": "The data sets that were fitted, and those on which the method failed.",
    "unconverged": "Graphs of its paths that did not converge. They are scored as they stand.",
    "failed_points": "Alphas at which the solver failed, as scikit-learn's can. The curves leave them out, and the "
    "legend says so.",
    "choices_at_edge": "Replicates in which the rule chose an end of the grid that you gave it.",
    "coarse_grid": "Whether [too few graphs](#the-ranking) may have cost it a place.",
    **_RULE,
    EACH_METRIC: "The mean of each [metric](tuning.md#metrics), yours first, with its `_se`. A cost has its median.",
    " ".join(f"true_at_{count} true_at_{count}_se" for count in FALSE_EDGES): "True edges on the mean curve at that "
    "many false ones, with a bootstrap error. Empty where the curve does not go.",
    "max_false_edges": "How far the curve goes.",
    "chosen_true_edges chosen_false_edges": "The mean graph that its rule chose, which is the dot on its curve.",
    "bic_edges bic_true_edges bic_false_edges": "The same for BIC, whatever its rule.",
    " ".join(calibration.COLUMNS): "For a method with probabilities, whatever its rule: the mean graph at the level "
    "`fdr`, its false discovery rate, its recall, and the share of true degrees in their intervals.",
    "returns directed told_order": "What the method returns, whether its arrows are scored, and whether it got the "
    "columns in causal order.",
    "tuned_on_truth": "Whether true graphs chose its setting, as under `held_out` or `oracle`, though they did not "
    "choose every rival's. It is then marked wherever its score stands.",
    "gaps": "How missing values were handled.",
    "included_from": "The study or suite in which an included method was fitted and timed.",
    "is_author": "Whether this method found the graph of the scenario's [twin](simulation.md#twins).",
    "sweep nodes samples graph_edges": "The scenario as it is named in the config, its sizes, and the true graph's "
    "mean size.",
    "varsortability r2_sortability": "The share of the DAG's directed paths along which the variance rises, or the R² "
    "on all other variables does, in the data as methods saw them. At 0.5 they give nothing away. The second needs "
    "more rows than columns.",
    "twin_of": "The table of which the scenario is a twin.",
    "warning": "Failures, a grid that stops short, identical replicates, or output that was put right or seems to be "
    "misread. The run repeats these as it ends.",
}
BESIDE_A_METRIC = {
    "average_precision": {"average_precision_low average_precision_high": "Its limits, whichever metric ranks."},
    "fdp": {
        "fdr": "The level that the method was asked to keep. The mean of `fdp` is the rate that it really had.",
        "false_share false_share_se": "The false share of all replicates' edges together. It is no error rate: one "
        "false edge in a hundred empty graphs makes it 100%.",
    },
    "aid": {"aid_replicates": "The fits that have an adjustment distance. The others take the worst."},
    "cpu_seconds": {"tuned_cpu_seconds": "The CPU time that it takes to get one data set's graph, with all tuning."},
}
REPLICATES = {
    **_ROW,
    "replicate data_set": "The data set's number and, for real data, its own name.",
    "graph_edges": "The size of its true graph.",
    EACH_METRIC: "The value of each [metric](tuning.md#metrics), which the summary averages.",
    "chosen_true_edges chosen_false_edges": "The chosen graph's edges.",
    "chosen_by chosen_alpha chosen_setting": "The rule, and its choice of alpha and of the options under `tune`.",
    "varsortability r2_sortability unconverged failed_points": "As in the summary, for this data set.",
    "error metric_errors": "Why the fit failed, and why a metric of yours did.",
}
CURVES = {
    **_ROW,
    "alpha": "The penalty or threshold. For scores or p-values, 1/k stands for the k likeliest pairs. A method with "
    "one graph has one row, at 0.",
    "true_edges false_edges true_edges_se false_edges_se": "Means over the replicates. Where arrows are scored, each "
    "direction of a pair counts by itself.",
    "precision recall": "Those of the means.",
    "replicates unconverged failed_points": "The fits behind the row, those of them that did not converge, and those "
    "left out because the solver failed at this alpha alone.",
    **_RULE,
}
METRIC_MEANS = {
    **_ROW,
    "metric mean se": "The metric's name and its mean. A cost has its median.",
    "low high": "Student's limits. Values that all lie at a metric's bounds get Clopper and Pearson's, and other "
    "values with no spread get none. A cost's are two order statistics, or the range of under six fits.",
    "replicates failures sweep nodes samples directed chosen_by": "As in the summary.",
    "tied": "Whether it is tied with the best under this metric.",
}
COMPARISONS = {
    "scenario first second": "The pair of methods, with the better first.",
    "difference low high": "Their paired difference.",
    "p_holm p_value": "Student's paired test, with Holm's correction for all pairs in the ranking, and without.",
    "metric tied replicates": "The metric that ranks, whether it cannot tell them apart, and the data sets compared.",
    "replicates_needed": "For a tied pair, about how many data sets would tell them apart 80% of the time. It is "
    "only a guide, since the difference is itself uncertain.",
    "oracle": "Names any oracle in the pair.",
}
TUNING = {
    **_ROW,
    "rule settings tried alphas": "Its rule, the number of settings under `tune`, their values, and the grid's size.",
    "chosen chosen_alpha": "The commonest setting that was chosen, and the median alpha.",
    "at_edge failed_settings": "The choices at an end of the grid, and the settings that failed.",
    "cpu_seconds": "The CPU time of all its fitting and choosing.",
}


def _names(meanings: dict[str, str], of_metrics: Iterable[str] = ()) -> list[str]:
    return [name for key in meanings for name in (of_metrics if key == EACH_METRIC else key.split())]


def summary_columns(own_metrics: Iterable[str] = ()) -> list[str]:
    of_metrics = []
    for name in [*own_metrics, *METRICS]:
        of_metrics += [name] if name in METRICS and METRICS[name].is_cost else [name, f"{name}_se"]
        of_metrics += _names(BESIDE_A_METRIC.get(name, {}))
    return _names(SUMMARY, of_metrics)


def replicate_columns(own_metrics: Iterable[str] = ()) -> list[str]:
    return _names(REPLICATES, [*own_metrics, *METRICS])


CURVE_COLUMNS = _names(CURVES)
METRIC_COLUMNS = _names(METRIC_MEANS)
COMPARISON_COLUMNS = _names(COMPARISONS)
TUNING_COLUMNS = _names(TUNING)
FIXED_COLUMNS = {*CURVE_COLUMNS, *summary_columns(), *replicate_columns(), *METRIC_COLUMNS}
# What a figure can show: each metric, and whatever else has a Monte Carlo error.
PLOTTED_COLUMNS = [name for name in summary_columns() if f"{name}_se" in FIXED_COLUMNS or name in METRICS]
