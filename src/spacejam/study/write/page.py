"""index.html: the one page for a study. Every number on it is computed here or earlier, and the page only draws."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from spacejam import __version__
from spacejam.core.errors import counted, series
from spacejam.core.files import write_text
from spacejam.core.pages import as_json, filled_page
from spacejam.core.types import Json
from spacejam.study import store
from spacejam.study.csv_files import Row, read_rows
from spacejam.study.score.counts import plotted_false_edges
from spacejam.study.score.metrics import METRICS
from spacejam.study.score.prediction import LEARNER
from spacejam.study.write import views
from spacejam.study.write.markup import Bold, TextTable, latex_text
from spacejam.study.write.ordered_tables import entry_text
from spacejam.study.write.outline import Names, PageLook
from spacejam.study.write.ranking import TUNING_NOTE, tuning_table
from spacejam.study.write.standings import standings_table
from spacejam.study.write.twins import about_twins

MODULES = ["elements.js", *(f"study/{name}.js" for name in "view sheet figure plots graphs scenario main".split())]
MAX_BYTES = 9_000_000  # of data; the scripts take another 0.6 MB
DIGITS = 4
NAMED = 3  # methods in the verdict
_PLAIN_IN_LATEX = re.compile(r"[A-Za-z0-9 .,()=+-]*")


def write_page(
    page: str,
    summary: str,
    metrics: str,
    curves: str,
    replicates: str,
    comparisons: str,
    tuning: str,
    design: str,
    graphs: list[str],
    names: Names,
    look: PageLook,
    figures: list[str],
    claims: str | None = None,
    sachs: str | None = None,
    standings: str | None = None,
) -> None:
    """Write the page. `figures` has the paths of those drawn, from the page."""
    rows, means = read_rows(summary), read_rows(metrics)
    judged, signalling, overall = (read_rows(file) if file else [] for file in (claims, sachs, standings))
    shown = [name for name in names.metrics if name in {row["metric"] for row in means} - {"chance"}]
    of_scenario = {
        name: _by(read_rows(file), "scenario")
        for name, file in (("curves", curves), ("replicates", replicates), ("pairs", comparisons), ("tuning", tuning))
    }
    details = {}
    for (scenario, own), file in zip(_by(rows, "scenario").items(), graphs, strict=True):
        tables = {name: table[scenario] for name, table in of_scenario.items()}
        details[scenario] = _detail(own, tables, shown, names) | {"graphs": store.read_json(file)}
    content: Json = {
        "version": __version__,
        "verdict": [_overall_verdict(overall, names) if overall else verdict_sentence(rows, names), *about_twins(rows)],
        "scored": _scored(rows, names),
        "warnings": _warnings([*rows, *signalling], names, details),
        "methods": {name: look.styles[name] for name in dict.fromkeys(row["method"] for row in rows)},
        "metrics": {name: _metric(name, names, look.lower_is_better) for name in shown},
        "rankings": [_ranking(own, names) for own in views.rankings(rows)],
        "scores": _scores(means),
        "notes": [views.VERDICT, *views.limits_of(rows)],
        "learner": LEARNER,
        "sweeps": look.sweeps,
        "design": store.read_json(design),
        "overall": [_sheet(standings_table(overall, names.methods))] if overall else [],
        "tables": [_sheet(table) for table in _further_tables(names, judged, signalling)],
        "figures": figures,
    }
    content["latex"] = _in_latex([content["methods"], content["metrics"], content["rankings"], content["tables"]])
    content["latex"] |= _in_latex(content["overall"])
    content["latex"] |= _in_latex([[own["tuning"], own["graphs"].get("variables")] for own in details.values()])
    parts = _within_size(content, details)
    write_text(filled_page("study/page.html", ["page.css", "study/page.css"], ["d3", "plot"], MODULES, parts), page)


def verdict_sentence(summary: list[Row], names: Names) -> str:
    """Say who is first: in the one ranking or, among several, how often. Prediction counts only if nothing else can."""
    with_truth = [row for row in summary if row["scored_graph"] != "none"]
    ranked = [rows for rows in views.rankings(with_truth or summary) if rows[0]["rank"]]
    if not ranked:
        return "No method has a rank; the warnings say why."
    if len(ranked) == 1:
        first, *others = [row for row in ranked[0] if row["rank"]]
        who, metric = names.methods[first["method"]], names.metrics[first["ranked_by"]]
        opening = f"{who} ranks first by “{metric}”, with {views.with_interval(first, 'score')}"
        if tied := [f"“{names.methods[row['method']]}”" for row in others if views.holds(row, "tied")]:
            return f"{opening}, but cannot be told from {series(tied, 'or')}."
        return f"{opening}, and is surely ahead of the rest." if others else f"{opening}, and has no rival."
    entered = Counter(row["method"] for rows in ranked for row in rows)
    firsts = Counter(row["method"] for rows in ranked for row in rows if views.holds(row, "tied")).most_common()
    parts = [f"“{names.methods[name]}” ({count} of {entered[name]})" for name, count in firsts[:NAMED]]
    if equal := [name for name, count in firsts[NAMED:] if count == firsts[NAMED - 1][1]]:
        parts.append(f"{counted(len(equal), 'more method')} as often")
    return f"Of {len(ranked)} rankings, the methods that are most often first, or tied with it, are {series(parts)}."


def _overall_verdict(standings: list[Row], names: Names) -> str:
    first, *tied = (f"“{names.methods[row['method']]}”" for row in standings if views.holds(row, "tied"))
    opening = f"Over the whole suite, {first} ranks first, with a mean F1 of {float(standings[0]['score']):.2f}"
    return (
        f"{opening}, but cannot be told from {series(tied, 'or')}."
        if tied
        else f"{opening}, and is surely ahead of the rest."
    )


def _by(rows: list[Row], column: str) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[column]].append(row)
    return groups


def _number(text: str) -> float | int | None:
    """Round a cell for drawing. JSON has no NaN or infinity."""
    if not text or not math.isfinite(value := float(text)):
        return None
    return int(value) if value.is_integer() and abs(value) < 1e15 else float(f"{value:.{DIGITS}g}")


def _columns(rows: list[Row], *names: str) -> list[list[Any]]:
    return [[_number(row[name]) for row in rows] for name in names]


def _metric(name: str, names: Names, lower_is_better: list[str]) -> Json:
    meaning = f"{names.metrics[name]} is {METRICS[name].meaning}." if name in METRICS else ""
    is_cost = name in METRICS and METRICS[name].is_cost
    return {"label": names.metrics[name], "meaning": meaning, "lower": name in lower_is_better, "isCost": is_cost}


def _scored(summary: list[Row], names: Names) -> list[str]:
    by_graph = _by(summary, "scored_graph")
    found = []
    for graph, rows in by_graph.items():
        labels = list(dict.fromkeys(f"“{names.headings[row['scenario']][0]}”" for row in rows))
        where = f"In {series(labels)}, " if len(by_graph) > 1 else ""
        who = "directed methods" if graph == "dag" and len(by_graph) > 1 else "methods"
        text = where + (views.NO_TRUTH if graph == "none" else f"{who} are scored against {views.TRUTHS[graph]}.")
        found.append(text[0].upper() + text[1:])
    return found


def _warnings(rows: list[Row], names: Names, details: dict[str, Json]) -> list[Json]:
    """Return the warnings, with those of failures first."""
    found = []
    for (scenario, text), methods in views.warnings_of(rows).items():
        who = "; ".join(names.methods.get(method, method) for method in methods)
        where = names.scenarios.get(scenario, "Cell signalling")
        found.append({"who": who, "where": where, "text": text, "isFailure": "failed" in text})
    for scenario, detail in details.items():
        for method, error in detail["graphs"].get("failed", {}).items():
            text = f"failed on all the rows, so it has no graph ({error}); to see why, run: "
            text += f"{detail['graphs']['replay']} {scenario} {method} all"
            found.append({"who": names.methods[method], "where": names.scenarios[scenario], "text": text})
    return sorted(found, key=lambda one: not one.get("isFailure", True))


def _ranking(rows: list[Row], names: Names) -> Json:
    first = rows[0]
    return {
        "scenario": first["scenario"],
        "sweep": first["sweep"],
        "label": names.scenarios[first["scenario"]],
        "against": views.against(first["scored_graph"]),
        "hasTruth": first["scored_graph"] != "none",
        "rankedBy": first["ranked_by"],
        "dataSets": views.data_sets(first),
        "falseEdges": plotted_false_edges(float(first["graph_edges"] or 0), int(first["nodes"])),
        "methods": {
            row["method"]: {
                "notes": [*views.marks(row, names.methods[row["method"]]), *views.failure_counts(row)],
                "chosen": [_number(row["chosen_false_edges"]), _number(row["chosen_true_edges"])],
                "seconds": _number(row["tuned_cpu_seconds"]),
                "isElsewhere": bool(row["included_from"]),
                "hasRule": bool(row["chosen_by"]),
            }
            for row in rows
        },
    }


def _scores(means: list[Row]) -> Json:
    """Return, by scenario, method and metric: the entry's text, whether it is tied, its mean, error and limits."""
    found: Json = defaultdict(lambda: defaultdict(dict))
    for row in means:
        numbers = [_number(row[name]) for name in ("mean", "se", "low", "high")]
        found[row["scenario"]][row["method"]][row["metric"]] = [
            entry_text(row),
            int(views.holds(row, "tied")),
            *numbers,
        ]
    return found


