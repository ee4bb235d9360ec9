"""Where we use a library's private names for speed, the result is the same without them."""

import sys

import numba.core
import pytest
from helpers import simulated

from spacejam import fit_path
from spacejam.cli.common import compiling_notice
from spacejam.solvers import jit, parts, threads


def test_the_graphical_lasso_falls_back_to_the_public_function(monkeypatch):
    X, alphas = simulated()[0], [0.4, 0.2, 0.1]
    usual = fit_path(X, "glasso", alphas, solver="sklearn")
    monkeypatch.setitem(sys.modules, "sklearn.covariance._graph_lasso", None)
    public = fit_path(X, "glasso", alphas, solver="sklearn")
    assert public.converged.all() and public.edges(2).tolist() == usual.edges(2).tolist() != []


def test_kernels_compile_without_the_undocumented_options(monkeypatch):
    assert jit._speed_ups(_nrt=False, no_such_option=True) == {"_nrt": False}
    monkeypatch.setitem(sys.modules, "numba.core.registry", None)
    assert jit._speed_ups(_nrt=False) == {}


@pytest.mark.parametrize("gone", [None, "module", "method"])
def test_a_part_compiles_with_or_without_numbas_private_methods(monkeypatch, gone):
    if gone == "module":
        monkeypatch.setitem(sys.modules, "spacejam.solvers.parts", None)
    if gone == "method":
        monkeypatch.setattr(parts, "OVERRIDDEN", ("_renamed",))
    square = jit.lean_inline(lambda x: x * x)
    assert numba.njit(lambda x: square(x) + 1)(3.0) == 10
    (compiled,) = square.overloads.values()
    assert (type(compiled.library).__name__ == "_PartLibrary") == (gone is None)


def test_the_compiling_notice_is_optional(monkeypatch, capsys):
    monkeypatch.delattr(numba.core, "event")
    monkeypatch.setitem(sys.modules, "numba.core.event", None)
    with compiling_notice():
        print("fitted")
    assert tuple(capsys.readouterr()) == ("fitted\n", "")


def test_threads_are_counted_where_blas_cannot_be_asked(monkeypatch):
    monkeypatch.setattr(threads, "threadpool_info", list)
    monkeypatch.setattr("os.cpu_count", lambda: 8)
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    assert threads.blas_threads() == 3
    monkeypatch.delenv("OMP_NUM_THREADS")
    assert threads.blas_threads() == 8
