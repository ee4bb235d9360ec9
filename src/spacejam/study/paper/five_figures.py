"""The paper's five figures, as far as a config has what they show."""

from typing import NamedTuple

from spacejam.study.config.entries import is_directed
from spacejam.study.config.scenarios import Scenario
from spacejam.study.config.schema import Config


class PaperFigure(NamedTuple):
    plot: str
    scenarios: list[str]
    directed: bool | None = None
    other_methods: tuple[str, ...] = ()


def five_figures(config: Config, all_scenarios: dict[str, Scenario]) -> dict[str, PaperFigure]:
    found = {}
    main: list[str] = [name for name in ("nonlinear", "gaussian") if name in all_scenarios]
    main = [
        name for name in main if all_scenarios[name].source.has_truth and not all_scenarios[name].source.scores_arrows
    ]
    # Where a scenario names its truth, arrows are converted to that graph, and so are scored as undirected.
    kinds = {
        name: {is_directed(config.entry(method)) and not all_scenarios[name].source.truth for method in methods}
        for name in main
        for methods in [all_scenarios[name].methods]
    }
    included = {is_directed(entry) for entry in config.included_entries.values()}
    for figure, directed in ("fig2_undirected", False), ("fig4_directed", True):
        if shown := [name for name in main if directed in kinds[name] | included]:
            found[figure] = PaperFigure("curves", shown, directed)
    if "screening" in all_scenarios:
        found["fig5_screening"] = PaperFigure("curves", ["screening"])
    if config.sachs:
        found["fig1_nonlinearity"] = PaperFigure("nonlinearity", [])
        found["fig3_cell_signaling"] = PaperFigure("signalling", [], None, tuple(config.sachs.methods))
    return found
