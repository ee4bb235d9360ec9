"""design.md and design.tex: the study in the ADEMP order of Morris, White and Crowther (2019)."""

import shlex
from typing import Any

from spacejam.core.errors import series
from spacejam.study.config.variants import value_text
from spacejam.study.control.fingerprints import file_digest
from spacejam.study.csv_files import Row
from spacejam.study.score.metrics import METRICS
from spacejam.study.write.markup import Bold, latex_text, markdown_text
from spacejam.study.write.mechanisms import mechanism
from spacejam.study.write.outline import Outline
from spacejam.study.write.prose import Prose, maths, quoted_docstring, rendered

Sections = dict[str, list[Prose]]  # paragraphs, by heading
Rows = list[Row]  # of the summary

TRUTHS = {
    "moral": "the moral graph, which joins each variable to its parents and the parents of a child to each other",
    "skeleton": "the skeleton, which is the true edges without their directions",
    "dag": "the directed graph",
    "cpdag": "the CPDAG, in which an edge has a direction only if all equivalent DAGs agree on it",
    "generated": "the generator's graph, which is moralised if it is directed",
    "given": "the undirected graph itself",
}
RULES = {
    "bic": "by BIC",
    "ebic": "by the extended BIC",
    "cv": "by five-fold cross-validation",
    "stars": "by StARS",
    "stability": "by stability selection",
    "fdr": "to keep the expected share of false edges within 10%",
    "usual": "at its authors' usual setting",
    "held_out": "by the best mean F1 on ten further data sets, which are not scored",
    "oracle": "by an oracle, as the best F1 on the scored data set itself, which no user could do",
}


def sections(study: Outline, summary: Rows) -> Sections:
    """Return the design. The `summary` says what only a run can: each method's own rule, and who was included."""
    names = list(dict.fromkeys(row["method"] for row in summary))
    own = {method["name"]: method for method in study.methods}
    by_method = {name: [row for row in summary if row["method"] == name] for name in names}
    count = sum(len(scenario["members"]) for scenario in study.scenarios)
    who = f"{len(names)} methods recover" if len(names) > 1 else "one method recovers"
    aims = f"We compare how well {who} a known graph from data, in {count} scenario"
    rules = {_rule(own.get(row["method"], {}), row) for row in summary}
    shared = rules.pop() if len(rules) == 1 and len(names) > 1 else ""
    return {
        "Aims": [[aims + "s" * (count > 1) + "."]],
        "Data-generating mechanisms": [
            *([Bold(f"{one['label']}."), " ", *mechanism(one["members"])] for one in study.scenarios),
            [f"All random numbers follow from the seed {study.config['seed']}. Every method sees the same data sets."],
        ],
        "Targets": [_targets(study, summary)],
        "Methods": [
            *(
                _method(own[name], rows, not shared) if name in own else _included(study, rows)
                for name, rows in by_method.items()
            ),
            [f"Each method's one graph is chosen {shared}. "] * bool(shared) + _shared_by_methods(study, summary),
        ],
        "Performance measures": [_measures(study)],
    }


def _rule(method: dict[str, Any], row: Row) -> str:
    """Say how a method chose its graph in one scenario; nothing if it has no choice to make."""
    name = row["chosen_by"]
    if not name or (row["returns"] == "graph" and not method.get("entry", {}).get("tune")):
        return ""
    if name == "held_out" and method.get("rule") == "own":
        return "by its loss on held-out rows"
    return RULES.get(name, f"by its own rule, {name}")


def _where(labels: list[str], study: Outline) -> str:
    return "In every scenario" if len(set(labels)) == len(study.scenarios) else f"In {series(labels)}"


def _truth(recipe: dict[str, Any]) -> str:
    is_undirected = recipe["equations"].endswith("_field") or (recipe["data"] and not recipe["graph"]["directed"])
    return "given" if is_undirected else recipe["truth"] or ("generated" if recipe["generator"] else "moral")


def _targets(study: Outline, summary: Rows) -> Prose:
    by_truth: dict[str, list[str]] = {}
    for scenario in study.scenarios:
        for member in scenario["members"]:
            by_truth.setdefault(_truth(member["recipe"]), []).append(scenario["label"])
    parts = [f"{_where(labels, study)}, the target is {TRUTHS[truth]}. " for truth, labels in by_truth.items()]
    plain = {one["name"] for one in study.scenarios if not one["members"][0]["recipe"]["truth"]}
    if any(row["directed"] == "True" and row["sweep"] in plain for row in summary):
        parts.append("Directed methods are scored against the DAG instead, and are ranked apart. ")
    return parts


