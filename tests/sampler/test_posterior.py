"""The sampler against an enumeration of the same model, written out from its formulas."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from helpers import ROOT
from scipy.special import logsumexp
from scipy.stats import poisson

from spacejam.sampler.inputs import Observations, Run
from spacejam.sampler.kernel import state as layout
from spacejam.sampler.kernel.chain_data import ChainData
from spacejam.sampler.kernel.moves.reversals import reverse_edges
from spacejam.sampler.kernel.moves.sweeps import sweeps
from spacejam.sampler.kernel.state import Prior, empty_state, new_workspace
from spacejam.sampler.model import candidates
from spacejam.sampler.model import design as module
from spacejam.sampler.model.constraints import Constraints
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.priors import SIGNALS, learned_prior
from spacejam.sampler.model.terms import MAX_PARENTS
from spacejam.sampler.stage import posterior
from spacejam.sampler.summary.moralisation import coparents

N, D, G, ROWS = 25, 4, 12.0, 2
EDGE = np.array([[0.2, 0.1, 0.05, 0.15], [0.4, 0.2, 0.3, 0.1]])
NEXT_PARENT, NEXT_CHILD = np.array([1, 0.6, 1.5, *[1] * 7, 0.0]), np.array([0.7, 1.4, 2, 1])
PRIOR = Prior(
    N, G, np.array([0.5, -1, 2, 1.0]), np.pad(EDGE, [(0, 4), (0, 0)]), np.array([0.3, 0.1]), NEXT_PARENT, NEXT_CHILD
)
WITH_CATEGORIES = PRIOR._replace(edge=np.vstack([EDGE, [0.5, 0.3, 0.2, 0.4], np.zeros((3, 4))]))
COLUMNS = [[0], [1], [0, 2, 4], [1, 3, 5]]


def small_problem(seed, **more):
    rng = np.random.default_rng(seed)
    X = rng.standard_t(4, (N, D))
    X[:, 2] += 0.7 * X[:, 0] - 0.6 * X[:, 1]
    X[:, 3] += 0.3 * X[:, 2] ** 2
    return Features(X, **more)


def family_evidence(features, j, parents):
    """Summed over the parents' kinds, the outlying rows and the response's two forms."""
    F, logs = features.matrix, []
    for bases, is_outlier in product(product(range(4), repeat=len(parents)), product([0, 1], repeat=ROWS)):
        used = [D * c + k for k, basis in zip(parents, bases, strict=True) for c in COLUMNS[basis]]
        design = F[used + [7 * D + row for row in range(ROWS) if is_outlier[row]]].T
        signs = [int(F[D + j] @ F[D + k] > 0) for k in parents]
        prior = np.log(EDGE[signs, bases]).sum() + np.log(PRIOR.outlier) @ is_outlier
        for y, log_bf in ((F[j], 0), (F[6 * D + j], PRIOR.for_scores[j])):
            left = np.sum((y - design @ np.linalg.lstsq(design, y)[0]) ** 2)
            logs.append(prior + log_bf + (N - 1 - design.shape[1]) / 2 * np.log1p(G) - (N - 1) / 2 * np.log1p(G * left))
    return logsumexp(logs) + np.log(PRIOR.next_parent[: len(parents)]).sum()


def enumerated(features, family_evidence=family_evidence, barred=()):
    """Return each pair's chance of being adjacent, of being joined in the moral graph, and of an edge forwards."""
    pairs, logs, graphs = list(combinations(range(D), 2)), [], []
    evidence = {
        (j, parents): family_evidence(features, j, parents)
        for j in range(D)
        for size in range(D)
        for parents in combinations(sorted(set(range(D)) - {j}), size)
    }
    for ways in product([0, 1, -1], repeat=len(pairs)):
        dag = nx.empty_graph(D, nx.DiGraph)
        dag.add_edges_from(pair[::way] for pair, way in zip(pairs, ways, strict=True) if way)
        if nx.is_directed_acyclic_graph(dag):
            hubs = sum(np.log(PRIOR.next_child[:degree]).sum() for _, degree in dag.out_degree)
            hubs -= 1e4 * any(dag.has_edge(*edge) for edge in barred)
            logs.append(hubs + sum(evidence[j, tuple(sorted(dag.pred[j]))] for j in dag))
            graphs.append([np.abs(ways), [nx.moral_graph(dag).has_edge(*pair) for pair in pairs], np.equal(ways, 1)])
    assert len(graphs) == 543
    return np.tensordot(np.exp(logs - logsumexp(logs)), np.array(graphs, float), 1)


