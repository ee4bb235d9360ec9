"""Which figures a config calls for, and what goes into each."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from spacejam.core.errors import InputError
from spacejam.methods import NAMED, find_method
from spacejam.study.config.figures import file_name
from spacejam.study.config.schema import Config, MethodEntry
from spacejam.study.config.sweeps import Design
from spacejam.study.config.variants import described, value_text
from spacejam.study.figures.styles import styles
from spacejam.study.paper.five_figures import five_figures

Row = dict[str, Any]  # one row of panels in the figure of a sweep: its title, its key, its metrics and its points
SCENARIO_PLOTS = ("curves", "precision_recall", "errors")  # one job draws these for a scenario
SIZE_KEYS = ("samples", "nodes", "graph.nodes")
COSTS = ["cpu_seconds", "peak_mb"]


@dataclass(frozen=True, repr=False)
class Picture:
    """What one job draws."""

    plots: list[str]  # each has a PDF and a PNG
    titles: dict[str, str]  # by scenario
    styles: dict[str, dict[str, Any]]  # by method
    metrics: dict[str, str]  # the labels of the user's
    style: str | None
    directed: bool | None  # keeps only such methods; None gives each kind a panel of its own
    rows: list[Row] = field(default_factory=list)  # for a sweep
    sweeps: dict[str, str] = field(default_factory=dict)  # their titles, for a figure under the key `figures`
    keywords: dict[str, Any] = field(default_factory=dict)  # and its keywords

    def __repr__(self) -> str:
        """Leave out the labels: Snakemake's report shows a job's params, and does not escape them."""
        return f"{', '.join(self.plots)} of {', '.join(self.titles) or 'cell signalling'}"


def look(config: Config, designs: dict[str, Design]) -> dict[str, Any]:
    """Return the titles of the sweeps, the labels of the user's metrics and the styles of all competitors."""
    competitors = [name for design in designs.values() for name in design.competitors]
    return {
        "sweeps": {name: scenario.label or name for name, scenario in config.scenarios.items()},
        "metrics": {name: entry.label or name for name, entry in config.metrics.items()},
        "styles": styles(config, [*competitors, *config.included]),
    }


def picture(
    config: Config,
    designs: dict[str, Design],
    kind: str,
    scenarios: list[str],
    directed: bool | None = None,
    more: Any = (),
) -> Picture:
    """Return one kind of plot of these scenarios, with styles for `more` methods."""
    methods = [*(method for name in scenarios for method in designs[name].competitors), *more, *config.included]
    return Picture(
        plots=list(SCENARIO_PLOTS) if kind == "scenario" else [kind],
        titles={name: designs[name].label for name in scenarios},
        directed=directed,
        styles=styles(config, methods),
        metrics={name: entry.label or name for name, entry in config.metrics.items()},
        style=config.style,
    )


