"""design.md and design.tex: the study in the ADEMP order of Morris, White and Crowther (2019)."""

import shlex

from spacejam.core.errors import counted, series
from spacejam.core.files import write_text
from spacejam.core.types import Json
from spacejam.methods import NAMED, find_method
from spacejam.study import store
from spacejam.study.citations import our_references, read_reference
from spacejam.study.config.method_entry import Alphas, Grid, MethodEntry
from spacejam.study.config.scenarios import Scenario
from spacejam.study.config.variants import value_text
from spacejam.study.control.fingerprints import file_digest
from spacejam.study.csv_files import Row, read_rows
from spacejam.study.references import described
from spacejam.study.score.metrics import METRICS
from spacejam.study.score.prediction import LEARNER
from spacejam.study.write import views
from spacejam.study.write.markup import Bold, Citation, Formula, latex_text, markdown_text
from spacejam.study.write.mechanisms import mechanism
from spacejam.study.write.outline import MethodOutline, Outline
from spacejam.study.write.prose import Prose, maths, quoted_docstring, rendered

Sections = dict[str, list[Prose]]  # paragraphs, by heading
Rows = list[Row]  # of the summary

RULES = {
    "bic": "by BIC",
    "ebic": "by the extended BIC",
    "cv": "by five-fold cross-validation",
    "refit": "by an extended BIC of the graphs refitted with no penalty",
    "stars": "by StARS",
    "stability": "by stability selection",
    "fdr": "to keep the expected share of false edges within {level}",
    "usual": "at its authors' usual setting",
    "held_out": "by the best mean F1 on ten further data sets, which are not scored",
    "oracle": "by an oracle, as the best F1 on the scored data set itself, which no user could do",
}


def sections(study: Outline, summary: Rows) -> Sections:
    """Return the design. The `summary` says what only a run can: each method's own rule, and who was included."""
    names = list(dict.fromkeys(row["method"] for row in summary))
    by_method = {name: [row for row in summary if row["method"] == name] for name in names}
    rules = {_rule(study.methods.get(row["method"]), row) for row in summary}
    shared = rules.pop() if len(rules) == 1 and len(names) > 1 else ""
    return {
        "Aims": [_aims(summary)],
        "Data-generating mechanisms": [
            *([Bold(f"{study.look['sweeps'][name]}."), " ", *mechanism(own)] for name, own in study.sweeps.items()),
            [f"All random numbers follow from the seed {study.config.seed}. Every method sees the same data sets."],
        ],
        "Targets": [_targets(study, summary)],
        "Methods": [
            *(
                (_method if name in study.methods else _included)(study, rows, not shared)
                for name, rows in by_method.items()
            ),
            [f"Each method's one graph is chosen {shared}. " if shared else "", *_shared_by_methods(study, summary)],
        ],
        "Performance measures": [_measures(study)],
    }


def _aims(summary: Rows) -> Prose:
    parts = []
    for has_truth in (True, False):
        rows = [row for row in summary if (row["scored_graph"] != "none") == has_truth]
        methods = counted(len({row["method"] for row in rows}), "method")
        where = counted(len({row["scenario"] for row in rows}), "scenario")
        if rows and has_truth:
            parts.append(f"We compare how well a known graph is recovered from data by {methods}, in {where}. ")
        elif rows:
            parts.append(f"We compare the graphs that {methods} find in real data, in {where}. ")
    return parts


def _rule(method: MethodOutline | None, row: Row) -> str:
    """Say how a method chose its graph in one scenario; nothing if it has no choice to make."""
    name = row["chosen_by"]
    if not name or (row["returns"] == "graph" and not (method and method.entry.tune)):
        return ""
    if name == "held_out" and method and method.rules.get(row["scenario"]) == "own":
        return "by its loss on held-out rows"
    level = f"{100 * float(row['fdr'] or 'nan'):g}%"
    if name == "fdr" and row["returns"] == "pvalues":
        return f"by Benjamini and Hochberg's rule at {level}"
    return RULES[name].format(level=level) if name in RULES else f"by its own rule, {name}"


def _where(sweeps: list[str], study: Outline) -> str:
    if set(sweeps) == study.sweeps.keys():
        return "In every scenario"
    return "In " + series(f"“{study.look['sweeps'][name]}”" for name in sweeps)


