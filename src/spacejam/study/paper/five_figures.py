"""The paper's five figures, as far as a config has what they show."""

from typing import NamedTuple

from spacejam.study.config.entries import is_directed
from spacejam.study.config.schema import Config
from spacejam.study.config.sweeps import Design


class PaperFigure(NamedTuple):
    plot: str
    scenarios: list[str]
    directed: bool | None = None
    other_methods: tuple[str, ...] = ()


def five_figures(config: Config, designs: dict[str, Design]) -> dict[str, PaperFigure]:
    found = {}
    main: list[str] = [name for name in ("nonlinear", "gaussian") if name in designs]
    main = [name for name in main if not designs[name].recipe.scores_arrows]
    kinds = {is_directed(config.entry(method)) for name in main for method in designs[name].methods}
    if kinds - {True}:
        found["fig2_undirected"] = PaperFigure("curves", main, False)
    if kinds - {False}:
        found["fig4_directed"] = PaperFigure("curves", main, True)
    if "screening" in designs:
        found["fig5_screening"] = PaperFigure("curves", ["screening"])
    if config.sachs:
        found["fig1_nonlinearity"] = PaperFigure("nonlinearity", [])
        found["fig3_cell_signaling"] = PaperFigure("signalling", [], None, tuple(config.sachs.methods))
    return found
