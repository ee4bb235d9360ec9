"""The columns of a study's tables, in order. Each metric's follow from METRICS."""

from collections.abc import Iterable

from spacejam.study.score import calibration
from spacejam.study.score.metrics import METRICS

FALSE_EDGES = (10, 25, 50, 100)
CURVE_COLUMNS = [
    *"scenario method alpha true_edges false_edges true_edges_se false_edges_se".split(),
    *"precision recall replicates unconverged failed_points chosen_by".split(),
]
METRIC_COLUMNS = (
    "scenario method metric mean se low high replicates failures sweep nodes samples directed chosen_by tied".split()
)
COMPARISON_COLUMNS = (
    "scenario first second difference low high p_holm p_value metric tied replicates replicates_needed oracle".split()
)
TUNING_COLUMNS = (
    "scenario method rule settings tried alphas chosen chosen_alpha at_edge failed_settings cpu_seconds".split()
)
_BESIDE = {  # the columns that stand beside a metric's own, in the summary
    "average_precision": ["average_precision_low", "average_precision_high"],
    "fdp": ["fdr", "false_share", "false_share_se"],
    "aid": ["aid_replicates"],
    "cpu_seconds": ["tuned_cpu_seconds"],
}


def summary_columns(own_metrics: Iterable[str] = ()) -> list[str]:
    """Return the verdict, how far it can be trusted, the metrics, the curve, the method and then the scenario."""
    of_metrics = []
    for name in [*own_metrics, *METRICS]:
        of_metrics += [name] if name in METRICS and METRICS[name].is_cost else [name, f"{name}_se"]
        of_metrics += _BESIDE.get(name, [])
    return [
        *"scenario method rank tied ranked_by score score_se score_low score_high".split(),
        *"score_diff score_diff_low score_diff_high scored_graph target off_target".split(),
        *"replicates failures unconverged failed_points choices_at_edge coarse_grid chosen_by".split(),
        *of_metrics,
        *(f"true_at_{count}{end}" for count in FALSE_EDGES for end in ("", "_se")),
        *"max_false_edges chosen_true_edges chosen_false_edges bic_edges bic_true_edges bic_false_edges".split(),
        *calibration.COLUMNS,
        *"returns directed told_order tuned_on_truth gaps included_from is_author".split(),
        *"sweep nodes samples graph_edges varsortability r2_sortability twin_of warning".split(),
    ]


def replicate_columns(own_metrics: Iterable[str] = ()) -> list[str]:
    """Return the data set, the metrics, the chosen graph and then whatever went wrong."""
    return [
        *"scenario method replicate data_set graph_edges".split(),
        *own_metrics,
        *METRICS,
        *"chosen_true_edges chosen_false_edges chosen_by chosen_alpha chosen_setting".split(),
        *"varsortability r2_sortability unconverged failed_points error metric_errors".split(),
    ]


FIXED_COLUMNS = {*CURVE_COLUMNS, *summary_columns(), *replicate_columns(), *METRIC_COLUMNS}
# What a figure can show: each metric, and whatever else has a Monte Carlo error.
PLOTTED_COLUMNS = [name for name in summary_columns() if f"{name}_se" in FIXED_COLUMNS or name in METRICS]
