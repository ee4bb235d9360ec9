"""The columns of a study's tables. Those that were released come first, and each metric's follow."""

from spacejam.study.score import calibration
from spacejam.study.score.metrics import METRICS

FALSE_EDGES = (10, 25, 50, 100)
CURVE_COLUMNS = [
    *"scenario method alpha true_edges false_edges true_edges_se false_edges_se".split(),
    *"precision recall replicates unconverged failed_points chosen_by".split(),
]
MATCHED_COLUMNS = ["matched_diff", "matched_diff_low", "matched_diff_high"]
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
    *"ranked_by score score_se score_low score_high score_diff score_diff_low score_diff_high".split(),
    *"tied_with choices_at_edge included_from twin_of is_author".split(),
]
SUMMARY_COLUMNS += [
    name + end
    for name, metric in METRICS.items()
    if name not in SUMMARY_COLUMNS
    for end in ([""] if metric.is_cost else ["", "_se"])
]
REPLICATE_COLUMNS = [
    *"scenario method replicate graph_edges average_precision auprc".split(),
    *"chosen_true_edges chosen_false_edges f1 shd aid arrow_precision arrow_recall".split(),
    *"varsortability r2_sortability cpu_seconds unconverged failed_points error".split(),
    *"data_set chosen_by chosen_alpha chosen_setting metric_errors".split(),
]
REPLICATE_COLUMNS += [name for name in METRICS if name not in REPLICATE_COLUMNS]
METRIC_COLUMNS = (
    "scenario method metric mean se low high replicates failures sweep nodes samples directed chosen_by".split()
)
COMPARISON_COLUMNS = (
    "scenario first second difference low high p_holm p_value metric tied replicates replicates_needed oracle".split()
)
TUNING_COLUMNS = (
    "scenario method rule settings tried alphas chosen chosen_alpha at_edge failed_settings cpu_seconds".split()
)
FIXED_COLUMNS = {*CURVE_COLUMNS, *SUMMARY_COLUMNS, *REPLICATE_COLUMNS, *METRIC_COLUMNS}
# What a figure can show: each metric, and whatever else has a Monte Carlo error.
PLOTTED_COLUMNS = [name for name in SUMMARY_COLUMNS if f"{name}_se" in SUMMARY_COLUMNS or name in METRICS]
PLOTTED_COLUMNS.append("exact_recovery")