def _targets(study: Outline, summary: Rows) -> Prose:
    with_undirected = {row["scenario"] for row in summary if not views.holds(row, "directed")}
    by_graph: dict[str, list[str]] = {}
    off_target: dict[tuple[str, str], Rows] = {}
    is_apart = False
    for row in summary:
        if views.holds(row, "directed") and row["scenario"] in with_undirected:
            is_apart = True
        else:
            by_graph.setdefault(row["scored_graph"], []).append(row["sweep"])
        if views.holds(row, "off_target"):
            off_target.setdefault((row["target"], row["scored_graph"]), []).append(row)
    parts = []
    for graph, where in by_graph.items():
        target = views.NO_TRUTH if graph == "none" else f"the target is {views.TRUTHS[graph]}."
        parts.append(f"{_where(where, study)}, {target} ")
    if is_apart:
        parts.append("Directed methods are scored against the DAG instead, and are ranked apart. ")
    for (target, graph), rows in off_target.items():
        names = series(f"“{study.look['styles'][row['method']]['label']}”" for row in rows)
        parts.append(
            f"Where {views.GRAPHS[graph]} is scored, some of what these methods rightly find counts as wrong, as they "
            f"aim at {views.GRAPHS[target]}: {names}. "
        )
    return parts


def _method(study: Outline, rows: Rows, states_rule: bool) -> Prose:
    name = rows[0]["method"]
    method = study.methods[name]
    entry = method.entry
    code = f"the command “{shlex.join(entry.command)}”" if entry.command else f"“{entry.use}”"
    file = (entry.use or "").rpartition(":")[0]
    version = f"from {method.version}" if method.version else ""
    if file and (digest := file_digest(file)):
        version = f"(SHA-256 {digest[:8]})"
    parts = [Bold(f"{study.look['styles'][name]['label']}."), " ", *_definition(entry)]
    parts.append(f"We run {code} {version}".rstrip() + f"{_options(entry)}. ")
    if entry.tune:
        tried = (f"{key} = {series(map(value_text, values), 'or')}" for key, values in entry.tune.items())
        parts.append(f"It is tuned over {series(tried)}. ")
    parts.append(_grid(entry.alphas, rows[0]["returns"], method.has_grid))
    return parts + _how_it_chooses(method, rows, states_rule)


def _how_it_chooses(method: MethodOutline | None, rows: Rows, states_rule: bool) -> Prose:
    parts = []
    if rules := list(filter(None, (_rule(method, row) for row in rows))):
        parts += [f"Its one graph is chosen {series(rules, 'or')}. "] if states_rule else []
    elif rows[0]["returns"] != "graph" and any(row["replicates"] != "0" for row in rows):
        parts.append("It has no rule of selection here, so only its ranking of the pairs is scored. ")
    if any(row["told_order"] == "True" for row in rows):
        parts.append("It is told the causal order. ")
    return parts


def _definition(entry: MethodEntry, is_here: bool = True) -> Prose:
    """Say what a method is, and cite it. A user's is defined by its docstring, if its code `is_here`."""
    use = entry.use or ""
    cited = [read_reference(entry.cite)] if entry.cite else []
    if use in NAMED:
        sentence = " ".join((find_method(use).function.__doc__ or "").split("\n\n")[0].split())
        sentence = sentence.removeprefix("Control: ")  # its label says so
        sentence = sentence[0].upper() + sentence[1:]
        cited = our_references().get(use, []) + cited
        return [sentence.removesuffix("."), *([" ", Citation(cited)] if cited else []), ". "]
    has_docstring = is_here and ":" in use and (use.rpartition(":")[0].endswith(".py") or not entry.python)
    return [
        quoted_docstring(use) if has_docstring else "",
        *(["It is from the literature ", Citation(cited), ". "] if cited else []),
    ]


def _grid(alphas: Alphas | None, returns: str, has_own: bool) -> str:
    if returns != "path":
        what = "p-values" if returns == "pvalues" else returns
        return "It gives one graph. " if returns == "graph" else f"It gives {what} for the pairs. "
    if isinstance(alphas, Grid):
        return f"Its path has {alphas.count} penalties from {alphas.start:g} to {alphas.to:g}. "
    if isinstance(alphas, list):
        return f"Its path has {len(alphas)} penalties from {max(alphas):g} to {min(alphas):g}. "
    if alphas:
        return f"Its path has the penalties of {alphas}. "
    return "Its path has a fixed grid. " if has_own else "Its path has a pilot's grid. "


def _included(study: Outline, rows: Rows, states_rule: bool) -> Prose:
    entry = study.included.get(rows[0]["method"])
    label = study.look["styles"][rows[0]["method"]]["label"]
    origin = described(rows[0]["included_from"])
    source = f"Its results on the same data sets are from {origin}, and were timed on another machine."
    what = [*_definition(entry, is_here=False), f"It is “{entry.use}”{_options(entry)}. "] if entry else []
    return [Bold(f"{label}."), " ", *what, *_how_it_chooses(None, rows, states_rule), source]


