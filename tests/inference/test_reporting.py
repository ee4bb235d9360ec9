"""What a paper needs of a result: signs, intervals, stability, tiers, and a paragraph of methods."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, simulated, spacejam
from scipy.special import expit
from worlds import autoregressive, world

from spacejam import InputError, __version__, infer
from spacejam.inference.resample import half_samples
from spacejam.sampler.nuisance.rows import Rows
from spacejam.tables import read_network, write_network

SHARED = ROOT.parent / "shared"
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::spacejam.core.errors.SpaceJamWarning")]


def edge(network, a, b):
    (found,) = [row for row in network.edges.to_dict("records") if {row["source"], row["target"]} == {a, b}]
    return found


def test_a_bent_edge_has_a_sign_if_it_is_monotone():
    rng = np.random.default_rng(0)
    age, dose, heat = rng.normal(size=(3, 2000))
    is_male = rng.random(2000) < 0.5
    table = pd.DataFrame(
        {
            "age": age,
            "died": rng.random(2000) < expit(-7 + 3.5 * age),
            "dose": dose,
            "count": rng.normal(size=2000) - 4 * (dose > 1.8),
            "heat": heat,
            "ill": rng.random(2000) < expit(-2 + heat**2),
            "sex": np.where(is_male, "male", "female"),
            "weight": rng.normal(size=2000) + is_male,
        }
    )
    network = infer(table, direct=True)
    pairs = [("age", "died"), ("dose", "count"), ("heat", "ill"), ("sex", "weight")]
    assert [edge(network, *pair)["shape"] for pair in pairs] == ["rising", "falling", "curved", "rising"]
    assert edge(network, "dose", "count")["effect"] < 0
    assert any("count as high: 'male' in 'sex'" in note for note in network.notes)


def cohort(seed, rows, n=300):
    """Return a table in which y = 2 a - 0.03 b + noise and logit(z) = a, and the keywords for its rows."""
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=(n, 5))
    keywords = {}
    if rows == "series":
        noise, keywords = autoregressive(rng, n, 5, np.array([0.9, 0.3, 0.8, 0, 0.5])), {"time": True}
    elif rows == "subjects":
        noise, keywords = (noise + rng.normal(size=(n // 10, 5)).repeat(10, axis=0)) / np.sqrt(2), {"subject": "id"}
    table = pd.DataFrame(noise * [1, 50, 2, 1, 1], columns=[*"abycd"])
    table["y"] += 2 * table["a"] - 0.03 * table["b"]
    table["z"] = rng.random(n) < expit(table["a"])
    return table.assign(id=np.arange(n) // 10) if rows == "subjects" else table, keywords


@pytest.mark.parametrize("rows", ["independent", "series", "subjects"])
@pytest.mark.battery
def test_intervals_hold_the_truth_as_often_as_they_say(rows):
    truths = {("a", "y"): 2, ("b", "y"): -0.03, ("a", "z"): 1}
    correlations = {("b", "y"): -1.5 / np.hypot(1.5, 2)} if rows != "series" else {}
    held = []
    widths = []
    for seed in range(40):
        table, keywords = cohort(seed, rows)
        network = infer(table, direct=True, intervals=True, **keywords)
        found = {(row.source, row.target): row for row in network.edges.itertuples()}
        held += [
            found[pair].slope_low < slope < found[pair].slope_high for pair, slope in truths.items() if pair in found
        ]
        held += [found[pair].effect_low < r < found[pair].effect_high for pair, r in correlations.items()]
        widths.append(found["b", "y"].slope_high - found["b", "y"].slope_low)
    assert len(held) > 100 and 0.9 <= np.mean(held) <= 0.985
    assert rows != "independent" or np.mean(widths) < 1.1 * 2 * 1.96 * 2 / (50 * np.sqrt(300))


def test_a_slope_is_in_the_tables_units_even_after_adjusting():
    rng = np.random.default_rng(0)
    batch = rng.integers(3, size=800)
    dose = rng.lognormal(size=800) * (1 + batch)
    table = pd.DataFrame({"dose": dose, "y": 100 + 3 * dose + 5 * batch + rng.normal(size=800), "batch": batch})
    table = table.assign(site=rng.choice([*"abc"], 800)).assign(
        w=lambda own: (own["site"] == "a") + rng.normal(size=800)
    )
    network = infer(table, adjust="batch", categorical="batch", intervals=True)
    assert edge(network, "dose", "y")["slope"] == pytest.approx(3, abs=0.03)
    assert np.isnan(edge(network, "site", "w")["slope"]) and edge(network, "site", "w")["effect_low"] > 0.3


def test_a_degree_lies_within_its_interval():
    nodes = infer(simulated(50, 60)[0], fdr=0.01).nodes
    assert nodes["degree"].between(nodes["degree_low"], nodes["degree_high"]).all()


def test_halves_hold_whole_subjects_or_blocks():
    rng = np.random.default_rng(0)
    subject = rng.permutation(np.arange(200) // 10)
    for half in half_samples(Rows(None, subject), 200, 3, rng):
        assert half.sum() == 100 and not set(subject[half]) & set(subject[~half])
    time = rng.permutation(200)
    for half in half_samples(Rows(time), 200, 3, rng):
        assert half.sum() == 100 and np.count_nonzero(np.diff(half[np.argsort(time)])) < 10


def test_stability_tells_strong_edges_from_lucky_ones_and_changes_nothing_else():
    X = np.random.default_rng(0).normal(size=(300, 10))
    X[:, 1] += X[:, 0]
    X[:, 3] += 0.38 * X[:, 2]
    plain, one, two = (infer(X, **keywords) for keywords in ({}, {"resamples": 20}, {"resamples": 20, "n_jobs": 2}))
    pd.testing.assert_frame_equal(one.pairs.drop(columns="stability"), plain.pairs)
    pd.testing.assert_frame_equal(one.pairs, two.pairs)
    assert edge(one, 0, 1)["stability"] == 1 and 0 < edge(one, 2, 3)["stability"] < 0.8


@pytest.mark.parametrize(
    ("name", "keywords"),
    [("lagged", {"time": True, "lags": 1}), ("one_factor", {"hidden": 1}), ("experiments", {"intervened": "known"})],
)
def test_intervals_and_stability_work_with_other_keywords(name, keywords):
    table, _, known = world(name, 0, d=15, edges=8)
    table = table.mask(np.random.default_rng(0).random(table.shape) < 0.02)
    table = table.assign(known=known["intervened"]) if known else table
    edges = infer(table, direct=True, intervals=True, resamples=4, **keywords).edges
    assert len(edges) >= 5 and edges["stability"].mean() > 0.7
    assert edges["effect"].between(edges["effect_low"], edges["effect_high"]).all()
    assert edges["slope"].between(edges["slope_low"], edges["slope_high"]).all()


@pytest.mark.battery
def test_the_smallest_effect_is_found_about_four_times_in_five():
    def table(seed, effect):
        X = np.random.default_rng(seed).normal(size=(400, 12))
        X[:, 1:8:2] += 0.6 * X[:, :8:2]
        X[:, 11] += effect / np.sqrt(1 - effect**2) * X[:, 10]
        return X

    smallest = infer(table(0, 0)).smallest_effect
    whole, half = (
        [infer(table(seed, size)).graph.has_edge(10, 11) for seed in range(40)] for size in (smallest, smallest / 2)
    )
    assert 0.65 <= np.mean(whole) <= 0.95 and np.mean(half) < 0.35


def test_tiers_give_directions_and_are_never_violated():
    X = np.random.default_rng(0).normal(size=(300, 4)).cumsum(axis=1)
    table = pd.DataFrame(X, columns=[*"abcd"])
    network = infer(table, arrows=True, tiers=[["d"], ["c", "b"], "a"])
    assert network.settings["tiers"] == [["d"], ["b", "c"], ["a"]] and "forbid" not in network.settings
    assert [edge(network, *pair)[key] for pair in ("cd", "ab") for key in ("source", "direction")] == ["d", 1, "b", 1]
    pairs = infer(table, time=True, lags=1, tiers=[["d"], ["a"]], causes=[*"acd"], forbid=[("c", "b")]).pairs
    assert pairs.query("source == 'b' or (source == 'a' and target == 'd') or (source == 'c' and target == 'b')").empty


@pytest.mark.parametrize(
    ("tiers", "message"),
    [
        ([["a"], ["bb"]], "tier 2.*'bb'"),
        ([["a", "b"], ["b"]], "'b' is in tiers 1 and 2"),
        ([["a", "b"]], "at least two"),
        ("a,b", "list of lists"),
    ],
)
def test_bad_tiers_are_refused(tiers, message):
    with pytest.raises(InputError, match=message):
        infer(pd.DataFrame(np.random.default_rng(0).normal(size=(30, 3)), columns=[*"abc"]), tiers=tiers)


@pytest.mark.parametrize("loading", [0.3, 0.45, 0.6, 1])
@pytest.mark.battery
def test_the_check_and_the_cure_for_hidden_causes_agree(loading):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 18)) + loading * rng.normal(size=(300, 3)).repeat(6, axis=1)
    assert infer(X).checks.loc["hidden", "passed"] or not infer(X, hidden="auto").factors.empty


@pytest.mark.skipif(not SHARED.exists(), reason="needs ../shared")
def test_a_questionnaires_factors_are_found_on_request():
    items = pd.read_csv(SHARED / "real-files/bfi.csv").filter(regex=r"^[ACENO]\d$").dropna()
    assert infer(items, hidden="auto").factors.shape[1] >= 5


def test_the_methods_and_the_new_columns_come_from_the_run_and_are_stored(tmp_path):
    table, keywords = cohort(0, "subjects")
    table = table.assign(constant=1, id=table["id"].mask(table.index < 7))
    table.to_csv(tmp_path / "data.csv", index=False)
    flags = "--subject", "id", "--intervals", "--resamples", "4", "--tier", "a,b", "--tier", "y", "--seed", "5"
    assert spacejam("infer", "data.csv", *flags, "-o", "network.json", cwd=tmp_path).returncode == 0
    network = read_network(tmp_path / "network.json")
    assert list(network.edges)[5:] == ["effect_low", "effect_high", "slope", "slope_low", "slope_high", "stability"]
    for words in [
        f"6 variables in 293 rows, with `infer` of spacejam {__version__}",
        "Of the 300 rows given, 7 were left out",
        "not variables: constant",
        "seed 5",
        "earlier tier: a, b; then y",
        "4 random halves of the subjects",
        "These checks passed: table",
    ]:
        assert words in network.methods()
    assert "often missed" in network.summary()
    write_network(network, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == (tmp_path / "network.json").read_text()
    assert "The check subject failed" in infer(table.dropna(), as_is=True).methods()
