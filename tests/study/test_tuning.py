"""Rules of selection, `tune`, and metrics."""

from pathlib import Path

import numpy as np
import pytest
from helpers import settings_of, without_snakemake
from sklearn import metrics

from spacejam import InputError
from spacejam.study.config.loading import parse_config

CODE = """
import numpy as np

def fit(X, alphas, power=1):
    size = np.abs(np.corrcoef((X**power).T))
    return [size > alpha for alpha in alphas]

def chosen_true(truth, chosen):
    "The true edges that are chosen."
    return (truth & chosen).sum() / 2

def moody(scores):
    if scores[0, 1] % 2:
        raise ValueError("odd")
    return 1

def wordy(truth):
    return "many"
"""
SCENARIO = {"graph": {"family": "random_dag", "nodes": 10, "edges_per_node": 1}, "equations": "linear", "samples": 80}


@pytest.fixture(autouse=True)
def user_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(CODE)


def config(methods, **more):
    return {"replicates": 4, "methods": methods, "scenarios": {"s": SCENARIO | {"methods": list(methods)}}} | more


@pytest.mark.slow
def test_rules_share_one_path_and_none_beats_the_oracle():
    rules = ["bic", "ebic", "cv", "stars", "stability", "held_out", "oracle"]
    results = without_snakemake(config({"neighborhood": {"select": rules}}, rank_by="f1"))
    assert results.summary["method"].tolist() == [f"neighborhood_{rule}" for rule in rules]
    assert [folder.name for folder in Path("results/fits/s").iterdir()] == ["neighborhood"]
    assert results.summary["average_precision"].nunique() == 1 and not results.summary["failures"].any()
    f1 = results.replicates.pivot(index="replicate", columns="method", values="f1")
    assert (f1["neighborhood_oracle"] >= f1.max(axis=1) - 1e-6).all() and results.summary["rank"].iloc[-1] == 1
    assert results.tuning["rule"].tolist() == rules and (results.tuning["cpu_seconds"] > 0).all()


def test_an_oracle_is_called_one_everywhere():
    results = without_snakemake(config({"neighborhood": {"select": "oracle"}, "empty": {}}))
    for name in "summary curves replicates metrics comparisons tuning".split():
        assert "oracle" in Path(f"results/{name}.csv").read_text(), name
    for name in ("ranking.md", "ranking.tex", "table.md", "table.tex", "design.md"):
        assert "Neighbourhood selection (oracle)" in Path("results", name).read_text(), name
    assert results.plot("scenario", "f1").legends[0].get_texts()[0].get_text().endswith("(oracle)")


def test_held_out_picks_the_better_option_with_one_alpha_and_warns_at_an_edge():
    results = without_snakemake(
        config({"mine": {"use": "mine.py:fit", "select": "held_out", "tune": {"power": [1, 2, 4]}}})
    )
    (row,) = results.tuning.to_dict("records")
    assert (row["settings"], row["tried"], row["chosen"]) == (3, "power = 1, 2, 4", "power = 1")
    assert results.replicates["chosen_alpha"].nunique() == 1 and "option power" in results.summary["warning"][0]


@pytest.mark.parametrize(
    ("entry", "reason"),
    [
        ({"use": "correlation", "select": "bic"}, "no BIC"),
        ({"use": "glasso", "select": "fdr"}, "no probabilities"),
        ({"use": "empty", "select": "oracle"}, "one graph"),
        ({"use": "spacejam", "select": "stars", "tune": {"basis": ["odd", "cubic"]}}, "cannot compare the settings"),
        ({"use": "glasso", "select": "aic"}, "'bic'"),
    ],
)
def test_a_rule_that_cannot_serve_is_refused_with_the_reason(entry, reason):
    with pytest.raises(InputError, match=f"methods.m.select: .*{reason}"):
        parse_config(config({"m": entry}))


@pytest.mark.parametrize("truth", ["moral", "dag"])
def test_the_built_in_metrics_are_scikit_learns(truth):
    settings = config({"neighborhood": {}})
    settings["scenarios"]["s"]["truth"] = truth
    results = without_snakemake(settings)
    pairs = 90 if truth == "dag" else 45
    for row in results.replicates.itertuples():
        edges = results.edges("s", "neighborhood", row.replicate).fillna({"score": 0})
        true, chosen, score = (np.pad(edges[name], (0, pairs - len(edges))) for name in ("true", "chosen", "score"))
        assert row.auroc == pytest.approx(metrics.roc_auc_score(true, score), abs=1e-5)
        assert row.average_precision == pytest.approx(metrics.average_precision_score(true, score), abs=1e-5)
        assert row.mcc == pytest.approx(metrics.matthews_corrcoef(true, chosen), abs=1e-5)
        assert row.f1 == pytest.approx(metrics.f1_score(true, chosen), abs=1e-5)
        assert row.chance == pytest.approx(metrics.average_precision_score(true, 0 * score), abs=1e-5)
        last = np.sort(score)[-true.sum()]  # tied pairs share the places that are left
        expected = true[score > last].sum() + (true.sum() - (score > last).sum()) * true[score == last].mean()
        assert row.early_precision == pytest.approx(expected / true.sum(), abs=1e-5)


def test_a_users_metric_ranks_and_fails_for_one_fit_alone():
    own = {name: f"mine.py:{name}" for name in ("chosen_true", "moody", "wordy")}
    results = without_snakemake(
        config({"neighborhood": {}, "empty": {}}, metrics=own, rank_by="chosen_true", replicates=8)
    )
    rows = results.replicates.query("method == 'neighborhood'")
    assert rows["chosen_true"].tolist() == rows["chosen_true_edges"].tolist() and rows["error"].isna().all()
    assert 0 < rows["moody"].eq(-np.inf).sum() == rows["metric_errors"].str.contains("odd").sum() < 8
    assert "'many', which is no number" in results.summary["warning"][0] and results.summary["rank"].tolist() == [1, 2]
    assert "The true edges that are chosen." in Path("results/design.md").read_text()


def test_metrics_labels_figures_and_an_oracle_change_no_fit():
    plain = config({"neighborhood": {"select": "own"}})
    more = {
        "metrics": {"m": "mine.py:moody"},
        "rank_by": "m",
        "style": "ggplot",
        "figures": [{"x": "scenario", "y": "m"}],
    }
    changed = config({"neighborhood": {"label": "N", "select": ["own", "oracle"]}}, **more)
    for file in ("data/s/0-3.npz", "grids/s/neighborhood.json", "fits/s/neighborhood/0-3.npz"):
        assert settings_of(plain, f"results/{file}") == settings_of(changed, f"results/{file}")
    assert settings_of(plain, "results/scores/s/scores.npz") != settings_of(changed, "results/scores/s/scores.npz")