def _detail(rows: list[Row], tables: dict[str, list[Row]], metrics: list[str], names: Names) -> Json:
    """Return what the page needs only once a scenario is opened."""
    replicates = _by(tables["replicates"], "method")
    first = next(iter(replicates.values()))
    curve_columns = "false_edges", "true_edges", "true_edges_se", "recall", "precision"
    tuning = tuning_table(tables["tuning"], "Tuning", names.methods)._replace(note=TUNING_NOTE)
    return {
        "rankedBy": rows[0]["ranked_by"],
        "dataSets": [row["data_set"] if rows[0]["scored_graph"] != "none" else "" for row in first],
        "curves": {method: _columns(own, *curve_columns) for method, own in _by(tables["curves"], "method").items()},
        "replicates": {
            method: {
                name: column
                for name, column in zip(metrics, _columns(own, *metrics), strict=True)
                if column.count(None) < len(column)
            }
            for method, own in replicates.items()
        },
        "failed": {method: [k for k, row in enumerate(own) if row["error"]] for method, own in replicates.items()},
        "pairs": [
            [row["first"], row["second"], views.holds(row, "tied")]
            + [_number(row[name]) for name in ("difference", "low", "high", "p_holm", "replicates_needed")]
            for row in tables["pairs"]
        ],
        "tuning": _sheet(tuning),
    }


