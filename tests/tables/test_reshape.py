"""Metadata, labels, long tables, patterns and codes for missing values."""

import numpy as np
import pandas as pd
import pytest
from helpers import REPORTED

from spacejam import InputError, infer
from spacejam.inference.prepare.table import Roles, prepare
from spacejam.screening.inputs import read_input
from spacejam.tables import read_network, read_table, write_network

N = 48
NUMBERS = pd.DataFrame(np.random.default_rng(0).normal(size=(N, 3)).round(3), columns=list("abc"))
NAMES = [f"S{k}" for k in range(N)]
SHUFFLED = np.random.default_rng(1).permutation(N)


def read(tmp_path, data, metadata=None, **keywords):
    data.to_csv(tmp_path / "d.csv", index=False)
    if metadata is not None:
        (tmp_path / "m.csv").write_text(metadata if isinstance(metadata, str) else metadata.to_csv(index=False))
    return read_table(
        tmp_path / "d.csv", metadata=None if metadata is None else tmp_path / "m.csv", mixed=True, **keywords
    )


def test_the_reported_row_numbers_are_no_key():
    files = [REPORTED / "files" / name for name in ("row-numbers.csv", "row-numbers.metadata.csv")]
    table = read_table(files[0], metadata=files[1], named=["batch"], mixed=True)
    right = pd.read_csv(files[0]).merge(pd.read_csv(files[1]), "left", "sample")
    assert table.data["batch"].tolist() == right["batch"].tolist()
    assert "joined 'sample' to the metadata's 'sample'" in table.notes


@pytest.mark.parametrize("counter", ["", "index", "X", "id", "Unnamed: 0"])
@pytest.mark.parametrize("heading", ["sample", "specimen"])
def test_names_beat_a_row_counter_even_where_it_matches_more(tmp_path, counter, heading):
    data = pd.DataFrame({counter: range(1, N + 1), "sample": NAMES}).join(NUMBERS)
    names = ["other", *np.array(NAMES)[SHUFFLED[1:]]]
    metadata = pd.DataFrame({counter: range(1, N + 1), heading: names, "age": SHUFFLED + 0.5})
    ages = read(tmp_path, data, metadata, named=["age"]).data["age"]
    np.testing.assert_array_equal(ages, np.where(np.arange(N) == SHUFFLED[0], np.nan, np.arange(N) + 0.5))


def test_numbered_samples_are_joined_and_bare_row_numbers_are_not(tmp_path):
    metadata = pd.DataFrame({"sample_id": SHUFFLED + 1, "age": SHUFFLED + 0.5})
    data = pd.DataFrame({"id": range(1, N + 1)}).join(NUMBERS)
    assert read(tmp_path, data, metadata, named=["age"]).data["age"].tolist() == list(np.arange(N) + 0.5)
    with pytest.raises(InputError, match="row numbers are no names"):
        read(tmp_path, data.rename(columns={"id": ""}), metadata)


def test_keys_that_tie_and_disagree_are_refused_unless_one_has_our_heading(tmp_path):
    data = pd.DataFrame({"name": NAMES}).join(NUMBERS)
    metadata = pd.DataFrame({"matched_with": np.array(NAMES)[SHUFFLED], "tube": NAMES, "age": np.arange(N) + 0.5})
    with pytest.raises(InputError, match="'matched_with'.*'tube'.*different rows"):
        read(tmp_path, data, metadata)
    table = read(tmp_path, data, metadata.rename(columns={"tube": "Name"}), named=["age"])
    assert table.data["age"].is_monotonic_increasing


@pytest.mark.parametrize("labels", [[f"1.{k}" for k in range(1, 13)], [str(10**17 + k) for k in range(12)]])
@pytest.mark.parametrize("where", ["table", "named", "metadata", "long", "parquet"])
def test_labels_stay_text(tmp_path, labels, where):
    data = pd.DataFrame({"sample": NAMES, "family": np.repeat(labels, 4)}).join(NUMBERS)
    if where == "metadata":
        table = read(tmp_path, data.drop(columns="family"), data[["sample", "family"]], named=["family"])
    elif where == "long":
        table = read(tmp_path, data.melt(["sample", "family"]), long=["sample", "variable", "value"], named=["family"])
    elif where == "parquet":
        family = data["family"] if "." in labels[0] else data["family"].map(int).astype("Int64")
        data.assign(family=family.mask(data.index == 0)).to_parquet(tmp_path / "d.parquet")
        table = read_table(tmp_path / "d.parquet", mixed=True)
    else:
        table = read(tmp_path, data, named=["family"] * (where == "named"))
    assert len(np.unique(prepare(read_input(table), Roles(subject="family")).rows.subject)) == 12
    assert len(prepare(read_input(table), Roles(categorical="family")).levels["family"]) == 12
    if where != "parquet":
        assert prepare(read_input(table), Roles(adjust="family")).covariates.shape[1] == 11


def test_an_amount_in_two_spellings_stays_an_amount(tmp_path):
    age = [f"{20 + k // 2:.{k % 2}f}" for k in range(N)]
    table = read(tmp_path, NUMBERS.assign(age=age), named=["age"])
    assert prepare(read_input(table), Roles(adjust="age")).covariates.shape[1] <= 4
    assert prepare(read_input(table), Roles()).values[:, -1].tolist() == list(map(float, age))


