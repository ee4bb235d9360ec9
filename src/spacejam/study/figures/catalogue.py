"""Which figures a config calls for, and what goes into each."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from spacejam.core.errors import InputError
from spacejam.study.config.designs import Design
from spacejam.study.config.figures import file_name
from spacejam.study.config.schema import Config, Plot
from spacejam.study.config.variants import described, value_text
from spacejam.study.figures.styles import SIZES, styles
from spacejam.study.paper.five_figures import five_figures

Row = dict[str, Any]  # one row of panels in the figure of a sweep: its title, its key, its metrics and its points
MAX_OVERVIEW = 24  # scenarios
COSTS = ["cpu_seconds", "peak_mb"]


@dataclass(frozen=True, repr=False)
class Picture:
    """What one job draws."""

    kind: str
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
        return f"{self.kind} of {', '.join(self.titles) or 'cell signalling'}"


def look(config: Config, designs: dict[str, Design]) -> dict[str, Any]:
    """Return the titles of scenarios and sweeps, the labels of the user's metrics and the styles of all competitors."""
    competitors = [name for design in designs.values() for name in design.competitors]
    return {
        "scenarios": {name: design.label for name, design in designs.items()},
        "sweeps": {name: scenario.label or name for name, scenario in config.scenarios.items()},
        "metrics": {name: entry.label or name for name, entry in config.metrics.items()},
        "styles": styles(config, [*competitors, *config.included, *(config.sachs.methods if config.sachs else ())]),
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
        kind=kind,
        titles={name: designs[name].label for name in scenarios},
        directed=directed,
        styles=styles(config, methods),
        metrics={name: entry.label or name for name, entry in config.metrics.items()},
        style=config.style,
    )


def pictures(config: Config, designs: dict[str, Design]) -> dict[str, Picture]:
    """Return each figure by its file name: the overview, the paper's, those of real data and those asked for."""
    own = partial(picture, config, designs)
    signalling = config.sachs.methods if config.sachs else []
    found = {"overview": own("leaderboard", list(designs)[:MAX_OVERVIEW], None, signalling)}
    if len(designs) > MAX_OVERVIEW:
        note = f"These are the first {MAX_OVERVIEW} of {len(designs)} scenarios; index.html has all."
        found["overview"] = replace(found["overview"], keywords={"note": note})
    if config.leaderboard:
        found["leaderboard"] = own("leaderboard", list(designs), None, signalling)
        found["accuracy_time"] = own("accuracy_time", list(designs))
    if config.paper:
        found |= {name: own(*settings) for name, settings in five_figures(config, designs).items()}
    for name in (name for name, design in designs.items() if not design.recipe.has_truth):
        found[f"scenarios/{name}_graphs"] = own("graphs", [name])
    for plot in config.figures:
        if plot.kind:
            found |= _of_kind(config, designs, plot)
            continue
        if file_name(plot) in found:
            raise InputError(f"config key figures: the name {file_name(plot)} is taken by another figure")
        keywords, titles = plot.model_dump(exclude={"name", "kind"}), look(config, designs)["sweeps"]
        found[file_name(plot)] = replace(own("chosen", list(designs)), keywords=keywords, sweeps=titles)
    return found


def _of_kind(config: Config, designs: dict[str, Design], plot: Plot) -> dict[str, Picture]:
    """Return the figures of one kind, for each of its scenarios or sweeps."""
    own = partial(picture, config, designs)
    wanted = [name for name, one in designs.items() if not plot.scenarios or {name, one.sweep} & {*plot.scenarios}]
    found = {}
    if plot.kind in ("sweep", "options"):
        for sweep in dict.fromkeys(designs[name].sweep for name in wanted):
            if rows := (_option_rows if plot.kind == "options" else _sweep_rows)(config, _members(designs, sweep)):
                points = [point for row in rows for point in row["points"]]
                scenarios = list(dict.fromkeys(point["scenario"] for point in points))
                lines = [point["line"] for point in points]
                found[f"scenarios/{sweep}_{plot.kind}"] = replace(own("sweep", scenarios, None, lines), rows=rows)
    elif known := [name for name in wanted if designs[name].recipe.has_truth]:
        if plot.kind == "calibration":
            return {"calibration": own("calibration", known)}
        found = {f"scenarios/{name}_{plot.kind}": own(str(plot.kind), [name]) for name in known}
    if not found:
        needs = {"sweep": "sweeps a key", "options": "has a method with vary"}.get(str(plot.kind), "has a true graph")
        raise InputError(f"config key figures: the kind {plot.kind} needs a scenario that {needs}")
    return found


def sweeps_for_the_page(config: Config, designs: dict[str, Design]) -> list[Row]:
    """Return the points along each key and option that is swept, with the styles of their lines."""
    rows = []
    for sweep, scenario in config.scenarios.items():
        members = _members(designs, sweep)
        for key in _keys(members):
            rows += _scenario_rows(scenario.label or sweep, members, key, list(config.included))
        rows += _option_rows(config, members)
    return [
        row
        | {"label": SIZES.get(row["key"], row["key"]), "isSize": row["key"] in SIZES}
        | {"styles": styles(config, list(dict.fromkeys(point["line"] for point in row["points"])))}
        for row in rows
    ]


def _members(designs: dict[str, Design], sweep: str) -> dict[str, Design]:
    return {name: design for name, design in designs.items() if design.sweep == sweep}


def _keys(members: dict[str, Design]) -> list[str]:
    """Return the keys that a sweep varies. A twin's authors are no axis to draw along, unless nothing else varies."""
    return sorted(_swept(next(iter(members.values()))), key=lambda key: key == "author")


def _sweep_rows(config: Config, members: dict[str, Design]) -> list[Row]:
    """Plot the scores against the first key that varies, and the costs against each size."""
    sweep, keys = next(iter(members.values())).sweep, _keys(members)
    along = partial(_scenario_rows, config.scenarios[sweep].label or sweep, members, included=list(config.included))
    costs = [row | {"metrics": COSTS} for key in keys if key in SIZES for row in along(key)]
    return along(keys[0]) + costs if keys else []


def _swept(design: Design) -> dict[str, Any]:
    """Return the design's value of each key that its sweep varies, with the sizes last."""
    sizes = {key: design.sizes[letter] for key, letter in (("samples", "n"), ("nodes", "d")) if letter in design.sizes}
    return design.varied | sizes


def _metrics(design: Design, key: str) -> list[str]:
    if not design.recipe.has_truth:
        return ["prediction_error", "chosen_edges"]
    if design.rank_by == "fdp":
        return ["fdp", "fpr", "recall"]
    second = "f1" if design.rank_by != "f1" else "average_precision"
    return [design.rank_by, second, "exact_recovery" if key in SIZES else "fdp"]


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
            is_named = rule != "own" and competitor not in design.inherited
            title = design.label + described(dict(others) | ({"select": rule} if is_named else {}))
            row = rows.setdefault(
                (title, key), {"title": title, "key": key, "metrics": _metrics(design, key), "points": []}
            )
            row["points"].append(_point(name, competitor, base, value))
    return list(rows.values())


def _point(scenario: str, method: str, line: str, value: Any) -> dict[str, Any]:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return {"scenario": scenario, "method": method, "line": line, "value": value if is_number else value_text(value)}