@pytest.mark.parametrize(("seed", "swaps", "gram"), [(0, 0.0, True), (1, 1.0, True), (2, 0.3, False)])
@pytest.mark.battery
def test_four_variables_match_an_enumeration(seed, swaps, gram, monkeypatch):
    monkeypatch.setattr(module, "MAX_OUTLIER_CANDIDATES", ROWS)
    features, rng = small_problem(seed), np.random.default_rng(0)
    problem = ChainData(features, rng).problem
    problem = problem if gram else problem._replace(gram=module.NOTHING, features=features.matrix.astype("f")[None])
    state, draws = empty_state(problem, ROWS), np.empty((100_000, D, MAX_PARENTS), np.int32)
    sweeps(problem, PRIOR, state, new_workspace(problem, ROWS), swaps, 0, draws)
    adjacent = state.adjacent[features.child < features.parent] / len(draws)
    moralised, shared = np.zeros(D * D), coparents(features, draws, np.zeros(D, bool))
    moralised[shared.codes] = shared.moralised
    moral = adjacent + moralised.reshape(D, D)[np.triu_indices(D, 1)]
    exact = enumerated(features)[:2]
    assert ((exact > 0.1) & (exact < 0.9)).sum() >= 4  # so that there is something to get wrong
    np.testing.assert_allclose([adjacent, moral], exact, atol=0.015)


def with_reversals(features, prior=PRIOR, rounds=30_000, rich=None, least_turned=0.1):
    """Return each pair's share of the draws with an edge, and with one forwards, when most moves are reversals."""
    problem = ChainData(features, np.random.default_rng(0), rich=rich).problem
    state, workspace = empty_state(problem, ROWS), new_workspace(problem, ROWS)
    draw, counts, turned = np.empty((1, D, MAX_PARENTS), np.int32), np.zeros((D, D)), 0
    for seed in np.random.default_rng(1).integers(2**62, size=rounds).tolist():
        sweeps(problem, prior, state, workspace, 0.3, seed, draw)
        before = state.basis >= 0
        reverse_edges(problem, prior, state, workspace, 5, seed // 3)
        turned += (before != (state.basis >= 0)).any()
        counts[features.parent, features.child] += state.basis >= 0
    assert turned > least_turned * rounds
    upper = np.triu_indices(D, 1)
    return np.array([(counts + counts.T)[upper], counts[upper]]) / rounds


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "barred"), [(0, []), (2, []), (1, [(0, 2), (3, 1)])])
@pytest.mark.battery
def test_reversals_match_an_enumeration(seed, barred, monkeypatch):
    monkeypatch.setattr(module, "MAX_OUTLIER_CANDIDATES", ROWS)
    features = small_problem(seed, constraints=Constraints(D, forbidden=np.array(barred, int).reshape(-1, 2)))
    np.testing.assert_allclose(with_reversals(features), enumerated(features, barred=barred)[::2], atol=0.015)


