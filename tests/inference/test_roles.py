"""What `infer`'s keywords name: dates, numbered columns, forbidden arrows, and subjects under lags."""

import numpy as np
import pandas as pd
import pytest
from collected import with_flag

from spacejam import InputError, infer
from spacejam.columns.dates import read_times
from spacejam.inference.check import findings
from spacejam.inference.prepare.table import Roles, prepare
from spacejam.screening.inputs import read_input

DAILY = pd.date_range("2023-01-01", periods=100)
MONTHLY = pd.date_range("1960-01-01", periods=600, freq="MS")
X = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 3)), columns=list("abc"))


@pytest.mark.parametrize(
    ("dates", "form"),
    [
        *((DAILY, form) for form in ("%d/%m/%y", "%d-%m-%y", "%m/%d/%y %I:%M %p", "%A, %d %B %Y", "%Y.%m.%d")),
        *((MONTHLY, form) for form in ("%b-%y", "%b %Y", "%Y-%m", "%m/%Y", "%YM%m", "%y-%b")),
        (MONTHLY + pd.Timedelta(days=14), "%d/%m/%y"),
        (pd.date_range("1999-12-01", periods=100), "%y-%m-%d"),
    ],
)
def test_a_column_of_dates_keeps_its_distances(dates, form):
    np.testing.assert_array_equal(read_times("t", pd.Series(dates.strftime(form))), (dates - dates[0]).total_seconds())


@pytest.mark.parametrize(
    ("dates", "form", "message"),
    [
        (MONTHLY[-90:], "%b-%y", "a month of a year, or a day with no year"),
        (DAILY, "%d-%b", "a day with no year"),
        (DAILY, "%d/%m", "has no year"),
        (MONTHLY, "%B", "has no year"),
        (DAILY, "%y-%m-%d", "its year first or last"),
        (DAILY[np.random.default_rng(0).permutation(100)], "%y/%m/%d", "its year first or last"),
        (pd.date_range("2013-01-01", periods=90, freq="MS"), "%y-%m-%d", "its year first or last"),
        (MONTHLY, "%d/%m/%y", "its day or its month first"),
        (pd.date_range("1900-01-01", periods=1500, freq="MS"), "%b-%y", "either century"),
    ],
)
def test_dates_in_doubt_are_refused(dates, form, message):
    with pytest.raises(InputError, match=message):
        read_times("t", pd.Series(dates.strftime(form)))


@pytest.mark.parametrize("keyword", ["time", "adjust", "causes"])
def test_numpys_numbers_name_columns(keyword):
    table = np.column_stack([np.arange(40), X])
    plain, numpy = (prepare(read_input(table), Roles(**{keyword: name})) for name in (0, np.int64(0)))
    assert (plain.names, plain.time, plain.adjusted) == (numpy.names, numpy.time, numpy.adjusted)
    assert prepare(read_input(table), Roles(time=np.True_)).time is True


@pytest.mark.parametrize(
    "columns",
    [
        {"target": "b", "source": "a"},
        {"weight": 1, "To": "b", "From": "a"},
        {"Target": "b", "driver": "a"},
        {0: "a", 1: "b"},
    ],
)
def test_forbid_reads_a_table_by_its_headings(columns):
    assert prepare(read_input(X), Roles(forbid=pd.DataFrame([columns]))).constraints.forbidden.tolist() == [[0, 1]]


def test_an_unordered_pair_is_no_arrow():
    with pytest.raises(InputError, match="forbid takes a list of"):
        prepare(read_input(X), Roles(forbid=[{"a", "b"}]))


@pytest.mark.filterwarnings("ignore::spacejam.SpaceJamWarning")
def test_under_lags_a_subject_with_one_row_does_not_turn_off_the_checks():
    table, _, _ = with_flag("subjects", "subject", 0, d=10, edges=8)
    table.loc[0, "person"] = "alone"
    network = infer(table, time=True, lags=1, as_is=True)
    assert not network.checks["passed"]["subject"] and "expected to be false" not in network.summary()


@pytest.mark.filterwarnings("ignore::spacejam.SpaceJamWarning")
def test_a_check_that_cannot_be_computed_has_not_passed(monkeypatch):
    monkeypatch.setattr(findings, "normal_scores", lambda values: np.full(values.shape, np.nan))
    network = infer(X)
    assert not network.checks["passed"]["time"] and "the check time has not passed" in network.summary()
