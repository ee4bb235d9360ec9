"""`infer` as its users meet it."""

import io
import json
import signal
import threading
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from collected import INDEPENDENT, one_wild_row
from helpers import ROOT, as_set, make_study, simulated, snakemake, spacejam

from spacejam import InputError, fit_path, infer, select_graph
from spacejam.core.discoveries import count_within_fdr
from spacejam.inference import sample
from spacejam.sampler import stage as posterior
from spacejam.sampler.inputs import Observations, Run
from spacejam.simulate import draw_graph, sample_field

X, TRUTH = simulated(n=150, d=20)
OTUS = ROOT.parent / "shared/real-files/amgut_otu_table.tsv"


def chosen(network):
    return as_set(np.sort(network.edges[["source", "target"]].to_numpy(int), axis=1))


@pytest.mark.parametrize("kind", INDEPENDENT)
@pytest.mark.battery
def test_independent_columns_give_no_edges(kind):
    tables = [INDEPENDENT[kind](np.random.default_rng(n), (n, 40)) for n in (60, 200, 1500)]
    assert np.mean([len(infer(table).edges) for table in tables]) < 1


@pytest.mark.skipif(not OTUS.exists(), reason="the OTU table is not beside the checkout")
def test_a_shuffled_otu_table_gives_no_edges():
    counts = pd.read_csv(OTUS, sep="\t", comment="#", header=None).select_dtypes("number").to_numpy()[:40, 1:].T
    assert np.mean([len(infer(np.random.default_rng(k).permuted(counts, axis=0)).edges) for k in range(3)]) < 1


def test_it_finds_a_nonlinear_graph_with_its_marriages():
    found = chosen(infer(X))
    assert len(found & TRUTH) >= 0.8 * len(TRUTH) and len(found - TRUTH) <= 0.15 * len(found)


def test_direct_leaves_out_parents_that_only_share_a_child():
    data = np.random.default_rng(0).normal(size=(300, 3))
    data[:, 2] += data[:, 0] + data[:, 1]
    assert chosen(infer(data)) - {(0, 1)} == chosen(infer(data, direct=True)) == {(0, 2), (1, 2)} != chosen(infer(data))


def test_a_field_keeps_the_error_rate_though_it_is_no_dag():
    lattice = draw_graph("lattice", 25, None)
    network = infer(sample_field(lattice, 25, 2000, np.random.default_rng(0)))
    assert set(zip(network.edges["source"][:40], network.edges["target"][:40], strict=True)) == as_set(lattice)
    assert len(network.edges) - 40 <= 0.1 * len(network.edges)


def test_a_wide_table_is_screened_for_curves_too():
    data = np.random.default_rng(0).normal(size=(100, 620))
    data[:, 1] += 1.5 * data[:, 0] ** 2
    data[:, 3] += 1.5 * data[:, 2]
    network = infer(data)
    assert chosen(network) == {(0, 1), (2, 3)} and len(network.pairs) < 620


def test_a_seed_fixes_the_result_whatever_the_jobs():
    tied = np.column_stack([X, X[:, 0] > 1])
    one, two, other = (infer(tied, random_state=seed, n_jobs=jobs).pairs for seed, jobs in ((3, 1), (3, 2), (4, 1)))
    assert one.equals(two) and not one.equals(other)


def test_order_and_scale_matter_only_as_another_seed_does():
    def matrix(table, seed=0):
        found, pairs = np.zeros((20, 20)), infer(table, random_state=seed).pairs
        found[pairs["source"], pairs["target"]] = pairs["probability"]
        return found + found.T

    table, rng = pd.DataFrame(X), np.random.default_rng(0)
    first, moved = matrix(table), (table * 10.0 ** rng.uniform(-6, 6, 20) + 5)[rng.permutation(20)]
    assert np.abs(matrix(moved) - first).sum() < 1.5 * max(np.abs(matrix(table, k) - first).sum() for k in (1, 2, 3))


def test_effects_and_shapes():
    rng = np.random.default_rng(0)
    data = np.column_stack([sample_field(draw_graph("chain", 3, None), 3, 4000, rng), rng.normal(size=(4000, 4))])
    data[:, 2] *= -1
    data[:, 4] += data[:, 3] ** 2
    data[:, 6] += 2 * np.tanh(2 * data[:, 5])
    network = infer(data)
    edges = network.edges.set_index(["source", "target"])
    assert edges["shape"].to_dict() == {(0, 1): "rising", (1, 2): "falling", (3, 4): "curved", (5, 6): "rising"}
    assert edges["effect"][[(0, 1), (1, 2)]].tolist() == pytest.approx([0.9 / np.sqrt(2), -0.9 / np.sqrt(2)], abs=0.03)
    assert network.nodes["degree"].tolist() == network.nodes["degree_low"].tolist() == [1, 2, 1, 1, 1, 1, 1]