def block_evidence(features, j, parents):
    """`family_evidence` for a problem with categories, by ridge regressions."""
    F, blocks, logs = features.matrix, features.blocks, []
    own = [np.arange(first, first + size) for first, size in zip(blocks.as_parent, blocks.size, strict=True)]
    r, rows = blocks.dimensions[j], 0 if len(own[j]) else ROWS
    for bases, is_outlier in product(product(range(4), repeat=len(parents)), product([0, 1], repeat=rows)):
        used = [7 * D + row for row in range(rows) if is_outlier[row]]
        ridge, log = [0] * len(used), np.log(PRIOR.outlier[:rows]) @ is_outlier
        for k, basis in zip(parents, bases, strict=True):
            used += own[k].tolist() or [D * c + k for c in COLUMNS[basis]]
            if len(own[k]) and basis < 3:
                freedom = r * blocks.dimensions[k]
                sizes = 4 ** (basis + 1) * (np.sqrt(2 / freedom) + 8 / 3 / freedom) * blocks.weight[own[k]]
                ridge += list(1 / sizes)
                log -= r / 2 * np.log1p(sizes).sum() * G / (1 + G)
            ridge += [0] * (len(used) - len(ridge))
            log += np.log(WITH_CATEGORIES.edge[2 if len(own[k]) else int(F[D + j] @ F[D + k] > 0), basis])
        design = F[used].T
        left = 1 - np.sum(F @ design * np.linalg.solve(design.T @ design + np.diag(ridge), (F @ design).T).T, axis=1)
        forms = [(left[j], 0), (left[6 * D + j], PRIOR.for_scores[j])]
        for share, log_bf in [(np.average(left[own[j]], weights=blocks.weight[own[j]]), 0)] if len(own[j]) else forms:
            if len(own[j]):  # all of a category's variance is worth its entropy
                chances = np.unique(features.scores[:, j], return_counts=True)[1] / N
                limit = 1 - np.prod(chances ** (2 * chances / r))
                share = 1 - (max(1 - share, 1e-12) ** -2 + limit**-2 - 1) ** -0.5
            logs.append(log + log_bf - r / 2 * (ridge.count(0) * np.log1p(G) + (N - 1) * np.log1p(G * share)))
    return logsumexp(logs) + np.log(PRIOR.next_parent[: len(parents)]).sum()


@pytest.mark.slow
@pytest.mark.battery
def test_categories_match_an_enumeration(monkeypatch):
    monkeypatch.setattr(module, "MAX_OUTLIER_CANDIDATES", ROWS)
    X = small_problem(0).scores
    X[:, 0], X[:, 2] = np.digitize(X[:, 0], [-0.5, 0.3]), np.digitize(X[:, 2], [-0.8, 0, 0.6])
    features = Features(X, is_category=np.array([True, False, True, False]))
    exact = enumerated(features, block_evidence)[::2]
    assert features.blocks.size.tolist() == [2, 0, 3, 0] and ((exact > 0.1) & (exact < 0.9)).sum() >= 6
    np.testing.assert_allclose(with_reversals(features, WITH_CATEGORIES), exact, atol=0.015)


def test_what_is_remembered_changes_nothing(monkeypatch):
    X = np.random.default_rng(0).standard_t(3, (40, 15)).cumsum(axis=1)
    usual = posterior(Observations(X), Run(False, np.random.default_rng(1)))
    monkeypatch.setattr(layout, "families_kept", lambda entries: 1)
    np.testing.assert_array_equal(
        posterior(Observations(X), Run(False, np.random.default_rng(1))).by_chain, usual.by_chain
    )


@pytest.mark.parametrize("noise", [1e-2, 1e-5, 0])
@pytest.mark.slow
def test_single_precision_invents_no_edge_among_exact_relations(noise):
    X = np.random.default_rng(0).normal(size=(20_000, 10))
    X[:, 1], X[:, 4], X[:, 6] = noise * X[:, [1, 4, 6]].T + [X[:, 0], X[:, 2] + X[:, 3], X[:, 5] ** 3]
    found = posterior(Observations(X), Run(False, np.random.default_rng(0)))
    assert sorted(found.pairs[found.probability > 0.5].tolist()) == [[0, 1], [2, 3], [2, 4], [3, 4], [5, 6]]


