"""Check the keys `figures`, `tables` and `style`, before any job starts."""

from collections.abc import Iterable
from typing import Any

from spacejam.core.errors import InputError, unknown
from spacejam.study.config.fields import config_key
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.config.schema import Config, Plot
from spacejam.study.score.columns import PLOTTED_COLUMNS
from spacejam.study.score.metrics import METRICS


def file_name(plot: Plot) -> str:
    """Return the figure's own name, or one such as f1_by_samples."""
    name = "_by_".join(filter(None, [plot.y, plot.x, plot.panel]))
    return plot.name or "".join(letter if letter.isalnum() or letter == "-" else "_" for letter in name)


def check_figures(config: Config) -> None:
    if config.style:
        from spacejam.plots.style import style_sheet

        with config_key("style"), style_sheet(config.style):
            pass
    scenarios = scenarios_of(config)
    keys = [key for scenario in scenarios.values() for key in scenario.varied]
    keys += [key for variant in config.variants.values() for key in variant.values]
    known = {
        "key": ["samples", "nodes", "scenario", "sweep", *keys],
        "metric": [*PLOTTED_COLUMNS, *config.metrics],
        "method": [*(name for scenario in scenarios.values() for name in scenario.competitors), *config.included],
        "scenario": [*config.scenarios, *scenarios],
    }
    names = [file_name(plot) for plot in config.figures if not plot.kind]
    for plot in config.figures:
        given: dict[str, Any] = {
            "key": [plot.x, plot.panel],
            "metric": [plot.y],
            "method": plot.methods,
            "scenario": plot.scenarios,
        }
        with config_key("figures"):
            for what, values in given.items():
                _require_known(what, filter(None, values or ()), known[what])
            if not plot.kind and names.count(file_name(plot)) > 1:
                raise InputError(f"two figures would be called {file_name(plot)}; give one the key name")


def check_tables(config: Config) -> None:
    scenarios = scenarios_of(config)
    methods = [*(name for scenario in scenarios.values() for name in scenario.competitors), *config.included]
    names = [table.name.casefold() for table in config.tables]
    for table in config.tables:
        with config_key("tables"):
            _require_known("metric", table.metrics, [*METRICS, *config.metrics])
            _require_known("scenario", table.scenarios or (), [*config.scenarios, *scenarios])
            _require_known("method", table.methods or (), methods)
            if names.count(table.name.casefold()) > 1:
                raise InputError(f"two tables are called {table.name}")


def _require_known(what: str, values: Iterable[str], known: list[str]) -> None:
    for value in values:
        if value not in known:
            raise unknown(what, value, dict.fromkeys(known))
