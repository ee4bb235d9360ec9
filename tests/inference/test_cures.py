"""With no flag, a table gives the right graph or stops; and a clean one is left alone."""

import json
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from collected import true_and_false
from helpers import ROOT, as_set, simulated, spacejam
from worlds import autoregressive, world

from spacejam import InputError, SpaceJam, SpaceJamDAG, SpaceJamWarning, infer
from spacejam.fitting.curing import cured_data
from spacejam.screening.inputs import read_input
from spacejam.tables import read_network, read_table, write_network

CASES, SHARED = ROOT / "tests/cases", ROOT.parent / "shared"
PAIRS = {frozenset((f"x{k}", f"x{k + 1}")) for k in (0, 2, 4)}
pytestmark = pytest.mark.filterwarnings("ignore::spacejam.SpaceJamWarning")


def paired(seed=0, n=200, d=12, noise=None):
    X = np.random.default_rng(seed).normal(size=(n, d)) if noise is None else noise
    X[:, 1:6:2] += X[:, 0:6:2]
    return pd.DataFrame(X).add_prefix("x")


def spoilt(kind, seed=0):
    rng = np.random.default_rng([seed, 1])
    table = paired(seed)
    if kind == "wild_rows":
        table.iloc[17] *= 15
    elif kind == "derived_column":
        table.insert(0, "score", table[["x6", "x7", "x8"]].sum(axis=1))
    elif kind == "missing_code":
        table = table.mask(rng.random(table.shape) < 0.02, -99)
    elif kind == "filled":
        table["x0"] = table["x0"].mask(rng.random(200) < 0.2).pipe(lambda own: own.fillna(own.mean()))
    elif kind == "copies":
        table = pd.concat([table] * 3) + 0.02 * rng.normal(size=(600, 12))
    elif kind == "depth":
        table = np.exp(0.4 * paired(seed, d=40) + 0.7 * rng.normal(size=(200, 1)))
    elif kind == "time":
        table = paired(noise=autoregressive(rng, 300, 12, 0.9))
    elif kind == "subject":
        person = rng.permutation(300) // 10
        table = paired(noise=rng.normal(size=(300, 12)) + 1.5 * rng.normal(size=(30, 12))[person])
        table["patient"] = person
    return table


KINDS = ["wild_rows", "derived_column", "missing_code", "filled", "copies", "depth", "time", "subject"]


def edges_of(graph):
    return set(map(frozenset, graph.edges))


def kinds_of(table):
    return [cure.kind for cure in cured_data(read_input(table), as_is=False).cures]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_infer_cures_as_the_flag_would_and_says_so_once(kind, tmp_path):
    table = spoilt(kind)
    with pytest.warns(SpaceJamWarning, match="as_is=True") as caught:
        network = infer(table)
    (cure,) = network.cures
    assert cure["kind"] == kind and len(caught) == 1 and cure["action"] in network.methods()
    assert edges_of(network.graph) >= PAIRS and len(network.edges) <= 4 and type(network.graph) is nx.Graph

    keywords = dict(cure["keywords"])
    reading = {key: keywords.pop(key) for key in ("drop", "drop_rows", "missing") if key in keywords}
    table.to_csv(tmp_path / "t.csv", index=False)
    told = infer(read_table(tmp_path / "t.csv", mixed=True, **reading), as_is=True, **keywords)
    assert set(map(frozenset, told.edges[["source", "target"]].to_numpy())) == edges_of(network.graph)

    write_network(network, tmp_path / "n.json")
    stored = read_network(tmp_path / "n.json")
    assert stored.cures == network.cures and stored.methods() == network.methods()
    pd.testing.assert_frame_equal(stored.edges, network.edges)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["wild_rows", "time"])
def test_as_is_cures_nothing_and_the_checks_still_report(kind):
    network = infer(spoilt(kind), as_is=True)
    assert not network.cures and network.settings["rows"] == len(spoilt(kind)) and network.broken
    assert not SpaceJam(as_is=True).fit(spoilt(kind)).cures_


@pytest.mark.parametrize("kind", KINDS)
def test_an_estimator_cures_and_keeps_its_shapes(kind):
    table = spoilt(kind)
    with pytest.warns(SpaceJamWarning, match="as_is=True"):
        model = SpaceJam().fit(table)
    assert [cure["kind"] for cure in model.cures_] == [kind] and list(model.graph_) == list(table)
    assert edges_of(model.graph_) >= PAIRS and model.graph_.number_of_edges() <= 5
    assert model.adjacency_.shape == (table.shape[1],) * 2
    predicted = model.predict(table)
    is_plain = (table.abs() < 6).all(axis=1)
    place = table.columns.get_loc("x3")
    assert np.corrcoef(predicted[is_plain, place], table["x3"][is_plain])[0, 1] > 0.5


def test_cures_leave_an_order_a_mask_and_lags_in_place():
    table = spoilt("derived_column")
    assert SpaceJamDAG(order=list(table)[::-1]).fit(table).graph_.has_edge("x1", "x0")
    mask = pd.DataFrame(True, table.columns, table.columns)
    mask.loc["x0", "x1"] = mask.loc["x1", "x0"] = False
    assert edges_of(SpaceJam(mask=mask).fit(table).graph_) == PAIRS - {frozenset(("x0", "x1"))}
    X = np.random.default_rng(0).normal(size=(200, 8))
    X[1:, 1] += X[:-1, 0]
    X[50] *= 40
    assert list(SpaceJam(lags=1).fit(X).graph_.edges) == [(0, 1)]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["persistent", "walk", "subjects", "lagged"])
