"""`infer` on data as they are collected: series, subjects and hidden causes, with the flags and without them."""

import json
import shlex

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from collected import from_other_people, true_and_false, with_flag
from helpers import ROOT, spacejam, without_snakemake
from worlds import autoregressive, propagate, random_dag, rotated, world

from spacejam import InputError, SpaceJamWarning, infer
from spacejam.columns.dates import read_times
from spacejam.plots import plot_graph
from spacejam.report import write_report
from spacejam.sampler.inputs import Observations, Run
from spacejam.sampler.stage import posterior
from spacejam.simulate import draw_graph, sample_dag
from spacejam.tables import read_network, write_network

SHARED = ROOT.parent / "shared"
CHECKS = ["time", "subject", "hidden"]
pytestmark = pytest.mark.filterwarnings("ignore::spacejam.SpaceJamWarning")
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="other people's data are not beside the checkout")


@pytest.fixture(autouse=True)
def six_chains(monkeypatch):
    monkeypatch.setattr("spacejam.sampler.stage.USUAL_WIDTH", 1)


def failed(network):
    return [name for name in CHECKS if not network.checks.loc[name, "passed"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "flag", "least_true", "most_false"),
    [
        ("persistent", "time", 29, 2),
        ("mixed_persistence", "time", 29, 2),
        ("walk", "time", 27, 3),
        ("subjects", "subject", 29, 1.5),
        ("uneven_subjects", "subject", 29, 1.5),
        ("one_factor", "hidden", 28, 2),
        ("three_factors", "hidden", 28, 2),
        ("clusters", "hidden", 26, 7),
        *(("plain", flag, 29, 1) for flag in CHECKS),
        ("hubs", "hidden", 26, 1),
    ],
)
@pytest.mark.battery
def test_with_the_flag_the_error_rate_holds(name, flag, least_true, most_false):
    counts = []
    for seed in range(4):
        table, dag, keywords = with_flag(name, flag, seed)
        counts.append(true_and_false(network := infer(table, direct=True, **keywords), dag))
        assert set(failed(network)) <= ({"hidden"} if name == "clusters" else set())  # kinds get no promise
    true, false = np.mean(counts, axis=0)
    assert true >= least_true and false <= most_false


@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("persistent", "time"),
        ("walk", "time"),
        ("subjects", "subject"),
        ("one_factor", "hidden"),
        ("clusters", "hidden"),
    ],
)
@pytest.mark.battery
def test_as_it_stands_the_right_check_fails_and_nothing_is_promised(name, check):
    with pytest.warns(SpaceJamWarning, match=f"--{check}") as caught:
        network = infer(world(name, 1)[0], direct=True, as_is=True)
    assert failed(network) == [check] and len(caught) == 1
    assert "cannot be told" in network.summary() and "expected" not in network.summary()


@pytest.mark.parametrize("name", ["plain", "hubs", "linear", "likert"])
@pytest.mark.slow
def test_clean_tables_pass_even_when_sorted(name):
    table = world(name, 0)[0].assign(age=np.random.default_rng(0).integers(20, 60, 300))
    for rows in (table, table.sort_values("x3")):
        assert failed(infer(rows)) == []


def diary(seed, people=15, days=30, d=12, hidden=0):
    """A series for each person, in no order, with some days missed."""
    rng = np.random.default_rng(seed)
    dag = random_dag(rng, d, 10)
    levels = rng.normal(size=(people, d))
    noise = np.vstack([0.8 * autoregressive(rng, days, d, 0.7) + 0.7 * level for level in levels])
    noise += rng.normal(size=(len(noise), hidden)) @ rng.normal(0, 0.8, (hidden, d))
    table = pd.DataFrame(propagate(rng, dag, noise), columns=[f"x{j}" for j in range(d)])
    table["who"] = np.repeat([f"p{k}" for k in range(people)], days)
    table["date"] = np.tile(pd.date_range("2024-01-05", periods=days).strftime("%d/%m/%Y"), people)
    return table.sample(frac=0.9, random_state=seed).reset_index(drop=True), dag


@pytest.mark.slow
def test_a_diarys_factor_is_found_though_its_variables_seem_to_differ_in_memory():
    table, dag = diary(7, d=30, hidden=1)
    network = infer(table, direct=True, time="date", subject="who", hidden="auto")
    true, false = true_and_false(network, dag)
    assert network.factors.shape[1] == 1 and true == 10 and false <= 1