def _options(entry: MethodEntry) -> str:
    options = [f"{key} = {value_text(value)}" for key, value in entry.options.items()]
    return f", with {series(options)}" if options else ""


def _shared_by_methods(study: Outline, summary: Rows) -> Prose:
    parts = []
    paths = {row["method"] for row in summary if row["returns"] == "path"}
    if any(name in paths and not one.has_grid and one.entry.alphas is None for name, one in study.methods.items()):
        parts.append(
            "A pilot's grid has 100 penalties, found on a further data set, from the empty graph to about twice as "
            "many false edges as true ones. A rule of selection follows the path past it where it has to. "
        )
    seen: dict[str, list[str]] = {}
    for scenario in study.scenarios:
        seen.setdefault(_as_seen(scenario), []).append(scenario.sweep)
    parts += [f"{_where(where, study)}, methods see the columns {how}. " for how, where in seen.items()]
    if any(row["gaps"] == "column medians" for row in summary):
        parts.append("For a method that takes no missing values, each is replaced by its column's median. ")
    versions = series(f"{name} {version}" for name, version in study.versions.items())
    return [*parts, f"The study ran with {versions}."]


def _as_seen(scenario: Scenario) -> str:
    if scenario.source.scores_arrows:
        return "standardised and in a random order"
    order = "in a random order" if scenario.shuffle else "in their own order"
    return f"{order}, and the continuous ones at unit variance" if scenario.source.scales == "unit" else order


def _measures(study: Outline) -> Prose:
    ranking: dict[str, list[str]] = {}
    for scenario in study.scenarios:
        ranking.setdefault(scenario.rank_by, []).append(scenario.sweep)
    own = study.config.metrics
    labels = {name: metric.label for name, metric in METRICS.items()} | study.look["metrics"]
    parts = [f"{_where(where, study)}, methods are ranked by “{labels[name]}”. " for name, where in ranking.items()]
    shown = [plot.y for plot in study.config.figures if plot.y]
    shown += [name for table in study.config.tables for name in table.metrics]
    usual = [] if ranking.keys() == {"prediction_error"} else ["f1", "fdp"]
    for name in dict.fromkeys([*ranking, *usual, *shown, *own]):
        if name in own:
            parts += [f"{labels[name]} is computed by {own[name].use}. ", quoted_docstring(own[name].use)]
        elif name in METRICS:
            parts.append(f"{labels[name]} is {METRICS[name].meaning}. ")
        if name == "prediction_error":
            parts.append(f"{LEARNER} ")
    return parts + maths(
        r"We report the mean over the $R$ data sets, with its Monte Carlo standard error $\mathrm{sd} / \sqrt{R}$. "
        "Methods are ranked by that mean. One is tied with the first if Student's paired test cannot tell them apart "
        f"at the 5% level, after Holm's correction for all pairs in the ranking. {views.FAILURES}"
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


def as_bibtex(design: Sections) -> str:
    """Return the entries that the design cites."""
    parts = [part for paragraphs in design.values() for own in paragraphs for part in own]
    entries = {one.key: one.bibtex for part in parts if isinstance(part, Citation) for one in part.references}
    return "\n".join(f"{entry}\n" for entry in entries.values())


def for_the_page(design: Sections, study: Outline) -> Json:
    """Return the sections, and each scenario's own paragraph, with the kind of each part. Formulas become MathML."""
    from latex2mathml.converter import convert

    def described(part: str) -> list[str]:
        if isinstance(part, Formula):
            return ["math", convert(part)]
        return ["bold" if isinstance(part, Bold) else "text", str(part)]

    sections = {heading: [list(map(described, parts)) for parts in own] for heading, own in design.items()}
    scenarios = dict(zip(study.sweeps, sections["Data-generating mechanisms"], strict=False))
    return {"sections": sections, "scenarios": scenarios}


def write_record(
    summary: str, run: str, design_md: str, design_tex: str, design_json: str, references: str, outline: Outline
) -> None:
    """Write run.json, and the study's design in prose with its references."""
    config = outline.config.model_dump(mode="json", by_alias=True)
    record = {"seed": outline.config.seed, "versions": outline.versions, "config": config, "look": outline.look}
    store.write_json(run, record)
    written = sections(outline, read_rows(summary))
    write_text(as_markdown(written), design_md)
    write_text(as_latex(written), design_tex)
    write_text(as_bibtex(written), references)
    store.write_json(design_json, for_the_page(written, outline), indent=None)
