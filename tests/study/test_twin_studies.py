"""Scenarios with the key `like`, and `spacejam init --like`."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import simulated, snakemake, spacejam, without_snakemake

from spacejam import InputError
from spacejam.study import load_results
from spacejam.study.config.loading import parse_config
from spacejam.study.write.twins import about_twins

PAIRS = {frozenset(pair) for pair in (("age", "risk"), ("job", "risk"), ("a", "b"))}


@pytest.fixture(autouse=True)
def cohort(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(150, 4)), columns=["age", "risk", "a", "b"])
    table["job"] = rng.choice(["cook", "nurse", "pilot"], 150)
    table["risk"] += table["age"] + 2 * (table["job"] == "pilot")
    table["b"] = rng.poisson(np.exp(1 + 0.6 * table["a"]))
    table.loc[:9, "age"] = np.nan
    table.assign(id=[f"p{k}" for k in range(150)]).to_csv("cohort.csv", index=False)


def study(**keys):
    scenario = {"like": "cohort.csv", "samples": 100, "methods": ["flop", "correlation"]} | keys
    return {"replicates": 2, "paper": False, "scenarios": {"twin": scenario}}


def true_pairs(results, scenario):
    return set(map(frozenset, results.edges(scenario, "flop", 0).query("true")[["source", "target"]].to_numpy()))


@pytest.mark.slow
def test_by_default_two_authors_each_write_a_twin_and_are_marked_in_it():
    results = without_snakemake(study(samples=[30, 300]))
    summary = results.summary
    assert summary["author"].unique().tolist() == ["posterior", "flop"] and not summary["failures"].any()
    assert summary["is_author"].equals(summary["author"].eq("flop") & summary["method"].eq("flop"))
    assert all(true_pairs(results, f"twin_author_{author}_n300") == PAIRS for author in ("posterior", "flop"))
    for name in "ranking.md", "ranking.tex", "table.md", "design.md":
        assert "understates false edges" in Path("results", name).read_text()
    assert "flop, its author, needs at most 30 rows" in Path("results/ranking.md").read_text()


@pytest.mark.parametrize("graph", [{"file": "edges.csv"}, {"method": "spacejam"}])
def test_the_graph_may_be_the_users_or_an_undirected_methods(graph):
    Path("edges.csv").write_text("source,target\nage,risk\njob,risk\na,b\n")
    results = without_snakemake(study(graph=graph))
    assert true_pairs(results, "twin") >= PAIRS and not results.summary["is_author"].any()
    X = np.load("results/data/twin/0-1.npz")["X_0"]
    assert np.isnan(X[:, 0]).any() and set(X[:, 4]) == {0, 1, 2} and (X[:, 3] == X[:, 3].round()).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"like": "absent.csv"}, "scenarios.twin: .*absent.csv"),
        ({"samples": None}, "like takes samples"),
        ({"equations": "neural"}, "a twin supplies the data"),
        ({"graph": {"family": "chain", "nodes": 5}}, "a twin's graph is either"),
        ({"graph": {"method": "flopp"}}, "graph.method: unknown method 'flopp'"),
        ({"like": None, "graph": {"method": "flop"}}, "needs the key like"),
        ({"graph": {"file": "cycle.csv"}}, "a twin needs a DAG"),
        ({"graph": {"file": "misspelt.csv"}}, "Did you mean 'risk'"),
    ],
)
def test_a_bad_config_is_named(keys, message):
    Path("cycle.csv").write_text("source,target\nage,risk\nrisk,a\na,age\n")
    Path("misspelt.csv").write_text("source,target\nage,rsik\n")
    with pytest.raises(InputError, match=message):
        parse_config(study(**keys))


def test_an_author_with_no_one_graph_is_refused():
    with pytest.raises(InputError, match="partial_correlation cannot write a graph .* gives scores"):
        without_snakemake(study(graph={"method": "partial_correlation"}))


@pytest.mark.parametrize(
    ("recalls", "answer"), [((0.7, 0.9), "about 200"), ((0.8, 0.9), "at most 100"), ((0.1, 0.7), "over 400")]
)
def test_the_rows_that_are_needed(recalls, answer):
    shared = {"twin_of": "x.csv", "method": "m", "is_author": "False"}
    rows = [
        shared | {"scenario": f"s_n{n}", "samples": str(n), "recall": str(own)}
        for n, own in zip((100, 400), recalls, strict=True)
    ]
    assert about_twins(rows)[0] == f"In s, m needs {answer} rows to find 80% of the edges."


@pytest.mark.slow
def test_init_writes_a_study_that_answers_with_a_figure(tmp_path):
    assert "give only one" in spacejam("init", "twin", "--like", "cohort.csv", "--suite").stderr
    assert spacejam("init", "twin", "--like", "absent.csv").returncode == 2 and not Path("twin").exists()
    assert spacejam("init", "twin", "--like", "cohort.csv", "--drop", "a,b").returncode == 0
    printed = snakemake(tmp_path / "twin", "--config", "replicates=1").stderr
    assert "rows to find 80% of the edges" in printed and "flop (author)" in printed and "understates false" in printed
    assert "grid stops short" not in printed
    assert Path("twin/figures/rows_needed.png").stat().st_size > 10_000
    assert set(load_results("twin").summary["samples"]) == {50, 150, 600}
    assert "Left out, as they may be real data" in spacejam("archive", "twin.zip", cwd="twin").stdout
    assert "jobs done" not in snakemake(tmp_path / "twin", "--config", "replicates=1").stderr


def test_a_sweep_of_tables_gives_each_twin_the_graph_of_its_own():
    pd.read_csv("cohort.csv").iloc[:, ::-1].to_csv("turned.csv", index=False)
    scenario = {"graph": {"method": "flop"}, "vary": {"like": ["cohort.csv", "turned.csv"]}, "samples": 50}
    results = without_snakemake({"replicates": 1, "scenarios": {"twin": scenario | {"methods": ["flop"]}}})
    first, second = (true_pairs(results, name) for name in results.summary["scenario"])
    assert first == second


@pytest.mark.slow
def test_an_author_does_not_take_the_studys_rule(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(simulated(d=4)[0], columns=list("abcd")).to_csv("real.csv", index=False)
    twin = {"like": "real.csv", "graph": {"method": "neighborhood"}, "samples": 40, "methods": "neighborhood"}
    summary = without_snakemake({"replicates": 1, "select": "held_out", "scenarios": {"s": twin}}).summary
    assert summary[["chosen_by", "failures"]].to_numpy().tolist() == [["held_out", 0]]