@pytest.mark.battery
def test_the_warning_names_the_columns_and_its_flags_give_the_graph(tmp_path):
    table, dag = diary(0)
    table.to_csv(tmp_path / "d.csv", index=False)
    first = spacejam("infer", "d.csv", "--direct", "--as-is", cwd=tmp_path).stderr
    (warning,) = [line for line in first.splitlines() if line.startswith("warning:")]
    flags = shlex.split(warning.partition("; pass ")[2].partition(" (in Python")[0])
    assert flags == ["--subject", "who", "--time", "date"] and "cannot be told" in first
    second = spacejam("infer", "d.csv", "--direct", *flags, "-o", "n.json", cwd=tmp_path).stderr
    network = read_network(tmp_path / "n.json")
    assert "warning" not in second and "expected to be false" in second and "breaks in 'date'" in second
    assert true_and_false(network, dag) == (10, 0) and network.settings["time"] == "date"


@pytest.mark.slow
@pytest.mark.parametrize(("name", "factors"), [("linear", 0), ("one_factor", 1)])
@pytest.mark.battery
def test_gaps_are_not_taken_for_a_hidden_cause(name, factors):
    table, dag, _ = world(name, 2)
    table = table.mask(np.random.default_rng(0).random(table.shape) < 0.3)
    network = infer(table, direct=True, hidden="auto")
    told = infer(table, direct=True, hidden=factors)
    assert network.factors.shape[1] == factors
    assert true_and_false(network, dag)[0] >= true_and_false(told, dag)[0] - 2


@pytest.mark.slow
def test_weak_edges_are_not_taken_for_a_hidden_cause():
    counts = []
    for rng in map(np.random.default_rng, range(12)):
        X = sample_dag(draw_graph("random_dag", 20, rng, edges=20), 20, 300, rng, "linear", signal=0.3)
        found = posterior(Observations(X, hidden="auto"), Run(True, rng, chains=1))
        counts.append(found.noise.factors.shape[1])
    assert np.count_nonzero(counts) <= 1


@pytest.mark.parametrize("more", ["gaps", "adjust", "hidden", "by", "traits"])
@pytest.mark.slow
def test_a_diary_with_the_other_keywords(more):
    table, dag = diary(1, d=30, hidden=1) if more == "hidden" else diary(1)
    rng = np.random.default_rng(0)
    names = table.columns[:12]
    keywords = {}
    if more == "gaps":
        table[names] = table[names].mask(rng.random((len(table), 12)) < 0.1)
    elif more == "adjust":
        table["batch"] = rng.choice(list("abc"), len(table))
        table[names] += pd.get_dummies(table["batch"]).to_numpy() @ rng.normal(0, 2, (3, 12))
        keywords = {"adjust": "batch"}
    elif more == "hidden":
        keywords = {"hidden": "auto"}
    elif more == "by":
        table["arm"] = table["who"].str[1:].astype(int) % 2
        keywords = {"by": "arm"}
    else:  # each is the same in all of a person's rows, and none is linked to anything
        traits = pd.DataFrame(rng.normal(size=(15, 6)), table["who"].unique()).add_prefix("trait")
        table = table.join(traits.assign(sex=traits["trait0"].sample(frac=1, random_state=0).to_numpy() > 0), on="who")
    network = infer(table, direct=True, time="date", subject="who", **keywords)
    true, false = true_and_false(network, dag)
    assert true >= 9 and false <= 1 and failed(network) == []
    assert (network.factors.shape[1] > 0) == (more == "hidden") and (more != "by" or network.differences.empty)


@pytest.mark.slow
def test_counts_from_repeated_samples():
    rng = np.random.default_rng(0)
    person = np.arange(300) // 10
    logs = 0.5 * rng.normal(size=(300, 40)) + 0.8 * rng.normal(size=(30, 40))[person]
    logs[:, 1] += logs[:, 0]
    table = pd.DataFrame(rng.poisson(np.exp(4 + logs + rng.normal(0, 0.5, (300, 1))))).assign(person=person)
    assert list(infer(table, counts=True, subject="person").graph.edges) == [(0, 1)]
    assert "--subject person" in infer(table, counts=True, as_is=True).checks.loc["subject", "remedy"]


