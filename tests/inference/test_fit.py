"""What the rich likelihood finds, how many rows count, and the checks that say when the model does not fit."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from mechanisms import draw, from_the_prior, is_true, small
from worlds import autoregressive

from spacejam import infer
from spacejam.methods import posterior
from spacejam.screening.values import screen_values
from spacejam.tables import read_network, write_network

REPORTED = ROOT / "tests/reported/tables"
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::spacejam.core.errors.SpaceJamWarning")]


def pairs_of(table):
    return set(map(frozenset, zip(table["source"], table["target"], strict=True)))


def reported(name, **keywords):
    network = infer(pd.read_csv(REPORTED / f"{name}.csv"), **keywords)
    return network, set(map(frozenset, json.loads((REPORTED / "edges.json").read_text()).get(name, [])))


@pytest.mark.parametrize(
    ("name", "least", "most"),
    [
        ("modest_cause", 1.7, 0.5),
        ("modest_risk", 1.7, 0.5),
        ("rare_events", 2.5, 0.5),
        ("threshold", 5, 0.7),
        ("shared_spread", 5, 0.7),
    ],
)
@pytest.mark.battery
def test_plain_effects_of_ordinary_studies(name, least, most):
    found = [
        is_true(infer(table, direct=True).edges, dag) for table, dag in (small(name, seed) for seed in range(200, 210))
    ]
    assert np.mean([own.sum() for own in found]) >= least
    assert np.mean([(~own).sum() for own in found]) <= most


@pytest.mark.parametrize("name", ["additive_process", "products", "location_scale", "strong_linear"])
@pytest.mark.battery
def test_mechanisms_beyond_cubics(name):
    found = [
        is_true(infer(table, direct=True).edges, dag) for table, dag in (draw(name, seed) for seed in range(200, 204))
    ]
    assert np.mean([own.sum() for own in found]) >= 38.5
    assert np.mean(~np.concatenate(found)) <= 0.1


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2001, 2057, 2077, 2113])
def test_weak_edges_that_half_of_the_rows_would_miss_are_no_misfit(seed):
    network = infer(from_the_prior(seed, n=200)[0], direct=True)
    assert network.effective_rows == 200 and network.checks.loc["fit", "passed"]


def together(n=600, seed=0):
    table = pd.DataFrame(np.random.default_rng(seed).normal(size=(n, 7)), columns=[*"abcdefg"])
    return table.assign(c=table["c"] + table["a"] * table["b"], e=table["e"] * np.exp(0.6 * table["d"]))


def test_the_result_says_how_edges_act_and_stores_it(tmp_path):
    network = infer(together(), direct=True)
    assert pairs_of(network.edges) == set(map(frozenset, ["ac", "bc", "de"]))
    assert pairs_of(network.terms.query("product > 0.9")) == set(map(frozenset, ["ac", "bc"]))
    assert pairs_of(network.terms.query("spread > 0.9")) == {frozenset("de")}
    assert list(network.edges) == ["source", "target", "probability", "effect", "shape"]
    assert network.effective_rows == 600 and not network.broken
    write_network(network, tmp_path / "network.json")
    stored = read_network(tmp_path / "network.json")
    assert (stored.effective_rows, stored.settings) == (600, network.settings)
    pd.testing.assert_frame_equal(stored.terms, network.terms.reset_index(drop=True))


@pytest.mark.parametrize("flag", ["time", "subject", "hidden", "lags", "category", "missing", "adjust", "arrows"])
def test_rich_terms_work_with(flag):
    rng = np.random.default_rng(1)
    table = together().assign(h=rng.normal(size=600), i=rng.normal(size=600), rare=rng.random(600) < 0.1)
    keywords = {"time": {"time": True}, "lags": {"time": True, "lags": 1}, "arrows": {"arrows": True}}.get(flag, {})
    if flag in ("time", "lags"):
        table[[*"fghi"]] = autoregressive(rng, 600, 4, 0.8)
    elif flag == "subject":
        table[[*"fghi"]] += rng.normal(size=(60, 4)).repeat(10, axis=0)
        table["person"], keywords = np.arange(600) // 10, {"subject": "person"}
    elif flag == "hidden":
        table[[*"cfghi"]] += rng.normal(size=(600, 1))
        keywords = {"hidden": 1}
    elif flag == "missing":
        table = table.astype(float).mask(rng.random(table.shape) < 0.02)
    elif flag in ("category", "adjust"):
        table["site"] = rng.choice([*"xyz"], 600)
        table["c"] += table["site"].map({"x": 0, "y": 1, "z": -1})
        keywords = {"adjust": "site"} if flag == "adjust" else {}
    network = infer(table, direct=True, **keywords)
    true = set(map(frozenset, ["ac", "bc", "de", *[("c", "site")] * (flag == "category")]))
    assert true <= pairs_of(network.edges) and len(network.edges) <= len(true) + 1
    assert pairs_of(network.terms) >= set(map(frozenset, ["ac", "bc", "de"]))


@pytest.mark.battery
def test_tables_from_the_prior_are_calibrated_and_count_all_their_rows():
    networks = [(infer(table, direct=True), dag) for table, dag in map(from_the_prior, range(200, 300))]
    assert sum(not network.checks.loc["fit", "passed"] for network, _ in networks) <= 5
    assert all(network.effective_rows == 60 for network, _ in networks if not network.broken)
    pairs = pd.concat([network.pairs.assign(true=is_true(network.pairs, dag)) for network, dag in networks])
    means = pairs.groupby(pd.cut(pairs["probability"], [0, 0.1, 0.9, 1]), observed=True)[["probability", "true"]].mean()
    np.testing.assert_allclose(means["probability"], means["true"], atol=0.05)


@pytest.mark.battery
def test_a_misfit_lowers_the_rows_unless_asked_not_to():
    (tempered, truth), (whole, _) = (reported("smoothed-rows", temper=temper) for temper in (True, False))
    assert tempered.effective_rows < 200 and whole.effective_rows == 400 and whole.settings["temper"] is False
    assert truth <= pairs_of(tempered.edges) and len(tempered.edges) < len(whole.edges) / 3
    assert "the model does not fit" in tempered.broken and whole.broken
    assert "split R-hat" in tempered.checks.loc["chains", "finding"]
    assert "effective draws" in tempered.checks.loc["chains", "finding"]


def test_a_local_misfit_is_named_and_costs_no_rows():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(1000, 15))).add_prefix("v")
    table["v3"] += table["v0"] + table["v1"] + table["v2"] + 1.5 * np.sign(table["v0"] * table["v1"] * table["v2"])
    table["v9"] += table["v8"]
    network = infer(table, direct=True)
    finding = network.checks.loc["fit", "finding"]
    assert "'v3'" in finding and "'v9'" not in finding and network.broken and network.effective_rows == 1000


@pytest.mark.parametrize(("name", "missed"), [("rare-events", 1), ("sharp-bend", 0), ("shared-spread", 0)])
def test_reported_tables_come_out_right(name, missed):
    network, truth = reported(name)
    assert pairs_of(network.edges) <= truth and len(truth) - len(network.edges) <= missed and not network.broken


def test_a_batch_is_not_explained_by_more_than_its_entropy():
    truth = {frozenset((f"g{k}", other)) for k in range(1, 13) for other in ("batch", f"g{k + (1 if k % 2 else -1)}")}
    assert pairs_of(reported("batch-as-variable")[0].edges) == truth


@pytest.mark.parametrize(("name", "words"), [("filled-gaps", "0.05 in 'v0'"), ("selected-by-total", "selected by")])
def test_reported_tables_name_their_cause(name, words):
    checks = reported(name, as_is=True)[0].checks
    assert words in checks.loc["table", "finding"] and checks.loc["hidden", "passed"]


def kinds_of_warning(X):
    return [warning.kind for warning in screen_values(X, list(range(X.shape[1])))]


@pytest.mark.parametrize("seed", range(5))
def test_filled_values_and_selections_of_other_forms(seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(1500, 6))
    answers = np.digitize(X, [-1.2, -0.4, 0.4, 1.2]) + 1.0
    is_missing = rng.random(X.shape) < 0.1
    for table, centre in (np.exp(X), np.nanmedian), (answers, np.nanmean), ((50 + 10 * X).round(1), np.nanmean):
        assert kinds_of_warning(table) == []
        filled = np.where(is_missing, centre(np.where(is_missing, np.nan, table), axis=0), table)
        assert kinds_of_warning(filled) == ["filled"]
    assert kinds_of_warning(X[X.sum(axis=1) < 0]) == ["selection"]
    for quiet in rng.poisson(0.3, X.shape), X.clip(0), X * (rng.random(X.shape) < 0.5), X > 1:
        assert "selection" not in kinds_of_warning(quiet.astype(float))


def test_shares_of_the_commoner_parts_are_seen_to_be_shares():
    shares = np.random.default_rng(0).dirichlet([*[0.5] * 12, 0.3], 200)[:, :-1]
    assert kinds_of_warning(shares) == kinds_of_warning(100 * shares) == ["depth"]


def test_unequal_dilution_is_sent_to_counts():
    rng = np.random.default_rng(0)
    amounts = np.exp(0.5 * rng.normal(size=(300, 30)) + 0.6 * rng.normal(size=(300, 1)))
    assert "--counts" in infer(amounts, as_is=True).checks.loc["table", "remedy"]
    assert len(infer(amounts, counts=True).edges) <= 1


@pytest.mark.parametrize("n", [150, 175])
def test_seasons_are_sent_to_their_dates_and_taken_out(n):
    rng = np.random.default_rng(n)
    X = rng.normal(size=(n, 10)) + 2 * np.sin(2 * np.pi * np.arange(n)[:, None] / 12 + rng.uniform(0, 6, 10))
    X[:, 1:8:2] += 0.7 * X[:, :8:2]
    table = pd.DataFrame(X).assign(month=pd.date_range("2001-01-01", periods=n, freq="MS"))
    assert "--time month" in infer(table, as_is=True).checks.loc["time", "remedy"]
    assert pairs_of(infer(table, time="month").edges) == {frozenset((k, k + 1)) for k in range(0, 8, 2)}


def test_a_few_visits_may_be_sampled_twice():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(np.vstack([autoregressive(rng, 12, 6, 0.8) for _ in range(25)]))
    table = table.assign(person=np.arange(300) // 12, visit=np.arange(300) % 12)
    table.loc[5::60, "visit"] -= 1
    assert "--time visit" in infer(table, subject="person", as_is=True).checks.loc["time", "remedy"]
    assert any("repeats in 5 rows" in note for note in infer(table, subject="person", time="visit").notes)


def test_a_lagged_arrow_shares_the_doubt_of_the_one_within_the_row():
    compared = 0
    for seed in range(8):
        X = autoregressive(np.random.default_rng(seed), 300, 4, 0.8)
        X[:, 1] += 0.8 * X[:, 0]
        edges = infer(X, time=True, lags=1).edges
        backwards = edges.query("source == 1 and target == 0").set_index("lag")["direction"]
        if len(backwards) == 2:
            assert backwards[1] <= max(backwards[0], 0.51) < 1
            compared += 1
    assert compared


def test_the_hidden_check_does_not_depend_on_the_seed():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(100, 20)) + 0.55 * rng.normal(size=(100, 1)) * rng.normal(size=20)
    assert len({infer(X, random_state=seed).checks.loc["hidden", "passed"] for seed in range(4)}) == 1


def test_the_study_doubts_its_arrows_when_infer_does():
    X = autoregressive(np.random.default_rng(0), 400, 6, 0.6)
    X[:, 1] += X[:, 0] ** 2
    with warnings.catch_warnings(action="ignore"):
        network = infer(X, arrows=True, as_is=True)
        (estimate,) = posterior.fit(X, np.zeros(1), arrows=True, rng=np.random.default_rng(0))
    assert not network.checks.loc["time", "passed"] and network.checks.loc["chains", "passed"]
    assert estimate.weights.max() == pytest.approx((network.edges["probability"] * network.edges["direction"]).max())
