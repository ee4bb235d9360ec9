"""R's files give the values that R prints. R wrote them from random or made-up numbers."""

import numpy as np
import pandas as pd
import pytest
from helpers import REPORTED

from spacejam import InputError
from spacejam.tables import read_table

pytest.importorskip("rdata")
MANY = REPORTED / "files/many-kinds.RData"


@pytest.mark.parametrize(
    ("name", "keywords", "column", "start"),
    [
        ("duplicate-x.rds", {}, "x", [1, 2, 3]),
        ("duplicate-x.rds", {}, "x.2", [101, 102, 103]),
        ("ts-column-start2.rds", {}, "y", [1, 2, 3]),
        ("haven-user-na.rds", {}, "q", [np.nan, np.nan, 1, 3]),
        ("fread-int64.rds", {}, "reads", [np.nan, 3.1e9, 3.2e9]),
        ("entrez-rows.rds", {"transpose": True}, "1956", [0.71118943, 1.1868376]),
        ("scaled-column.rds", {}, "a", [-1.1040595, -0.1048371]),
        ("table-unnamed.rds", {}, "q", [12, 14, 12]),
        ("dgCMatrix.rds", {}, "y", [6, 1]),
        ("sparse-and-meta.RData", {"sheet": "counts"}, "x", [3, 3, 3, 3, 10]),
        *((MANY.name, {"sheet": sheet}, "b", [5.5, 6.5, 7.5, 8.5]) for sheet in ("series", "triplets", "dense")),
        (MANY.name, {"sheet": "box@counts"}, "c", [9.5, 10.5]),
    ],
)
def test_values(name, keywords, column, start):
    data = read_table(REPORTED / "files" / name, mixed=True, **keywords).data
    np.testing.assert_allclose(data[column][: len(start)], start, rtol=1e-6)


def test_every_kind_of_column():
    data = read_table(MANY, sheet="frame", mixed=True).data
    assert data["inner.u"].tolist() == [4, 3, 2, 1] and data["m.b"].tolist() == [5.5, 6.5, 7.5, 8.5]
    assert data[["a", "n", "l", "s"]].iloc[1].isna().all() and data["s"][0] == "é"
    assert data["f"].cat.ordered and data["f"].cat.codes.tolist() == [0, 1, -1, 0]
    assert data["day"][1] == pd.Timestamp("2024-02-29") and data["lt"][3] == pd.Timestamp("2024-01-01 13:00")
    assert data["q"].isna().tolist() == [False, False, True, True]


def test_what_lies_beside_the_table_does_no_harm():
    assert read_table(REPORTED / "files/with-function.RData").data.shape == (12, 3)
    assert read_table(REPORTED / "files/addNA.rds", mixed=True).data["f"].cat.codes[:3].tolist() == [-1, 1, 0]
    with pytest.raises(InputError, match="choose one of 'counts', 'meta' with --sheet"):
        read_table(REPORTED / "files/sparse-and-meta.RData")
    with pytest.raises(InputError, match="dsCMatrix, which is symmetric"):
        read_table(MANY, sheet="symmetric")
