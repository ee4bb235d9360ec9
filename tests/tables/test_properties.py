"""A table that is written and read comes back the same, and no file gives a traceback."""

import csv

import numpy as np
import pandas as pd
import pytest
from helpers import read_or_refused
from hypothesis import given, settings
from hypothesis import strategies as st

from spacejam.columns.dates import read_times
from spacejam.core.files import csv_text, decode
from spacejam.tables import read_edges, read_network, read_table

NAMES = st.from_regex(r"v[a-zé%(),;' ]{0,6}[a-z]", fullmatch=True)
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
NUMBERS = st.floats(-1e9, 1e9).filter(lambda x: x % 1)
TABLES = st.lists(NAMES, min_size=2, max_size=5, unique=True).flatmap(
    lambda names: st.lists(st.tuples(*[NUMBERS] * len(names)), min_size=6, max_size=10, unique=True).map(
        lambda rows: pd.DataFrame(rows, columns=names)
    )
)
WORDS = '1 2 3.5 4,5 -999 a b id sample NA # #q2:types categorical Total <LOD " 1e999 1.10 1.1 source target'.split()
CELLS = st.sampled_from(["", " ", *WORDS])
GRIDS = st.integers(1, 5).flatmap(
    lambda width: st.lists(st.lists(CELLS, min_size=width - 1, max_size=width), max_size=12)
)
TEXTS = st.builds(lambda rows, mark: "\n".join(map(mark.join, rows)).encode(), GRIDS, st.sampled_from(",;\t "))
STARTS = st.sampled_from(
    [b"", b"\x1f\x8b", b"PK\x03\x04", b"\xff\xfe", b"BZh9", b"FCS3.0    ", b"X\n\0\0\0\3", b"PAR1"]
)
FILES = TEXTS | st.builds(bytes.__add__, STARTS, st.binary(max_size=60))
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "mixed": st.just(True),
        "transpose": st.just(True),
        "counts": st.just(True),
        "header_line": st.integers(0, 3),
        "top": st.integers(1, 3),
        "drop_rows": st.lists(st.integers(0, 3), max_size=1),
        **dict.fromkeys(["keep", "drop", "named", "missing", "samples"], st.lists(CELLS | st.just("*"), max_size=1)),
        "long": st.just(["id", "a", "b"]),
    },
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("files")


@given(
    TABLES,
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", "."), ("\t", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n"]),
    st.booleans(),
)
def test_text_comes_back(folder, table, marks, encoding, ending, index):
    layout = {"sep": marks[0], "decimal": marks[1], "encoding": encoding, "lineterminator": ending, "index": index}
    table.to_csv(folder / "t.csv", float_format="%.17e", quoting=csv.QUOTE_MINIMAL, **layout)
    pd.testing.assert_frame_equal(read_table(folder / "t.csv").data, table, check_column_type=False)


@settings(max_examples=10)
@given(TABLES)
def test_a_workbook_and_a_long_table_come_back(folder, table):
    table.to_excel(folder / "t.xlsx", index=False)
    np.testing.assert_allclose(read_table(folder / "t.xlsx").data, table, rtol=1e-14)
    table.assign(id=[f"s{k}" for k in table.index]).melt("id", var_name="what", value_name="amount").to_csv(
        folder / "t.csv", index=False
    )
    np.testing.assert_allclose(read_table(folder / "t.csv", long=["id", "what", "amount"]).data, table)


@given(st.lists(st.lists(NAMES | NAMES.map("=".__add__), min_size=2, max_size=2, unique=True).map(tuple), min_size=1))
def test_an_edge_list_comes_back(folder, edges):
    (folder / "e.csv").write_text(csv_text(pd.DataFrame(edges, columns=["source", "target"])), encoding="utf-8")
    assert read_edges(folder / "e.csv") == edges


@settings(max_examples=8 * settings().max_examples)
@given(FILES, OPTIONS, st.none() | TEXTS)
def test_no_file_gives_a_traceback(folder, content, options, metadata):
    (folder / "t").write_bytes(content)
    (folder / "m").write_bytes(metadata or b"")
    for read in (
        read_edges,
        read_network,
        lambda file: read_table(file, metadata=metadata and folder / "m" or None, **options),
    ):
        with read_or_refused():
            assert read(folder / "t") is not None


@given(
    st.lists(st.from_regex(r"(\d{1,4}|Jan|Q1|x)([-/ :T](\d{1,4}|May)){0,4}", fullmatch=True), min_size=1, max_size=4)
)
def test_no_date_gives_a_traceback(cells):
    with read_or_refused():
        assert np.isfinite(read_times("t", pd.Series(cells))).all()


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0\ufeff"), min_size=1), st.sampled_from(UNICODE))
def test_unicode_comes_back(text, encoding):
    assert decode(f"a,b\n{text}".encode(encoding)) == (f"a,b\n{text}", None)
