"""Which figures a config calls for, and what goes into each."""

from typing import Any

from spacejam.study.config.schema import Config
from spacejam.study.config.sweeps import Design
from spacejam.study.draw.styles import styles
from spacejam.study.paper.five_figures import five_figures


def pictures(config: Config, designs: dict[str, Design]) -> dict[str, dict[str, Any]]:
    """The settings of each figure's job, by its file name."""

    def picture(kind: str, scenarios: list[str], directed: bool | None = None, more: Any = ()) -> dict[str, Any]:
        methods = [*(method for name in scenarios for method in designs[name].methods), *more]
        titles = {name: designs[name].label for name in scenarios}
        return {"plot": kind, "titles": titles, "directed": directed, "styles": styles(config, methods)}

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
        unswept = [name for name in sweeps if name in designs]
        found["leaderboard"] = picture("leaderboard", unswept, False, sachs_methods)
        found["accuracy_time"] = picture("accuracy_time", unswept, False)
    calibrated = [
        name for name, design in designs.items() if any(config.entry(m).use == "posterior" for m in design.methods)
    ]
    if calibrated:  # a sweep's members would crowd out the rest
        found["calibration"] = picture("calibration", [name for name in calibrated if name in sweeps] or calibrated)
    if config.paper:
        found |= {name: picture(*settings) for name, settings in five_figures(config, designs).items()}
    return found