def test_the_choice_keeps_its_rate_and_is_not_padded():
    assert count_within_fdr(np.array([0.7, 1, 0.95, 0.9, 0.6])) == 3
    assert count_within_fdr(np.array([*[1.0] * 20, 0.3, 0.01])) == 20
    assert count_within_fdr(np.empty(0)) == 0


def test_the_method_is_the_same_posterior():
    assert as_set(select_graph(X, "posterior").estimate.edges) == chosen(infer(X))
    assert as_set(fit_path(X, "posterior", [0.3]).edges(0)) == as_set(
        infer(X).pairs.query("probability > 0.3")[["source", "target"]]
    )
    with pytest.raises(InputError, match="glasso gives no probabilities"):
        select_graph(X, "glasso", "fdr")


@pytest.mark.parametrize("rows", [5, 11, 12, 15])
def test_few_rows_give_an_empty_graph_and_a_note(rows):
    network = infer(np.random.default_rng(0).normal(size=(rows, 60)))
    assert network.edges.empty and f"{rows} rows" in network.notes[0] and len(network.graph) == 60


def test_notes_on_wild_rows_and_chains_that_disagree(monkeypatch):
    assert infer(X).notes == []
    assert "data row 1 is far out" in infer(one_wild_row(np.random.default_rng(0), (100, 20))).notes[0]
    split = np.array([[1.0, 1, 0], [0, 0, 1]])
    found = replace(
        posterior.posterior(Observations(X), Run(False, np.random.default_rng(0), chains=1)),
        pairs=np.array([[0, 1], [0, 2], [1, 2]]),
        probability=split.mean(axis=0),
        forward=np.ones(3),
        through=np.zeros((2, 3)),
        by_chain=split[None],
    )
    monkeypatch.setattr(sample, "sample_table", lambda *_: (found, X))
    assert "chains disagree on 3 pairs" in infer(X).notes[0]


@pytest.mark.parametrize(
    ("data", "arguments", "message"),
    [
        (X[:3], {}, "too few rows"),
        (np.column_stack([X, np.full(len(X), np.inf)]), {}, "column 20 holds infinity"),
        (X, {"fdr": 10}, "fdr cannot be 10"),
        (X, {"n_jobs": 0}, "jobs cannot be 0"),
        (X, {"random_state": -1}, "seed must be"),
    ],
)
def test_bad_input_is_named(data, arguments, message):
    with pytest.raises(InputError, match=message):
        infer(data, **arguments)


def test_ctrl_c_stops_every_chain(request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background jobs ignore it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    sweeps = []

    def progress():
        sweeps.append(1)
        if len(sweeps) == 5:
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        infer(simulated(50, 200)[0], n_jobs=2, progress=progress)
    assert len(sweeps) < posterior.SWEEPS / 4


@pytest.mark.slow
def test_the_command(tmp_path):
    table = pd.DataFrame(X, columns=["=1+1", "IFN-γ", *(f"v{k}" for k in range(18))])
    table.to_csv(tmp_path / "d.csv", index=False)
    done = spacejam("infer", "d.csv", "--plot", "g.png", cwd=tmp_path)
    edges, expected = pd.read_csv(io.StringIO(done.stdout)), infer(table)
    assert list(edges) == ["source", "target", "probability", "effect", "shape"] and "\n=" not in done.stdout
    assert len(edges) == len(expected.edges) and f"{len(edges)} edges among 20 variables" in done.stderr
    spacejam("infer", "d.csv", "--all", "-o", "g.graphml", cwd=tmp_path)
    assert len(nx.read_graphml(tmp_path / "g.graphml").edges) == len(expected.pairs) > len(edges)
    spacejam("infer", "d.csv", "--fdr", "1e-6", "-o", "g.json", cwd=tmp_path)
    record = json.loads((tmp_path / "g.json").read_text())
    assert (record["format_version"], record["fdr"]) == (1, 1e-6) and 0 < len(record["edges"]) < len(edges)


@pytest.mark.slow
def test_a_study_reports_the_realised_rate_and_draws_calibration(tmp_path):
    scenario = {"graph": {"family": "random", "nodes": 20}, "samples": 100, "methods": ["posterior", "glasso"]}
    make_study(tmp_path, {"replicates": 6, "figures": [{"kind": "calibration"}], "scenarios": {"s": scenario}})
    snakemake(tmp_path, "results/summary.csv", "figures/calibration.png")
    ours, theirs = pd.read_csv(tmp_path / "results/summary.csv").itertuples()
    assert ours.realised_fdr < 0.2 and ours.fdr_recall > 0.6 and np.isnan(theirs.realised_fdr)
    assert ours.chosen_by == "fdr" and (tmp_path / "figures/calibration.png").stat().st_size > 10_000


def test_too_wide_a_table_is_refused_with_its_memory():
    with pytest.raises(InputError, match=r"300000 columns \(--top keeps fewer\) would need about \d+"):
        infer(np.zeros((20, 300_000)))
