"""Which parts of a config are the paper's, and so can speak to its claims."""

from spacejam.core.types import Options
from spacejam.methods import BUILT_IN, find_method
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.config.scenarios import Scenario
from spacejam.study.config.sources import FromGraph

# Equations, copies of the graph, and samples.
SCENARIOS = {"nonlinear": ("cubic", 1, 50), "gaussian": ("linear", 1, 50), "screening": ("cubic", 5, 250)}
# Other names stand for the built-in with its defaults.
VARIANTS: dict[str, tuple[str, Options]] = {
    "spacejam_cubic": ("spacejam", {}),
    "spacejam_quadratic": ("spacejam", {"basis": "quadratic"}),
    "spacejam_odd": ("spacejam", {"basis": "odd"}),
    "spacejam_screen_50": ("spacejam", {"screen": 0.5}),
    "spacejam_screen_63": ("spacejam", {"screen": 0.63}),
    "space_sigma": ("space", {"weighting": "sigma"}),
    "space_degree": ("space", {"weighting": "degree"}),
}


def is_papers_scenario(name: str, scenario: Scenario) -> bool:
    if not isinstance(source := scenario.source, FromGraph):
        return False
    graph = source.graph
    common = graph.family, graph.nodes, 80 if graph.edges is None else graph.edges, source.noise, source.truth
    nuisances = source.hidden, source.autocorrelation, source.subjects, source.missing, source.interventions
    if common != ("random_dag", 100, 80, "gaussian", None) or source.signal != 1 or any(nuisances):
        return False
    return SCENARIOS.get(name) == (source.equations, graph.copies, source.samples)


def is_papers_method(name: str, entry: MethodEntry) -> bool:
    use, options = VARIANTS.get(name, (name, {}))
    if entry.use != use or use not in BUILT_IN:
        return False
    method = find_method(use)
    given = method.check_options(entry.options)
    modelling = {key: p.default for key, p in method.options.items() if key not in ("solver", "tol", "max_iter")}
    return all(given.get(key, default) == options.get(key, default) for key, default in modelling.items())