def _method(method: dict[str, Any], rows: Rows, states_rule: bool) -> Prose:
    entry = method["entry"]
    code = f"the command “{shlex.join(entry['command'])}”" if "command" in entry else f"“{entry['use']}”"
    file = entry.get("use", "").rpartition(":")[0]
    version = f"from {method['version']}" if method["version"] else ""
    if file and (digest := file_digest(file)):
        version = f"(SHA-256 {digest[:8]})"
    options = series([f"{key} = {value_text(value)}" for key, value in entry.get("options", {}).items()] or [""])
    parts = [Bold(f"{method['label']}."), " ", f"{method['summary']} " * bool(method["summary"])]
    parts.append(f"We run {code}" + f" {version}" * bool(version) + f", with {options}" * bool(options) + ". ")
    if tune := entry.get("tune"):
        tried = (f"{key} = {series(map(value_text, values), 'or')}" for key, values in tune.items())
        parts.append(f"It is tuned over {series(tried)}. ")
    parts.append(_grid(entry.get("alphas"), rows[0]["returns"], method["has_grid"]))
    if states_rule and (rules := list(filter(None, (_rule(method, row) for row in rows)))):
        parts.append(f"Its one graph is chosen {series(rules, 'or')}. ")
    return parts + ["It is told the causal order. "] * any(row["told_order"] == "True" for row in rows)


def _grid(alphas: Any, returns: str, has_own: bool) -> str:
    if returns != "path":
        return "It gives one graph. " if returns == "graph" else f"It gives {returns} for the pairs. "
    if isinstance(alphas, dict):
        return f"Its path has {alphas.get('count', 100)} penalties from {alphas['from']:g} to {alphas['to']:g}. "
    if isinstance(alphas, list):
        return f"Its path has {len(alphas)} penalties from {max(alphas):g} to {min(alphas):g}. "
    if alphas:
        return f"Its path has the penalties of {alphas}. "
    return "Its path has a fixed grid. " if has_own else "Its path has a pilot's grid. "


def _included(study: Outline, rows: Rows) -> Prose:
    label = study.look["styles"][rows[0]["method"]]["label"]
    source = (
        f"Its results on the same data sets are from {rows[0]['included_from']}, and were timed on another machine."
    )
    return [Bold(f"{label}."), " ", source]


def _shared_by_methods(study: Outline, summary: Rows) -> Prose:
    parts = []
    paths = {row["method"] for row in summary if row["returns"] == "path"}
    if any(one["name"] in paths and not one["has_grid"] and "alphas" not in one["entry"] for one in study.methods):
        parts.append(
            "A pilot's grid has 100 penalties, found on a further data set, from the empty graph to about twice as "
            "many false edges as true ones. A rule of selection follows the path past it where it has to. "
        )
    members = [(one["label"], member) for one in study.scenarios for member in one["members"]]
    arrows = [label for label, member in members if member["recipe"]["truth"] in ("dag", "cpdag")]
    if shuffled := [label for label, member in members if member["shuffle"] and label not in arrows]:
        parts.append(f"{_where(shuffled, study)}, methods see the columns in a random order. ")
    if arrows:
        parts.append(f"{_where(arrows, study)}, methods see the columns standardised and in a random order. ")
    if any(row["gaps"] == "column medians" for row in summary):
        parts.append("For a method that takes no missing values, each is replaced by its column's median. ")
    versions = series(f"{name} {version}" for name, version in study.versions.items())
    return [*parts, f"The study ran with {versions}."]


def _measures(study: Outline) -> Prose:
    ranking: dict[str, list[str]] = {}
    for scenario in study.scenarios:
        for member in scenario["members"]:
            ranking.setdefault(member["rank_by"], []).append(scenario["label"])
    own = study.config["metrics"]
    labels = {name: metric.label for name, metric in METRICS.items()} | study.look["metrics"]
    parts = [f"{_where(where, study)}, methods are ranked by “{labels[name]}”. " for name, where in ranking.items()]
    for name in dict.fromkeys([*ranking, "f1", *(plot["y"] for plot in study.config["figures"]), *own]):
        if name in own:
            parts += [f"{labels[name]} is computed by {own[name]['use']}. ", quoted_docstring(own[name]["use"])]
        elif name in METRICS:
            parts.append(f"{labels[name]} is {METRICS[name].meaning}. ")
    return parts + maths(
        "A failed fit counts as the empty graph, with all pairs tied. We report the mean over the $R$ data sets, with "
        r"its Monte Carlo standard error $\mathrm{sd} / \sqrt{R}$. Two methods are compared by Student's paired 95% "
        "interval, and the $p$-values of a scenario's pairs are corrected by Holm's method."
    )


def as_markdown(design: Sections) -> str:
    blocks = ["# Design of the study"]
    for heading, paragraphs in design.items():
        blocks += [f"## {heading}", *(rendered(parts, markdown_text) for parts in paragraphs)]
    return "\n\n".join(blocks) + "\n"


def as_latex(design: Sections) -> str:
    """Return text to `\\input`, which needs no package."""
    blocks = [
        f"\\paragraph{{{heading}.}}\n" + "\n\n".join(rendered(parts, latex_text) for parts in paragraphs)
        for heading, paragraphs in design.items()
    ]
    return "\\begin{sloppypar}\n" + "\n\n".join(blocks) + "\n\\end{sloppypar}\n"
