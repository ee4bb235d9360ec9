"""A DAG gets the edges that it plainly lacks, and no others."""

import numpy as np
from helpers import as_set

from spacejam.simulate.completion import completed

NUMBERS = np.zeros(3, bool)


def test_a_false_collider_is_covered():
    chain = np.random.default_rng(0).normal(size=(300, 3)).cumsum(axis=1)
    found = completed(np.array([[0, 1], [2, 1]]), chain, NUMBERS)
    assert set(map(frozenset, found.tolist())) == {frozenset(pair) for pair in [(0, 1), (1, 2), (0, 2)]}


def test_the_true_dag_is_left_as_it_is():
    fork = np.array([[0, 1], [0, 2]])
    for seed in range(20):
        rng = np.random.default_rng(seed)
        X = rng.normal(size=(300, 3))
        X[:, 1:] += X[:, [0]] ** 2
        assert as_set(completed(fork, X, NUMBERS)) == as_set(fork)
        X[:, 0] = rng.integers(5, size=300)
        X[:, 1:] = rng.normal(size=(300, 2)) + 3 * (X[:, [0]] % 2)
        assert as_set(completed(fork, X, np.array([True, False, False]))) == as_set(fork)


def test_children_are_not_joined_where_their_parent_is_missing():
    fork = np.array([[0, 1], [0, 2]])
    rng = np.random.default_rng(0)
    X = rng.normal(size=(600, 3))
    X[:, 0] = rng.integers(3, size=600)
    X[:, 1:] += 2 * X[:, [0]]
    X[::3, 0] = np.nan
    for is_category in (NUMBERS, np.array([True, False, False])):
        assert as_set(completed(fork, X, is_category)) == as_set(fork)
