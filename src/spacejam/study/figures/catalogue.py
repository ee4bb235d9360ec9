"""Which figures a config calls for, and what goes into each."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NotRequired, TypedDict

from spacejam.core.errors import InputError
from spacejam.core.types import Json, Options
from spacejam.study.config.figures import file_name
from spacejam.study.config.scenarios import Scenario
from spacejam.study.config.schema import Config, Plot
from spacejam.study.config.variants import described, value_text
from spacejam.study.figures.styles import SIZES, styles
from spacejam.study.paper.five_figures import five_figures

if TYPE_CHECKING:
    from spacejam.plots.style import Styles

MAX_OVERVIEW = 24  # scenarios
COSTS = ["cpu_seconds", "peak_mb"]


class Look(TypedDict):
    """The labels and styles of a study's figures. run.json keeps them, for figures that are drawn later."""

    scenarios: NotRequired[dict[str, str]]
    sweeps: dict[str, str]
    metrics: dict[str, str]  # the user's
    styles: "Styles"


class SweepPoint(TypedDict):
    scenario: str
    method: str
    line: str  # the method whose style it has
    value: float | str  # of the key that is swept


class SweepRow(TypedDict):
    """One row of panels in the figure of a sweep, with a panel for each metric."""

    title: str
    key: str
    metrics: list[str]
    points: list[SweepPoint]


@dataclass(frozen=True, repr=False)
class Picture:
    """What one job draws."""

    kind: str
    titles: dict[str, str]  # by scenario
    styles: "Styles"
    metrics: dict[str, str]  # the labels of the user's
    style: str | None
    directed: bool | None  # keeps only such methods; None gives each kind a panel of its own
    rows: list[SweepRow] = field(default_factory=list)  # for a sweep
    sweeps: dict[str, str] = field(default_factory=dict)  # their titles, for a figure under the key `figures`
    keywords: Options = field(default_factory=dict)  # and its keywords

    def __repr__(self) -> str:
        """Leave out the labels: Snakemake's report shows a job's params, and does not escape them."""
        return f"{self.kind} of {', '.join(self.titles) or 'cell signalling'}"


def look(config: Config, all_scenarios: dict[str, Scenario]) -> Look:
    """Return the titles of scenarios and sweeps, the labels of the user's metrics and the styles of all competitors."""
    competitors = [name for scenario in all_scenarios.values() for name in scenario.competitors]
    return {
        "scenarios": {name: scenario.label for name, scenario in all_scenarios.items()},
        "sweeps": {name: scenario.label or name for name, scenario in config.scenarios.items()},
        "metrics": {name: entry.label or name for name, entry in config.metrics.items()},
        "styles": styles(config, [*competitors, *config.included, *(config.sachs.methods if config.sachs else ())]),
    }


def picture(
    config: Config,
    all_scenarios: dict[str, Scenario],
    kind: str,
    scenarios: list[str],
    directed: bool | None = None,
    more: Any = (),
) -> Picture:
    """Return one kind of plot of these scenarios, with styles for `more` methods."""
    methods = [*(method for name in scenarios for method in all_scenarios[name].competitors), *more, *config.included]
    return Picture(
        kind=kind,
        titles={name: all_scenarios[name].label for name in scenarios},
        directed=directed,
        styles=styles(config, methods),
        metrics={name: entry.label or name for name, entry in config.metrics.items()},
        style=config.style,
    )


def pictures(config: Config, all_scenarios: dict[str, Scenario]) -> dict[str, Picture]:
    """Return each figure by its file name: the overview, the paper's, those of real data and those asked for."""
    own = partial(picture, config, all_scenarios)
    signalling = config.sachs.methods if config.sachs else []
    found = {"overview": own("leaderboard", list(all_scenarios)[:MAX_OVERVIEW], None, signalling)}
    if len(all_scenarios) > MAX_OVERVIEW:
        note = f"These are the first {MAX_OVERVIEW} of {len(all_scenarios)} scenarios; index.html has all."
        found["overview"] = replace(found["overview"], keywords={"note": note})
    if config.leaderboard:
        found["leaderboard"] = own("leaderboard", list(all_scenarios), None, signalling)
        found["accuracy_time"] = own("accuracy_time", list(all_scenarios))
    if config.paper:
        found |= {name: own(*settings) for name, settings in five_figures(config, all_scenarios).items()}
    for name in (name for name, scenario in all_scenarios.items() if not scenario.source.has_truth):
        found[f"scenarios/{name}_graphs"] = own("graphs", [name])
    for plot in config.figures:
        if plot.kind:
            found |= _of_kind(config, all_scenarios, plot)
            continue
        if file_name(plot) in found:
            raise InputError(f"config key figures: the name {file_name(plot)} is taken by another figure")
        keywords, titles = plot.model_dump(exclude={"name", "kind"}), look(config, all_scenarios)["sweeps"]
        found[file_name(plot)] = replace(own("chosen", list(all_scenarios)), keywords=keywords, sweeps=titles)
    return found


