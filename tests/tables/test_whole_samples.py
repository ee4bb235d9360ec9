"""Depth is measured on whole samples, and selecting from a large or mixed matrix gives what was asked for."""

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
from helpers import spacejam
from scipy import io, sparse

from spacejam import InputError, infer
from spacejam.columns.depth import measure_depth
from spacejam.tables import read_table

pytestmark = pytest.mark.filterwarnings("ignore:.*future.infer_string")


@pytest.fixture(autouse=True)
def plain_strings():
    """Some releases of anndata cannot write pandas 3's strings."""
    with pd.option_context("future.infer_string", False):
        yield


def genes(n=200, d=500, level=2.0):
    """Independent genes at uneven depths, but for g0 and g1, which are linked and the most variable."""
    rng = np.random.default_rng(0)
    logs = rng.normal(0, 0.6, (n, d))
    logs[:, 1] = 0.8 * logs[:, 0] + 0.6 * logs[:, 1]
    means = np.append([level + 6, level + 6], rng.normal(level, 1.5, d - 2))
    counts = rng.poisson(np.exp(logs + means + rng.normal(0, 0.6, (n, 1))))
    return pd.DataFrame(counts, columns=[f"g{k}" for k in range(d)])


def annotated(table, **more):
    cells = pd.DataFrame({"batch": np.arange(len(table)) % 3}, table.index.astype(str))
    return anndata.AnnData(sparse.csr_matrix(table.to_numpy(float)), cells, pd.DataFrame(index=table.columns), **more)


def tenx(table, path, types):
    path.mkdir()
    io.mmwrite(path / "matrix.mtx", sparse.coo_matrix(table.T.to_numpy()))
    (path / "features.tsv").write_text(
        "".join(f"id\t{name}\t{kind}\n" for name, kind in zip(table, types, strict=True))
    )


WRITERS = {
    "d.csv": lambda table, path: table.to_csv(path, index=False),
    "turned.csv": lambda table, path: table.T.add_prefix("s").to_csv(path, index_label="gene"),
    "d.parquet": lambda table, path: table.to_parquet(path),
    "d.h5ad": lambda table, path: annotated(table).write_h5ad(path),
}


def edges(network):
    return sorted(map(sorted, network.graph.edges))


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("selection", [{"top": 10}, {"keep": ["g0", "g1", "g2", "g3"], "drop_rows": [2, 5]}])
@pytest.mark.slow
def test_selected_genes_keep_the_depth_of_all(tmp_path, name, selection):
    WRITERS[name](genes(), tmp_path / name)
    table = read_table(tmp_path / name, mixed=True, counts=True, transpose=name == "turned.csv", **selection)
    network = infer(table, counts=True)
    assert edges(network) == [["g0", "g1"]] and table.depth.parts == 500 and network.notes == []


@pytest.mark.slow
def test_sparse_genes_at_the_command_line(tmp_path):
    WRITERS["d.h5ad"](genes(300, 2000, level=-1.5), tmp_path / "d.h5ad")
    done = spacejam("infer", "d.h5ad", "--counts", "--top", 10, "--by", "batch", cwd=tmp_path)
    assert "1 edges among 10" in done.stderr and "g0,g1" in done.stdout


def test_few_parts_get_a_warning_and_many_none():
    assert "only 10 columns" in infer(genes().iloc[:, :10], counts=True).notes[0]
    assert infer(genes(60, 40, level=4), counts=True).notes == []


def test_measurements_that_keep_leaves_out_are_no_counts(tmp_path):
    table = genes(d=40, level=4)
    table.assign(ph=np.linspace(5, 8, 200), change=np.arange(200) % 7 - 3).to_csv(tmp_path / "d.csv", index=False)
    assert read_table(tmp_path / "d.csv", keep=list(table)[:5], counts=True).depth.parts == 40


