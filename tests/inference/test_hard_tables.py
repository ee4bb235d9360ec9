"""Categories of many levels, curved effects, and tables on which quick chains disagree."""

import warnings
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from helpers import simulated
from scipy.stats import chi2_contingency, norm
from scipy.stats.contingency import association

from spacejam import infer
from spacejam.sampler import schedule as schedule
from spacejam.sampler.stage import SWEEPS
from spacejam.simulate import draw_graph, sample_field

pytestmark = pytest.mark.filterwarnings("ignore::spacejam.SpaceJamWarning")


def related(rng, n, levels, share, chances=None):
    """Draw two categories, of which the second copies the first, under other names, in that share of the rows."""
    first, second = rng.choice(levels, (2, n), p=chances)
    second = np.where(rng.random(n) < share, first, second)
    return pd.DataFrame({"a": first, "b": rng.permutation(levels)[second]}).map("level {}".format)


@pytest.mark.slow
@pytest.mark.parametrize(("levels", "share"), [(4, 0.16), (12, 0.11), (50, 0.12)])
@pytest.mark.battery
def test_two_categories_are_found_about_as_often_as_by_chi_squared(levels, share):
    tables = [related(np.random.default_rng(seed), 400, levels, share) for seed in range(1000, 1030)]
    found = sum(len(infer(table).edges) for table in tables)
    by_test = sum(chi2_contingency(pd.crosstab(table["a"], table["b"])).pvalue < 1e-3 for table in tables)
    assert 8 <= by_test <= 27 and found >= 0.75 * by_test


@pytest.mark.slow
@pytest.mark.parametrize("levels", [4, 20, 50])
def test_independent_categories_with_rare_levels_give_no_edge(levels):
    rng, chances = np.random.default_rng(levels), np.arange(1.0, levels + 1) ** -1.3
    table = pd.DataFrame(rng.choice(levels, (300, 10), p=chances / chances.sum())).map("level {}".format)
    network = infer(table.assign(x=rng.lognormal(size=300)))
    assert network.edges.empty and len(network.nodes) == 11


@pytest.mark.slow
def test_a_category_acts_as_a_whole_and_screens_off_its_children():
    rng = np.random.default_rng(0)
    table = related(rng, 1000, 20, 0.5)
    means = rng.normal(size=(20, 2))[pd.factorize(table["b"])[0]]
    table[["x", "y"]] = means + rng.normal(size=(1000, 2))
    edges = infer(table, direct=True).edges.set_index(["source", "target"])
    assert sorted(edges.index) == [("a", "b"), ("b", "x"), ("b", "y")] and (edges["effect"] > 0.3).all()
    alone = infer(table[["a", "b"]]).edges["effect"][0]
    assert alone == pytest.approx(association(pd.crosstab(table["a"], table["b"])), abs=0.03)


def test_a_sure_curved_edge_has_an_effect():
    for seed in range(3):
        edges = infer(simulated(50, 100, seed)[0], direct=True).edges
        assert edges["effect"][edges["probability"] > 0.9].abs().min() > 0.15


def test_an_easy_table_stops_early_and_lists_faint_pairs():
    is_early = []
    for seed in range(4):  # one of the 24 quick chains may be stuck by chance, and then they all run on
        progress = Mock()
        network = infer(simulated(100, 20)[0], random_state=seed, progress=progress)
        is_early.append(progress.call_count == SWEEPS)
        assert 0.001 <= network.pairs["probability"].min() < 0.002
    assert sum(is_early) >= 3


@pytest.mark.slow
@pytest.mark.battery
def test_a_hard_table_runs_on_and_its_seeds_agree():
    rng = np.random.default_rng(0)
    X = np.tanh(rng.normal(size=(1000, 3)) @ rng.normal(size=(3, 14))) + 0.05 * rng.normal(size=(1000, 14))
    sweeps = []
    networks = [infer(X, direct=True, random_state=seed, progress=lambda: sweeps.append(1)) for seed in (1, 2)]
    assert len(sweeps) > 10 * SWEEPS
    assert networks[0].effective_rows == networks[1].effective_rows < 1000


def test_the_effort_has_limits():
    assert sum(stage.sweeps for stage in schedule.later_stages(100, 100)) < 10 * schedule.QUICK.sweeps
    assert schedule.later_stages(20_000, 20_000) == schedule.later_stages(53, 735) == []


@pytest.mark.slow
@pytest.mark.parametrize(("n", "levels"), [(40, 3), (60, 3), (60, 6), (200, 4)])
@pytest.mark.battery
def test_one_category_among_numbers_becomes_no_hub_by_chance(n, levels):
    edges = 0
    for rng in map(np.random.default_rng, range(1000, 1010)):
        table = pd.DataFrame(np.hstack([rng.normal(size=(n, 10)), rng.random((n, 10)) < 0.5]))
        table[1] += table[0]
        edges += len(infer(table.assign(group=rng.integers(levels, size=n)), categorical="group").graph["group"])
    assert edges <= 1


def test_a_categorys_effect_on_a_number_is_the_correlation_ratio():
    rng = np.random.default_rng(0)
    level = rng.integers(20, size=600)
    means = 2 * rng.normal(size=20)
    table = pd.DataFrame({"site": [f"s{k}" for k in level], "y": means[level] + rng.normal(size=600)})
    with warnings.catch_warnings(action="ignore"):
        (effect,) = infer(table).edges["effect"]
    scores = pd.Series(norm.ppf(table["y"].rank() / 601))
    assert effect == pytest.approx(scores.groupby(level).transform("mean").std() / scores.std(), abs=0.03)


def test_a_graph_of_weak_effects_does_not_fill_up():
    rng = np.random.default_rng(0)
    lattice = draw_graph("lattice", 100, rng)
    expected = infer(sample_field(lattice, 100, 50, rng), direct=True).pairs["probability"].sum()
    assert expected < len(lattice)
