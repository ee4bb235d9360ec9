"""Each peer at its usual setting gives what its own package gives, when that is called as its authors show."""

import random
import subprocess

import numpy as np
import pandas as pd
import pytest
from helpers import as_set, needs_dagma, needs_r, simulated

from spacejam import InputError, fit_path
from spacejam.core.data.matrices import standardize
from spacejam.methods import find_method

pytestmark = pytest.mark.slow
X = simulated(120, 7, seed=3, equations="linear")[0] * 2.0 ** np.arange(7) + 5


def ours(name, data=X, **options):
    return as_set(fit_path(data, name, [find_method(name).usual], direct=True, **options).edges(0))


def joined(matrix):
    matrix = np.asarray(matrix) != 0
    return as_set(np.argwhere(np.triu(matrix | matrix.T, 1)))


def test_causal_learns_three_at_their_defaults():
    from causallearn.search.ConstraintBased.PC import pc
    from causallearn.search.PermutationBased.BOSS import boss
    from causallearn.search.ScoreBased.GES import ges

    random.seed(0)
    for seed in range(4):
        noisy = simulated(40, 7, seed, "linear")[0]  # few rows, so that the penalty decides
        assert ours("pc", noisy) == joined(pc(noisy, show_progress=False).G.graph)
        assert ours("ges", noisy) == joined(ges(noisy)["G"].graph)
        assert ours("boss", noisy, random_state=0) == joined(boss(noisy, verbose=False).graph)


def test_ges_gives_the_same_classes_from_both_packages():
    for seed in range(6):
        data = simulated(100, 10, seed, "linear")[0]
        first, second = (
            list(find_method("ges").function(data, np.array([4.0, 2.0, 1.0]), solver=solver, arrows=True))
            for solver in ("causal-learn", "andrey-core")
        )
        np.testing.assert_array_equal(first, second)


def u_shapes(n=150):
    """Two pairs that no correlation shows, and a column that is alone."""
    data = np.random.default_rng(0).normal(size=(n, 5))
    data[:, 1:4:2] = 0.5 * data[:, 1:4:2] + data[:, 0:3:2] ** 2
    return standardize(data)


def test_pc_with_nonlinear_tests():
    import andrey
    from causallearn.search.ConstraintBased.PC import pc

    data = u_shapes()
    assert ours("pc_kci", data) == joined(pc(data, 0.05, "kci", show_progress=False).G.graph) >= {(0, 1), (2, 3)}
    assert ours("pc_rcot", data) == joined(andrey.pc(data, indep_test="rcot").structure.to_numpy()) >= {(0, 1), (2, 3)}


def test_topic_on_its_packages_chain_and_on_curves():
    from causalchange import Topic

    x, first, second = np.random.default_rng(0).normal(size=(3, 300))
    y = 2 * x + 0.2 * first
    chain = standardize(np.column_stack([x, y, 0.2 * second - y]))
    for data, score in (chain, "lin"), (u_shapes(300), "gam"):
        theirs = Topic(score_type=score).fit(pd.DataFrame(data).rename(columns=str)).graph_.edges
        (found,) = find_method("topic").function(data, np.zeros(1), score=score, arrows=True)
        assert as_set(np.argwhere(found)) == {(int(a), int(b)) for a, b in theirs}
    assert as_set(np.argwhere(found)) == {(0, 1), (2, 3)}


@needs_dagma
def test_dagma_on_a_small_form_of_its_packages_example():
    import torch
    from dagma import utils
    from dagma.nonlinear import DagmaMLP, DagmaNonlinear

    utils.set_random_seed(1)
    data = utils.simulate_nonlinear_sem(utils.simulate_dag(4, 4, "ER"), 100, "mlp")
    steps = {"warm_iter": 500, "max_iter": 500}
    (found,) = find_method("dagma").function(
        data, np.array([0.3]), standardise=False, arrows=True, rng=np.random.default_rng(0), **steps
    )
    assert torch.get_default_dtype() == torch.float32
    torch.manual_seed(np.random.default_rng(0).integers(2**31))
    theirs = DagmaNonlinear(DagmaMLP(dims=[4, 10, 1], bias=True)).fit(data, lambda1=0.02, lambda2=0.005, **steps)
    torch.set_default_dtype(torch.float32)
    assert found.any() and np.array_equal(found, (theirs != 0) & ~np.eye(4, dtype=bool))


