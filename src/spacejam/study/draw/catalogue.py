"""Which figures a config calls for, and what goes into each."""

from typing import Any

from spacejam.study.config.schema import Config
from spacejam.study.config.sweeps import Design
from spacejam.study.config.validation import is_directed
from spacejam.study.draw.styles import styles


def pictures(config: Config, designs: dict[str, Design]) -> dict[str, dict[str, Any]]:
    """By file name. `directed` keeps only such methods; None gives each kind a panel of its own."""

    def picture(kind: str, scenarios: list[str], directed: bool | None = None, more: Any = ()) -> dict[str, Any]:
        methods = [*(method for name in scenarios for method in designs[name].methods), *more]
        titles = {name: designs[name].label for name in scenarios}
        return {"kind": kind, "titles": titles, "directed": directed, "styles": styles(config, methods)}

    found = {}
    for name in designs:
        found[f"scenarios/{name}_curves"] = picture("curves", [name])
        found[f"scenarios/{name}_precision_recall"] = picture("precision_recall", [name])
    sweeps = {sweep: [name for name, design in designs.items() if design.sweep == sweep] for sweep in config.scenarios}
    for sweep, members in sweeps.items():
        if len(members) > 1:
            found[f"scenarios/{sweep}_sweep"] = picture("sweep", members) | {
                "title": config.scenarios[sweep].label or sweep
            }
    sachs_methods = config.sachs.methods if config.sachs else []
    if config.leaderboard:
        found["leaderboard"] = picture(
            "leaderboard", [name for name in sweeps if name in designs], False, sachs_methods
        )
    if not config.paper:
        return found
    main: list[str] = [name for name in ("nonlinear", "gaussian") if name in designs]
    kinds = {is_directed(config.entry(method)) for name in main for method in designs[name].methods}
    if kinds - {True}:
        found["fig2_undirected"] = picture("curves", main, False)
    if kinds - {False}:
        found["fig4_directed"] = picture("curves", main, True)
    if "screening" in designs:
        found["fig5_screening"] = picture("curves", ["screening"])
    if config.sachs:
        found["fig1_nonlinearity"] = picture("nonlinearity", [])
        found["fig3_cell_signaling"] = picture("signalling", [], more=sachs_methods)
    return found
