"""results/index.html, with real clicks in Chromium."""

import csv
import io
import json
from contextlib import chdir
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from helpers import in_this_process, needs_chromium, needs_latex, saved, typeset

from spacejam.study import load_results
from spacejam.study.write import page as writer

pytestmark = needs_chromium
LABEL = "</script><img src=x onerror=alert(1)> 5% & $x$"
VARIABLES = ["=1+1", "<b>b</b>", "IFN-γ", "d", "e"]
CODE = """
import numpy as np

def size(X):
    return np.abs(np.corrcoef(X.T))

def flaky(X):
    if X[0, 0] > 0:
        raise ValueError("no <b>luck</b>")
    return size(X)
"""
SETTINGS = {
    "replicates": 6,
    "sachs": None,
    "methods": {
        "size": {"use": "mine.py:size", "returns": "scores", "label": LABEL},
        "flaky": {"use": "mine.py:flaky", "returns": "scores"},
    },
    "scenarios": {
        "chain": {
            "graph": {"family": "chain", "nodes": 8},
            "equations": "linear",
            "samples": [30, 100],
            "methods": ["glasso", "size", "flaky", "random"],
        },
        "arrows": {
            "graph": {"family": "random_dag", "nodes": 6},
            "samples": 100,
            "truth": "cpdag",
            "methods": ["r2_sort", "random"],
        },
        "cohort": {"data": "cohort.csv", "methods": ["glasso", "size"]},
    },
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("study")):
        Path("mine.py").write_text(CODE)
        X = np.random.default_rng(0).normal(size=(120, 5)).cumsum(axis=1)
        pd.DataFrame(X, columns=VARIABLES).to_csv("cohort.csv", index=False)
        in_this_process(SETTINGS, "results/index.html", "results/edges.csv")
        return load_results(Path.cwd())


def visit(page, study, view=""):
    page.goto(f"{(study.folder / 'index.html').as_uri()}#{view}")


def column(page, place, table="scores"):
    return page.locator(f"#{table}-table tbody tr > :nth-child({place})").all_inner_texts()


def test_the_top_has_the_verdict_the_graph_and_each_failure_with_its_command(page, study):
    visit(page, study)
    assert "“Graphical lasso” (2 of 2)" in page.inner_text("#verdict")
    for words in "the moral graph", "the CPDAG", "rewards prediction, not truth":
        assert words in page.inner_text("#scored")
    failed = study.replicates.query("method == 'flaky' and scenario == 'chain_n30' and error.notna()")
    assert f"Failed on {len(failed)} of 6 replicates (ValueError: no <b>luck</b>" in page.inner_text("#warnings")
    assert f"spacejam replay chain_n30 flaky {failed['replicate'].min()}" in page.inner_text("#warnings")
    assert LABEL in column(page, 1) and page.locator("img").count() == 0


@pytest.mark.parametrize("metric", ["average_precision", "f1", "cpu_seconds"])
def test_the_saved_table_has_the_numbers_and_ties_of_metrics_csv(page, study, metric):
    visit(page, study)
    page.select_option("#metric", metric)
    header, *rows = csv.reader(io.StringIO(saved(page, "#scores-table >> text=Save CSV").lstrip("\ufeff")))
    assert header[1].startswith("chain, n = 30")
    (glasso,) = (row for row in rows if row[0] == "Graphical lasso")
    expected = study.metrics.set_index(["scenario", "method", "metric"]).loc["chain_n30", "glasso", metric]
    assert float(glasso[1]) == pytest.approx(expected["mean"], rel=1e-3)
    assert glasso[3] == str(expected["tied"]).lower()
    ties = study.metrics.query("scenario == 'chain_n30' and metric == @metric")["tied"].sum()
    assert page.locator("#scores-table td:nth-child(2) strong").count() == ties


def test_sorting_and_hiding_are_kept_in_the_address(page, study):
    visit(page, study)
    for _ in range(2):  # the best first, and then the worst
        page.click("#scores-sort-2")
    assert column(page, 1)[0].startswith("Control: random")
    page.click("text=Hide methods")
    page.uncheck("#hide-flaky")
    page.click("text=Hide scenarios")
    page.uncheck("#skip-arrows")
    page.select_option("#scenario", "chain_n100")
    shown, address = page.inner_text("#scores-table"), page.url
    assert "flaky" not in shown and "arrows" not in shown and "flaky" not in page.inner_text("#scenario-curves-figure")
    page.goto("about:blank")
    page.goto(address)
    assert page.inner_text("#scores-table") == shown and page.input_value("#scenario") == "chain_n100"


