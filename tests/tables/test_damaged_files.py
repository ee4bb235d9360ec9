"""A sound file with some bytes changed gives a result or an InputError, in bounded time and memory."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from helpers import REPORTED, ROOT, read_or_refused
from hypothesis import given
from hypothesis import strategies as st

from spacejam.tables import read_edges, read_network, read_table

CASES = ROOT / "tests/cases"
TEXT_TABLES = """series-matrix.txt annotated-features.proteinGroups.txt nested-taxa.metaphlan.txt descriptor-rows.tsv
two-header-rows.csv below-detection.csv repeating-instruments.csv""".split()
R_FILES = ["dgCMatrix.rds", "haven-user-na.rds", "many-kinds.RData"]


def workbook():
    stream = io.BytesIO()
    pd.DataFrame(np.random.default_rng(0).normal(size=(8, 3)), columns=list("abc")).to_excel(stream)
    return stream.getvalue()


TABLES = {
    **{name: b"".join((CASES / name).read_bytes().splitlines(keepends=True)[:20]) for name in TEXT_TABLES},
    **{name: gzip.decompress((REPORTED / "files" / name).read_bytes()) for name in R_FILES},
    "other-containers.fcs": (CASES / "other-containers.fcs").read_bytes(),
    "book.xlsx": workbook(),
}
GRAPHS = {file.name: file.read_bytes() for file in sorted((REPORTED / "graphs").iterdir())}
INSERTED = st.binary(max_size=4) | st.sampled_from(
    [b"\n", b",", b"\t", b'"', b"{", b"}", b"[", b"<", b"->", b"-1", b"9" * 12, b"\x7f\xff\xff\xff", b"(" * 500]
)
# Where, how many bytes go, and what comes. Most of a file's structure is near its start.
EDITS = st.lists(st.tuples(st.integers(0, 400) | st.integers(0, 10**6), st.integers(0, 4), INSERTED), max_size=4)


def damaged(folder, name, content, edits):
    for position, length, inserted in edits:
        start = position % (len(content) + 1)
        content = content[:start] + inserted + content[start + length :]
    (folder / name).write_bytes(content)
    return folder / name


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@pytest.mark.parametrize("name", TABLES)
@given(edits=EDITS, mixed=st.booleans())
def test_a_table(folder, name, edits, mixed):
    with read_or_refused():
        table = read_table(damaged(folder, name, TABLES[name], edits), mixed=mixed)
        assert mixed or all(kind.kind in "biuf" for kind in table.data.dtypes)


@pytest.mark.parametrize("name", GRAPHS)
@given(edits=EDITS)
def test_a_graph(folder, name, edits):
    for read in read_edges, read_network:
        with read_or_refused():
            assert read(damaged(folder, name, GRAPHS[name], edits)) is not None
