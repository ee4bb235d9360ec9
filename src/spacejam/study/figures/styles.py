"""One label, colour and line for each method, in every figure. The colours are Okabe and Ito's, and Tol's."""

from itertools import product
from typing import TYPE_CHECKING

from spacejam.study.config.schema import Config
from spacejam.study.config.variants import described

if TYPE_CHECKING:  # planning a study must not wait for Matplotlib
    from spacejam.plots.style import Style, Styles

SIZES = {"samples": "Samples (n)", "nodes": "Variables (d)", "graph.nodes": "Variables (d)"}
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
    "partial_correlation": ("Partial correlation", "#000000", "--"),
    "latent_glasso": ("Latent graphical lasso", _SKY, "-."),
    "gies": ("GIES", "#332288", "-."),
    "pcmci": ("PCMCI+", _ORANGE, "--"),
    "topic": ("TOPIC", "#44AA99", "-"),
    "dagma": ("DAGMA", "#44AA99", "--"),
    "pc_kci": ("PC, kernel tests", "#999933", ":"),
    "pc_rcot": ("PC, RCoT", "#999933", "--"),
    "direct_lingam": ("DirectLiNGAM", "#AA4499", "--"),
    "topic_linear": ("TOPIC, with lines", "#44AA99", ":"),
    "empty": ("Control: no edges", "#AAAAAA", "-"),
    "full": ("Control: all edges", "#555555", "-"),
    "random": ("Control: random", "#AAAAAA", "--"),
    "var_sort": ("Control: sort by variance", "#AAAAAA", ":"),
    "order_cheat": ("Control: cheat by order", "#555555", "--"),
    "variance_cheat": ("Control: cheat by variance", "#555555", ":"),
    "sign_cheat": ("Control: cheat by sign", "#555555", "-."),
    "r2_sort": ("Control: sort by R²", "#AAAAAA", "-."),
}
_RULES = {
    "own": "own rule",
    "bic": "BIC",
    "ebic": "EBIC",
    "cv": "CV",
    "refit": "refitted BIC",
    "stars": "StARS",
    "fdr": "FDR",
    "held_out": "held out",
}
_LINES = ["-", "--", ":", "-."]
_SPARE = list(product(["-.", "--", ":"], ["#882255", "#999933", "#44AA99", "#AA4499", "#777777"]))


def styles(config: Config, names: list[str]) -> "Styles":
    """Return the style of each method, or of an entry that `vary` wrote out. Users' methods take the spare ones."""
    return {name: _style(config, name) for name in names}


def default_styles(names: list[str]) -> "Styles":
    """Return styles for the methods of a study that stored none."""
    spare = {name: (name, *_SPARE[index % len(_SPARE)][::-1]) for index, name in enumerate(names)}
    chosen = {name: _KNOWN.get(name, spare[name]) for name in names}
    return {name: {"label": label, "color": color, "linestyle": line} for name, (label, color, line) in chosen.items()}


def _style(config: Config, name: str) -> "Style":
    """Return a competitor's style. The rules of one method share its colour, and an oracle is always called one."""
    method = config.method_of(name)
    style = _method_style(config, method)
    competitors = config.competitors(method)
    rule = competitors[name].rule if name in competitors else None
    if name != method:
        style["linestyle"] = _LINES[list(competitors).index(name) % len(_LINES)]
    if rule and (name != method or rule == "oracle"):
        style["label"] += f" ({_RULES.get(rule, rule)})"
    return style


def _method_style(config: Config, name: str) -> "Style":
    siblings: dict[str, list[str]] = {}
    for method, variant in config.variants.items():
        siblings.setdefault(variant.base, []).append(method)
    base, values = config.variants.get(name, (name, {}))
    entry = config.entry(siblings[base][0] if base in siblings else name)
    others = [
        other
        for other in [*config.methods, *siblings, *config.included]
        if other not in _KNOWN or other in config.variants
    ]
    if name in others:
        line, color = _SPARE[others.index(name) % len(_SPARE)]
    else:
        _, color, line = _KNOWN.get(name, (name, *_SPARE[-1][::-1]))
    if values and entry.color:  # the variants share the colour, so their lines must differ
        line = _LINES[siblings[base].index(name) % len(_LINES)]
    label = config.included.get(name) or entry.label or _KNOWN.get(base, (base,))[0]
    return {"label": label + described(values), "color": entry.color or color, "linestyle": line}
