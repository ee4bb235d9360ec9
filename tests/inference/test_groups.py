"""`by`: the edges that differ between groups."""

import numpy as np
import pandas as pd
import pytest
from helpers import simulated, spacejam

from spacejam import InputError, infer


def chain(n, rng, middle=lambda x: 0.8 * x):
    """a - b - c - d - e, and three loners. `middle` is how b acts on c."""
    X = rng.normal(size=(n, 8))
    for j in range(1, 5):
        X[:, j] += middle(X[:, 1]) if j == 2 else 0.8 * X[:, j - 1]
    return X


def stacked(*groups):
    labels = np.repeat(list("xyz")[: len(groups)], [len(X) for X in groups])
    return pd.DataFrame(np.vstack(groups), columns=list("abcdefgh")).assign(group=labels)


def found(table, **options):
    return infer(table, by="group", **options).differences[["source", "target", "difference"]].to_numpy().tolist()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("sizes", "slope", "kind"),
    [((400, 80), -0.8, "sign"), ((200, 200), -0.8, "sign"), ((400, 400), 0.3, "strength")],
)
@pytest.mark.slow
def test_only_the_changed_edge_is_reported(sizes, slope, kind, seed):
    rng = np.random.default_rng(seed)
    assert found(stacked(chain(sizes[0], rng), chain(sizes[1], rng, lambda x: slope * x))) == [["b", "c", kind]]


@pytest.mark.slow
@pytest.mark.battery
def test_an_edge_that_a_small_group_lacks_is_mostly_reported():
    """The power is about 90% here, so any one data set may lie on the threshold."""
    tables = (stacked(chain(400, rng), chain(80, rng, np.zeros_like)) for rng in map(np.random.default_rng, range(30)))
    assert sum(found(table) == [["b", "c", "presence"]] for table in tables) >= 24


def test_a_u_that_one_of_three_groups_lacks():
    rng = np.random.default_rng(0)
    table = stacked(chain(200, rng, np.square), chain(200, rng, np.zeros_like), chain(200, rng, np.square))
    assert found(table) == [["b", "c", "presence"]]


@pytest.mark.parametrize("change", [lambda X: X, lambda X: X + np.arange(8), lambda X: X * np.geomspace(0.2, 5, 8)])
@pytest.mark.slow
@pytest.mark.battery
def test_power_means_and_units_are_no_differences(change):
    tables = [simulated(480, seed=seed, equations=("linear", "cubic")[seed % 2])[0] for seed in range(10)]
    assert sum(len(found(stacked(X[:400], change(X[400:])))) for X in tables) < 3


def test_gaps_words_and_a_column_that_one_group_holds_constant():
    rng = np.random.default_rng(0)
    table = stacked(chain(300, rng), chain(100, rng, np.negative))
    table.loc[300:, "f"], table.loc[300:, "g"], table.loc[:4, "group"] = 0, np.nan, None
    table = table.assign(h=[*rng.choice(list("pqrstuvw"), 300), *rng.choice(list("pw"), 100)])
    table.loc[::9, "b"] = np.nan
    network = infer(table, by="group", n_jobs=2)
    assert network.settings["groups"] == {"x": 295, "y": 100} and "left out 5 rows" in network.notes[0]
    assert network.differences[["source", "target"]].to_numpy().tolist() == [["b", "c"]]
    pd.testing.assert_frame_equal(network.differences, infer(table, by="group").differences)


@pytest.mark.parametrize(
    ("by", "message"),
    [
        ("group", "at least 20 rows, but 'y' has 7"),
        ("a", "each group of 'a' needs"),
        ("grup", "Did you mean 'group'"),
        ("same", "fewer than two groups"),
        (["a", "b"], "one column"),
    ],
)
def test_bad_groups_are_named(by, message):
    rng = np.random.default_rng(0)
    with pytest.raises(InputError, match=message):
        infer(stacked(chain(50, rng), chain(7, rng)).assign(same=1), by=by)


@pytest.mark.slow
def test_the_command_line(tmp_path):
    rng = np.random.default_rng(0)
    stacked(chain(200, rng), chain(100, rng, lambda x: -0.5 * x)).to_csv(tmp_path / "data.csv", index=False)
    done = spacejam("infer", "data.csv", "--by", "group", cwd=tmp_path)
    assert done.stdout.startswith("source,target,probability,effect,shape\n") and ",sign," in done.stderr
    spacejam("infer", "data.csv", "--by", "group", "--differences", "d.csv", "--nodes", "n.csv", cwd=tmp_path)
    (row,) = pd.read_csv(tmp_path / "d.csv").itertuples()
    assert row.effect_x > 0 > row.effect_y and pd.read_csv(tmp_path / "n.csv")["variable"].tolist() == list("abcdefgh")
    assert "needs --by" in spacejam("infer", "data.csv", "--differences", "d.csv", cwd=tmp_path).stderr
