"""Against the R packages that the paper used."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml
from helpers import REFERENCE, ROOT, SACHS_ARCHIVE, needs_archive, reference_data, weight_matrix

from spacejam import SpaceJam, fit_path, graph_of_size
from spacejam.core.data.matrices import transform
from spacejam.datasets import PROTEINS, SACHS_EDGES, load_sachs, sachs_conditions
from spacejam.study.paper.signalling import nonlinearity

CASES = [
    pytest.param(name, case, id=f"{name}-{case['method']}-{case.get('basis', '')}-{case['alpha']}")
    for name in ("cubic_n200_d20", "cubic_n50_d100")
    for case in json.loads((REFERENCE / f"{name}.json").read_text())
]


@pytest.mark.parametrize(("name", "case"), CASES)
def test_reference_case(name, case):
    options = {"basis": case["basis"]} if "basis" in case else {}
    path = fit_path(reference_data(name), case["method"], [case["alpha"]], **options)
    expected = np.zeros_like(weight_matrix(path))
    for j, k, weight in case["edges"]:
        expected[j, k] = weight
    assert path.converged.all()
    np.testing.assert_array_equal(weight_matrix(path) != 0, expected != 0)
    found = weight_matrix(path)
    # The reference gives neighbourhood selection's weights no signs.
    np.testing.assert_allclose(np.abs(found) if case["method"] == "neighborhood" else found, expected, atol=3e-4)
    if "bic" in case:
        np.testing.assert_allclose([path.rss[0], path.df[0]], [case["rss"], case["df"]], rtol=5e-5)
        assert path.bic[0] == pytest.approx(case["bic"], abs=0.05)


@pytest.mark.parametrize("source", [None, pytest.param(SACHS_ARCHIVE, marks=needs_archive)], ids=["bundled", "archive"])
def test_correct_edges_among_16(source):
    conditions, truth = sachs_conditions(source), set(map(frozenset, SACHS_EDGES))
    expected = pd.read_csv(REFERENCE / "sachs_16_edges.csv").query("condition in @conditions")
    assert len(expected) == 6 * (14 if source else 9)
    for row in expected.itertuples():
        path = graph_of_size(transform(conditions[row.condition].to_numpy(), row.transform), 16, row.method)
        correct = sum(frozenset((PROTEINS[j], PROTEINS[k])) in truth for j, k in path.edges(0))
        assert (path.n_edges[0], correct) == (row.edges, row.correct), row


@needs_archive
def test_the_papers_config_solves_a_near_tie_as_r_does():
    config = yaml.safe_load((ROOT / "config.yaml").read_text())
    options = config["methods"]["nonparanormal"]["options"] | config["sachs"]["options"]["nonparanormal"]
    path = graph_of_size(sachs_conditions(SACHS_ARCHIVE)["cd3cd28icam2_psit"], 16, "nonparanormal", **options)
    truth = set(map(frozenset, SACHS_EDGES))
    assert sum(frozenset((PROTEINS[j], PROTEINS[k])) in truth for j, k in path.edges(0)) == 10


def test_bic_chooses_as_r_does():
    assert SpaceJam(select="bic").fit(load_sachs()).graph_.number_of_edges() == 16


def test_quadratic_terms_of_p38():
    assert np.log10(nonlinearity()[1]["quadratic"]) == pytest.approx(np.log10(4.6e-14), abs=0.01)
