"""standings.csv: each method's place over all of the standard suite's scenarios, by the same verdict as in one."""

import pandas as pd

from spacejam.core.files import csv_text, write_text
from spacejam.study.csv_files import read_csv, read_rows
from spacejam.study.references import is_suite
from spacejam.study.score.metrics import METRICS
from spacejam.study.score.values import means
from spacejam.study.score.verdict import verdict
from spacejam.study.write.views import holds

APART = "cell_signalling"  # the scenario whose truth is only a consensus
COLUMNS = [
    *"rank tied method score score_se average_precision average_precision_se".split(),
    *"first_or_tied scenarios not_run failures off_target tuned_on_truth".split(),
]


def write_standings(summary: str, replicates: str, standings: str) -> None:
    """Rank the methods by their mean F1 over the scenarios that the suite's methods joined.

    The mean over the scenarios of each one's replicate r is one value, and those values are independent.
    """
    rows = read_rows(summary)
    scenarios = list(dict.fromkeys(row["scenario"] for row in rows if is_suite(row["included_from"])))
    scenarios = [name for name in scenarios if name != APART]
    rows = [row for row in rows if row["scenario"] in scenarios]
    if not rows:
        return write_text(csv_text(pd.DataFrame(columns=COLUMNS)), standings)
    nulls = {row["scenario"] for row in rows if row["graph_edges"] and not float(row["graph_edges"])}
    ranked = pd.DataFrame([row for row in rows if row["rank"]], columns=["scenario", "method"])
    fits = read_csv(replicates)
    count = fits[fits["scenario"].isin(scenarios)].groupby("scenario")["replicate"].nunique().min()
    methods = list(dict.fromkeys(row["method"] for row in rows))
    everywhere = pd.MultiIndex.from_product(
        [methods, range(count), scenarios], names=["method", "replicate", "scenario"]
    )
    # A method that was not run, failed or has no rank takes the worst score there.
    fits = fits.merge(ranked).set_index(everywhere.names).reindex(everywhere)
    is_null = everywhere.get_level_values("scenario").isin(nulls)
    scores = {"f1": fits["f1"].mask(is_null, 1 - fits["fdp"]), "average_precision": fits["average_precision"][~is_null]}
    table = pd.concat(
        own.fillna(0)
        .groupby(["method", "replicate"])
        .mean()
        .reset_index(name="value")
        .assign(metric=name, failed=False)
        for name, own in scores.items()
    )
    found = verdict(table[table["metric"] == "f1"], METRICS["f1"])
    averages = means(table, METRICS).set_index(["method", "metric"])[["mean", "se"]]
    averages = averages.reindex(pd.MultiIndex.from_product([methods, list(scores)]))
    lines = []
    for method, rank in found.ranks.items():
        own = [row for row in rows if row["method"] == method]
        lines.append(
            [
                *(rank, method in found.tied, method),
                *averages.loc[method].to_numpy().ravel(),
                *(sum(holds(row, "tied") for row in own), len(own), len(scenarios) - len(own)),
                sum(int(row["failures"]) for row in own),
                *(any(holds(row, column) for row in own) for column in COLUMNS[-2:]),
            ]
        )
    write_text(csv_text(pd.DataFrame(lines, columns=COLUMNS)), standings)
