"""Tables to order, citations, and what the figures and the design's text say."""

import re
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import in_this_process, needs_latex, settings_of, typeset

from spacejam import InputError
from spacejam.methods import BUILT_IN, PEERS
from spacejam.study import load_results
from spacejam.study.citations import our_references, read_reference
from spacejam.study.config.loading import parse_config
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.figures.catalogue import pictures
from spacejam.study.write.markup import latex_text

CITE = '@article{p1895, author = {Pearson, Karl}, title = "Note on {R}egression", journal = {Proc.}, year = 1895}'
CODE = '''
import numpy as np

def size(X):
    """Rank the pairs by their correlation, for £3."""
    return np.abs(np.corrcoef(X.T))

def one(X, alphas):
    for alpha in alphas:
        yield size(X) > alpha
'''
METRICS = ["recall", "fdp", "mcc", "cpu_seconds"]
SETTINGS = {
    "replicates": 6,
    "sachs": None,
    "methods": {
        "size": {"use": "mine.py:size", "returns": "scores", "select": "refit", "cite": CITE, "label": "Size, plain"},
        "one": {"use": "mine.py:one", "alphas": [0.5]},
        "loose": {"use": "glasso", "select": "bic"},
        "full": {"scenarios": ["chain"]},
    },
    "scenarios": {
        "chain": {
            "graph": {"family": "chain", "nodes": 16},
            "equations": "linear",
            "samples": [40, 150],
            "vary": {"signal": [0.5, 1]},
            "methods": ["glasso", "loose", "size", "one"],
        }
    },
    "tables": [{"name": "main", "metrics": METRICS}, {"name": "f1", "metrics": ["f1"], "digits": 3}],
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("study")):
        Path("mine.py").write_text(CODE)
        in_this_process(SETTINGS, "results/tables/main.tex", "results/tables/f1.tex", "results/index.html")
        return load_results(Path.cwd())


@pytest.fixture(autouse=True)
def in_the_study(results, monkeypatch):
    monkeypatch.chdir(results.folder.parent)


def text_of(results, name):
    return (results.folder / name).read_text()


def test_an_entry_is_the_mean_and_error_of_the_replicates(results):
    table = results.table(["f1", "mcc"], ["chain"], ["size", "glasso"], digits=3)
    assert list(table.index) == ["size", "glasso"] and table.shape == (2, 8)
    for (scenario, method), own in results.replicates.query("method in @table.index").groupby(["scenario", "method"]):
        for metric in "f1", "mcc":
            entry = table.loc[method, (scenario, metric)].rstrip("*")
            assert entry == f"{own[metric].mean():.3f} ({own[metric].sem():.3f})"


def test_the_bold_entries_are_the_ties_of_the_ranking(results):
    starred = results.table("average_precision").map(lambda text: text.endswith("*")).droplevel("metric", axis=1)
    tied = results.summary.pivot(index="method", columns="scenario", values="tied")
    pd.testing.assert_frame_equal(starred, tied.reindex_like(starred), check_dtype=False)
    listed = pd.read_csv(results.folder / "tables/main.csv")
    assert 0 < listed["tied"].sum() == text_of(results, "tables/main.tex").count(r"\textbf") < len(listed)


def test_a_sweeps_keys_are_grouped_headings(results):
    spans = re.findall(r"multicolumn\{(\d)\}\{[^ ]*\}\{\\raggedright ([^}]+)\}", text_of(results, "tables/f1.tex"))
    inner = [("1", "n = 40"), ("1", "n = 150")]
    assert spans == [("4", "chain"), ("2", "signal = 0.5"), ("2", "signal = 1"), *inner, *inner]


@needs_latex
def test_tables_and_the_design_compile_with_their_references(results):
    typeset(results.folder, "tables/main", "tables/f1", "design")


