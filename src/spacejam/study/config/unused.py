"""Keys that a config sets and has no use for. Each gets a warning."""

from spacejam.core.advice import WarningMessage
from spacejam.simulate.fields import FIELDS
from spacejam.simulate.mechanisms import MECHANISMS
from spacejam.study.config.entries import has_fdr
from spacejam.study.config.scenario_entry import ScenarioEntry
from spacejam.study.config.schema import Config
from spacejam.study.config.variants import varied_entries

# The keys that only structural equations read.
EQUATION_KEYS = "noise noise_df convention signal hidden autocorrelation subjects interventions".split()


def unused_keys(config: Config) -> list[WarningMessage]:
    """Return a warning for each key whose value differs from its default, and changes nothing."""
    warnings = []
    for varied in varied_entries(config):
        for key, reason in _useless_keys(varied.entry).items():
            section, _, field = key.rpartition(".")
            home = varied.entry.graph if section else varied.entry
            if home is not None and getattr(home, field) != type(home).model_fields[field].default:
                warnings.append(f"config key scenarios.{varied.sweep}.{key} has no effect: {reason}")
    for name, entry in config.methods.items():
        if entry.returns == "graph" and entry.alphas:
            warnings.append(f"config key methods.{name}.alphas has no effect: the method returns one graph")
        if entry.fdr and has_fdr(entry) is False:
            warnings.append(f"config key methods.{name}.fdr has no effect: it returns no pvalues or probabilities")
        for key in [*entry.options, *entry.tune] if entry.command else ():
            if f"{{{key}}}" not in " ".join(entry.command or ()):
                section = "tune" if key in entry.tune else "options"
                warnings.append(
                    f"config key methods.{name}.{section}.{key} has no effect: the command has no {{{key}}}"
                )
    return [WarningMessage("unused_key", cause) for cause in dict.fromkeys(warnings)]


def _useless_keys(scenario: ScenarioEntry) -> dict[str, str]:
    """Return the keys that this kind of scenario does not read, each with the reason."""
    graph = scenario.graph
    useless: dict[str, str] = {}
    if graph is None or scenario.data or scenario.like or graph.network:
        simulation = ("equations", "strength", "redraw", *EQUATION_KEYS)
        useless |= dict.fromkeys(simulation, "this scenario's data are not simulated from our equations")
    elif scenario.equations in FIELDS:
        useless |= dict.fromkeys(EQUATION_KEYS, "a field has no structural equations")
    else:
        useless["strength"] = "it is for fields, and these data come from a DAG, whose key is signal"
        if scenario.equations in MECHANISMS:
            useless["convention"] = "it is for equations that have a function on each edge"
        if scenario.noise != "student_t":
            useless["noise_df"] = "only the noise student_t has degrees of freedom"
    if not scenario.generator:
        useless["options"] = "they are for a generator"
    if not scenario.data:
        useless["graph.directed"] = "it describes the edge list that comes with a data file"
    elif graph and not scenario.samples:
        useless["replicates"] = "without samples, the whole file is the one data set"
    return useless
