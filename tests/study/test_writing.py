"""The table, the design and the figures that a study writes for a paper."""

from contextlib import chdir

import numpy as np
import pytest
from helpers import needs_latex, rules_of, run_in, typeset
from markdown_it import MarkdownIt
from matplotlib.figure import Figure

from spacejam import InputError
from spacejam.study.config.loading import parse_config
from spacejam.study.control.staleness import inputs_and_params
from spacejam.study.figures.drawing import draw
from spacejam.study.write.markup import latex_text
from spacejam.study.write.table import with_error

NAME = r"a_b 50% & #1 {x} α ≥ Δ $y$ \input{f} <i> ~ ^ é 图"
CODE = '''
import networkx as nx
import numpy as np

def fit(X, power=1):
    if len(X) == 30 and X[0, 0] > 0:
        raise ValueError("no")
    return np.abs(np.corrcoef(X.T**power))

def generate(samples, rng):
    """Two_variables & 100% noise, with β = 2."""
    X = rng.normal(size=(samples, 3))
    X[:, 1] += 2 * X[:, 0]
    return X, nx.DiGraph([(0, 1)])
'''
METHODS = ["mine", "neighborhood", "dag_lasso", "empty"]
CONFIG = {
    "replicates": 4,
    "leaderboard": True,
    "methods": {"mine": {"use": "mine.py:fit", "returns": "scores", "label": NAME, "vary": {"power": [1, 3]}}},
    "scenarios": {
        "size": {"label": NAME, "graph": {"family": "hub", "nodes": [6, 12]}, "samples": [30, 90], "methods": METHODS},
        "weak": {
            "graph": {"family": "chain", "nodes": 6},
            "samples": 50,
            "vary": {"signal": [0.3, 1]},
            "methods": METHODS[:2],
        },
        "field": {
            "graph": {"family": "lattice", "nodes": 9},
            "equations": "nonparanormal_field",
            "samples": 50,
            "methods": "mine",
        },
        "own": {"generator": "mine.py:generate", "samples": 50, "methods": "mine"},
    },
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_in(tmp_path_factory.mktemp("study"), CODE, CONFIG)


@pytest.mark.parametrize(
    ("mean", "error", "text"),
    [
        (0.63412, 0.0123, "0.63 (0.01)"),
        (0.63412, 0.0042, "0.634 (0.004)"),
        (0.63412, 0.0097, "0.63 (0.01)"),
        (1234.5, 27.0, "1230 (30)"),
        (-0.001, 0.2, "0.0 (0.2)"),
        (1.0, 0.0, "1.00 (0)"),
        (0.63412, np.nan, "0.63"),
    ],
)
def test_a_mean_has_no_more_digits_than_its_error_allows(mean, error, text):
    assert with_error(mean, error) == text


def test_the_table_is_split_and_marks_the_best_and_the_failures(results):
    text = (results.folder / "table.md").read_text()
    assert "(1 of 2)" in text and max(line.count(" | ") for line in text.splitlines()) <= 5
    for row in results.summary.itertuples():
        cell = with_error(row.score, row.score_se) + f", {row.failures} failed" * bool(row.failures)
        assert (f"**{cell}" if row.score_diff == 0 else cell) in text
    assert results.summary["failures"].any()


def test_the_design_follows_the_config_in_the_ademp_order(results):
    text = (results.folder / "design.md").read_text()
    headings = [line[3:] for line in text.splitlines() if line.startswith("## ")]
    assert headings == ["Aims", "Data-generating mechanisms", "Targets", "Methods", "Performance measures"]
    for fact in (
        "$n$ = 30 or 90",
        "$d$ = 6 or 12",
        "$s$ = 0.3 or 1",
        "b_3 x^3",
        r"\tanh",
        "power = 3",
        "by an extended BIC",
        "2013",
    ):
        assert fact in text
    assert r"Two\_variables \& 100% noise, with β = 2." in text


@pytest.mark.parametrize("name", ["table.md", "design.md", "ranking.md"])
def test_names_stay_text_in_markdown(results, name):
    page = MarkdownIt("commonmark").enable("table").render((results.folder / name).read_text())
    assert NAME.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;") in page


@needs_latex
def test_the_latex_compiles_with_no_package_and_fits_the_page(results):
    typeset(results.folder, "design", "table", "ranking")


def test_a_plot_shows_the_scores_in_which_failures_count(results):
    figure = results.plot("samples", "average_precision", panel="nodes", methods=["mine_power_1", "empty"])
    assert [ax.get_title() for ax in figure.axes] == ["d = 6", "d = 12"] and figure.get_figwidth() == 7
    expected = results.summary.query("method == 'mine_power_1' and sweep == 'size' and nodes == 12")
    np.testing.assert_allclose(figure.axes[1].lines[0].get_xydata(), expected[["samples", "score"]])
    assert "failed)" in figure.legends[0].get_texts()[0].get_text()


def test_plots_of_a_varied_key_an_option_and_a_cost(results):
    assert results.plot("signal", "f1").get_figwidth() == 3.4
    (line,) = results.plot("power", "auroc", scenarios=["own"]).axes[0].lines
    assert line.get_xdata().tolist() == [1, 3]
    ax = Figure().subplots()
    assert results.plot("signal", "cpu_seconds", ax=ax) is ax.figure and ax.get_yscale() == "log"


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"x": "sample", "y": "f1"}, "Did you mean 'samples'"),
        ({"x": "samples", "y": "f2"}, "unknown metric"),
        ({"x": "samples", "y": "f1", "methods": ["nobody"]}, "unknown method"),
    ],
)
def test_a_bad_plot_is_named_in_python_and_in_a_config(results, keywords, message):
    with pytest.raises(InputError, match=message):
        results.plot(**keywords)
    with chdir(results.folder.parent), pytest.raises(InputError, match=f"config key figures: .*{message}"):
        parse_config(CONFIG | {"figures": [keywords]})


@pytest.mark.filterwarnings("ignore:Glyph")
def test_no_figure_drops_a_scenario_or_a_method(results):
    def drawn(name):
        inputs, params = inputs_and_params(rules.figure, {"figure": name})
        return draw(params["picture"], **inputs)

    with chdir(results.folder.parent), rules_of(CONFIG | {"figures": [{"kind": "sweep"}]}) as rules:
        board, times, sweep = map(drawn, ("leaderboard", "accuracy_time", "scenarios/size_sweep"))
    for figure in (board, times):
        assert sum(len(ax.containers) for ax in figure.axes) == len(results.summary)
    assert sweep.axes[0].get_ylabel() == "Average precision"
    costs = [ax for ax in sweep.axes if ax.get_ylabel() in ("CPU seconds", "Peak memory (MB)")]
    assert len(costs) == 8 and {(ax.get_xscale(), ax.get_yscale()) for ax in costs} == {("log", "log")}


@needs_latex
def test_every_character_compiles_with_no_package(tmp_path):
    lines = (latex_text(" ".join(map(chr, range(start, start + 2)))) for start in range(0, 0x2C00, 2))
    (tmp_path / "characters.tex").write_text("\n\n".join(f"a{line}" for line in lines))
    typeset(tmp_path, "characters")
