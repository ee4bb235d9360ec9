"""Read the tables behind a job's figures, draw them and save them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spacejam.plots.style import Styles, save, style_sheet
from spacejam.study import store
from spacejam.study.csv_files import read_csv
from spacejam.study.figures.any_metric import plot_metric
from spacejam.study.figures.catalogue import Look, Picture, SweepRow
from spacejam.study.figures.estimates import FLOORS, LABELS, annotated, estimates, scored_against, with_marks
from spacejam.study.figures.plots import comparisons, sweeps
from spacejam.study.figures.plots.calibration import plot_calibration
from spacejam.study.figures.plots.curves import plot_curves, plot_precision_recall
from spacejam.study.figures.plots.mistakes import plot_mistakes
from spacejam.study.score.columns import summary_columns
from spacejam.study.score.counts import plotted_false_edges
from spacejam.study.score.metrics import METRICS
from spacejam.study.write import views


def write_figure(picture: Picture, pdf: str, png: str, **files: list[str]) -> None:
    """Draw the picture from the files, which go by the keywords of `draw`."""
    with style_sheet(picture.style):
        figure = draw(picture, **files)
        save(figure, png)
        figure.set_layout_engine(None)  # the layout stands, and finding it is half of the work
        save(figure, pdf)


def draw(
    picture: Picture,
    summaries: Sequence[store.File] = (),
    curves: Sequence[store.File] = (),
    metrics: Sequence[store.File] = (),
    graphs: Sequence[store.File] = (),
    sachs: Sequence[str] = (),
) -> Figure:
    """Return the plot. Each list has the files of its scenarios, but `sachs`, which has those of cell signalling."""
    kind, titles = picture.kind, picture.titles
    if kind in ("nonlinearity", "signalling"):
        return _signalling(kind, sachs, picture.styles)
    if kind == "calibration":
        found = {name: store.read_json(file)["calibration"] for name, file in zip(titles, graphs, strict=True)}
        return plot_calibration({name: own for name, own in found.items() if own}, picture.styles, titles)
    if kind == "graphs":
        from spacejam.study.figures.plots.real_graphs import plot_real_graphs

        return plot_real_graphs(store.read_json(graphs[0]), picture.styles, next(iter(titles.values())))
    summary = read_csv(*summaries)
    summary = summary[summary["scenario"].isin(titles)]
    summary = summary.reindex(columns=summary.columns.union(summary_columns(), sort=False))
    if picture.directed is not None:
        summary = summary[summary["directed"] == picture.directed]
    if kind == "chosen":
        look = Look(sweeps=picture.sweeps, metrics=picture.metrics, styles=picture.styles)
        return plot_metric(summary, read_csv(*metrics), look, **picture.keywords)
    styles = with_marks(picture.styles, summary)
    labels = LABELS | picture.metrics
    if kind == "sweep":
        return _sweep(picture.rows, summary, read_csv(*metrics), styles, labels)
    if kind == "errors":
        return plot_mistakes(summary, styles, next(iter(titles.values())), scored_against(summary))
    if kind == "leaderboard":
        signalling = [_signalling_board(read_csv(file)) for file in sachs]
        return comparisons.plot_leaderboard(
            _boards(summary, picture, labels) + signalling, picture.styles, **picture.keywords
        )
    if kind == "accuracy_time":
        elsewhere = summary["method"][summary["included_from"].notna()]
        styles |= {
            name: styles[name] | {"label": f"{styles[name]['label']} (timed on another machine)"} for name in elsewhere
        }
        return comparisons.plot_accuracy_time(_boards(summary, picture, labels), styles)
    plot = plot_curves if kind == "curves" else plot_precision_recall
    sizes = summary.groupby(["scenario", "directed"])["graph_edges"].transform("max").fillna(0)
    limits = list(map(plotted_false_edges, sizes, summary["nodes"]))
    summary = summary.assign(plotted_false_edges=limits, against=summary["scored_graph"].map(views.GRAPHS))
    return plot(read_csv(*curves), summary, styles, titles)


def _sweep(
    rows: list[SweepRow], summary: pd.DataFrame, metrics: pd.DataFrame, styles: Styles, labels: dict[str, str]
) -> Figure:
    points = [pd.DataFrame(row["points"], dtype=object) for row in rows]
    panels = [
        [
            sweeps.Panel(
                row["title"], row["key"], labels[name], own.merge(estimates(summary, metrics, name)), FLOORS.get(name)
            )
            for name in row["metrics"]
        ]
        for row, own in zip(rows, points, strict=True)
    ]
    shown = pd.concat(points).drop_duplicates(["scenario", "method"]).merge(summary)
    shows_cost = any(name in FLOORS for row in rows for name in row["metrics"])
    lines = {
        str(name): annotated(styles[str(name)], own, shows_cost) for name, own in shown.groupby("line", sort=False)
    }
    return sweeps.plot_rows(panels, lines, scored_against(shown))


def _boards(summary: pd.DataFrame, picture: Picture, labels: dict[str, str]) -> list[comparisons.Board]:
    """Return each ranking's scores."""
    boards = []
    for (scenario, graph), rows in summary.groupby(["scenario", "scored_graph"], sort=False):
        records: list[Any] = rows.to_dict("records")
        table = rows.set_index("method").rename(columns={"score": "mean", "score_low": "low", "score_high": "high"})
        table = table.replace({"mean": [-np.inf, np.inf]}, np.nan).assign(
            tied=[views.holds(row, "tied") for row in records],
            marks=[views.marks(row, picture.styles[row["method"]]["label"], in_words=False) for row in records],
        )
        title = f"{picture.titles[scenario]}, {views.against(graph)}"
        boards.append(comparisons.Board(title, labels[rows["ranked_by"].iloc[0]], table))
    return boards


# These two import what only they need, since every figure's job loads this module.


def _signalling_board(sachs: pd.DataFrame) -> comparisons.Board:
    """Rank the methods as in a scenario, with each condition as one data set."""
    from spacejam.study.score.values import means
    from spacejam.study.score.verdict import verdict

    size = int(sachs["target_edges"].quantile(0.5, interpolation="lower"))
    rows = sachs[(sachs["transform"] == sachs["transform"].iloc[0]) & (sachs["target_edges"] == size)]
    shares = (rows["correct"] / rows["edges"]).fillna(0)
    values = rows.assign(replicate=rows["condition"], metric="precision", value=shares, failed=rows["edges"].isna())
    table = means(values, METRICS).set_index("method")
    table = table.assign(tied=table.index.isin(verdict(values, METRICS["precision"]).tied), marks=[[]] * len(table))
    return comparisons.Board("Cell signalling", f"Share correct, at about {size} edges", table)


def _signalling(kind: str, files: Sequence[str], styles: Styles) -> Figure:
    from spacejam.datasets import MAIN_CONDITION, SACHS_EDGES
    from spacejam.study.figures.plots import signalling
    from spacejam.study.paper.signalling import nonlinearity

    if kind == "nonlinearity":
        return signalling.plot_nonlinearity(*nonlinearity())
    fits = map(store.read_json, files)
    graphs = {fit["method"]: [g for g in fit["graphs"] if g["condition"] == MAIN_CONDITION] for fit in fits}
    return signalling.plot_networks(SACHS_EDGES, graphs, styles)
