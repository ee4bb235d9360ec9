"""Which figures a config calls for, and what goes into each."""

from pathlib import Path
from typing import Any

from spacejam.methods import NAMED, find_method
from spacejam.study.config.schema import Config, MethodEntry
from spacejam.study.config.sweeps import Design
from spacejam.study.config.variants import described, value_text
from spacejam.study.figures.styles import styles
from spacejam.study.paper.five_figures import five_figures

Row = dict[str, Any]  # one row of panels in the figure of a sweep: its title, its key and its points


def pictures(config: Config, designs: dict[str, Design]) -> dict[str, dict[str, Any]]:
    """Return the settings of each figure's job, by its file name."""

    def picture(kind: str, scenarios: list[str], directed: bool | None = None, more: Any = ()) -> dict[str, Any]:
        methods = [*(method for name in scenarios for method in designs[name].competitors), *more]
        titles = {name: designs[name].label for name in scenarios}
        return {"plot": kind, "titles": titles, "directed": directed, "styles": styles(config, methods)}

    def varied(rows: list[Row]) -> dict[str, Any]:
        points = [point for row in rows for point in row["points"]]
        scenarios = list(dict.fromkeys(point["scenario"] for point in points))
        return picture("varied", scenarios, None, [point["line"] for point in points]) | {"rows": rows}

    found = {}
    for name in designs:
        found[f"scenarios/{name}_curves"] = picture("curves", [name])
        found[f"scenarios/{name}_precision_recall"] = picture("precision_recall", [name])
    sweeps = {sweep: {name: one for name, one in designs.items() if one.sweep == sweep} for sweep in config.scenarios}
    varied_sweeps = []
    for sweep, members in sweeps.items():
        title = config.scenarios[sweep].label or sweep
        if config.scenarios[sweep].vary:
            varied_sweeps.append(_scenario_rows(title, members))
            found[f"scenarios/{sweep}_sweep"] = varied(varied_sweeps[-1])
        elif len(members) > 1:
            found[f"scenarios/{sweep}_sweep"] = picture("sweep", list(members)) | {"title": title}
        if rows := _option_rows(config, members):
            found[f"scenarios/{sweep}_options"] = varied(rows)
    if len(varied_sweeps) > 1:
        found["sweeps"] = varied([row for rows in varied_sweeps for row in rows])

    if config.leaderboard:
        unswept = [name for name in sweeps if name in designs] or list(designs)
        found["leaderboard"] = picture("leaderboard", unswept, False, config.sachs.methods if config.sachs else [])
        found["accuracy_time"] = picture("accuracy_time", unswept, False)
        for name in ("leaderboard", "accuracy_time"):
            found[name]["with_arrows"] = [one for one in unswept if designs[one].recipe.scores_arrows]
    calibrated = [name for name, one in designs.items() if any(_is_calibrated(config.entry(m)) for m in one.methods)]
    if calibrated:  # a sweep's members would crowd out the rest
        found["calibration"] = picture("calibration", [name for name in calibrated if name in sweeps] or calibrated)
    if config.paper:
        found |= {name: picture(*settings) for name, settings in five_figures(config, designs).items()}
    return found


def _scenario_rows(title: str, members: dict[str, Design]) -> list[Row]:
    """Plot against the first key that varies, with a row for each combination of the others."""
    rows: dict[str, Row] = {}
    for name, design in members.items():
        (key, value), *others = design.varied.items()
        own_title = title + described(dict(others)) + described(design.sizes)
        row = rows.setdefault(own_title, {"title": own_title, "key": key, "points": []})
        row["points"] += [_point(name, method, method, value) for method in design.competitors]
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
            row = rows.setdefault((title, key), {"title": title, "key": key, "points": []})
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