@pytest.mark.parametrize("cause", ["subject", "time", "hidden"])
def test_effects_and_curves_are_those_after_the_correction(cause):
    """Within the nuisance, y rises with x. The nuisance moves them in opposite ways, and far more."""
    rng = np.random.default_rng(0)
    person = np.arange(400) // 20
    nuisance = {"subject": rng.normal(size=20)[person], "time": np.linspace(-2, 2, 400), "hidden": rng.normal(size=400)}
    X = rng.normal(size=(400, 20))
    X[:, 1] += X[:, 0]
    X += 3 * np.outer(nuisance[cause], (-1) ** np.arange(20))
    keywords = {"subject": {"subject": "person"}, "time": {"time": True}, "hidden": {"hidden": 1}}[cause]
    table = pd.DataFrame(X).assign(**{"person": person} if cause == "subject" else {})
    network = infer(table, direct=True, **keywords)
    assert np.corrcoef(X.T)[0, 1] < -0.5 and network.graph.edges[0, 1]["effect"] > 0.3
    ((x, y),) = network.curves.curve(1, 0).fits
    assert np.polyfit(x, y, 1)[0] > 0.2


def test_loadings_checks_and_the_broken_promise_are_stored_and_shown(tmp_path):
    rng = np.random.default_rng(0)
    loadings = np.linspace(0.3, 0.9, 15)
    X = rng.normal(size=(500, 1)) * loadings + rng.normal(size=(500, 15)) * np.sqrt(1 - loadings**2)
    table = pd.DataFrame(X).add_prefix("v")
    cured, blind = infer(table, hidden="auto"), infer(table)
    np.testing.assert_allclose(cured.factors["factor_1"], loadings, atol=0.1)
    assert cured.edges.empty and blind.factors.shape == (15, 0) and failed(blind) == ["hidden"]
    for network in (cured, blind):
        write_network(network, tmp_path / "n.json")
        loaded = read_network(tmp_path / "n.json")
        pd.testing.assert_frame_equal(loaded.checks, network.checks)
        assert loaded.summary() == network.summary() and loaded.factors.to_dict() == network.factors.to_dict()
    write_network(blind, tmp_path / "n.graphml")
    assert nx.read_graphml(tmp_path / "n.graphml").graph["check_hidden"].startswith("failed")
    title = plot_graph(blind).axes[0].get_title()
    assert "hidden causes" in title and "expects" not in title
    write_report(blind, tmp_path / "page.html")
    assert f'"broken":{json.dumps(blind.broken)}' in (tmp_path / "page.html").read_text()


def test_a_slow_flood_gives_no_edges_and_says_why():
    rng = np.random.default_rng(2)
    time, peak, width = np.arange(1500)[:, None], rng.uniform(300, 700, 12), rng.uniform(80, 200, 12)
    flow = 100 + 400 * np.exp(-(((time - peak) / width) ** 2)) + 0.02 * rng.normal(size=(1500, 12)).cumsum(axis=0)
    network = infer(rotated(pd.DataFrame(flow.round(2))), direct=True, time=True)
    assert len(network.edges) <= 1 and "change so slowly" in network.notes[0]


def test_seasons_make_no_edges():
    rng = np.random.default_rng(0)
    weeks = np.arange(520)[:, None]
    X = rng.normal(size=(520, 15)) + 2 * np.maximum(np.sin(2 * np.pi * weeks / 52 + rng.uniform(0, 1, 15)), 0) ** 3
    X[:, 1] += X[:, 0]
    network = infer(X, direct=True, time=True)
    assert list(network.graph.edges) == [(0, 1)] and "seasons" in " ".join(network.notes)


DAYS = pd.to_datetime(["2024-02-27", "2024-02-28", "2024-03-01", "2024-03-13"])


@pytest.mark.parametrize(
    "column",
    [
        *(DAYS.strftime(form) for form in ("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y %H:%M", "%d %b %Y")),
        *(DAYS.strftime(form) for form in ("%B %d, %Y", "%Y/%m/%d", "%Y-%m-%dT%H:%M:%S+02:00", "%a %d-%b-%y")),
        DAYS,
        DAYS.date,
        DAYS.to_period("D"),
        DAYS - DAYS[0],
        DAYS.strftime("%Y%m%d").astype(int),
        ["9:00", "9:01", "9:03", "9:15"],
        [0.5, 1, 2, 8],
    ],
)
def test_times_as_people_write_them(column):
    times = read_times("t", pd.Series(column))
    np.testing.assert_allclose((times - times[0]) / (times[1] - times[0]), [0, 1, 3, 15])