def _of_kind(config: Config, all_scenarios: dict[str, Scenario], plot: Plot) -> dict[str, Picture]:
    """Return the figures of one kind, for each of its scenarios or sweeps."""
    own = partial(picture, config, all_scenarios)
    wanted = [
        name for name, one in all_scenarios.items() if not plot.scenarios or {name, one.sweep} & {*plot.scenarios}
    ]
    found = {}
    if plot.kind in ("sweep", "options"):
        for sweep in dict.fromkeys(all_scenarios[name].sweep for name in wanted):
            rows_of = _option_rows if plot.kind == "options" else _sweep_rows
            if rows := rows_of(config, _of_sweep(all_scenarios, sweep)):
                points = [point for row in rows for point in row["points"]]
                scenarios = list(dict.fromkeys(point["scenario"] for point in points))
                lines = [point["line"] for point in points]
                found[f"scenarios/{sweep}_{plot.kind}"] = replace(own("sweep", scenarios, None, lines), rows=rows)
    elif known := [name for name in wanted if all_scenarios[name].source.has_truth]:
        if plot.kind == "calibration":
            return {"calibration": own("calibration", known)}
        found = {f"scenarios/{name}_{plot.kind}": own(str(plot.kind), [name]) for name in known}
    if not found:
        needs = {"sweep": "sweeps a key", "options": "has a method with vary"}.get(str(plot.kind), "has a true graph")
        raise InputError(f"config key figures: the kind {plot.kind} needs a scenario that {needs}")
    return found


def sweeps_for_the_page(config: Config, all_scenarios: dict[str, Scenario]) -> list[Json]:
    """Return the points along each key and option that is swept, with the styles of their lines."""
    rows = []
    for sweep, scenario in config.scenarios.items():
        swept = _of_sweep(all_scenarios, sweep)
        for key in _keys(swept):
            rows += _scenario_rows(scenario.label or sweep, swept, key, list(config.included))
        rows += _option_rows(config, swept)
    return [
        dict(row)
        | {"label": SIZES.get(row["key"], row["key"]), "isSize": row["key"] in SIZES}
        | {"styles": styles(config, list(dict.fromkeys(point["line"] for point in row["points"])))}
        for row in rows
    ]


def _of_sweep(all_scenarios: dict[str, Scenario], sweep: str) -> dict[str, Scenario]:
    return {name: scenario for name, scenario in all_scenarios.items() if scenario.sweep == sweep}


def _keys(swept: dict[str, Scenario]) -> list[str]:
    """Return the keys that a sweep varies. A twin's authors are no axis to draw along, unless nothing else varies."""
    return sorted(_swept(next(iter(swept.values()))), key=lambda key: key == "author")


def _sweep_rows(config: Config, swept: dict[str, Scenario]) -> list[SweepRow]:
    """Plot the scores against the first key that varies, and the costs against each size."""
    sweep, keys = next(iter(swept.values())).sweep, _keys(swept)
    along = partial(_scenario_rows, config.scenarios[sweep].label or sweep, swept, included=list(config.included))
    costs = [row | {"metrics": COSTS} for key in keys if key in SIZES for row in along(key)]
    return along(keys[0]) + costs if keys else []


def _swept(scenario: Scenario) -> Options:
    """Return the design's value of each key that its sweep varies, with the sizes last."""
    sizes = {
        key: scenario.sizes[letter] for key, letter in (("samples", "n"), ("nodes", "d")) if letter in scenario.sizes
    }
    return scenario.varied | sizes


def _metrics(scenario: Scenario, key: str) -> list[str]:
    if not scenario.source.has_truth:
        return ["prediction_error", "chosen_edges"]
    if scenario.rank_by == "fdp":
        return ["fdp", "fpr", "recall"]
    second = "f1" if scenario.rank_by != "f1" else "average_precision"
    return [scenario.rank_by, second, "exact_recovery" if key in SIZES else "fdp"]


def _scenario_rows(title: str, swept: dict[str, Scenario], key: str, included: list[str]) -> list[SweepRow]:
    """Plot against one key that varies, with a row for each combination of the others."""
    rows: dict[str, SweepRow] = {}
    for name, scenario in swept.items():
        others = _swept(scenario)
        value = others.pop(key)
        own_title = title + described(others)
        row = rows.setdefault(
            own_title, {"title": own_title, "key": key, "metrics": _metrics(scenario, key), "points": []}
        )
        row["points"] += [_point(name, method, method, value) for method in [*scenario.competitors, *included]]
    return list(rows.values())


def _option_rows(config: Config, swept: dict[str, Scenario]) -> list[SweepRow]:
    """Plot each varied method against its first option that varies, with a row for each scenario and other option."""
    rows: dict[tuple[str, str], SweepRow] = {}
    for name, scenario in swept.items():
        for competitor, (method, rule) in scenario.competitors.items():
            if method not in config.variants:
                continue
            base, values = config.variants[method]
            (key, value), *others = values.items()
            is_named = rule != "own" and competitor not in scenario.inherited
            title = scenario.label + described(dict(others) | ({"select": rule} if is_named else {}))
            row = rows.setdefault(
                (title, key), {"title": title, "key": key, "metrics": _metrics(scenario, key), "points": []}
            )
            row["points"].append(_point(name, competitor, base, value))
    return list(rows.values())


def _point(scenario: str, method: str, line: str, value: Any) -> SweepPoint:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    return {"scenario": scenario, "method": method, "line": line, "value": value if is_number else value_text(value)}