def test_a_change_to_a_table_refits_and_rescores_nothing(results):
    changed = SETTINGS | {"tables": [{"name": "main", "metrics": ["shd"], "digits": 1}]}
    files = [*results.folder.glob("fits/*/glasso/*.npz"), *results.folder.glob("scores/*/summary.csv")]
    for file in (str(file.relative_to(results.folder.parent)) for file in (files[0], files[-1])):
        assert settings_of(changed, file) == settings_of(SETTINGS, file)
    assert settings_of(changed, "results/tables/main.tex") != settings_of(SETTINGS, "results/tables/main.tex")


def test_an_unknown_name_in_a_table_gets_the_nearest(results):
    with pytest.raises(InputError, match="Did you mean 'recall'"):
        results.table("recal")


@pytest.mark.parametrize("name", [*BUILT_IN, *PEERS])
def test_every_method_of_ours_has_a_citation(name):
    assert all(re.match(r"\w", one.short) for one in our_references()[name])


def test_the_design_defines_cites_and_gives_each_rule(results):
    text = text_of(results, "design.md")
    assert "“Rank the pairs by their correlation, for £3.”" in text and "(Pearson 1895)" in text
    assert "likelihood of the correlation matrix (Friedman, Hastie and Tibshirani 2008)" in text
    assert "chosen by BIC" in text and "graphs refitted with no penalty" in text
    keys = re.findall(r"@\w+\{(\w+),", text_of(results, "references.bib"))
    assert set(keys) == set(re.findall(r"\\cite\{(\w+)\}", text_of(results, "design.tex"))) == {"p1895", "friedman2008"}


@pytest.mark.parametrize("text", ["Pearson 1895", "@article{a, title = {open}", "@article{, year = 1}"])
def test_what_is_no_bibtex_entry_is_refused(text):
    with pytest.raises(InputError, match="BibTeX"):
        read_reference(text)


@needs_latex
def test_latex_has_signs_and_exponents(tmp_path):
    text = latex_text("10⁻³ £ €")
    assert "U+" not in text and r"{^-}{\textthreesuperior}" in text, text
    (tmp_path / "text.tex").write_text(text)
    typeset(tmp_path, "text")


def test_a_built_in_chooses_as_fit_does_unless_a_rule_is_named(results):
    rules = results.summary.groupby("method")["chosen_by"].first()
    assert (rules["glasso"], rules["loose"]) == ("refit", "bic")
    assert (
        next(iter(scenarios_of(parse_config(SETTINGS | {"select": "own"})).values())).competitors["glasso"].rule
        == "own"
    )


def test_curves_mark_the_graph_that_the_table_scores(results):
    scenario = results.summary["scenario"].iloc[-1]
    (ax,) = results.figure("curves", scenario).axes
    dots = np.array([line.get_xydata()[0] for line in ax.lines if len(line.get_xydata()) == 1], float)
    own = results.replicates.query("scenario == @scenario and method == 'glasso'")
    assert np.isclose(dots, [105 * own["fpr"].mean(), 15 * own["recall"].mean()], atol=1e-3).all(axis=1).any()
    point = results.curves.query("scenario == @scenario and method == 'one'")[["false_edges", "true_edges"]]
    assert np.isclose(dots, point, atol=1e-3).all(axis=1).any()
    assert ax.get_xlim()[1] < 105 and [ax.get_xlim()[1], 15] in dots.tolist()  # the full graph is marked at the end


def test_a_run_draws_one_overview_and_what_is_asked_for():
    def drawn(**more):
        config = parse_config(SETTINGS | more)
        return set(pictures(config, scenarios_of(config)))

    assert drawn() == {"overview"}
    assert drawn(figures=[{"kind": "sweep"}]) == {"overview", "scenarios/chain_sweep"}
    assert len(drawn(figures=[{"kind": "errors", "scenarios": ["chain"]}])) == 5
    assert drawn(
        scenarios={"nonlinear": SETTINGS["scenarios"]["chain"] | {"vary": {}, "samples": 9}},
        methods={name: entry for name, entry in SETTINGS["methods"].items() if name != "full"},
    ) == {"overview", "fig2_undirected"}