def test_an_address_that_names_nothing_gives_the_first_view(page, study):
    visit(page, study, "metric=constructor&scenario=%3Cb%3E&sort-scores=up-99&replicate=-1&first=x&hide=nobody")
    assert page.input_value("#scenario") == "chain_n30" and len(column(page, 1)) == study.summary["method"].nunique()


def test_the_paired_difference_is_that_of_comparisons_csv_either_way_round(page, study):
    visit(page, study, "scenario=chain_n100")
    row = study.comparisons.query("scenario == 'chain_n100' and first == 'glasso' and second == 'random'").iloc[0]
    for first, second, sign in ("glasso", "random", ""), ("random", "glasso", "−"):
        page.select_option("#first", first)
        page.select_option("#second", second)
        text = page.inner_text("#difference")
        assert f"is {sign}{row['difference']:.2f}"[:-1] in text and "“Graphical lasso” ranks ahead" in text


def test_a_replicates_mistakes_are_those_of_its_edges(page, study):
    visit(page, study, "scenario=chain_n30")
    page.select_option("#replicate", "3")
    page.select_option("#method", "random")
    edges = study.edges("chain_n30", "random", 3)
    true, chosen = edges["true"], edges["chosen"]
    key = page.locator("#found-figure svg").text_content()
    assert f"Missed ({(true & ~chosen).sum()})" in key and f"Extra ({(~true & chosen).sum()})" in key


@pytest.mark.parametrize(
    ("scenario", "figures"),
    [
        ("chain_n30", "replicates curves sweep-1 precision mistakes cost paired truth found"),
        ("arrows", "replicates curves precision mistakes cost paired truth found"),
        ("cohort", "glasso size replicates cost paired"),
    ],
)
def test_each_figure_is_drawn_and_saved_as_svg(page, study, scenario, figures):
    visit(page, study, f"scenario={scenario}")
    names = [figure.get_attribute("id") for figure in page.locator("figure").all()]
    assert [name.removesuffix("-figure").removeprefix("scenario-").removeprefix("graph-") for name in names] == (
        figures.split()
    )
    for name in names:
        picture = saved(page, f"#{name} >> text=Save SVG")
        assert ElementTree.fromstring(picture).tag == "{http://www.w3.org/2000/svg}svg" and "NaN" not in picture


def test_real_data_keep_their_names_as_text(page, study):
    visit(page, study, "scenario=cohort")
    assert {*column(page, 1, "edges"), *column(page, 2, "edges")} == set(VARIABLES)
    assert "'=1+1" in saved(page, "#edges-table >> text=Save CSV")
    assert "It rewards prediction, not truth" in page.inner_text("#scenario-body")


@needs_latex
def test_saved_latex_compiles(page, study, tmp_path):
    visit(page, study, "scenario=cohort")
    names = ["scores", "edges", "agreement", "tuning"]
    for name in names:
        (tmp_path / f"{name}.tex").write_text(saved(page, f"#{name}-table >> text=Save LaTeX"))
    typeset(tmp_path, *names)


def test_it_works_by_keyboard_and_at_400_pixels(page, study):
    page.set_viewport_size({"width": 400, "height": 700})
    visit(page, study)
    page.focus("#metric")
    page.keyboard.press("ArrowDown")
    assert "metric=" in page.url
    while page.evaluate("document.activeElement.id") != "scores-sort-0":
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert page.evaluate("document.activeElement.id") == "scores-sort-0" and column(page, 1)[0] == LABEL
    page.focus("#scenario")
    for _ in range(3):
        page.keyboard.press("ArrowDown")
        assert page.evaluate("document.documentElement.scrollWidth") <= 400
    assert page.input_value("#scenario") == "cohort"


def test_single_graphs_are_left_out_first_and_the_page_says_so(page, study, monkeypatch):
    file = study.folder / "index.html"
    whole = file.read_text()
    visit(page, study)
    size = sum(map(len, page.locator("script[type='application/json']").all_text_contents()))
    monkeypatch.setattr(writer, "MAX_BYTES", size - 1000)
    with chdir(study.folder.parent):
        in_this_process(SETTINGS, "results/index.html")
    page.reload()
    file.write_text(whole)
    assert "Only each scenario's first replicate has its single graphs" in page.inner_text("#left-out")
    detail = json.loads(page.locator("#scenario-chain_n30").text_content())
    assert len(detail["graphs"]["replicates"]) == 1 and len(detail["replicates"]["glasso"]["average_precision"]) == 6