@pytest.mark.parametrize(("cell", "code"), [("-999", "-999"), ("-999.0", "-999"), ("-999", "a*=-999"), ("nd?", "nd?")])
def test_a_code_is_masked_before_repeats_are_averaged(tmp_path, cell, code):
    long = NUMBERS.assign(sample=NAMES).melt("sample").astype({"value": object})
    long = pd.concat([long, long[:1].assign(value=cell)])
    table = read(tmp_path, long, long=["sample", "variable", "value"], missing=[code])
    np.testing.assert_allclose(table.data, NUMBERS)


def test_a_code_that_is_averaged_gets_a_warning(tmp_path):
    long = NUMBERS.assign(sample=NAMES).melt("sample")
    keywords = {"long": ["sample", "variable", "value"]}
    assert read(tmp_path, pd.concat([long, long[:1].assign(value=-999)]), **keywords).cautions[0].keywords == {
        "missing": ["-999"]
    }
    assert not hasattr(read(tmp_path, pd.concat([long, long[:1]]), **keywords).notes[0], "kind")


def test_a_code_is_masked_before_limits_of_detection_are_placed(tmp_path):
    data = NUMBERS.abs().add(1).astype(object)
    data.loc[:1, "a"] = ["-999.0", "<LOD"]
    found = read(tmp_path, data, missing=["a=-999"]).data["a"]
    assert np.isnan(found[0]) and found[1] == found[2:].min() / 2


@pytest.mark.parametrize("as_metadata", [True, False])
def test_qiimes_declared_categories_and_comments(tmp_path, as_metadata):
    rows = [f"{name}\t{k % 12 + 1}\t{k}.5\t{k % 7}.25\t{k % 5}.5" for k, name in enumerate(NAMES)]
    top = ["# from the lab", "sample-id\trun\tph\tx\ty", "#q2:types\tcategorical\tnumeric", "# first plate"]
    text = "\n".join([*top, *rows[:9], "#S99\t1\t2\t3\t4", *rows[9:]])
    if as_metadata:
        table = read(tmp_path, pd.DataFrame({"id": NAMES}).join(NUMBERS), text, named=["run", "ph"])
    else:
        (tmp_path / "m.tsv").write_text(text)
        table = read_table(tmp_path / "m.tsv", mixed=True)
    assert table.data["ph"].tolist() == list(np.arange(N) + 0.5)
    assert prepare(read_input(table), Roles(adjust="run")).covariates.shape[1] == 11


def test_a_parquet_folders_order_and_columns(tmp_path):
    for k in range(12):
        part = pd.DataFrame({"t": [2 * k, 2 * k + 1], "a": [k, k] if k < 3 else [k + 0.5, k]})
        (part.assign(b=[1.0, 2.0]) if k else part).to_parquet(tmp_path / f"part-{k}.parquet")
    table = read_table(tmp_path, mixed=True)
    assert table.data["t"].tolist() == list(range(24)) and table.data["a"][6] == 3.5
    assert table.data["b"].isna().tolist() == [True] * 2 + [False] * 22 and "some parts lack 'b'" in table.notes[0]


@pytest.mark.parametrize(
    ("keywords", "columns"),
    [
        ({"keep": ["age", "il6"]}, ["age", "il6"]),
        ({"keep": ["il*"]}, ["il6", "il8"]),
        ({"keep": ["*"], "drop": ["il?", "b", "sample"]}, ["a", "c", "age"]),
    ],
)
@pytest.mark.parametrize("transpose", [False, True])
def test_keep_reaches_the_metadata(tmp_path, keywords, columns, transpose):
    metadata = pd.DataFrame({"sample": NAMES}).join(NUMBERS.set_axis(["age", "il6", "il8"], axis=1))
    data = NUMBERS.set_axis(NAMES)
    data = (data.T if transpose else data).reset_index(names="gene" if transpose else "sample")
    table = read(tmp_path, data, metadata, transpose=transpose, **keywords)
    assert list(table.data) == columns and len(table.data) == N


def test_a_missing_pattern_that_matches_nothing_gets_a_note(tmp_path):
    assert "'dep_*=7'" in read(tmp_path, NUMBERS, missing=["dep_*=7"]).notes[0]
    assert read(tmp_path, NUMBERS, missing=["a*=7", "9", "<=0"]).notes == []


def test_a_pattern_of_many_stars_ends(tmp_path):
    with pytest.raises(InputError, match="matches no column"):
        read(tmp_path, NUMBERS.rename(columns={"a": "a" * 80}), keep=["*a" * 30 + "*z"])


@pytest.mark.parametrize(("name", "message"), [("n.graphml", "networkx.read_graphml"), ("n.csv", "pandas.read_csv")])
def test_read_network_names_our_other_formats(tmp_path, name, message):
    write_network(infer(NUMBERS), tmp_path / name)
    with pytest.raises(InputError, match=message):
        read_network(tmp_path / name)