def _sheet(table: TextTable) -> Json:
    rows = [[{"text": cell, "bold": True} if isinstance(cell, Bold) else cell for cell in row] for row in table.rows]
    numeric = [width is None for width in table.widths]
    return {"title": table.title, "header": table.header, "rows": rows, "numeric": numeric, "note": table.note}


def _further_tables(names: Names, claims: list[Row], signalling: list[Row]) -> Iterator[TextTable]:
    if claims:
        header = [name.replace("_", " ").capitalize() for name in claims[0]]
        cells = [[_shortened(cell) for cell in row.values()] for row in claims]
        yield TextTable("The paper's claims", header, cells, [0.1] * len(header))
    if signalling:
        yield views.signalling_table(signalling, names.methods)


def _shortened(cell: str) -> str:
    return f"{float(cell):.3g}" if re.fullmatch(r"-?\d+\.\d+(e-?\d+)?", cell) else cell


def _in_latex(content: Any) -> dict[str, str]:
    """Return each text that LaTeX must be given otherwise, so that the page needs no rules of its own for that."""
    if isinstance(content, str):
        return {} if _PLAIN_IN_LATEX.fullmatch(content) else {content: latex_text(content)}
    parts = content.values() if isinstance(content, dict) else content if isinstance(content, list) else ()
    return {text: latex for part in parts for text, latex in _in_latex(part).items()}


def _within_size(content: Json, details: dict[str, Json]) -> dict[str, str]:
    """Return the page's JSON. To keep it small, single graphs go first, then other metrics' replicates, then curves."""
    cuts = {
        "Only each scenario's first replicate has its single graphs here": _first_graphs,
        "Single graphs are left out": _no_graphs,
        "Single graphs are left out, and so are the replicates of any metric but the one that ranks": _only_scores,
        "Single graphs, replicates and curves are left out": _no_curves,
    }
    texts = list(map(as_json, details.values()))
    room = MAX_BYTES - len(as_json(content))
    for sentence, cut in cuts.items():
        if sum(map(len, texts)) <= room:
            break
        content["leftOut"] = f"{sentence}, to keep the page small. The files beside it and `results.edges` have all."
        for detail in details.values():
            cut(detail)
        texts = list(map(as_json, details.values()))
    return {"data": as_json(content)} | {f"scenario-{name}": text for name, text in zip(details, texts, strict=True)}


def _first_graphs(detail: Json) -> None:
    del detail["graphs"].get("replicates", [])[1:]


def _no_graphs(detail: Json) -> None:
    detail["graphs"].get("replicates", []).clear()


def _only_scores(detail: Json) -> None:
    for method, own in detail["replicates"].items():
        detail["replicates"][method] = {name: own[name] for name in own if name == detail["rankedBy"]}


def _no_curves(detail: Json) -> None:
    detail.update(curves={}, replicates={})
