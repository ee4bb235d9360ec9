"""Read the tables behind one figure, draw it and save it."""

from typing import Any

from matplotlib.figure import Figure

from spacejam.datasets import MAIN_CONDITION, SACHS_EDGES
from spacejam.plots import comparisons, curves, save, signalling
from spacejam.plots.calibration import plot_calibration
from spacejam.plots.varied import plot_varied
from spacejam.study import jobs, store
from spacejam.study.paper.signalling import nonlinearity
from spacejam.study.score.calibration import calibration_curve
from spacejam.study.score.counts import read_scores
from spacejam.study.score.summaries import read_csv


def write_figure(job: jobs.Figure, outputs: list[str]) -> None:
    figure = _draw(job)
    for output in outputs:
        save(figure, output)


def _calibration_curves(file: str) -> dict[str, Any]:
    tallies = {method: scores.facts["calibration"] for method, scores in read_scores(file).items()}
    return {method: calibration_curve(found) for method, found in tallies.items() if found}


def _draw(job: jobs.Figure) -> Figure:
    kind, titles, styles = job.plot, job.titles, job.styles
    tables, others = job.inputs[: 2 * len(titles)], job.inputs[2 * len(titles) :]
    if kind == "nonlinearity":
        return signalling.plot_nonlinearity(*nonlinearity())
    if kind == "signalling":
        fits = [store.read_json(file) for file in others]
        graphs = {fit["method"]: [g for g in fit["graphs"] if g["condition"] == MAIN_CONDITION] for fit in fits}
        return signalling.plot_networks(SACHS_EDGES, graphs, styles)
    if kind == "calibration":
        return plot_calibration(dict(zip(titles, map(_calibration_curves, others), strict=True)), styles, titles)
    summary = read_csv(*tables[1::2])
    if job.directed is not None:
        summary = summary[(summary["directed"] == job.directed) | summary["scenario"].isin(job.with_arrows)]
    for method in summary.loc[summary["told_order"], "method"].unique():
        styles = styles | {method: styles[method] | {"label": f"{styles[method]['label']} (told the order)"}}
    if kind == "varied":
        return plot_varied(summary, job.rows, styles)
    if kind == "sweep":
        return comparisons.plot_sweep(summary, styles, job.title)
    if kind == "accuracy_time":
        return comparisons.plot_accuracy_time(summary, styles, titles)
    if kind == "leaderboard":
        return comparisons.plot_leaderboard(summary, read_csv(*others) if others else None, styles, titles)
    plot = curves.plot_curves if kind == "curves" else curves.plot_precision_recall
    return plot(read_csv(*tables[::2]), summary, styles, titles)
