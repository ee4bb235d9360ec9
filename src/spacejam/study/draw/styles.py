"""One label, colour and line for each method, in every figure. The colours are Okabe and Ito's, and Tol's."""

from itertools import product
from typing import Any

from spacejam.study.config.schema import Config

_RED, _BLUE, _SKY, _GREEN, _ORANGE, _PINK = "#D55E00", "#0072B2", "#56B4E9", "#009E73", "#E69F00", "#CC79A7"
_KNOWN = {
    "spacejam": ("SpaCE JAM", _RED, "-"),
    "spacejam_cubic": ("SpaCE JAM: x, x², x³", _RED, "-"),
    "spacejam_quadratic": ("SpaCE JAM: x, x²", _RED, "--"),
    "spacejam_odd": ("SpaCE JAM: x, x³", _RED, ":"),
    "spacejam_screen_50": ("SpaCE JAM, λ₂ = 0.5", _ORANGE, "--"),
    "spacejam_screen_63": ("SpaCE JAM, λ₂ = 0.63", _ORANGE, ":"),
    "spacejam_adaptive": ("Adaptive SpaCE JAM", _RED, "-."),
    "spacejam_dag": ("Directed SpaCE JAM", "#882255", "-"),
    "additive_search": ("Additive search", "#332288", "-"),
    "posterior": ("Posterior (infer)", "#117733", "-"),
    "neighborhood": ("Neighbourhood selection", "#000000", "-"),
    "dag_lasso": ("Directed lasso", "#777777", "-"),
    "space": ("Sparse partial correlation", _BLUE, "-"),
    "space_sigma": ("Sparse partial correlation, σ weights", _BLUE, "--"),
    "space_degree": ("Sparse partial correlation, degree weights", _BLUE, ":"),
    "glasso": ("Graphical lasso", _SKY, "-"),
    "nonparanormal": ("Nonparanormal", _PINK, "-"),
    "aracne": ("ARACNE", _ORANGE, "-"),
    "forest_density": ("Forest density", _GREEN, "--"),
    "random_forest": ("Random forests", _GREEN, "-"),
    "pc": ("PC", "#999933", "-"),
    "ges": ("GES", "#332288", ":"),
    "boss": ("BOSS", "#332288", "--"),
    "flop": ("FLOP", "#AA4499", "-"),
    "genie3": ("GENIE3", _ORANGE, "-."),
    "huge": ("huge", _SKY, "--"),
    "huge_nonparanormal": ("huge, nonparanormal", _PINK, "--"),
    "bdgraph": ("BDgraph", _BLUE, "-."),
    "correlation": ("Correlation", "#000000", ":"),
}
_SPARE = list(product(["-.", "--", ":"], ["#882255", "#999933", "#44AA99", "#AA4499", "#777777"]))


def styles(config: Config, names: list[str]) -> dict[str, dict[str, Any]]:
    """Users' methods take the spare styles in the order of their entries."""
    others = [name for name in config.methods if name not in _KNOWN]
    found = {}
    for name in names:
        if name in _KNOWN:
            label, color, line = _KNOWN[name]
        else:
            label, (line, color) = name, _SPARE[others.index(name) % len(_SPARE)]
        found[name] = {"label": config.entry(name).label or label, "color": color, "linestyle": line}
    return found
