"""Read the tables behind a job's figures, draw them and save them."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from spacejam.plots import comparisons, sweeps
from spacejam.plots.curves import plot_curves, plot_precision_recall
from spacejam.plots.mistakes import plot_mistakes
from spacejam.plots.style import Styles, save, style_sheet
from spacejam.study import store
from spacejam.study.csv_files import read_csv
from spacejam.study.figures.any_metric import plot_metric
from spacejam.study.figures.catalogue import Picture
from spacejam.study.figures.estimates import FLOORS, LABELS, annotated, estimates, with_told_order


def write_figures(picture: Picture, pdfs: list[str], pngs: list[str], **files: list[str]) -> None:
    """Draw each of the picture's plots from the files, which go by the keywords of `draw`."""
    with style_sheet(picture.style):
        for kind, pdf, png in zip(picture.plots, pdfs, pngs, strict=True):
            figure = draw(picture, kind, **files)
            save(figure, png)
            figure.set_layout_engine(None)  # the layout stands, and finding it is half of the work
            save(figure, pdf)


def draw(
    picture: Picture,
    kind: str,
    summaries: Sequence[str] = (),
    curves: Sequence[str] = (),
    metrics: Sequence[str] = (),
    scores: Sequence[str] = (),
    sachs: Sequence[str] = (),
) -> Figure:
    """Return one plot. Each list has a file for each scenario, but `sachs`, which has those of cell signalling."""
    titles = picture.titles
    if kind in ("nonlinearity", "signalling"):
        return _signalling(kind, sachs, picture.styles)
    if kind == "calibration":
        return _calibration(scores, picture.styles, titles)
    summary = read_csv(*summaries)
    if picture.directed is not None:
        summary = summary[summary["directed"] == picture.directed]
    if kind == "chosen":
        look = {"sweeps": picture.sweeps, "metrics": picture.metrics, "styles": picture.styles}
        return plot_metric(summary, read_csv(*metrics), look, **picture.keywords)
    styles = with_told_order(picture.styles, summary)
    labels = LABELS | picture.metrics
    if kind == "sweep":
        return _sweep(picture.rows, summary, read_csv(*metrics), styles, labels)
    if kind == "errors":
        return plot_mistakes(summary, styles, *titles.values())
    if kind == "leaderboard":
        signalling = [_signalling_board(read_csv(file)) for file in sachs]
        return comparisons.plot_leaderboard(_boards(summary, titles, labels) + signalling, styles)
    if kind == "accuracy_time":
        elsewhere = summary["method"][summary["included_from"].notna()]
        styles |= {
            name: styles[name] | {"label": f"{styles[name]['label']} (timed on another machine)"} for name in elsewhere
        }
        return comparisons.plot_accuracy_time(_boards(summary, titles, labels), styles)
    plot = plot_curves if kind == "curves" else plot_precision_recall
    return plot(read_csv(*curves), summary, styles, titles)


def _sweep(
    rows: list[dict[str, Any]], summary: pd.DataFrame, metrics: pd.DataFrame, styles: Styles, labels: dict[str, str]
) -> Figure:
    """Draw each of `rows`, which has a title, a key, its metrics, and the scenario and method of each point."""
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
    return sweeps.plot_rows(panels, lines)


def _boards(summary: pd.DataFrame, titles: dict[str, str], labels: dict[str, str]) -> list[comparisons.Board]:
    """Return each ranking's scores, in which failures count."""
    boards = []
    for (scenario, directed), rows in summary.groupby(["scenario", "directed"], sort=False):
        table = rows.set_index("method").rename(columns={"score": "mean", "score_low": "low", "score_high": "high"})
        title = titles[scenario] + ", directed" * bool(directed)
        boards.append(
            comparisons.Board(title, labels[rows["ranked_by"].iloc[0]], table.assign(is_best=table["rank"] == 1))
        )
    return boards


def _signalling_board(sachs: pd.DataFrame) -> comparisons.Board:
    from spacejam.study.score.intervals import mean_interval

    size = int(sachs["target_edges"].quantile(0.5, interpolation="lower"))
    rows = sachs[(sachs["transform"] == sachs["transform"].iloc[0]) & (sachs["target_edges"] == size)]
    shares = (rows["correct"] / rows["edges"]).groupby(rows["method"], sort=False)
    found = {method: (*mean_interval(own.fillna(0).to_numpy()), own.isna().sum()) for method, own in shares}
    table = pd.DataFrame.from_dict(found, orient="index", columns=["mean", "low", "high", "failures"])
    table["is_best"] = table["mean"] == table["mean"].max()
    return comparisons.Board("Cell signalling", f"Share correct, at about {size} edges", table)


# These two import what only they need, since every scenario's job loads this module.


def _signalling(kind: str, files: Sequence[str], styles: Styles) -> Figure:
    from spacejam.datasets import MAIN_CONDITION, SACHS_EDGES
    from spacejam.plots import signalling
    from spacejam.study.paper.signalling import nonlinearity

    if kind == "nonlinearity":
        return signalling.plot_nonlinearity(*nonlinearity())
    fits = map(store.read_json, files)
    graphs = {fit["method"]: [g for g in fit["graphs"] if g["condition"] == MAIN_CONDITION] for fit in fits}
    return signalling.plot_networks(SACHS_EDGES, graphs, styles)


def _calibration(files: Sequence[str], styles: Styles, titles: dict[str, str]) -> Figure:
    from spacejam.plots.calibration import plot_calibration
    from spacejam.study.score.calibration import calibration_curve
    from spacejam.study.score.counts import read_scores

    def own_curves(file: str) -> dict[str, Any]:
        tallies = {method: scores.facts["calibration"] for method, scores in read_scores(file).items()}
        return {method: calibration_curve(found) for method, found in tallies.items() if found}

    return plot_calibration(dict(zip(titles, map(own_curves, files), strict=True)), styles, titles)