@pytest.mark.parametrize("shares", [False, True])
def test_sparse_and_dense_depths_agree(shares):
    counts = genes(30, 50, level=-1).to_numpy(float)
    counts = counts / counts.sum(axis=1, keepdims=True) if shares else counts
    dense, thin = measure_depth(counts), measure_depth(sparse.csc_matrix(counts))
    np.testing.assert_allclose([thin.size, thin.zeros], [dense.size, dense.zeros], atol=1e-12)


@pytest.mark.parametrize("rows", [5, 6, 11, 14])
def test_counts_in_few_rows_are_not_refused(rows):
    network = infer(genes(rows, 40, level=1), counts=True)
    assert any(f"{rows} rows" in note for note in network.notes) and (rows > 11 or network.edges.empty)


def test_only_genes_are_variables_unless_named(tmp_path):
    table = genes(30, 8)
    types = ["Antibody Capture", "Multiplexing Capture"] + 6 * ["Gene Expression"]
    tenx(table, tmp_path / "tenx", types)
    both = annotated(table)
    both.var["feature_types"] = types
    both.write_h5ad(tmp_path / "d.h5ad")
    for path in (tmp_path / "tenx", tmp_path / "d.h5ad"):
        found = read_table(path, top=3)
        assert set(found.data) == set(table.iloc[:, 2:].var().nlargest(3).index)
        assert "1 of type Antibody Capture" in " ".join(found.notes)
        assert list(read_table(path, keep=["g0", "g5"]).data) == ["g0", "g5"]
    assert "several types" in infer(both).notes[0]


def test_keep_and_drop_come_before_the_matrix_is_made_dense(tmp_path):
    names = [f"G{k}" for k in range(30_000)]
    matrix = sparse.eye(50_000, 30_000) @ sparse.diags(np.arange(30_000.0, 0, -1))
    anndata.AnnData(sparse.csr_matrix(matrix), var=pd.DataFrame(index=names)).write_h5ad(tmp_path / "d.h5ad")
    assert read_table(tmp_path / "d.h5ad", keep=["G7", "G9", "G29999"]).data.shape == (50_000, 3)
    assert list(read_table(tmp_path / "d.h5ad", top=4, drop=["G1", "G900"]).data) == ["G0", "G2", "G3", "G4"]


@pytest.mark.slow
def test_layers_and_raw_are_named_and_can_be_chosen(tmp_path):
    table = genes(60, 40, level=4)
    data = annotated(np.log1p(table), layers={"counts": table.to_numpy()})
    data.raw = annotated(table.assign(extra=table["g5"][::-1].to_numpy()))
    data.write_h5ad(tmp_path / "d.h5ad")
    assert "--layer chooses one of 'raw', 'counts'" in read_table(tmp_path / "d.h5ad").notes[0]
    counted = read_table(tmp_path / "d.h5ad", layer="counts")
    assert counted.notes == [] and counted.data.equals(table.astype(float))
    assert "extra" in read_table(tmp_path / "d.h5ad", layer="raw").data
    with pytest.raises(InputError, match="unknown layer 'count'. Did you mean 'counts'"):
        read_table(tmp_path / "d.h5ad", layer="count")
    assert ["layer=" in note or "logarithms" in note for note in infer(data, counts=True).notes] == [True, True]
    assert infer(data, counts=True, layer="counts").notes == []
    assert infer(data.raw).pairs.equals(infer(data, layer="raw").pairs)


def test_an_annotation_can_be_a_category():
    nodes = infer(annotated(genes(60, 5)), categorical="batch").nodes
    assert nodes.loc["batch", "kind"] == "categorical"


def test_an_h5ad_in_the_old_layout(tmp_path):
    table = genes(20, 4)
    with h5py.File(tmp_path / "d.h5ad", "w") as file:
        file["X"] = table.to_numpy(np.float32)
        file["obs"] = np.array([(f"c{i}", i % 2) for i in range(20)], [("index", "S4"), ("batch", "i4")])
        file["var"] = np.array([(name,) for name in table], [("index", "S4")])
    found = read_table(tmp_path / "d.h5ad", named=["batch"], mixed=True).data
    pd.testing.assert_frame_equal(found, table.assign(batch=np.arange(20) % 2), check_dtype=False)
