"""Any metric against any swept key: the figures of `Results.plot`, and of the key `figures`."""

import re
from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from spacejam.core.errors import InputError, listing, unknown
from spacejam.study.figures.catalogue import Look
from spacejam.study.figures.estimates import FLOORS, LABELS, annotated, estimates, scored_against, with_marks
from spacejam.study.figures.plots.sweeps import Panel, plot_panels
from spacejam.study.finished.early import RETIRED_COLUMNS, RETIRED_METRICS
from spacejam.study.score.columns import PLOTTED_COLUMNS, summary_columns

NAMES = ("scenario", "sweep")
LETTERS = {"nodes": "d", "samples": "n"}


def plot_metric(
    summary: pd.DataFrame,
    metrics: pd.DataFrame | None,
    look: Look,
    x: str,
    y: str,
    panel: str | None = None,
    methods: Sequence[str] | None = None,
    scenarios: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Figure:
    known = [*PLOTTED_COLUMNS, *look["metrics"], *(name for name in RETIRED_METRICS if name in summary)]
    if y not in known:
        raise unknown("metric", y, known)
    taken = {*summary_columns(), *RETIRED_COLUMNS, *known, *(f"{name}_se" for name in known)} - {"fdr"}
    keys = [*LETTERS, *(column for column in summary if column not in taken)]
    column = _column(x, keys)
    rows = _chosen(estimates(summary, metrics, y), methods, scenarios).dropna(subset=column)
    if rows["mean"].isna().all():
        raise InputError(f"none of these methods has a value of {y}")
    rows, groups = _grouped(rows, column, panel and _column(panel, keys), keys)
    styles = with_marks(look["styles"], rows)
    # The variants of a method that differ only in the option on the axis make one line.
    on_axis = rf", {re.escape(x)} = .*?(?=, [\w.]+ = | \(|$)"
    labels = {name: re.sub(on_axis, "", styles[name]["label"]) for name in rows["method"]}
    is_option = not _is_of_scenario(rows, column)
    rows = rows.assign(line=rows["method"].map(labels) if is_option else rows["method"], value=rows[column])
    lines = {
        str(name): annotated(styles[own["method"].iloc[0]] | {"label": labels[own["method"].iloc[0]]}, own, y in FLOORS)
        for name, own in rows.groupby("line", sort=False)
    }
    if pd.api.types.is_numeric_dtype(rows["value"]) and not pd.api.types.is_bool_dtype(rows["value"]):
        rows = rows.sort_values("value", kind="stable")
    else:
        rows = rows.assign(value=rows["value"].astype(str))
    label = (LABELS | look["metrics"]).get(y, y.replace("_", " "))
    panels = [
        Panel(_title(own, rows, groups, look["sweeps"]), x, label, own, FLOORS.get(y))
        for _, own in rows.groupby("panel")
    ]
    if ax is not None and len(panels) > 1:
        titles = listing((one.title for one in panels), 4)
        raise InputError(f"one ax cannot hold the panels {titles}; choose one with the keyword scenarios")
    is_twin = "twin_of" in rows and rows["twin_of"].notna().any()
    notes = [scored_against(rows), "A twin favours its author, and understates false edges." if is_twin else ""]
    return plot_panels(panels, lines, ax, "\n".join(filter(None, notes)))


def _column(key: str, keys: list[str]) -> str:
    """Return a key's column, which has a prefix if its own name was taken."""
    for column in (key, f"scenario_{key}", f"option_{key}"):
        if column in (*keys, *NAMES):
            return column
    raise unknown("swept key", key, [*keys, *NAMES])


def _chosen(rows: pd.DataFrame, methods: Sequence[str] | None, scenarios: Sequence[str] | None) -> pd.DataFrame:
    for what, names, columns in (("scenario", scenarios, ["sweep", "scenario"]), ("method", methods, ["method"])):
        if names is None:
            continue
        names = [names] if isinstance(names, str) else list(names)
        known = list(dict.fromkeys(rows[columns].to_numpy().ravel("F")))
        for name in names:
            if name not in known:
                raise unknown(what, name, known)
        rows = rows[rows[columns].isin(names).any(axis=1)]
        if what == "method":
            rows = rows.sort_values("method", key=lambda column, order=names: column.map(order.index), kind="stable")
    return rows


def _is_of_scenario(rows: pd.DataFrame, column: str) -> bool:
    """Say whether a column holds a scenario's key, and not a method's option."""
    return bool((rows.groupby("scenario")[column].nunique(dropna=False) == 1).all())


def _grouped(rows: pd.DataFrame, x: str, panel: str | None, keys: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """Number each row's panel, so that no line has two points at one value. Return also what tells panels apart."""
    is_swept = rows.groupby("sweep")[x].transform("nunique") > 1
    if x in NAMES:
        groups = ["directed"] if x == "scenario" else ["directed", *_swept_keys(rows, keys)]
    else:
        rows = rows[is_swept] if is_swept.any() else rows
        # A key such as graph.nodes is the column nodes again.
        others = [key for key in _swept_keys(rows, keys) if key != x and key.rpartition(".")[2] != x.rpartition(".")[2]]
        groups = ["sweep", "directed", *others]
        if not is_swept.any() and not rows.duplicated(["method", x]).any():  # each value has a scenario of its own
            groups = ["directed"]
    groups = list(dict.fromkeys([*filter(None, [panel]), *groups]))
    return rows.assign(panel=rows.groupby(groups, sort=False, dropna=False).ngroup()), groups


def _swept_keys(rows: pd.DataFrame, keys: list[str]) -> list[str]:
    """Return the scenarios' keys that vary within a sweep. A size that only follows from another key is none."""
    keys = [key for key in keys if key != "fdr"]  # a method's, even where one method alone has it
    swept = [key for key in keys if _is_of_scenario(rows, key) and (rows.groupby("sweep")[key].nunique() > 1).any()]
    named = [key for key in swept if key not in LETTERS]
    return [
        key for key in swept if key in named or (rows.groupby(["sweep", *named], dropna=False)[key].nunique() > 1).any()
    ]


def _title(own: pd.DataFrame, rows: pd.DataFrame, groups: list[str], sweeps: dict[str, str]) -> str:
    first = own.iloc[0]
    parts = []
    for key in (key for key in groups if rows[key].nunique(dropna=False) > 1 and pd.notna(first[key])):
        if key in NAMES:
            parts.append(sweeps.get(first[key], first[key]))
        elif key == "directed":
            if first[key]:
                parts.append("directed")
        else:
            value = f"{first[key]:g}" if isinstance(first[key], float) else first[key]
            parts.append(f"{LETTERS.get(key, key)} = {value}")
    return ", ".join(parts)