@pytest.mark.parametrize(
    ("columns", "keywords", "message"),
    [
        ({"t": [f"0{1 + i % 9}/0{1 + i // 9}/2024" for i in range(40)]}, {"time": "t"}, "its day or its month first"),
        ({"t": ["13/01/2024", "01/14/2024"] * 20}, {"time": "t"}, "row 2 has another form of date than '13/01"),
        ({"t": ["2024-01-01", "soon"] * 20}, {"time": "t"}, "'soon' in data row 2"),
        ({"t": np.arange(40) % 20}, {"time": "t"}, "data rows 1 and 21 have the same time, 0, .* --subject"),
        ({"t": np.arange(40) // 2, "s": np.arange(40) // 10}, {"time": "t", "subject": "s"}, "both are of 's' 0"),
        ({"s": np.arange(40)}, {"subject": "s"}, "each subject in 's' has only one row"),
        ({"s": np.arange(40)}, {"subject": "z"}, "unknown column for subject: 'z'"),
        ({"t": np.nan}, {"time": "t"}, "column 't' is empty"),
        ({}, {"hidden": 2}, "hidden is 2, but 40 rows of 4 variables can show at most 1"),
        ({}, {"hidden": "many"}, "hidden must be auto, or a number"),
    ],
)
def test_bad_times_and_subjects_are_named(columns, keywords, message):
    with pytest.raises(InputError, match=message):
        infer(pd.DataFrame(np.random.default_rng(0).normal(size=(40, 4))).assign(**columns), **keywords)


def test_uneven_steps_an_index_and_missing_times():
    table, dag, _ = world("persistent", 0, n=600, d=10, edges=8)
    kept = table.sample(300, random_state=0).rename_axis("hour")
    network = infer(kept, direct=True, time="hour")
    assert true_and_false(network, dag) == (8, 0) and "'hour'" in network.notes[0]
    jittered = kept.reset_index(drop=True).assign(t=kept.index + np.random.default_rng(0).uniform(0, 0.9, 300))
    jittered.loc[5, "t"] = np.nan
    network = infer(jittered, direct=True, time="t")
    assert (
        true_and_false(network, dag) == (8, 0)
        and "left out 1 rows" in network.notes[0]
        and "uneven" in network.notes[1]
    )


def test_threads_change_nothing():
    table, _ = diary(2, hidden=1)
    one, two = (infer(table, time="date", subject="who", hidden="auto", n_jobs=jobs) for jobs in (1, 2))
    assert one.pairs.equals(two.pairs) and one.factors.equals(two.factors)


def test_a_study_tells_posterior_unless_told_not_to(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    grid = {"alphas": [0.5, 0.001]}
    methods = {"posterior": grid, "untold": grid | {"use": "posterior", "options": {"time": None}}}
    scenario = {"graph": {"family": "random", "nodes": 15}, "samples": 200, "autocorrelation": 0.9, "truth": "skeleton"}
    scenario |= {"equations": "linear", "methods": list(methods)}
    told, untold = without_snakemake({"replicates": 2, "methods": methods, "scenarios": {"s": scenario}}).summary[
        "realised_fdr"
    ]
    assert told < 0.1 and untold > 0.2  # the misfit discounts the rows, but not by enough


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(("name", "most"), [("rivers/danube_daily_early", 3), ("regions_and_stocks/chickenpox", 6)])
def test_rotated_real_series(name, most):
    table = pd.read_csv(SHARED / "measurements" / name / "data.csv")
    assert len(infer(rotated(table), direct=True, time=True).edges) <= most


@needs_shared
@pytest.mark.slow
def test_stools_whose_species_come_from_different_people():
    stools = pd.read_csv(SHARED / "real-files/hmp2_taxonomy.tsv", sep="\t", index_col=0)
    people = pd.read_csv(SHARED / "real-files/hmp2_metadata.tsv", sep="\t", index_col=0).loc[stools.index, "subject"]
    assert len(infer(from_other_people(stools, people, 0), direct=True, counts=True, subject="subject").edges) <= 6
