"""Which parts of a config are the paper's, and so can speak to its claims."""

from typing import Any

from spacejam.methods import BUILT_IN, find_method
from spacejam.study.config.designs import Design
from spacejam.study.config.schema import MethodEntry

# Equations, copies of the graph, and samples.
SCENARIOS = {"nonlinear": ("cubic", 1, 50), "gaussian": ("linear", 1, 50), "screening": ("cubic", 5, 250)}
# Other names stand for the built-in with its defaults.
VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "spacejam_cubic": ("spacejam", {}),
    "spacejam_quadratic": ("spacejam", {"basis": "quadratic"}),
    "spacejam_odd": ("spacejam", {"basis": "odd"}),
    "spacejam_screen_50": ("spacejam", {"screen": 0.5}),
    "spacejam_screen_63": ("spacejam", {"screen": 0.63}),
    "space_sigma": ("space", {"weighting": "sigma"}),
    "space_degree": ("space", {"weighting": "degree"}),
}


def is_papers_scenario(name: str, design: Design) -> bool:
    recipe, graph = design.recipe, design.recipe.graph
    common = graph.family, graph.nodes, 80 if graph.edges is None else graph.edges, recipe.noise, recipe.truth
    nuisances = recipe.hidden, recipe.autocorrelation, recipe.subjects, recipe.missing, recipe.interventions
    if common != ("random_dag", 100, 80, "gaussian", None) or recipe.signal != 1 or any(nuisances):
        return False
    return SCENARIOS.get(name) == (recipe.equations, graph.copies, recipe.samples)


def is_papers_method(name: str, entry: MethodEntry) -> bool:
    use, options = VARIANTS.get(name, (name, {}))
    if entry.use != use or use not in BUILT_IN:
        return False
    method = find_method(use)
    given = method.check_options(entry.options)
    modelling = {key: p.default for key, p in method.options.items() if key not in ("solver", "tol", "max_iter")}
    return all(given.get(key, default) == options.get(key, default) for key, default in modelling.items())
