import gzip
import re
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
from helpers import SACHS_ARCHIVE, needs_archive

from spacejam import InputError
from spacejam.datasets import sachs_conditions
from spacejam.tables import read_edges, read_table

TABLE = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 3)).round(3), columns=["Größe", "b", "c"])
CSV = TABLE.to_csv(index=False)
NAMED = TABLE.set_axis([f"sample {i}" for i in range(12)])


def read(tmp_path, content, **options):
    (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(tmp_path / "data", **options)


SAME = {
    "plain": CSV,
    "tabs": TABLE.to_csv(index=False, sep="\t"),
    "aligned": TABLE.to_string(index=False),
    "gzip": gzip.compress(CSV.encode()),
    "bom": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 without a mark": CSV.encode("utf-16-le"),
    "cp1252": CSV.encode("cp1252"),
    "old mac": CSV.replace("\n", "\r"),
    "decimal commas": TABLE.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": TABLE.to_csv(index=False, decimal=","),
    "title": "Results, batch 3\n\n" + CSV,
    "padded title": "Results,,\n,,\n" + CSV,
    "units": CSV.replace("c\n", "c\nmg,mg,mg\n"),
    "accounting": re.sub(r"-([\d.]+)", r"(\1)", CSV),
    "total row": NAMED.to_csv() + "Total,1,2,3\n",
    "blank rows": CSV.replace("\n", "\n\n,,\n"),
    "trailing separator": CSV.replace("\n", ",\n"),
    "numpy header": "# " + TABLE.to_csv(index=False, sep=" "),
    "pandas index": TABLE.to_csv(),
    "r write.table": NAMED.to_csv(sep=" ", index_label=False),
    "sample ids": NAMED.to_csv(index_label="name"),
    "numeric ids": TABLE.assign(sample_id=np.arange(12)[::-1] * 7).to_csv(index=False),
}


@pytest.mark.parametrize("form", SAME)
def test_forms_of_one_table(tmp_path, form):
    pd.testing.assert_frame_equal(read(tmp_path, SAME[form]).data, TABLE)


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "возраст"), ("cp1250", "długość"), ("gbk", "年龄")])
def test_another_code_page_keeps_its_numbers_and_names_the_flag(tmp_path, encoding, name):
    table = TABLE.rename(columns={"Größe": name})
    content = table.to_csv(index=False).encode(encoding)
    guessed = read(tmp_path, content)
    assert (guessed.data.to_numpy() == table.to_numpy()).all() and "--encoding" in " ".join(guessed.notes)
    pd.testing.assert_frame_equal(read(tmp_path, content, encoding=encoding).data, table)


def test_workbooks(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        NAMED.to_excel(book, sheet_name="one", startrow=2, startcol=1)
        (2 * TABLE).to_excel(book, sheet_name="two", index=False)
    with pytest.raises(InputError, match="'one', 'two' with --sheet"):
        read_table(tmp_path / "a.xlsx")
    pd.testing.assert_frame_equal(read_table(tmp_path / "a.xlsx", sheet="one").data, TABLE)


@pytest.mark.parametrize(("header", "names"), [(False, ["V1", "V2", "V3"]), ([0, 1, 2], ["0", "1", "2"])])
def test_without_names(tmp_path, header, names):
    pd.testing.assert_frame_equal(
        read(tmp_path, TABLE.to_csv(index=False, header=header)).data, TABLE.set_axis(names, axis=1)
    )


def test_genes_in_rows(tmp_path):
    table = read(tmp_path, NAMED.T.assign(note="kinase").to_csv(), transpose=True, drop=["b"])
    pd.testing.assert_frame_equal(table.data, TABLE.drop(columns="b"))
    assert "'note' (text)" in table.notes[0]


def with_cell(value, row=4):
    table = TABLE.astype(object)
    table.loc[row, "b"] = value
    return table.to_csv(index=False)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (with_cell("NA"), r"column 'b', row 5 \(line 6\) has a missing value .* --drop-missing"),
        (with_cell("~0.1"), "column 'b', row 5 .* text '~0.1'"),
        (with_cell("~0.1", 0), "column 'b', row 1 .* text '~0.1'"),
        (with_cell("~0.1", slice(1, None)), "column 'b', row 2 .* text '~0.1'"),
        (with_cell("5 mg", slice(None)), "text '5 mg'"),
        (with_cell("1_2"), "text '1_2'"),
        (with_cell("inf"), "column 'b', row 5 .* infinity"),
        (with_cell("1,5"), "mixes decimal marks"),
        ('a,b\n"1,234",5\n"2,345",6\n', "--decimal"),
        ("x,y,z\n" + CSV, "--header-line"),
        (TABLE.to_csv(index=False, header=[7157, 672, 1956]), "--header-line 1"),
        (CSV.replace("b,c", "b,b"), "more than one variable is named 'b'"),
        (CSV + "1,2\n", "line 14 has 2 field"),
        ("a,b,c\n", "no rows of numbers"),
        ("", "is empty"),
        (gzip.compress(CSV.encode())[:-20], "cannot be read"),
    ],
)
def test_the_cause_is_named(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


def test_missing_rows_can_be_dropped(tmp_path):
    table = read(tmp_path, with_cell(""), drop_missing=True)
    assert (table.data.to_numpy() == TABLE.drop(4).to_numpy()).all() and "dropped 1 of 12" in table.notes[0]
    assert len(read(tmp_path, with_cell("oops"), keep=["c", "Größe"]).data) == 12


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_too_large_a_file_is_refused(tmp_path, monkeypatch, pack):
    monkeypatch.setenv("SPACEJAM_MAX_GB", "0.001")
    with pytest.raises(InputError, match="would need about .* GB"):
        read(tmp_path, pack(CSV.encode() * 1000))


@pytest.mark.parametrize("text", ["a,b\nb,c\n", "To\tFrom\nb\ta\nc\tb\n", "a b\nb c"])
def test_edge_lists(tmp_path, text):
    (tmp_path / "edges").write_text(text)
    assert read_edges(tmp_path / "edges") == [("a", "b"), ("b", "c")]


@needs_archive
def test_the_archive_as_zip_or_folder(tmp_path):
    shutil.copytree(SACHS_ARCHIVE, tmp_path / "Data Files", copy_function=shutil.copyfile)
    with zipfile.ZipFile(tmp_path / "sachs.zip", "w") as archive:
        for file in SACHS_ARCHIVE.iterdir():
            archive.write(file, f"Data Files/{file.name}")
        archive.writestr("Data Files/GroundTruth.csv", "from,to\n")
    for source in (tmp_path, tmp_path / "sachs.zip"):
        conditions = sachs_conditions(source)
        assert len(conditions) == 14
        for name, table in sachs_conditions().items():
            pd.testing.assert_frame_equal(conditions[name], table)


def test_a_zip_of_the_bundled_conditions(tmp_path):
    bundled = sachs_conditions()
    with zipfile.ZipFile(tmp_path / "sachs.zip", "w") as archive:
        for name, table in bundled.items():
            archive.writestr(f"Data Files/{name}.csv", table.to_csv(index=False))
    found = sachs_conditions(tmp_path / "sachs.zip")
    assert found.keys() == bundled.keys() and all(found[name].equals(bundled[name]) for name in bundled)
