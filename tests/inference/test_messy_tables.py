"""Gaps, categories, batches and counts. In the files of cases/, columns 1 and 2 are joined, 3 and 4, and so on."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, as_set, simulated, spacejam

from spacejam import InputError, infer
from spacejam.screening.values import screen_values
from spacejam.study.config.loading import load_config
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.config.sources import FromGraph
from spacejam.study.data.simulation import draw
from spacejam.tables import read_table

CASES, SHARED = ROOT / "tests/cases", ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="other people's data are not beside the checkout")


def network_of(file, reading=None, **arguments):
    table = read_table(file, mixed=True, **reading or {})
    network = infer(table.data, **arguments)
    return network, " ".join(table.notes + network.notes)


def edges_of(network):
    return set(map(frozenset, network.graph.edges))


@pytest.mark.parametrize(
    ("name", "reading", "arguments", "note"),
    [
        ("numeric-gene-ids.csv", {"transpose": True}, {}, ""),
        ("numeric-sample-names.csv", {"transpose": True}, {}, ""),
        ("repeated-gene.csv", {"transpose": True}, {}, "made distinct"),
        ("series-matrix.txt", {}, {}, "GEO"),
        ("gaps.csv", {}, {}, "11.0% of the cells are missing"),
        ("gap-marks.csv", {}, {}, "11.0% of the cells are missing"),
        ("gap-code.csv", {"missing": ["-99"]}, {}, "4.4% of the cells"),
        ("worded-answers.csv", {}, {}, ""),
        ("category.csv", {}, {}, ""),
        ("batch.csv", {}, {"adjust": ["batch"]}, ""),
        ("one-bad-row.csv", {}, {}, "row 41"),
        ("one-bad-row.csv", {"drop_rows": [41]}, {}, ""),
        ("rare-genes.csv", {}, {}, "'silent' (constant)"),
        ("uneven-depth.csv", {}, {"counts": True}, ""),
        ("proportions.csv", {}, {"counts": True}, ""),
    ],
)
@pytest.mark.slow
def test_the_pairs_are_found(name, reading, arguments, note):
    network, notes = network_of(CASES / name, reading, **arguments)
    names = network.nodes.index
    pairs = {frozenset(names[k : k + 2]) for k in range(0, 12, 2)}
    assert pairs <= edges_of(network) and len(network.edges) <= 8 and (note in notes if note else not notes)


@pytest.mark.parametrize("command", ["fit", "infer"])
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("numeric-header.csv", "--header-line"),
        ("genes-in-rows.tsv", "--transpose"),
        ("correlations.csv", "like a correlation"),
        ("gap-code.csv", "--missing=-99"),
        ("one-bad-row.csv", "--drop-rows 41"),
        ("derived-column.csv", "'derived' is a sum"),
        ("uneven-depth.csv", "--counts"),
    ],
)
@pytest.mark.slow
def test_what_is_suspect_is_said(command, name, message):
    assert message in spacejam(command, CASES / name, "--as-is").stderr


@pytest.mark.parametrize("form", [np.triu, np.tril, lambda S: S - np.eye(6), lambda S: np.where(np.tril(S), S, np.nan)])
def test_a_correlation_matrix_in_any_form(form):
    with pytest.raises(InputError, match="like a correlation"):
        infer(form(np.corrcoef(simulated(d=6)[0].T)))


@pytest.mark.slow
def test_clean_simulations_raise_no_suspicion():
    found = scenarios_of(load_config([ROOT / "workflow/studies/suite_undirected.yaml"]))
    sources = [own.source for own in found.values() if isinstance(own.source, FromGraph)]
    tables = [draw(own, replicate).X for own in sources if own.equations != "counts" for replicate in range(5)]
    assert len(tables) > 100
    assert [doubt for X in tables for doubt in screen_values(X, range(X.shape[1]))] == []


@needs_shared
def test_clean_benchmarks_raise_no_suspicion():
    tables = [read_table(file) for file in SHARED.glob("benchmarks/*/*/data.csv")]
    assert tables and not [note for t in tables for note in t.notes + screen_values(t.data.to_numpy(), t.data.columns)]


def with_missing(X, seed):
    return np.where(np.random.default_rng(seed).random(X.shape) < 0.1, np.nan, X)


@pytest.mark.battery
def test_gaps_cost_little_and_invent_nothing():
    def f1(X, truth):
        found = as_set(infer(X).edges[["source", "target"]])
        return 2 * len(found & truth) / (len(found) + len(truth))

    tables = [simulated(200, 20, seed, equations) for seed in range(3) for equations in ("linear", "cubic")]
    losses = [f1(X, truth) - f1(with_missing(X, seed), truth) for seed, (X, truth) in enumerate(tables)]
    assert np.mean(losses) < 0.05
    assert infer(with_missing(np.random.default_rng(0).lognormal(size=(100, 40)), 1)).edges.empty


def test_categories_of_every_type(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"site": rng.integers(0, 8, 300), "pain": rng.choice(["None", "Mild", "Severe"], 300)})
    table["marker"] = 3.0 * table["site"].isin([2, 6]) + rng.normal(size=300)
    table["sleep"] = table["pain"].map({"None": 2, "Mild": 0, "Severe": -2}) + rng.normal(size=300)
    table["dose"] = rng.normal(size=300)
    table["cured"] = table["dose"] + rng.normal(size=300) > 0
    table["id"], table["seen"] = [f"p{k}" for k in range(300)], pd.date_range("2020-01-01", periods=3).repeat(100)
    table.to_csv(tmp_path / "d.csv", index=False)
    for data in table, read_table(tmp_path / "d.csv", mixed=True).data:
        network = infer(data, categorical="site")
        assert network.edges.set_index(["source", "target"])["shape"].to_dict() == {
            ("site", "marker"): "categorical",
            ("pain", "sleep"): "falling",
            ("dose", "cured"): "rising",
        }
        assert network.notes == ["set aside 'id' (IDs or free text)", "set aside 'seen' (dates)"]
        assert not network.nodes["missing"].any()


def test_genes_seen_in_one_cell_are_set_aside():
    rare = np.zeros((200, 2))
    rare[7] = 1
    network = infer(np.column_stack([np.random.default_rng(0).normal(size=(200, 3)), rare]))
    assert network.notes == ["set aside 3, 4 (constant in all but one or two rows)"] and len(network.nodes) == 3


def test_a_slip_of_spelling_is_no_new_level():
    table = pd.read_csv(CASES / "category.csv")[["kind", "marker"]]
    slipped = table.assign(kind=["Lung", "lung.", *table["kind"][2:]])
    network = infer(slipped)
    assert network.pairs.equals(infer(table).pairs) and "'Lung' as 'lung'" in network.notes[0]


@pytest.mark.slow
def test_adjusting_sparse_counts_for_a_batch_and_a_covariate():
    rng = np.random.default_rng(0)
    batch, age = rng.integers(0, 3, (300, 1)), rng.normal(size=(300, 1))
    table = pd.DataFrame(rng.poisson(np.exp(rng.normal(size=(3, 20))[batch[:, 0]] + 0.7 * age)))
    assert len(infer(table).edges) > 10
    assert len(infer(table.assign(batch=batch, age=age), adjust=["batch", "age"]).edges) <= 1
    with pytest.raises(InputError, match="unknown column for adjust: 'bach'"):
        infer(table, adjust="bach")


@needs_shared
@pytest.mark.battery
def test_public_files():
    home = SHARED / "real-files"
    edges = network_of(home / "bfi.csv")[0].edges.set_index(["source", "target"])["effect"]
    assert edges["A1", "A2"] < 0 and all(a[0] == b[0] for a, b in edges.abs().nlargest(6).index if a != "education")
    text, binary = (read_table(home / f"amgut_otu_table.{ending}").data for ending in ("tsv", "biom"))
    assert text.equals(binary) and text.shape == (200, 120)
    assert len(infer(np.random.default_rng(0).permuted(text.to_numpy(), axis=0), counts=True).edges) == 0
    assert network_of(home / "penguins.csv")[0].nodes["kind"].tolist().count("categorical") == 3
    assert read_table(home / "10x_v3").data.shape == (1107, 507)
