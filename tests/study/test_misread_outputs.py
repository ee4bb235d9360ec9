"""Other forms of the outputs that were reported, and sound outputs that no cure or check may touch."""

from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import as_set, without_snakemake
from scipy import sparse

from spacejam.core.contract.graphs import read_result
from spacejam.core.contract.labels import variables_named
from spacejam.core.errors import ContractError

D = 6
CHAIN = {(k, k + 1) for k in range(D - 1)}
PRECISION = np.eye(D) - 0.4 * (np.eye(D, k=1) + np.eye(D, k=-1))
UNITS = 10.0 ** np.arange(-5, 7, 2)
X = np.random.default_rng(0).multivariate_normal(np.zeros(D), np.linalg.inv(PRECISION), 300)


def read(result, returns="graph", directed=False):
    return read_result(result, X, returns, directed, lines=True, cures=True)


@pytest.mark.parametrize(
    "form",
    [
        np.asarray,
        np.abs,
        sparse.csr_array,
        pd.DataFrame,
        lambda K: K - np.diag(np.diag(K)),
        lambda K: K * np.outer(UNITS, UNITS),
    ],
)
def test_rounding_is_no_edge(form):
    found = read(form(np.linalg.inv(np.linalg.inv(PRECISION))))
    assert as_set(found.edges) == CHAIN and "rounding" in found.notes[0]


@pytest.mark.parametrize(
    "matrix",
    [
        PRECISION * np.outer(UNITS, UNITS),
        PRECISION * 1e-20,
        np.diag([0.03, 1e-15, 1e-16, 0.01, 1e-40], 1),  # the edges' p-values
        np.diag([1, 1e-5, 1e-10, 1e-13, 1e-15], 1),
    ],
)
def test_small_weights_that_are_no_dust_are_edges(matrix):
    assert as_set(read(matrix).edges) == CHAIN and not read(matrix).notes


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array, lambda K: K * np.outer(UNITS, UNITS)])
def test_a_precision_matrix_ranks_by_its_partial_correlations(form):
    found = read(form(PRECISION), "scores")
    assert as_set(found.edges) == CHAIN and found.weights == pytest.approx(0.4) and found.notes


def test_other_signed_scores_are_left_as_they_are():
    flipped = X * (-1) ** np.arange(D)
    for scores in (np.cov(flipped.T), np.corrcoef(flipped.T), -np.abs(np.corrcoef(X.T))):
        assert not read_result(scores, flipped, "scores", False, False, True).notes


def test_endpoint_codes_give_arrows_and_lines_and_signed_weights_are_no_codes():
    marks = np.zeros((D, D))
    marks[[0, 1, 1, 2, 3, 4], [1, 0, 2, 1, 4, 3]] = [-1, 1, -1, -1, 2, 1]
    assert as_set(read(marks, directed=True).edges) == {(0, 1), (1, 2), (2, 1), (3, 4)}
    signed = np.diag([1, -1, 1, -1, 1], 1)
    assert not read(signed, directed=True).notes and not read(signed + signed.T, directed=True).notes


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        ([("x2", "x4")], {(1, 3)}),
        ([("V1", "V6")], {(0, 5)}),
        ([("x0", "x4")], {(0, 4)}),
        ([("2", "4")], {(2, 4)}),
        ([("CD4", "CD3")], {(0, 1)}),
    ],
)
def test_a_named_graph_may_lack_variables(edges, expected):
    with variables_named(["CD4", "CD3", "CD8", "CD19", "CD45", "CD56"]):
        assert as_set(read(nx.Graph(edges)).edges) == expected
        with pytest.raises(ContractError, match="nodes other than"):
            read(nx.Graph([("x1", "x7")]))


@pytest.mark.parametrize("first", [0, 1])
def test_a_table_labelled_by_column_numbers_is_read_by_its_labels(first):
    table = pd.DataFrame(np.eye(D, k=1), *[range(first, D + first)] * 2)
    order = np.random.default_rng(0).permutation(D)
    for form in (table.iloc[order], table.iloc[:, order], table.iloc[::-1], table.iloc[order, order[::-1]]):
        assert as_set(read(form, directed=True).edges) == CHAIN


def test_p_values_are_read_in_any_form():
    upper = np.triu(np.random.default_rng(0).random((D, D)), 1)
    upper[0, 1] = 0  # as a very small one underflows
    lower = np.tri(D, dtype=bool)
    forms = [upper + upper.T, upper, upper.T, upper + upper.T / 2, *(np.where(lower, k, upper) for k in (1, np.nan))]
    for found in (read(form, "pvalues") for form in forms):
        assert found.weights.tolist() == upper[~lower].tolist()
    with pytest.raises(ContractError, match="holds no p-values"):
        read(upper * 3, "pvalues")


CODE = """
import numpy as np

def noise(X, rng):
    return rng.normal(size=(X.shape[1],) * 2)

def coin(X, rng):
    joined = np.triu(np.abs(np.linalg.inv(np.corrcoef(X.T))) > 0.6, 1)
    turned = joined & (rng.random(joined.shape) < 0.5)
    return (joined & ~turned) | turned.T

def uncut(X):
    return np.corrcoef(X.T)

def barely_cut(X):
    sizes = np.abs(np.corrcoef(X.T))
    return sizes * (sizes > sizes.min() + 1e-9)
"""


def test_a_method_that_is_merely_poor_keeps_its_rank(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(CODE)
    methods = {name: {"use": f"mine.py:{name}", "returns": "graph"} for name in ("coin", "uncut", "barely_cut")}
    methods["noise"] = {"use": "mine.py:noise", "returns": "scores"}
    small = {"equations": "linear", "samples": 100, "truth": "dag", "methods": list(methods)}
    scenarios = {f"s{k}": small | {"graph": {"family": "chain", "nodes": 4 + k % 3}} for k in range(12)}
    scenarios["large"] = small | {"graph": {"family": "chain", "nodes": 10}}
    summary = without_snakemake({"replicates": 1, "methods": methods, "scenarios": scenarios}).summary
    unranked = summary.loc[summary["rank"].isna(), ["scenario", "method"]]
    assert unranked.to_numpy().tolist() == [["large", "uncut"]]  # whose scores pose as a graph
