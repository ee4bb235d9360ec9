"""Data, masks and names arrive in many forms, and must keep their meaning."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from helpers import ROOT, as_set, simulated, spacejam
from openpyxl import Workbook
from threadpoolctl import threadpool_limits

from spacejam import InputError, SpaceJam, fit_path, graph_of_size, select_graph
from spacejam.core.files import csv_text
from spacejam.solvers.threads import blas_threads
from spacejam.tables import read_edges, read_table, write_graphml

X = simulated(n=100, d=5, equations="linear")[0]
TABLE = pd.DataFrame(X, columns=list("abcde"))
ENTRIES = [fit_path, select_graph, SpaceJam().fit, lambda data: graph_of_size(data, 1)]
SYNTREN = ROOT.parent / "shared/benchmarks/syntren/syntren_2/data.csv"


@pytest.mark.parametrize("entry", [*ENTRIES, SpaceJam().fit(X).predict, SpaceJam().fit(X).score])
def test_a_masked_cell_is_missing(entry):
    data = X.copy()
    data[:5, :2] = -999
    with pytest.raises(ValueError, match="NaN"):
        entry(np.ma.masked_equal(data, -999))
    assert entry(np.ma.masked_equal(X, -999)) is not None


def test_what_a_method_masks_is_no_edge():
    def fit(data, alphas):
        return (np.ma.masked_less(np.abs(np.corrcoef(data.T)), alpha) for alpha in alphas)

    assert fit_path(X, fit, [1.1, 0]).n_edges.tolist() == [0, 10]


@pytest.mark.parametrize("rows", [list("edcba"), list("cabed"), None])
def test_a_mask_is_read_by_its_labels(rows):
    mask = pd.DataFrame(False, list("edcba"), list("edcba"))
    mask.loc["a", "b"] = True
    mask = mask.loc[rows] if rows else mask.reset_index(drop=True)
    assert as_set(fit_path(TABLE, "spacejam", [0.0], mask=mask).edges(0)) == {(0, 1)}
    assert list(SpaceJam(alpha=0.0, mask=mask).fit(TABLE).graph_.edges) == [("a", "b")]
    assert list(SpaceJam(alpha=0.0, mask=mask, lags=1).fit(TABLE).graph_.edges) == [("a", "b")]
    with pytest.raises(InputError, match="columns of mask .* 'a', 'z'"):
        fit_path(TABLE, mask=mask.rename(columns={"a": "z"}))


@pytest.mark.parametrize("make", [pa.table, pl.DataFrame])
def test_other_libraries_tables(make):
    columns = {name: TABLE[name].to_numpy() for name in TABLE}
    assert SpaceJam().fit(make(columns)).graph_.edges == SpaceJam().fit(TABLE).graph_.edges != set()
    for entry in ENTRIES:
        with pytest.raises(InputError, match="column 'word' is not numeric"):
            entry(make(columns | {"word": ["x"] * len(X)}))


@pytest.mark.slow
def test_a_users_file_runs_in_several_processes(tmp_path):
    TABLE.to_csv(tmp_path / "d.csv", index=False)
    method = f"{ROOT}/tests/stored/format_1/study/methods/mine.py:fit"
    one, two = (spacejam("fit", "d.csv", "--method", method, "--jobs", jobs, cwd=tmp_path) for jobs in (1, 2))
    assert two.returncode == 0 and one.stdout == two.stdout


def test_least_squares_survives_an_svd_that_does_not_converge(monkeypatch):
    def fits():
        return select_graph(X, select="cv", adaptive=True).criterion

    def fail(*_, **__):
        raise np.linalg.LinAlgError("SVD did not converge in Linear Least Squares")

    expected = fits()
    monkeypatch.setattr(np.linalg, "lstsq", fail)
    np.testing.assert_allclose(fits(), expected)


@pytest.mark.skipif(not SYNTREN.exists(), reason="the SynTReN data are not beside the checkout")
def test_adaptive_on_nearly_collinear_columns():
    data = pd.read_csv(SYNTREN).iloc[:, np.random.default_rng(8).permutation(20)]
    assert fit_path(data, adaptive=True).n_edges.max() > 10


@pytest.mark.filterwarnings("ignore::spacejam.SpaceJamWarning")
def test_python_threads_leave_blas_as_it_was():
    first_in, second_in, first_out = Event(), Event(), Event()

    def select(inside, leave):
        def fit(data, alphas):
            if len(data) < len(X):  # a subsample
                inside.set()
                assert leave.wait(60)
            return [np.eye(5)] * len(alphas)

        if inside is first_in:
            threadpool_limits(2)
        select_graph(X, fit, "stars", [1.0], subsamples=2)
        return blas_threads()

    # The limit is the process's under older threadpoolctl, and may be each thread's under newer.
    with threadpool_limits(2), ThreadPoolExecutor(2) as pool:
        before, first = blas_threads(), pool.submit(select, first_in, second_in)
        assert first_in.wait(60)
        second = pool.submit(select, second_in, first_out)
        after_first = first.result()
        first_out.set()
        assert after_first == second.result() == blas_threads() == before


@pytest.mark.slow
def test_nothing_of_ours_needs_posix_to_load():
    code = """
import builtins, importlib, pkgutil, spacejam
load = builtins.__import__
def guarded(name, scope=None, *more, **named):
    if name in ("resource", "fcntl", "pwd", "grp", "pty", "termios"):
        assert not (scope or {}).get("__name__", "").startswith("spacejam"), (scope["__name__"], name)
    return load(name, scope, *more, **named)
builtins.__import__ = guarded
for module in pkgutil.walk_packages(spacejam.__path__, "spacejam."):
    if module.name != "spacejam.__main__":
        importlib.import_module(module.name)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_graphml_takes_control_characters_and_lags(tmp_path):
    TABLE.rename(columns={"a": "a\x07b"}).to_csv(tmp_path / "d.csv", index=False)
    spacejam("fit", "d.csv", "-o", "g.graphml", cwd=tmp_path)
    assert "a\\x07b" in nx.read_graphml(tmp_path / "g.graphml")
    graph = SpaceJam(alpha=0.0, lags=2).fit(TABLE).graph_
    write_graphml(graph, tmp_path / "lags.graphml")
    assert nx.read_graphml(tmp_path / "lags.graphml").edges["a", "b"]["lags"] == "1,2"
    assert graph.edges["a", "b"]["lags"] == [1, 2]


def test_escaped_names_read_back(tmp_path):
    edges = [("-ve", "=1+1"), ("'-ve", "'tis"), ("@x", "5'")]
    (tmp_path / "e.csv").write_text(csv_text(pd.DataFrame(edges, columns=["source", "target"])))
    assert read_edges(tmp_path / "e.csv") == edges


def test_a_formula_without_its_value_is_named(tmp_path):
    book = Workbook()
    for row in [list("abc"), *([a, b, f"=A{i}*B{i}"] for i, (a, b) in enumerate(X[:, :2].tolist(), 2))]:
        book.active.append(row)
    book.save(tmp_path / "d.xlsx")
    with pytest.raises(InputError, match="cell C2 holds a formula whose value was never saved"):
        read_table(tmp_path / "d.xlsx")
