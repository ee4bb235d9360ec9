"""Each screen speaks where its cause is there, and stays quiet where it is not."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest

from spacejam.core.advice import WarningMessage
from spacejam.screening.rows import controls_by_name
from spacejam.screening.values import screen_values


def screened(X, **keywords):
    return [(note.kind, note.keywords) for note in screen_values(X, list("abcdefghijkl")[: X.shape[1]], **keywords)]


def test_a_warning_has_a_text_and_fields_that_survive_a_copy():
    warning = WarningMessage("depth", "totals vary; a lot", "if so,", counts=True)
    assert str(warning) == "totals vary; a lot; if so, pass --counts (in Python, counts=True)"
    for same in copy.deepcopy(warning), pickle.loads(pickle.dumps(warning)):
        assert same == warning and vars(same) == vars(warning)


@pytest.mark.parametrize(("slips", "size"), [(0, 0), (1, 0.5), (1, 50), (3, 2)])
@pytest.mark.parametrize("column", [0, 4])
def test_a_sum_is_found_despite_a_few_slips(slips, size, column):
    X = np.random.default_rng(0).normal(size=(100, 6)).round(3)
    X[:, 4] = X[:, :3].sum(axis=1)
    X[:slips, column] += size
    assert screened(X) == [("derived_column", {"drop": ["e"]})]


@pytest.mark.parametrize("seed", range(5))
def test_heavy_tails_rare_values_and_close_answers_are_no_sums(seed):
    rng = np.random.default_rng(seed)
    X = rng.standard_t(1.5, size=(100, 6))
    X[:, 1] += 5 * X[:, 0]
    X[:, 2] = np.arange(100) < 3
    X[:, 3] = X[:, 4] = rng.integers(2, size=100)
    X[:2, 4] = 1 - X[:2, 4]
    assert screened(X) == []


@pytest.mark.parametrize("kind", ["amounts", "centred", "counts"])
def test_failed_samples(kind):
    rng = np.random.default_rng(0)
    X = {
        "amounts": rng.lognormal(size=(88, 10)),
        "centred": rng.normal(size=(88, 10)),
        "counts": rng.poisson(40, (88, 10)) * 1.0,
    }[kind]
    X[5, 0] = np.nan
    assert screened(X, counts=kind == "counts") == []
    X[:8, 1:] = X[:5, 0] = X[6:8, 0] = 0
    assert screened(X, counts=kind == "counts") == [("failed_samples", {"drop_rows": list(range(1, 9))})]


def test_people_without_symptoms_are_no_failed_samples():
    rng = np.random.default_rng(0)
    assert screened(rng.binomial(3, rng.beta(0.5, 2, (300, 1)), (300, 9)) * 1.0) == []


def test_a_person_is_no_blank():
    people = [
        "Blank, Mr. Henry",
        "Pool, Mrs. Anna",
        "Smith, Miss. Jo",
        "Allen, Mr. Tom",
        "Hart, Dr. Eva",
        "Dean, Mr. Sam",
    ]
    assert controls_by_name(pd.DataFrame({"name": people})) == []
    for names in (
        [*people, "Extraction blank 2"],
        [*(f"Patient serum {k}" for k in range(6)), "Solvent blank after wash"],
    ):
        assert controls_by_name(pd.DataFrame({"name": names}))[0].keywords == {"drop_rows": [7]}
