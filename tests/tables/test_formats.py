"""A table written in any form reads back the same, and a damaged file gets one line."""

import gzip
import json
import sys

import anndata
import biom
import h5py
import numpy as np
import pandas as pd
import pyreadstat
import pytest
from helpers import spacejam
from scipy import io, sparse

from spacejam import InputError, infer
from spacejam.tables import read_table

pytestmark = pytest.mark.filterwarnings("ignore:.*future.infer_string")


@pytest.fixture(autouse=True)
def plain_strings():
    """Some releases of anndata cannot write pandas 3's strings."""
    with pd.option_context("future.infer_string", False):
        yield


def counts(seed):
    rng = np.random.default_rng(seed)
    n, d = rng.integers(14, 30), rng.integers(6, 12)
    return pd.DataFrame(rng.poisson(rng.uniform(1, 30, d), (n, d)), columns=[f"g{k}x" for k in range(d)], dtype=float)


def turned(table):
    return table.T.astype(int).set_axis([f"{1000 + i}" for i in range(len(table))], axis=1)


def feature_counts(table, path):
    notes = pd.DataFrame({"Chr": "1", "Start": 5, "End": 90, "Strand": "+", "Length": 85}, table.columns)
    path.write_text("# Program:featureCounts\n" + notes.join(turned(table)).to_csv(sep="\t", index_label="Geneid"))


def otu_table(table, path):
    text = turned(table).assign(taxonomy="k__Bacteria; p__X").to_csv(sep="\t", index_label="#OTU ID")
    path.write_text(f"# Constructed from biom file\n{text}")


def series_matrix(table, path):
    body = turned(table).to_csv(sep="\t", index_label="ID_REF")
    text = f'!Series_title\t"A, b"\n!series_matrix_table_begin\n{body}!series_matrix_table_end\n'
    path.write_bytes(gzip.compress(text.encode()))


def qualtrics(table, path):
    table = table.assign(Finished=1)
    table.insert(0, "StartDate", "2020-01-01 10:00:00")
    header, *rows = table.to_csv(index=False).splitlines()
    marks = ",".join(f'"{json.dumps({"ImportId": name}).replace(chr(34), 2 * chr(34))}"' for name in table)
    path.write_text("\n".join([header, ",".join(["How much?"] * table.shape[1]), marks, *rows]))


def tenx(table, path):
    path.mkdir()
    io.mmwrite(path / "matrix.mtx", sparse.coo_matrix(table.T.to_numpy()))
    (path / "genes.tsv").write_text("".join(f"ENSG{k}\t{name}\n" for k, name in enumerate(table)))


def annotated(table):
    cells = pd.DataFrame({"batch": pd.Categorical(np.arange(len(table)) % 2)}, table.index.astype(str))
    return anndata.AnnData(sparse.csr_matrix(table.to_numpy()), cells, pd.DataFrame(index=table.columns))


def as_biom(table):
    return biom.Table(table.T.to_numpy(), list(table), [f"s{i}" for i in table.index])


def biom_hdf5(table, path):
    with h5py.File(path, "w") as file:
        as_biom(table).to_hdf5(file, "test")


WRITERS = {
    "counts.txt": feature_counts,
    "otus.tsv": otu_table,
    "series.txt.gz": series_matrix,
    "survey.csv": qualtrics,
    "tenx": tenx,
    "cells.h5ad": lambda table, path: annotated(table).write_h5ad(path),
    "json.biom": lambda table, path: path.write_text(as_biom(table).to_json("test")),
    "hdf5.biom": biom_hdf5,
    "parquet.data": lambda table, path: table.to_parquet(path),
    "spss.sav": lambda table, path: pyreadstat.write_sav(table, str(path)),
    "stata.dta": lambda table, path: table.to_stata(path, write_index=False),
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("seed", range(3))
def test_any_form_reads_back_the_same(tmp_path, name, seed):
    table = counts(seed)
    WRITERS[name](table, tmp_path / name)
    for mixed in (False, True):
        pd.testing.assert_frame_equal(read_table(tmp_path / name, mixed=mixed).data, table, check_column_type=False)
    assert set(read_table(tmp_path / name, top=3).data) == set(table.var().nlargest(3).index)


@pytest.mark.parametrize("name", list(WRITERS)[4:] + ["series.txt.gz"])
def test_a_truncated_file_gets_one_line(tmp_path, name):
    WRITERS[name](counts(0), tmp_path / name)
    file = tmp_path / name / "matrix.mtx" if name == "tenx" else tmp_path / name
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    with pytest.raises(InputError, match=name) as caught:
        read_table(tmp_path / name)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_past_the_limit_is_refused(tmp_path, name, monkeypatch):
    WRITERS[name](counts(0), tmp_path / name)
    monkeypatch.setenv("SPACEJAM_MAX_GB", "1e-6")
    with pytest.raises(InputError, match="reading .* would need"):
        read_table(tmp_path / name)


def test_a_missing_extra_gives_its_command(tmp_path, monkeypatch):
    WRITERS["spss.sav"](counts(0), tmp_path / "d.sav")
    monkeypatch.delitem(sys.modules, "spacejam.tables.formats.spss_stata", raising=False)
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(InputError, match=r"pip install 'spacejam\[spss\]'"):
        read_table(tmp_path / "d.sav")


def test_labels_are_categories_and_declared_codes_are_gaps(tmp_path):
    table = pd.DataFrame({"caseid": [7.0, 8, 9], "sex": [1.0, 2, 9], "age": [30.0, 99, 50]})
    labels, codes = {"sex": {1: "m", 2: "f"}}, {"sex": [9], "age": [99]}
    pyreadstat.write_sav(table, str(tmp_path / "d.sav"), variable_value_labels=labels, missing_ranges=codes)
    found = read_table(tmp_path / "d.sav", mixed=True).data
    assert list(found) == ["sex", "age"] and found["sex"][:2].tolist() == ["m", "f"] and found.isna().sum().sum() == 2


def test_an_empty_column_costs_no_rows(tmp_path):
    counts(0).assign(blank=np.nan).to_parquet(tmp_path / "d.parquet")
    table = read_table(tmp_path / "d.parquet")
    assert table.data.shape == counts(0).shape and table.notes == ["set aside 'blank' (empty)"]


@pytest.mark.slow
def test_annotations_serve_for_adjusting_in_a_file_and_in_python(tmp_path):
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 5)), columns=list("abcde"))
    table = table.add(5.0 * (table.index % 2), axis=0)
    annotated(table).write_h5ad(tmp_path / "d.h5ad")
    assert len(infer(sparse.csr_matrix(table)).edges) and infer(annotated(table), adjust="batch").edges.empty
    assert "0 edges among 5" in spacejam("infer", "d.h5ad", "--adjust", "batch", cwd=tmp_path).stderr
    assert "among 5 variables" in spacejam("fit", "d.h5ad", cwd=tmp_path).stderr


def test_top_never_makes_a_large_matrix_dense(tmp_path):
    matrix = sparse.eye(50_000, 30_000)
    anndata.AnnData(sparse.csr_matrix(matrix)).write_h5ad(tmp_path / "d.h5ad")
    assert read_table(tmp_path / "d.h5ad", top=5).data.shape == (50_000, 5)
    with pytest.raises(InputError, match="--top keeps fewer"):
        read_table(tmp_path / "d.h5ad")