def pictures(config: Config, designs: dict[str, Design]) -> dict[str, Picture]:
    """Return each figure by its file name, apart from the figures that every scenario has."""
    own = partial(picture, config, designs)

    def of_rows(rows: list[Row]) -> Picture:
        points = [point for row in rows for point in row["points"]]
        scenarios = list(dict.fromkeys(point["scenario"] for point in points))
        return replace(own("sweep", scenarios, None, [point["line"] for point in points]), rows=rows)

    found = {}
    sweeps = {sweep: {name: one for name, one in designs.items() if one.sweep == sweep} for sweep in config.scenarios}
    varied_sweeps = []
    for sweep, members in sweeps.items():
        title = config.scenarios[sweep].label or sweep
        # A twin's authors are no axis to draw along, unless nothing else varies.
        keys = sorted(_swept(next(iter(members.values()))), key=lambda key: key == "author")
        if keys:
            rows = _scenario_rows(title, members, keys[0], list(config.included))
            varied_sweeps += [rows] * bool(config.scenarios[sweep].vary)
            by_size = [_scenario_rows(title, members, key, list(config.included)) for key in keys if key in SIZE_KEYS]
            costs = [row | {"metrics": COSTS} for own_rows in by_size for row in own_rows]
            found[f"scenarios/{sweep}_sweep"] = of_rows(rows + costs)
        if rows := _option_rows(config, members):
            found[f"scenarios/{sweep}_options"] = of_rows(rows)
    if len(varied_sweeps) > 1:
        found["sweeps"] = of_rows([row for rows in varied_sweeps for row in rows])

    if config.leaderboard:
        found["leaderboard"] = own("leaderboard", list(designs), None, config.sachs.methods if config.sachs else [])
        found["accuracy_time"] = own("accuracy_time", list(designs))
    calibrated = [name for name, one in designs.items() if any(_is_calibrated(config.entry(m)) for m in one.methods)]
    if calibrated:  # a sweep's members would crowd out the rest
        found["calibration"] = own("calibration", [name for name in calibrated if name in sweeps] or calibrated)
    if config.paper:
        found |= {name: own(*settings) for name, settings in five_figures(config, designs).items()}
    for plot in config.figures:
        if file_name(plot) in found:
            raise InputError(f"config key figures: the name {file_name(plot)} is taken by another figure")
        keywords, titles = plot.model_dump(exclude={"name"}), look(config, designs)["sweeps"]
        found[file_name(plot)] = replace(own("chosen", list(designs)), keywords=keywords, sweeps=titles)
    return found


def _swept(design: Design) -> dict[str, Any]:
    """Return the design's value of each key that its sweep varies, with the sizes last."""
    sizes = {key: design.sizes[letter] for key, letter in (("samples", "n"), ("nodes", "d")) if letter in design.sizes}
    return design.varied | sizes


def _metrics(design: Design, key: str) -> list[str]:
    if design.rank_by == "fdp":
        return ["fdp", "fpr", "recall"]
    second = "f1" if design.rank_by != "f1" else "average_precision"
    return [design.rank_by, second, "exact_recovery" if key in SIZE_KEYS else "fdp"]


def _scenario_rows(title: str, members: dict[str, Design], key: str, included: list[str]) -> list[Row]:
    """Plot against one key that varies, with a row for each combination of the others."""
    rows: dict[str, Row] = {}
    for name, design in members.items():
        others = _swept(design)
        value = others.pop(key)
        own_title = title + described(others)
        row = rows.setdefault(
            own_title, {"title": own_title, "key": key, "metrics": _metrics(design, key), "points": []}
        )
        row["points"] += [_point(name, method, method, value) for method in [*design.competitors, *included]]
    return list(rows.values())


def _option_rows(config: Config, members: dict[str, Design]) -> list[Row]:
    """Plot each varied method against its first option that varies, with a row for each scenario and other option."""
    rows: dict[tuple[str, str], Row] = {}
    for name, design in members.items():
        for competitor, (method, rule) in design.competitors.items():
            if method not in config.variants:
                continue
            base, values = config.variants[method]
            (key, value), *others = values.items()
            title = design.label + described(dict(others) | ({"select": rule} if rule != "own" else {}))
            row = rows.setdefault(
                (title, key), {"title": title, "key": key, "metrics": _metrics(design, key), "points": []}
            )
            row["points"].append(_point(name, competitor, base, value))
    return list(rows.values())


def _point(scenario: str, method: str, line: str, value: Any) -> dict[str, Any]:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return {"scenario": scenario, "method": method, "line": line, "value": value if is_number else value_text(value)}


def _is_calibrated(entry: MethodEntry) -> bool:
    """Say whether the method gives probabilities. No user's code runs here, so its decorator is looked for as text."""
    if entry.use in NAMED:
        return find_method(entry.use).probabilities
    if entry.returns or not entry.use:
        return entry.returns == "probabilities"
    file = Path(entry.use.rpartition(":")[0])
    lines = file.read_text(errors="replace").splitlines() if file.is_file() else []
    return any("method(" in line and "probabilities" in line for line in lines)
