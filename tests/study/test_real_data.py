"""A table with no known graph: each method's graph, their agreement, stability and the error of prediction."""

from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import in_this_process
from scipy import stats
from sklearn.linear_model import Ridge
from sklearn.preprocessing import StandardScaler

from spacejam import InputError
from spacejam.study import load_results
from spacejam.study.score.prediction import prediction_error

NAMES = ["age", "dose", "weight", "pulse", "luck"]
CODE = """
import numpy as np

def largest(X):
    '''Join the two most correlated columns, and note the rows that were seen.'''
    np.save(f"seen_{len(X)}_{abs(X).sum():.6f}.npy", X)
    size = np.abs(np.corrcoef(X.T) - np.eye(X.shape[1]))
    return size >= size.max() - 1e-12
"""
SETTINGS = {
    "replicates": 5,
    "sachs": None,
    "methods": {"largest": {"use": "mine.py:largest", "returns": "graph"}},
    "scenarios": {"cohort": {"data": "cohort.csv", "methods": ["glasso", "spacejam", "largest"]}},
}


def cohort():
    X = np.random.default_rng(1).normal(size=(300, 5))
    X[:, 1] += 2 * X[:, 0]
    X[:, 2] += 0.5 * X[:, 1]
    X[:, 3] += X[:, 2] ** 2 / 2
    return pd.DataFrame(X, columns=NAMES)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("real")):
        Path("mine.py").write_text(CODE)
        cohort().to_csv("cohort.csv", index=False)
        in_this_process(SETTINGS, "results/edges.csv", "results/index.html", "results/ranking.md")
        return load_results(Path.cwd())


def chosen(results, method):
    rows = results.graphs.query("method == @method and chosen")
    return dict(zip(zip(rows["source"], rows["target"], strict=True), rows["stability"], strict=True))


def test_each_graph_has_the_variables_names_and_its_edges_stability(results):
    assert chosen(results, "spacejam") == {("age", "dose"): 1, ("dose", "weight"): 1, ("weight", "pulse"): 1}
    assert chosen(results, "largest") == {("age", "dose"): 1}


def test_agreement_is_that_of_the_listed_graphs(results):
    assert len(results.agreement) == 3
    for row in results.agreement.itertuples():
        first, second = chosen(results, row.first).keys(), chosen(results, row.second).keys()
        assert row.shared_edges == len(first & second)
        assert row.jaccard == pytest.approx(len(first & second) / len(first | second), abs=1e-4)


def test_a_method_sees_four_fifths_of_the_rows_and_once_all(results):
    sizes = sorted(len(np.load(file)) for file in results.folder.parent.glob("seen_*.npy"))
    assert sizes.count(240) == 5 and sizes.count(300) == 1


def test_the_empty_and_the_full_graph_stand_beside_the_methods(results):
    error = results.summary.set_index("method")["prediction_error"]
    assert error["empty"] == pytest.approx(1, abs=0.15)
    assert error["spacejam"] < error["largest"] < error["empty"] and error["full"] < error["largest"]
    assert "rewards prediction, not truth" in (results.folder / "design.md").read_text()


def test_metrics_that_need_a_truth_are_absent(results):
    assert set(results.metrics["metric"]) <= {"prediction_error", "chosen_edges", "cpu_seconds", "peak_mb"}
    assert results.summary.reindex(columns=["f1", "fdp", "average_precision"]).isna().all(axis=None)
    assert results.table("f1").eq("–").all(axis=None)


def test_all_graphs_are_drawn_in_one_layout(results):
    places = [
        {text.get_text(): np.round(text.get_position(), 6).tolist() for text in ax.texts}
        for ax in results.figure("graphs", "cohort").axes
    ]
    assert len(places) == 3 and places[0] == places[1] == places[2] and places[0].keys() == set(NAMES)


def test_the_error_is_that_of_scikit_learns_ridge():
    X = cohort().to_numpy()
    seen, unseen = X[:200], X[200:]
    scores = stats.norm.ppf(stats.rankdata(seen, axis=0) / 201)
    new = np.column_stack([np.interp(unseen[:, j], np.sort(seen[:, j]), np.sort(scores[:, j])) for j in range(5)])
    errors = []
    for j, neighbours in enumerate([[1], [0, 2], [1], [], []]):
        y, wanted = (own[:, j] / scores[:, j].std() for own in (scores, new))
        predicted = 0
        if neighbours:
            z, z_new = (own[:, neighbours] for own in (scores, new))
            terms, new_terms = (np.hstack([own, own**2, own**3 - 3 * own]) for own in (z, z_new))
            scaler = StandardScaler().fit(terms)
            predicted = Ridge(terms.shape[1]).fit(scaler.transform(terms), y).predict(scaler.transform(new_terms))
        errors.append(np.mean((wanted - predicted) ** 2))
    assert prediction_error(seen, unseen, np.array([[0, 1], [1, 2]])) == pytest.approx(np.mean(errors), rel=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rank_by": "f1"}, "ranked by prediction_error"),
        ({"truth": "moral"}, "truth"),
        ({"methods": ["peeks"]}, "no true graph"),
    ],
)
def test_what_needs_a_truth_is_refused(results, keys, message):
    settings = SETTINGS | {"scenarios": {"cohort": {"data": "cohort.csv", "methods": ["glasso"]} | keys}}
    settings["methods"] = {"peeks": {"use": "glasso", "select": "oracle"}}
    with chdir(results.folder.parent), pytest.raises(InputError, match=message):
        in_this_process(settings, "results/edges.csv")
