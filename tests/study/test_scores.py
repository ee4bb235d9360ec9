"""Curves, summaries and verdicts on counts that are made up, so that the answers are known."""

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from scipy import stats

from spacejam import InputError
from spacejam.study import store
from spacejam.study.data.data_set import data_sets_in
from spacejam.study.finished.early import replicate_table
from spacejam.study.paper import claims
from spacejam.study.paper import comparison_rules as verdicts
from spacejam.study.paper.signalling import compare
from spacejam.study.score.counts import Scores, interval, paired, read_scores
from spacejam.study.score.scoring import score
from spacejam.study.score.summaries import along_curve


def scores(gain=0.0, count=30, noise=0.0, seconds=1.0, first=0):
    """True edges are 0, 40, 60, 80 at 0, 0, 50, 100 false ones, with a shift that a replicate's methods share."""
    numbers, shared = np.arange(first, count), np.random.default_rng(0).normal(0, 5, count)
    shift = shared - shared.mean() + gain + noise * (-1) ** np.arange(count)
    true = np.array([0, 40, 60, 80]) + np.outer(shift[first:], [0, 1, 1, 1])
    ones = np.ones(len(numbers), int)
    false = np.outer(ones, [0, 0, 50, 100])
    by_replicate = 100 * ones, seconds * ones, ones, ones, true[:, 2] / 100
    return Scores({"rule": "bic", "errors": {}}, np.arange(4), numbers, true, false, true >= 0, *by_replicate)


def test_true_edges_are_read_off_the_curve_only_where_it_goes():
    row = along_curve(scores())
    assert (row["true_at_25"], row["true_at_100"]) == pytest.approx((50, 80))
    assert row["true_at_50_se"] == pytest.approx(stats.sem(scores().true[:, 2]), rel=0.1)
    assert np.isnan(scores().at(101)[0])
    late = scores()
    late.false += 30  # its first graph has 30 false edges
    assert np.isnan(late.at([10, 25])[0]).all() and late.at(80)[0] == pytest.approx(60)


def test_the_replicates_of_the_first_releases_are_worked_out_from_their_counts():
    (row,) = replicate_table("s", "m", scores(count=1)).to_dict("records")
    assert row["f1"] == pytest.approx(80 / 140)
    assert row["auprc"] == pytest.approx(0.4 + 0.2 * (1 + 6 / 11) / 2 + 0.2 * (6 / 11 + 8 / 18) / 2)


def test_curves_are_paired_on_shared_replicates():
    later, every = paired(scores(1, first=10), scores())
    assert interval(later.at(50) - every.at(50)) == pytest.approx([1, 1, 1])


@pytest.mark.parametrize(
    ("a", "verdict"),
    [(scores(0.5), "reproduced"), (scores(-0.5), "not reproduced"), (scores(0.1, noise=3), "inconclusive")],
)
def test_better(a, verdict):
    assert verdicts.better({"a": a, "b": scores()}, ["a"], ["b"]).verdict == verdict


def test_comparable_and_saves():
    study = {"near": scores(-3, seconds=0.7), "far": scores(-9, seconds=0.8), "b": scores()}
    for name, verdict in (("near", "reproduced"), ("far", "not reproduced")):
        assert (
            verdicts.comparable(study, [name], "b").verdict == verdicts.saves(study, name, "b", 0.25).verdict == verdict
        )


def test_a_reduced_study_says_what_it_cannot_judge():
    table = claims.judge({"nonlinear": {"spacejam_dag": scores(count=3), "dag_lasso": scores(count=3)}}, None, None)
    row = table.set_index("claim").loc["Nonlinear: directed SpaCE JAM beats the lasso"]
    assert (row["verdict"], row["measured"]) == ("cannot judge", "3 replicates, and a verdict needs 20")
    assert (table["verdict"] != "cannot judge").sum() == 4  # Figure 1's tests need no fits


def test_paired_t_test_leaves_out_the_main_condition():
    a, b = [9, 10, 12, 11], [9, 8, 11, 8]
    rows = [
        (c, "none", m, 16, 16 + 2 * (m == "b"), x)
        for m, xs in (("a", a), ("b", b))
        for c, x in zip([*"wxyz", "cd3cd28_aktinhib"], [*xs, 0], strict=True)
    ]
    row = compare(
        pd.DataFrame(rows, columns=["condition", "transform", "method", "target_edges", "edges", "correct"]), "a"
    ).iloc[0]
    assert row["extra_edges"] == -2
    assert (row["conditions"], row["gain"], row["p_value"]) == pytest.approx((4, 1.5, stats.ttest_rel(a, b).pvalue))


def test_results_stored_in_format_1_open():
    stored = ROOT / "tests/stored/format_1"
    found = read_scores(stored / "scores.npz")["mine"]
    np.testing.assert_array_equal(
        score([stored / "fits.npz"], dict(data_sets_in(stored / "data.npz"))).true, found.true
    )
    assert found.replicates.tolist() == [0, 1] and found.true.shape == (2, 3) and found.true.max() > 0


def test_a_later_format_is_refused(tmp_path):
    (tmp_path / "grid.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match="format version 99"):
        store.read_json(tmp_path / "grid.json")
