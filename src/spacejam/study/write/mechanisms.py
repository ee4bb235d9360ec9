"""A scenario's data-generating mechanism, in words and formulas."""

from collections.abc import Sequence
from typing import Any

from spacejam.core.contract.addresses import load_object
from spacejam.core.errors import InputError, series
from spacejam.simulate.equations import CUBIC_SPREAD, SET_SPREAD, SET_TO, takes_all_parents
from spacejam.simulate.fields import SWEEPS
from spacejam.study.config.scenarios import Scenario
from spacejam.study.config.sources import FromBenchmark, FromGenerator, FromGraph, FromTable, FromTwin, Source
from spacejam.study.config.variants import value_text
from spacejam.study.data.subsamples import SEEN_SHARE
from spacejam.study.write.formulas import FORMULAS, NOTATION
from spacejam.study.write.prose import Prose, maths, quoted_docstring
from spacejam.study.write.twins import LIMITS_OF_A_TWIN

GRAPHS = {
    "random_dag": "a DAG whose edges are drawn uniformly among the pairs",
    "cluster": "a DAG whose edges are drawn uniformly among the pairs within groups",
    "scale_free": "a DAG that grows by preferential attachment",
    "hub": "a DAG in which one hub is the parent of all others in its group",
    "chain": "a chain",
    "lattice": "a square lattice",
}
NOISES = {
    "gaussian": r"$\varepsilon_j \sim N(0, 1)$",
    "uniform": r"$\varepsilon_j \sim U(-\sqrt{3}, \sqrt{3})$",
    "student_t": r"$\varepsilon_j$ from Student's $t$, scaled to variance 1",
}

CASE_KEYS: Any = {
    "graph": {"family", "file"},
    **dict.fromkeys("generator data benchmark like equations noise convention redraw signs".split(), True),
}
TWIN = (
    "Each variable's normal score is a regression on its parents, plus the residual of a real row with similar "
    "parents, and is then mapped to the table's own margin."
)


def mechanism(sweep: list[Scenario]) -> Prose:
    """Describe a sweep. Where its scenarios differ in more than numbers, as in their equations, each is a case."""
    cases: dict[str, list[Source]] = {}
    for scenario in sweep:
        cases.setdefault(scenario.source.model_dump_json(include=CASE_KEYS), []).append(scenario.source)
    parts: Prose = []
    for index, alike in enumerate(cases.values()):
        if len(cases) > 1:
            parts.append(f"Case {index + 1}. ")
        parts += _source(alike) + _afterwards(alike)
    for key in sweep[0].varied:
        parts.append(f"The setting {key} takes the values {series(value_text(one.varied[key]) for one in sweep)}. ")
    count = series((scenario.replicates for scenario in sweep), "or")
    crossed = f"each of the {len(sweep)} combinations" if len(sweep) > 1 else "it"
    return [*parts, f"There {'is 1 data set' if count == '1' else f'are {count} data sets'} for {crossed}. "]


def _values(sources: Sequence[Source], key: str) -> str:
    return series((getattr(source, key) for source in sources), "or")


def _source(sources: list[Any]) -> Prose:
    """Describe sources of one kind."""
    first: Source = sources[0]
    rows = [*maths("A data set has $n$ = "), f"{_values(sources, 'samples')} rows. "] if first.samples else []
    match first:
        case FromGraph() if first.graph.network:
            return [f"The data are drawn from the Bayesian network {first.graph.network}. ", *rows]
        case FromGraph():
            return _graph(sources) + (_equations(sources) if first.has_dag else _field(sources)) + rows
        case FromGenerator(generator=generator):
            options = series((value_text(source.options) for source in sources), "or")
            given = f", with the options {options}" if first.options else ""
            return [f"The data come from the function {generator}{given}. ", quoted_docstring(generator), *rows]
        case FromTable() if first.has_truth:
            drawn = "Rows are drawn from it without replacement. " if first.samples else ""
            return [f"The data are the table {first.data}, and the true graph is {first.graph.file}. {drawn}", *rows]
        case FromTable(data=table):
            size = f"{_values(sources, 'samples')} rows" if first.samples else f"{SEEN_SHARE:.0%} of the rows"
            return [
                f"The data are the table {table}, whose graph is not known. Each method's graph is from all its rows. "
                f"A data set is a random {size}, and the others are kept for prediction. "
            ]
        case FromBenchmark(folders=folders):
            return [f"The data sets and their true graphs are the {len(folders)} in the folder {first.benchmark}. "]
        case FromTwin():
            authors = _values(sources, "author")
            graph = f"in {first.graph.file}" if first.graph.file else f"that {authors} finds in that table"
            return [
                f"The data are drawn from a twin of the table {first.like}, on the DAG {graph}. {TWIN} ",
                f"{LIMITS_OF_A_TWIN} ",
                *rows,
            ]