def test_flop():
    from flopsearch import flop

    assert ours("flop", restarts=200) == joined(flop(X, 2.0, restarts=200))


@pytest.mark.parametrize("seed", range(6))
def test_gies_on_knock_downs_that_shift_the_means(seed):
    import gies

    rng = np.random.default_rng(seed)
    targets = np.repeat([-1, 0, 1, 2, 3], 60)
    data = rng.normal(size=(300, 4)) - 3 * (targets[:, None] == np.arange(4))
    data[:, 3] += 0.8 * data[:, 2] * (targets != 3)
    theirs, _ = gies.fit_bic([data[targets == k] for k in range(-1, 4)], [[], [0], [1], [2], [3]])
    assert ours("gies", data, intervened=targets) == joined(theirs)


def lagged(n, seed=0):
    series = np.random.default_rng(seed).normal(size=(n, 4))
    series[1:, 1] += 0.9 * series[:-1, 0]
    series[:, 3] += 0.9 * series[:, 2]
    return series


def test_pcmci():
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    graph = PCMCI(DataFrame(lagged(150)), ParCorr()).run_pcmciplus(tau_max=1)["graph"]
    assert ours("pcmci", lagged(150)) == joined((graph != "").any(axis=2)) == {(0, 1), (2, 3)}


def test_pcmci_takes_short_panels_and_no_break_for_a_step():
    subject = np.append(np.repeat(np.arange(30), 5), [30, 30, 31])
    assert ours("pcmci", lagged(153), subject=subject) == {(0, 1), (2, 3)}
    with pytest.raises(InputError, match="needs series of over 2 rows"):
        ours("pcmci", lagged(150), time=np.arange(150) + 10 * (np.arange(150) // 2))


def test_the_latent_glasso_is_gglassos_problem():
    from gglasso.problem import glasso_problem

    problem = glasso_problem(np.corrcoef(X.T), len(X), reg_params={"lambda1": 0.1, "mu1": 0.3}, latent=True)
    problem.solve(tol=1e-9, rtol=1e-7)
    assert as_set(fit_path(X, "latent_glasso", [0.1], ratio=3).edges(0)) == joined(problem.solution.precision_)


def from_r(code, folder):
    np.savetxt(folder / "x.csv", standardize(X), delimiter=",")
    script = f'x <- as.matrix(read.csv("x.csv", header = FALSE)); set.seed(1); write(as.matrix({code}), "out.txt", 7)'
    subprocess.run(["Rscript", "-e", script], cwd=folder, check=True, capture_output=True)
    return np.loadtxt(folder / "out.txt")


@needs_r("huge")
@pytest.mark.parametrize(("nonparanormal", "data"), [(False, "x"), (True, "huge::huge.npn(x)")])
def test_huge(tmp_path, nonparanormal, data):
    theirs = from_r(f"huge::huge({data}, lambda = 0.15)$path[[1]]", tmp_path)
    assert as_set(fit_path(X, "huge", [0.15], nonparanormal=nonparanormal).edges(0)) == joined(theirs)


@needs_r("BDgraph")
def test_bdgraph(tmp_path):
    theirs = from_r("BDgraph::select(BDgraph::bdgraph(x, cores = 1))", tmp_path)
    assert as_set(fit_path(X, "bdgraph", [0.5], random_state=0).edges(0)) == joined(theirs)


def test_rcot_passes_on_its_packages_warning_of_few_rows():
    pytest.importorskip("andrey")
    X = np.random.default_rng(0).normal(size=(500, 3)).cumsum(axis=1)
    notes = [next(find_method("pc_rcot").function(rows, np.array([1.3]))).notes for rows in (X[:499], X)]
    assert "under 500 rows" in notes[0][0] and notes[1] == ()


def test_direct_lingam_points_from_cause_to_effect():
    pytest.importorskip("causallearn")
    X = np.random.default_rng(0).uniform(-1, 1, (1000, 3)).cumsum(axis=1)[:, ::-1]
    assert np.argwhere(find_method("direct_lingam").function(X, arrows=True)).tolist() == [[1, 0], [2, 1]]