def test_series_and_subjects_need_no_flag(name):
    table, dag, _ = world(name, 7)
    network = infer(table)
    true, false = true_and_false(network, dag)
    assert true >= 26 and (false <= 4 or not network.settings["direct"])
    assert len(network.edges) == network.graph.number_of_edges() == network.nodes["degree"].sum() / 2
    if name != "subjects":
        assert network.edges["lag"].mean() == pytest.approx(int(name == "lagged"), abs=0.15)


@pytest.mark.slow
def test_arrows_that_were_asked_for_keep_their_lags():
    network = infer(spoilt("time"), arrows=True)
    assert network.settings["lags"] == 1 and isinstance(network.graph, nx.MultiDiGraph)


@pytest.mark.parametrize("command", ["infer", "fit"])
@pytest.mark.parametrize(
    ("file", "flag"),
    [
        (CASES / "features-in-rows.csv", "--transpose"),
        (CASES / "long-format.csv", "--long SampleID,Assay,NPX"),
        (ROOT / "tests/reported/tables/selected-by-total.csv", "selected by their total"),
    ],
)
@pytest.mark.slow
def test_two_readings_stop_the_run_with_a_flag_for_each(command, file, flag):
    done = spacejam(command, file)
    assert done.returncode == 2 and not done.stdout and flag in done.stderr and "--as-is" in done.stderr


@pytest.mark.slow
def test_fit_allows_for_a_batch_that_it_cannot_take_as_a_variable(tmp_path):
    done = spacejam("fit", CASES / "batch.csv", "-o", tmp_path / "g.json")
    stored = json.loads((tmp_path / "g.json").read_text())
    assert 6 <= len(stored["edges"]) <= 8 and stored["cures"][0]["keywords"] == {"subject": "batch"}
    assert done.stderr.count("--as-is") == 1


def test_a_method_of_complete_rows_stops_before_it_loses_most_of_them():
    table = paired().mask(np.random.default_rng(0).random((200, 12)) < 0.2, -99)
    with pytest.raises(InputError, match=r"Only \d+ of the 200 rows.*as_is=True"):
        SpaceJam().fit(table)


@pytest.mark.parametrize(
    ("columns", "computed"),
    [(["t", "a", "b"], "t"), (["a", "b", "t"], "t"), (["a", "t", "b"], "b"), (["a", "total", "b"], "total")],
)
def test_which_column_was_computed(columns, computed):
    """With no name to go by, a sum between its two parts is read as before, after and their difference."""
    a, b, c = np.random.default_rng(0).normal(size=(3, 50))
    table = pd.DataFrame({"a": a, "b": b, "t": a + b, "total": a + b})[columns].assign(c=c)
    assert set(table) - set(cured_data(read_input(table), False).table) == {computed}


def test_many_copies_of_many_rows():
    table = paired(n=1200)
    table = table.loc[table.index.repeat(3)] + 0.01 * np.random.default_rng(1).normal(size=(3600, 12))
    assert len(cured_data(read_input(table), False).table) == 1200


@pytest.mark.slow
def test_forty_columns_and_a_row_forty_times_as_large():
    tables = np.random.default_rng(0).normal(size=(5, 100, 40))
    tables[:, 0] *= 40
    assert sum(len(infer(X).edges) for X in tables) <= 1


@pytest.mark.slow
def test_clean_tables_are_left_alone():
    tables = [
        pd.DataFrame(simulated(n, d, seed, equations)[0])
        for n, d in [(50, 100), (100, 8), (300, 20)]
        for equations in ("cubic", "linear")
        for seed in range(10)
    ]
    tables += [world(name, seed)[0] for name in ("plain", "hubs", "likert", "spread", "one_factor") for seed in (0, 1)]
    rng = np.random.default_rng(0)
    tables += [np.exp(table / table.std()) for table in tables[-8:]]
    tables += [table.sort_values(table.columns[0]) for table in tables[::8]]
    tables += [table.assign(age=rng.integers(20, 60, len(table))) for table in tables[::8]]
    assert sum(bool(kinds_of(table)) for table in tables) <= len(tables) / 20


def test_a_measurement_in_whole_numbers_is_no_subject():
    rng = np.random.default_rng(0)
    dose = rng.integers(30, size=400)
    table = pd.DataFrame(rng.normal(size=(400, 6)) + np.sin(dose[:, None] * rng.uniform(1, 2, 6)))
    assert kinds_of(table.assign(dose=dose)) == [] and kinds_of(table.assign(litter=dose)) == ["subject"]


@pytest.mark.skipif(not SHARED.is_dir(), reason="other people's data are not beside the checkout")
@pytest.mark.slow
def test_other_peoples_tables_are_never_stopped_nor_taken_for_counts():
    files = [*SHARED.glob("plain-tables/*.csv"), *SHARED.glob("benchmarks/*/*/data.csv")]
    files += [file for file in SHARED.glob("measurements/*/*/data.csv") if "protein" not in str(file)]
    with warnings.catch_warnings(action="ignore"):
        assert len(files) > 40 and not [file for file in files if "depth" in kinds_of(read_table(file))]


def test_in_a_study_a_built_in_gets_the_data_as_they_are():
    from spacejam import fit_path

    X = spoilt("derived_column").to_numpy()
    assert any(0 in edge for edge in as_set(fit_path(X, "spacejam", [0.3]).edges(0)))