def _graph(sources: list[FromGraph]) -> Prose:
    first, graphs = sources[0], [source.graph for source in sources]
    copies = series((graph.copies for graph in graphs), "or")
    repeated = f"It is repeated in {copies} unconnected copies. " if copies != "1" else ""
    if first.graph.file:
        return [f"The graph is that in {first.graph.file}. {repeated}"]
    family = first.graph.family or ""
    sizes = {  # each with the families that have it, and `draw_graph`'s default
        "edges": (
            ("random_dag", "cluster"),
            [round(0.8 * (one.nodes or 0)) if one.edges is None else one.edges for one in graphs],
        ),
        "groups": (("hub", "cluster"), [graph.groups or max(1, (graph.nodes or 0) // 10) for graph in graphs]),
        "parents for each new variable": (("scale_free",), [graph.attach or 1 for graph in graphs]),
    }
    having = [f"{series(values, 'or')} {name}" for name, (families, values) in sizes.items() if family in families]
    nodes = series((graph.nodes for graph in graphs), "or")
    text = f"The graph is {GRAPHS[family]}, on $d$ = {nodes} variables{f', with {series(having)}' if having else ''}. "
    again = "is drawn anew for each data set" if first.redraw else "is drawn once, for all data sets"
    return maths(text + repeated + f"Whatever is random in the graph or on its edges {again}. ")


def _field(sources: list[FromGraph]) -> Prose:
    if sources[0].equations == "ising_field":
        return maths(
            r"Its directions are dropped. The rows are spins $x_j = \pm 1$, written as 0 and 1, whose probability is "
            r"proportional to $\exp(\rho x^T A x / 2 \lambda_1(A))$, where $A$ is the adjacency matrix, "
            rf"$\lambda_1$ its largest eigenvalue and $\rho$ = {_values(sources, 'strength')}. "
            f"Each row is from {SWEEPS} Gibbs sweeps. "
        )
    text = (
        r"Its directions are dropped. The rows are Gaussian, with the precision matrix $I - \rho A / \lambda_1(A)$, "
        r"where $A$ is the adjacency matrix, $\lambda_1$ its largest eigenvalue and $\rho$ = "
        f"{_values(sources, 'strength')}. Each variable is scaled to variance 1. "
    )
    if sources[0].equations == "nonparanormal_field":
        text += (
            r"The columns then pass in turn through $e^z$, $z^3$, $\tanh(1.5 z)$ and $\mathrm{sign}(z) \sqrt{|z|}$. "
        )
    return maths(text)


def _equations(sources: list[FromGraph]) -> Prose:
    first = sources[0]
    degrees = f", with {_values(sources, 'noise_df')} degrees of freedom" if first.noise == "student_t" else ""
    noise = f"$s$ = {_values(sources, 'signal')} and independent noise {NOISES[first.noise]}{degrees}. "
    if first.equations in FORMULAS:
        return [*maths(f"{FORMULAS[first.equations]} {NOTATION} We take {noise}"), *_nuisances(sources)]
    if _is_users_mechanism(first.equations):
        source = f"Each variable with parents is the function {first.equations} of them and of its noise. "
        return [source, quoted_docstring(first.equations), *maths(f"We take {noise}"), *_nuisances(sources)]
    parts = maths(r"Each variable is $x_j = s \sum_{k \in \mathrm{pa}(j)} f_{jk}(x_k) + \varepsilon_j$, with " + noise)
    spreads = CUBIC_SPREAD**2 if first.convention == "package" else CUBIC_SPREAD
    variances = "variances {:g}, {:g} and {:g}".format(*spreads)
    named = {
        "linear": "$f_{jk}(x) = x$",
        "cubic": f"$f_{{jk}}(x) = b_1 x + b_2 x^2 + b_3 x^3$, with Gaussian coefficients of mean 0 and {variances}",
        "sinusoidal": r"$f_{jk}(x) = \sin(\omega x / \mathrm{sd}(x) + \phi)$, with $\omega \sim U(1, 2)$ and "
        r"$\phi \sim U(0, 2 \pi)$",
    }
    if first.equations in named:
        parts += maths(f"On each edge, {named[first.equations]}. ")
    else:
        parts += [f"Each edge's function comes from {first.equations}. ", quoted_docstring(first.equations)]
    rescaled = " Each variable is standardised before its children use it." if first.convention == "package" else ""
    return [
        *parts,
        f"A function's values are centred and scaled to sample variance 1.{rescaled} ",
        *_nuisances(sources),
    ]


def _is_users_mechanism(equations: str) -> bool:
    try:
        return ":" in equations and takes_all_parents(load_object(equations))
    except InputError:
        return False


def _nuisances(sources: list[FromGraph]) -> Prose:
    sentences = {
        "autocorrelation": "Along the rows, each noise is an AR(1) series with the coefficient {}. ",
        "subjects": "The rows belong to {} subjects, whose Gaussian levels take half of each noise's variance. ",
        "hidden": "There are {} hidden Gaussian causes, whose random loadings add a variance of 1 to every variable. ",
        "interventions": "In a share {} of the rows, an experiment sets one variable to "
        f"{SET_TO:g} standard deviations above its mean, with a spread of {SET_SPREAD:g}. ",
    }
    used = [key for key in sentences if any(getattr(source, key) for source in sources)]
    return [sentences[key].format(_values(sources, key)) for key in used]


def _afterwards(sources: list[Source]) -> Prose:
    parts = []
    if sources[0].signs == "random":
        parts.append("Of a random half of the columns, those that are continuous and signed are then negated. ")
    if any(source.missing for source in sources):
        parts.append(f"Each value is missing completely at random, with probability {_values(sources, 'missing')}. ")
    return parts
