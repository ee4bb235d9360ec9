"""Each mechanism against a separate writing of its formula, and with the study's other keys."""

import mechanisms as reference
import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from spacejam import InputError
from spacejam.simulate import FAMILIES, draw_graph, sample_dag
from spacejam.simulate.mechanisms import MECHANISMS, Family
from spacejam.study.config.loading import parse_config
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.data.simulation import draw
from spacejam.study.write.formulas import FORMULAS

COLLIDER = np.array([[0, 2], [1, 2]])
every_mechanism = pytest.mark.parametrize("name", MECHANISMS)


def drawn(name, replicate=0, **keys):
    scenario = {"graph": {"family": "random_dag", "nodes": 8}, "samples": 400, "methods": "empty", "equations": name}
    return draw(scenarios_of(parse_config({"scenarios": {"s": scenario | keys}}))["s"].source, replicate)


def test_each_mechanism_of_the_reference_is_a_value_and_has_a_formula():
    assert set(MECHANISMS) == set(FORMULAS) == set(reference.MECHANISMS) - {"linear"} | {"random_linear"}


@pytest.mark.parametrize("name", sorted(set(MECHANISMS) - {"binary"}))
def test_a_child_follows_the_formula(name):
    parents, noise = np.exp(np.random.default_rng(0).normal(size=(200, 3))), np.random.default_rng(1).normal(size=200)
    rng = np.random.default_rng(2)
    theirs = reference.MECHANISMS[name.removeprefix("random_")](np.random.default_rng(2), parents, noise)
    np.testing.assert_allclose(MECHANISMS[name].child(Family(parents, noise, 1.0, rng, rng)), theirs, atol=1e-9)


def test_a_binary_child_is_logistic():
    X = sample_dag(COLLIDER, 3, 40_000, np.random.default_rng(0), "binary")
    Z = reference.standardised(X[:, :2])
    fit = LogisticRegression(C=1e6).fit(np.column_stack([Z, Z.prod(axis=1)]), X[:, 2])
    assert (np.abs(np.abs(fit.coef_[0, :2]) - 0.8) < 0.35).all() and abs(fit.coef_[0, 2]) < 0.05


def test_what_is_observed_of_a_linear_dag():
    ordinal, noisy, dropout = (
        sample_dag(COLLIDER, 3, 20_000, np.random.default_rng(0), name, function_rng=np.random.default_rng(1))
        for name in ("ordinal", "measured_with_error", "dropout")
    )
    clean = sample_dag(
        COLLIDER, 3, 20_000, np.random.default_rng(0), "random_linear", function_rng=np.random.default_rng(1)
    )
    assert set(ordinal.ravel()) == {0, 1, 2, 3, 4} and (np.diff(ordinal[np.argsort(clean[:, 2]), 2]) >= 0).all()
    assert np.corrcoef(noisy[:, 2], clean[:, 2])[0, 1] == pytest.approx(1 / np.sqrt(1.25), abs=0.01)
    np.testing.assert_allclose(dropout[dropout > 0], np.exp(0.5 * clean)[dropout > 0])
    assert np.mean(dropout[np.abs(clean) < 0.1] == 0) == pytest.approx(1 / (1 + np.e), abs=0.02)


@every_mechanism
def test_it_works_on_every_family(name):
    for family in FAMILIES:
        rng = np.random.default_rng(0)
        X = sample_dag(draw_graph(family, 20, rng), 20, 200, rng, name, "student_t")
        assert np.isfinite(X).all() and (X.std(axis=0) > 0).all()


@every_mechanism
def test_hidden_causes_subjects_experiments_and_missing_values_reach_it(name):
    def dependence(X):
        return np.abs(np.corrcoef(X, rowvar=False)).sum() - 8

    nearly_empty = {"graph": {"family": "random_dag", "nodes": 8, "edges": 1}}
    assert dependence(drawn(name, hidden=1, **nearly_empty).X) > 2 * dependence(drawn(name, **nearly_empty).X)
    X = drawn(name, subjects=20).X
    assert np.median(X.reshape(20, 20, 8).mean(axis=1).var(axis=0) / X.var(axis=0)) > 0.15  # chance gives 0.05
    data = drawn(name, interventions=0.3, signs="as_drawn")
    assert all(data.X[data.intervened == j, j].mean() > data.X[:, j].mean() for j in range(8))
    assert name not in ("binary", "counts", "ordinal") or (data.X.round().clip(0) == data.X).all()
    assert np.isnan(drawn(name, missing=0.2).X).mean() == pytest.approx(0.2, abs=0.03)


def test_a_users_mechanism_takes_all_the_parents():
    def together(parents, noise):
        return parents.prod(axis=1) + 0 * noise

    X = sample_dag(COLLIDER, 3, 50, np.random.default_rng(0), together)
    np.testing.assert_allclose(X[:, 2], X[:, 0] * X[:, 1])
    with pytest.raises(InputError, match="0, 1 -> 2 needs a parameter named signal"):
        sample_dag(COLLIDER, 3, 50, np.random.default_rng(0), together, signal=2)
    with pytest.raises(InputError, match="must give 50 finite values"):
        sample_dag(COLLIDER, 3, 50, np.random.default_rng(0), lambda parents, noise, rng: parents)


def test_an_edges_function_may_still_have_an_option_named_noise():
    X = sample_dag(COLLIDER, 3, 50, np.random.default_rng(0), lambda parents, rng, noise=0: parents)
    np.testing.assert_array_equal(X, sample_dag(COLLIDER, 3, 50, np.random.default_rng(0), "linear"))
