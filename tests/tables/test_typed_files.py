"""What surveys, BIOM and Parquet files hold beside their numbers."""

import csv
import gzip
import json
from decimal import Decimal

import biom
import numpy as np
import pandas as pd
import pyreadstat
import pytest

from spacejam import InputError, infer
from spacejam.tables import read_table

RNG = np.random.default_rng(0)
MOOD = RNG.integers(1, 5, 200)
SURVEY = pd.DataFrame(
    {"mood": MOOD, "sleep": MOOD + RNG.normal(size=200), "region": RNG.integers(1, 4, 200)}, dtype=float
)
SURVEY.loc[[0, 1], "mood"] = 9
LABELS = {"mood": {1: "Low", 2: "Fine", 3: "Fine", 4: "Bright", 9: "Refused"}, "region": {1: "N", 2: "E", 3: "S"}}


@pytest.fixture(params=["d.sav", "d.dta"])
def survey(request, tmp_path):
    path = tmp_path / request.param
    if path.suffix == ".sav":
        pyreadstat.write_sav(SURVEY, str(path), variable_value_labels=LABELS, variable_measure={"region": "nominal"})
    else:
        pyreadstat.write_dta(SURVEY, str(path), variable_value_labels=LABELS)
    return path


@pytest.mark.parametrize("missing", ["9", "Refused"])
def test_codes_are_masked_ordered_and_kept_apart_before_they_are_labelled(survey, missing):
    table = read_table(survey, mixed=True, missing=[missing])
    assert table.data["mood"].isna().sum() == 2
    assert list(table.data["mood"].cat.categories) == ["Low", "Fine (2)", "Fine (3)", "Bright"]
    network = infer(table, categorical="region")
    assert network.edges[["source", "target", "shape"]].to_numpy().tolist() == [["mood", "sleep", "rising"]]
    assert network.nodes["kind"].tolist() == ["ordinal", "numeric", "categorical"]


def test_fit_gets_the_codes(survey):
    assert read_table(survey, keep=["mood", "region"]).data.equals(SURVEY[["mood", "region"]])
    assert list(read_table(survey).data) == ["mood", "sleep"] + ["region"] * (survey.suffix == ".dta")


def qualtrics(path, decimal="."):
    columns = {
        "Status": ["1", "Survey Preview", *["0"] * 4],
        "LocationLatitude": [f"47{decimal}6062"] * 6,
        "UserLanguage": ["EN", "EN", "EN", "DE", "EN", "DE"],
        "Q1": ["1", "1", "1,3", "2", "", "1,2,3"],
        "Q2": ["7", "7", f"2{decimal}5", "3", "4", "5"],
        "T1_First Click": [f"1{decimal}234"] * 6,
        "Q_RecaptchaScore": [f"0{decimal}9"] * 6,
    }
    with path.open("w", newline="") as stream:
        marks = [json.dumps({"ImportId": name}) for name in columns]
        csv.writer(stream).writerows([columns, columns, marks, *zip(*columns.values(), strict=True)])
    return path


@pytest.mark.parametrize("decimal", ".,")
def test_qualtrics_choices_previews_and_own_columns(tmp_path, decimal):
    table = read_table(qualtrics(tmp_path / "d.csv", decimal), mixed=True, named=["UserLanguage"])
    expected = {
        "UserLanguage": ["EN", "DE", "EN", "DE"],
        "Q1_1": [1, 0, np.nan, 1],
        "Q1_2": [0, 1, np.nan, 1],
        "Q1_3": [1, 0, np.nan, 1],
        "Q2": [2.5, 3, 4, 5],
    }
    pd.testing.assert_frame_equal(table.data, pd.DataFrame(expected), check_dtype=False, check_column_type=False)
    assert "left out 2 previews and tests" in table.notes


def test_a_column_that_is_left_out_cannot_mix_the_decimal_marks(tmp_path):
    (tmp_path / "d.csv").write_text('a,b,c\n0.5,2.25,"1,3"\n1.5,3.5,"2,4"\n2.5,1.75,1\n')
    with pytest.raises(InputError, match="mixes decimal marks"):
        read_table(tmp_path / "d.csv")
    assert read_table(tmp_path / "d.csv", drop=["c"]).data["b"].tolist() == [2.25, 3.5, 1.75]


@pytest.mark.parametrize("header", ["Geneid\tChr\tStart\tEnd\tStrand\tLength", "gene\tChr\tStart\tEnd\tStrand\tLength"])
def test_lists_within_cells_do_not_become_the_separator(tmp_path, header):
    def line(k):
        exons = [";".join([cell] * (20 + k % 7)) for cell in ("1", "100", "200", "+")]
        return "\t".join([f"g{k}", *exons, "50", str(k), str(2 * k), "3"])

    (tmp_path / "d.txt").write_text("\n".join([f"{header}\ta\tb\tc", *map(line, range(14))]))
    table = read_table(tmp_path / "d.txt", transpose=True, drop=["Length"])
    assert table.data["g5"].tolist() == [5, 10, 3]


@pytest.mark.parametrize("form", ["plain", "indented", "gzipped"])
def test_biom_metadata_go_by_key(tmp_path, form):
    record = json.loads(biom.Table(np.arange(8).reshape(2, 4), ["t1", "t2"], list("abcd")).to_json("test"))
    facts = [{"site": "gut", "ph": "7.1"}, {"ph": "NA", "site": "skin"}, {"ph": 6}, {"site": "gut", "ph": "5.5"}]
    for sample, own in zip(record["columns"], facts, strict=True):
        sample["metadata"] = own
    text = json.dumps(record, indent=None if form == "plain" else 4, sort_keys=True).encode()
    (tmp_path / "table").write_bytes(gzip.compress(text) if form == "gzipped" else text)
    found = read_table(tmp_path / "table", mixed=True, named=["site", "ph"]).data
    assert found["site"].fillna("").tolist() == ["gut", "skin", "", "gut"] and found["t2"].tolist() == [4, 5, 6, 7]
    np.testing.assert_array_equal(found["ph"], [7.1, np.nan, 6, 5.5])


@pytest.mark.parametrize("as_index", [False, True])
def test_parquet_with_genes_in_rows(tmp_path, as_index):
    table = pd.DataFrame(RNG.normal(size=(6, 8)), columns=[f"ENSG0000000{k}" for k in range(8)])
    turned = table.T.add_prefix("s").rename_axis("gene_id")
    (turned if as_index else turned.reset_index()).to_parquet(tmp_path / "d.parquet")
    assert "pass --transpose" in read_table(tmp_path / "d.parquet").notes[0]
    found = read_table(tmp_path / "d.parquet", transpose=True, drop=["s0", "ENSG00000000"])
    assert found.notes == [] and found.data.equals(table.iloc[1:, 1:].reset_index(drop=True))


def test_parquet_lists_decimals_and_folders(tmp_path):
    table = pd.DataFrame({"a": np.arange(40.0) % 7, "b": [Decimal(k) / 4 for k in range(40)], "tags": [[1, 2]] * 40})
    (tmp_path / "parts").mkdir()
    table[:20].to_parquet(tmp_path / "parts/part-0.parquet", index=False)
    table[20:].to_parquet(tmp_path / "parts/part-1.parquet", index=False)
    (tmp_path / "parts/_SUCCESS").touch()
    for mixed in (False, True):
        found = read_table(tmp_path / "parts", mixed=mixed)
        assert found.data["b"].tolist() == [k / 4 for k in range(40)] and found.notes == ["set aside 'tags' (lists)"]
    assert infer(table).notes[0] == "set aside 'tags' (lists)"