def test_learned_priors_have_their_conjugate_means():
    features, rng = small_problem(0), np.random.default_rng(0)
    problem = ChainData(features, rng).problem
    state = empty_state(problem, ROWS)
    sweeps(problem, PRIOR, state, new_workspace(problem, ROWS), 0.3, 0, np.empty((20, D, MAX_PARENTS), np.int32))
    drawn = [learned_prior(problem, state, N, features.jacobian, rng) for _ in range(5000)]
    rising = (problem.prior_class.sum() + 1) / (len(problem.prior_class) + 2)
    rates = np.mean([(1 - rising, rising) @ prior.edge[:2] for prior in drawn], axis=0)
    counts = np.bincount(state.basis[state.basis >= 0], minlength=4)
    assert counts.any()
    np.testing.assert_allclose(rates, (counts + 0.25) / max(D**2 - D - 2 * state.n_children.sum(), D**2 / 2), rtol=0.1)
    g = N * SIGNALS[:, None]
    forms = [-(N - 1) / 2 * np.log1p(g * state.fits[:, y]) + y * N * features.jacobian for y in (0, 1)]
    logs = (np.logaddexp(*forms) + (N - 1 - state.fits[:, 2]) / 2 * np.log1p(g)).sum(axis=1)
    logs -= np.log(2) * np.maximum(np.arange(len(SIGNALS)) - 7, 0)
    shares = np.mean(g == [prior.g for prior in drawn], axis=1)
    np.testing.assert_allclose(shares, np.exp(logs - logsumexp(logs)), atol=0.025)
    excess = (np.bincount(state.n_parents, minlength=11) + 5) / (D * poisson.pmf(range(11), state.n_parents.mean()) + 5)
    np.testing.assert_allclose(drawn[0].next_parent, [*excess[1:] / excess[:-1], 0])


def test_threads_change_nothing_in_a_gram_matrix_of_several_tiles(monkeypatch):
    monkeypatch.setattr(candidates, "CELLS", 50_000)
    X = np.random.default_rng(0).normal(size=(20, 310))
    with ThreadPoolExecutor(2) as pool:
        alone, shared = Features(X), Features(X, each=pool.map)
    np.testing.assert_allclose(shared.gram[0], shared.matrix @ shared.matrix.T, atol=1e-7)
    np.testing.assert_array_equal(shared.parent, alone.parent)
    np.testing.assert_array_equal(shared.parent[shared.mirror], shared.child)


MANY_RUNS = """
from helpers import simulated
from spacejam import infer
from spacejam.cli.common import compiling_notice
with compiling_notice():
    for seed in range(6):
        print(infer(simulated(300, 30, seed)[0]).pairs["probability"].tolist())
"""


@pytest.mark.slow
@pytest.mark.battery
def test_the_run_that_compiles_draws_what_later_runs_do(tmp_path):
    settings = {"cwd": ROOT / "tests", "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "capture_output": True}
    first, second = (subprocess.run([sys.executable, "-c", MANY_RUNS], check=True, **settings) for _ in range(2))
    assert b"compiling" in first.stderr and b"compiling" not in second.stderr
    assert first.stdout == second.stdout != b""


EVERY_SHAPE = """
import numpy as np
from spacejam.sampler import chain, stage
from spacejam.sampler.schedule import Schedule
from spacejam.sampler.inputs import Observations, Run
from spacejam.sampler.nuisance.rows import Rows
run = Run(False, np.random.default_rng(0), chains=1, schedule=Schedule((1,) * 4, (2,) * 2, 1, 1))
for n, d in (12, 2), (13, 3), (150, 17), (12, 300), (120, 300), (30, 301), (30, 600), (2000, 40):
    X = np.random.default_rng(d).standard_t(1.5 if n < 2000 else 5, (n, d))
    X[:, -1] += X[:, :-1].sum(axis=1)  # more parents and outliers than a family may have
    stage.posterior(Observations(X), run)
    stage.posterior(Observations(X.cumsum(axis=0), rows=Rows(np.arange(n)), hidden=20), run)
    is_category = np.arange(d) % 2 == 0 if d < 100 else np.arange(d) < 3
    levels = (X + X[:, -1:]).argsort(axis=0).argsort(axis=0) * np.resize([60, 9, 3], d) // n
    stage.posterior(Observations(np.where(is_category, levels, X), is_category, hidden=2), run)
print(len(chain.sweeps.signatures))
"""


@pytest.mark.slow
@pytest.mark.battery
def test_the_two_compiled_samplers_stay_within_their_arrays_for_every_shape(tmp_path):
    checked = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_BOUNDSCHECK": "1"}
    assert subprocess.check_output([sys.executable, "-c", EVERY_SHAPE], env=checked, text=True) == "2\n"
