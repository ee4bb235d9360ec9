"""Keys that a scenario sets and has no use for. They are no error, since earlier releases ran such configs."""

from spacejam.simulate.fields import FIELDS
from spacejam.simulate.networks import is_network
from spacejam.study.config.schema import Config, Scenario


def unused_keys(config: Config) -> list[str]:
    """Return a warning for each key whose value differs from its default, and changes nothing."""
    warnings = []
    for name, scenario in config.scenarios.items():
        for key, reason in _useless_keys(scenario).items():
            section, _, field = key.rpartition(".")
            home = scenario.graph if section else scenario
            if home is not None and getattr(home, field) != type(home).model_fields[field].default:
                warnings.append(f"config key scenarios.{name}.{key} has no effect: {reason}")
    return warnings


def _useless_keys(scenario: Scenario) -> dict[str, str]:
    """Return the keys that this kind of scenario does not read, each with the reason."""
    graph = scenario.graph
    useless: dict[str, str] = {}
    if graph is None or scenario.data or is_network(graph.family or graph.file or ""):
        simulation = ("equations", "noise", "noise_df", "strength", "convention", "redraw")
        useless |= dict.fromkeys(simulation, "this scenario's data are not simulated from equations")
    elif scenario.equations in FIELDS:
        useless |= dict.fromkeys(("noise", "noise_df", "convention"), "a field has no structural equations")
    else:
        useless["strength"] = "it is for fields, and these data come from a DAG"
        if scenario.noise != "student_t":
            useless["noise_df"] = "only the noise student_t has degrees of freedom"
    if not scenario.data:
        useless["graph.directed"] = "it describes the edge list that comes with a data file"
    elif not scenario.samples:
        useless["replicates"] = "without samples, the whole file is the one data set"
    return useless
