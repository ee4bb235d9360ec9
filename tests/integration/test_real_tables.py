"""Tables as people have them: each gives the right graph, or one warning whose flag then gives it."""

import bz2
import io
import json
import lzma
import re
import shlex
import zipfile

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, simulated
from typer.testing import CliRunner
from worlds import world

from spacejam import InputError, SpaceJamWarning, infer
from spacejam.cli import app
from spacejam.core.advice import WarningMessage, has_wrong_rows, to_pass
from spacejam.inference.prepare.table import Roles, prepare
from spacejam.screening.inputs import read_input
from spacejam.tables import read_table

CASES = ROOT / "tests/cases"
PAIRS = json.loads((CASES / "pairs.json").read_text())
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="other people's data are not beside the checkout")


@pytest.fixture(autouse=True)
def quick_chains_only(monkeypatch):
    """A misread table is a hard one, and what its chains find in the end is not the point here."""
    monkeypatch.setattr("spacejam.sampler.run.later_stages", lambda *_: [])


def run(arguments):
    """Return the edges and the warnings of `spacejam infer`."""
    done = CliRunner().invoke(app, ["infer", *map(str, arguments)], catch_exceptions=False)
    warnings = [line for line in done.stderr.splitlines() if line.startswith("warning: ")]
    return pd.read_csv(io.StringIO(done.stdout)), warnings


def flags_in(message):
    return shlex.split(re.search(r"pass (--.*?) \(in Python", message)[1])


def assert_right(edges, pairs, missed=0):
    """The pairs rise and fall in turn, unless they are categories."""
    shapes = {frozenset(row[:2]): row[-1] for row in edges[["source", "target", "shape"]].to_numpy()}
    found = [(shapes[frozenset(pair)], k) for k, pair in enumerate(pairs) if frozenset(pair) in shapes]
    assert len(found) >= len(pairs) - missed and len(edges) <= len(found) + 2
    assert all(shape in (("rising", "falling")[k % 2], "categorical") for shape, k in found)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ("repeated-rows.csv", "--subject participant"),
        ("time-series.csv", "--time date"),
        ("technical-replicates.csv", "near copies"),
        ("labelled-codes.dta", None),
        ("opt-out-answer.csv", """--missing "Don't know\""""),
        ("small-missing-codes.csv", "--missing 7 --missing 8"),
        ("tick-boxes.csv", None),
        ("two-header-rows.csv", None),
        ("many-levels.csv", None),
        ("dummy-columns.csv", None),
        ("below-detection.csv", None),
        ("unrecognised-depth.tsv --transpose", "--counts"),
        ("counts-with-measurements.csv", "--counts"),
        ("two-libraries.csv --counts", None),
        ("blanks-and-pools.csv", "--drop-rows 16,19,40,42,43,50,52,83"),
        ("metadata-beside.counts.csv --transpose --counts --metadata metadata-beside.coldata.csv --adjust batch", None),
        ("long-format.csv", "--long SampleID,Assay,NPX"),
        ("repeating-instruments.csv", None),
        ("features-in-rows.csv", "--transpose"),
        ("features-in-rows.csv --transpose --by Label", None),
        ("annotated-features.proteinGroups.txt --transpose", "--samples 'LFQ intensity *'"),
        ("nested-taxa.metaphlan.txt --transpose --counts", "--keep '*s__*'"),
        ("descriptor-rows.tsv", None),
        ("r-data.rds", None),
        ("other-containers.fcs", None),
        ("regulator-list.csv --causes regulator-list.tfs.txt", None),
    ],
)
@pytest.mark.battery
def test_a_case_is_right_or_its_one_warning_makes_it_so(given, advice, monkeypatch):
    monkeypatch.chdir(CASES)
    edges, warnings = run([*given.split(), "--as-is"])
    if advice:
        assert len(warnings) == 1 and advice in warnings[0]
        edges, warnings = run(given.split() + flags_in(warnings[0]))
    assert not warnings
    assert_right(edges, PAIRS[given.split()[0]])


@pytest.mark.battery
@pytest.mark.parametrize("name", PAIRS)
def test_with_no_flag_a_case_is_right_or_stops(name):
    try:
        edges, warnings = run([CASES / name])
    except InputError as error:
        assert "--as-is" in str(error) and re.search("--transpose|--long", str(error))
    else:
        assert not warnings
        assert_right(edges, PAIRS[name], missed=name == "unknown-scale.csv")


def test_worded_answers_give_what_their_numbers_do():
    words = pd.read_csv(CASES / "unknown-scale.csv").iloc[:, 1:]
    scale = ["Not at all", "Several days", "More than half the days", "Nearly every day"]
    pd.testing.assert_frame_equal(infer(words).pairs, infer(words.map(scale.index)).pairs)


def paired(n=200, d=8, seed=0):
    """Return a table whose first columns are joined in twos, rising and falling in turn; and those pairs."""
    X = np.random.default_rng(seed).normal(size=(n, d))
    X[:, 1:6:2] = (X[:, 1:6:2] + X[:, 0:6:2] * [1, -1, 1]) / np.sqrt(2)
    table = pd.DataFrame(X, columns=[f"q{k}" for k in range(d)])
    return table, [(f"q{k}", f"q{k + 1}") for k in (0, 2, 4)]


def answers(table, scale):
    cuts = np.linspace(-1.1, 1.1, len(scale) - 1)
    return pd.DataFrame(np.array(scale, object)[np.digitize(table, cuts)], columns=table.columns)


def spoilt(kind):
    table, _ = paired()
    rng = np.random.default_rng(1)
    is_few = rng.random(len(table)) < 0.1
    if kind == "a German scale":
        return answers(table, ["nie", "selten", "manchmal", "oft, sehr oft", "immer"])
    if kind == "a French scale with an opt-out":
        table = answers(table, ["Jamais", "Parfois", "Souvent", "Toujours"])
        return table.mask(np.outer(is_few, [1] * 8) > 0, "Ne sait pas")
    if kind == "a known scale with a strange answer":
        return answers(table, ["None", "Slight", "Moderate", "Severe", "Extreme"]).mask(
            np.outer(is_few, [1] * 8) > 0, "Skip"
        )
    if kind == "codes that are also ages":
        return answers(table, [1, 2, 3, 4]).mask(np.outer(is_few, [1] * 8) > 0, 9).assign(age=rng.integers(5, 15, 200))
    if kind == "unnamed blanks":
        return np.exp(0.4 * table + 5) * np.where(np.arange(200) % 7, 1, 0.01)[:, None]
    if kind == "a long table":
        return table.rename_axis("patient_id").reset_index().melt("patient_id").sample(frac=0.95, random_state=0)
    return table.assign(total=table["q6"] + table["q7"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind",
    [
        "a German scale",
        "a French scale with an opt-out",
        "a known scale with a strange answer",
        "codes that are also ages",
        "unnamed blanks",
        "a long table",
        "a total",
    ],
)
def test_other_forms_make_the_round_trip(kind, tmp_path):
    spoilt(kind).to_csv(file := tmp_path / "t.csv", index=False)
    _, (warning,) = run([file, "--as-is"])
    edges, warnings = run([file, *flags_in(warning)])
    assert not warnings and "categorical" not in set(edges["shape"])
    assert_right(edges, paired()[1])


def test_a_category_of_many_levels_is_named_and_then_found():
    rng = np.random.default_rng(0)
    town = rng.integers(70, size=600)
    table = paired(600)[0].assign(town=[f"town {k}" for k in town])
    table["q7"] += rng.normal(size=70)[town]
    with pytest.warns(SpaceJamWarning, match=r"categorical=\['town'\]"):
        assert "cannot be told" in infer(table).summary()
    assert infer(table, categorical="town").graph.has_edge("town", "q7")


def notes_of(table, **roles):
    return prepare(read_input(table), Roles(**roles)).notes


def test_clean_tables_stay_quiet():
    rng = np.random.default_rng(0)
    tables = [simulated(n, d, 0, equations)[0] for n, d in [(50, 100), (300, 20)] for equations in ("cubic", "linear")]
    tables += [world(name, 0)[0] for name in ("plain", "likert", "walk", "subjects", "clusters", "experiments")]
    tables += [rng.poisson(rng.uniform(0.3, 4, 40), (n, 40)) for n in (40, 400)]
    tables += [rng.lognormal(0, 2, (100, 12)), rng.random((200, 30)) < 0.15, rng.integers(1, 6, (200, 12))]
    assert [
        note
        for table in tables
        for note in notes_of(table)
        if isinstance(note, WarningMessage) or "indicators" in str(note)
    ] == []


@needs_shared
def test_other_peoples_benchmarks_stay_quiet():
    tables = [read_table(file, mixed=True) for file in (SHARED / "benchmarks").glob("*/*/data.csv")]
    assert (
        len(tables) > 10
        and [note for table in tables for note in table.cautions + notes_of(table) if isinstance(note, WarningMessage)]
        == []
    )


def test_a_column_named_like_a_flag_holds_back_no_check():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 4)), columns=["a", "b", "c", "wave --long"])
    table.iloc[:5, 3] = -999
    notes = notes_of(table)
    assert any(isinstance(note, WarningMessage) and "--long" in str(note) for note in notes)
    assert not has_wrong_rows(notes)


def test_the_order_of_answers():
    table = pd.DataFrame(
        {"a": ["s", "m", "l"] * 5, "b": ["1 - never", "2", "3 (always)", "2", "2"] * 3, "c": range(15)}
    )
    prepared = prepare(read_input(table), Roles(order=[["S", "M", "L", "XL"]]))
    assert prepared.kinds[:2] == ["ordinal"] * 2 and prepared.values[:3, :2].T.tolist() == [[0, 1, 2], [1, 2, 3]]
    with pytest.raises(InputError, match="no column has the answers of --order: 'x', 'y' .in Python: order=."):
        infer(table, order=["x", "y"])


@pytest.mark.parametrize("cell", ["<LOD", "< 0.5", "BDL", "n.d.", "below detection limit", "<LLOQ"])
def test_cells_beyond_a_limit_tie_at_the_end(cell, tmp_path):
    table = pd.DataFrame({"a": [cell, "2", "4", cell, cell, cell], "b": ["1", "3", ">100", "2", "5", "4"]})
    table.to_csv(tmp_path / "t.csv", index=False)
    table.T.to_csv(tmp_path / "turned.csv", header=[f"s{k}" for k in range(6)])
    turned = read_table(tmp_path / "turned.csv", transpose=True).data
    for values in (
        read_table(tmp_path / "t.csv").data.to_numpy(),
        turned.to_numpy(),
        prepare(read_input(table), Roles()).values,
    ):
        assert values[:, 0].tolist() == [1, 2, 4, 1, 1, 1] and values[:, 1].argmax() == 2


def test_rows_that_describe_the_columns(tmp_path):
    body = [f"s{k},plate {k % 2},{k},{k * k % 7}" for k in range(20)]
    lines = ["id,plate,a,b", "Unit,,mg,mg", ",LOD,0.1,0.2", *body[:9], "id,plate,a,b", *body[9:], "SD,,1,2"]
    (tmp_path / "t.csv").write_text("\n".join(lines))
    for mixed in True, False:
        assert read_table(tmp_path / "t.csv", mixed=mixed).data["a"].tolist() == list(range(20))


def test_two_header_rows_name_the_columns_together(tmp_path):
    lines = ["id,Seen?,,,Mood", ",One,Two,Three,Response", *(f"{k}7,One,,Three,Good" for k in range(1, 20))]
    (tmp_path / "t.csv").write_text("\n".join([*lines, "5,,Two,,Poor"]))
    data = read_table(tmp_path / "t.csv", mixed=True).data
    assert list(data) == ["One: Seen?", "Two: Seen?", "Three: Seen?", "Mood"] and len(data) == 20


def test_indicators_without_their_first_level_and_columns_that_never_meet():
    table, _ = paired()
    site = np.random.default_rng(0).choice(list("abcd"), 200)
    prepared = prepare(read_input(table.join(pd.get_dummies(site, prefix="site", drop_first=True))), Roles())
    assert prepared.names[-1] == "site" and len(np.unique(prepared.values[:, -1])) == 4
    table.iloc[:100, :3] = table.iloc[100:, 3:] = np.nan
    assert "never share a row with" in str(notes_of(table)[0])


@pytest.fixture
def samples(tmp_path):
    (tmp_path / "t.csv").write_text(
        "gene,LFQ s-1,LFQ s-2,LFQ s-3,LFQ s-4,score\ng1,1,2,3,5,9\ng2,4,1,2,2,9\nh[1],7,5,6,6,9\n"
    )
    (tmp_path / "m.csv").write_text("batch;name;age\nB;S.3;3,5\nA;S.1;1,5\nA;S.9;9\nB;S.2;2,5\n")
    return {
        "path": tmp_path / "t.csv",
        "transpose": True,
        "samples": "LFQ *",
        "metadata": tmp_path / "m.csv",
        "mixed": True,
    }


def test_metadata_is_joined_by_name_and_what_does_not_match_is_shown(samples):
    table = read_table(**samples, keep=["g*", "age"], named=["batch"])
    assert table.data.fillna(0).to_dict("list") == {
        "g1": [1, 2, 3, 5],
        "g2": [4, 1, 2, 2],
        "batch": ["A", "B", "B", 0],
        "age": [1.5, 2.5, 3.5, 0],
    }
    assert "1 of 4 samples are not in the metadata" in table.notes[0] and "'S.9'" in " ".join(table.notes)
    table = read_table(**samples, drop=["h[1]"], drop_rows=[1])
    assert list(table.data) == ["g1", "g2"] and table.annotations["age"].tolist()[:2] == [2.5, 3.5]


@pytest.mark.parametrize(
    ("metadata", "more", "message"),
    [
        ("name,batch\nx,A\ny,B\n", {}, "no sample, such as 'LFQ s-1'"),
        ("name,batch\ns-1,A\ns-1,B\ns-2,A\n", {}, "different rows for one sample: 's-1'"),
        ("", {}, "its metadata, .*m.csv: is empty"),
        (None, {"named": ["bacth"]}, "Did you mean 'batch'"),
        (None, {"keep": ["z*"]}, "the pattern 'z.' matches no column"),
        (None, {"samples": "iBAQ *"}, "matches no sample"),
    ],
)
def test_what_cannot_be_joined_or_matched_is_named(samples, metadata, more, message):
    if metadata is not None:
        samples["metadata"].write_text(metadata)
    with pytest.raises(InputError, match=message):
        read_table(**samples | more)


def test_a_long_table_with_visits_repeats_and_annotations(tmp_path):
    rows = [(who, visit, test, 10 * k + visit, "F") for k, who in enumerate("abc") for visit in (1, 2) for test in "xy"]
    table = pd.DataFrame(rows, columns=["who", "visit", "test", "value", "sex"])
    table.to_parquet(file := tmp_path / "t.parquet")
    with pytest.raises(InputError, match=r"'visit' tells apart; pass --long who\+visit,test,value"):
        read_table(file, long=["who", "test", "value"])
    pd.concat([table, table[:1].assign(value=4)]).to_parquet(file)
    found = read_table(file, long=["who+visit", "test", "value"], named=["who"], mixed=True)
    assert found.data["x"].tolist() == [2.5, 2, 11, 12, 21, 22] and found.data["who"].tolist() == list("aabbcc")


def test_a_long_table_under_wide_headings_with_a_bad_cell(tmp_path):
    rows = [f"s{k},{test},{k * k}" for test in "xy" for k in range(6)]
    (file := tmp_path / "t.csv").write_text("\n".join(["Details,,Values", "WHO,test,value", *rows]))
    assert read_table(file, long=["WHO", "test", "value"]).data["y"].tolist() == [0, 1, 4, 9, 16, 25]
    with pytest.raises(InputError, match="Did you mean 'WHO'"):
        read_table(file, long=["who", "test", "value"])
    file.write_text(file.read_text().replace("s2,y,4", "s2,y,#DIV/0!"))
    with pytest.raises(InputError, match="variable 'y' of sample number 3 holds the text '#DIV/0!'"):
        read_table(file, long=["WHO", "test", "value"])


@pytest.mark.parametrize("ending", ["bz2", "xz", "zip"])
def test_compressed_files_and_the_memory_limit(ending, tmp_path, monkeypatch):
    def packed(content):
        if ending == "zip":
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("data/t.csv", content)
                archive.writestr("README.txt", "about")
        else:
            file.write_bytes({"bz2": bz2, "xz": lzma}[ending].compress(content))
        return file

    file = tmp_path / f"t.csv.{ending}"
    assert read_table(packed(b"a,b\n1,2\n3,5\n")).data["b"].tolist() == [2, 5]
    file.write_bytes(file.read_bytes()[:30])
    with pytest.raises(InputError, match="cannot be read"):
        read_table(file)
    monkeypatch.setenv("SPACEJAM_MAX_GB", "0.001")
    with pytest.raises(InputError, match="would need about"):
        read_table(packed(b"1,2\n" * 100_000))


def test_a_pivot_past_the_memory_limit_is_refused(tmp_path, monkeypatch):
    (tmp_path / "t.csv").write_text("s,v,x\n" + "".join(f"s{k},v{k},1\n" for k in range(3000)))
    monkeypatch.setenv("SPACEJAM_MAX_GB", "0.1")
    with pytest.raises(InputError, match="3,000 samples by 3,000 variables would need"):
        read_table(tmp_path / "t.csv", long=["s", "v", "x"])


def test_a_file_of_several_tables_lists_them(tmp_path):
    rdata = pytest.importorskip("rdata")
    frame = pd.DataFrame({"a": [1.0, 2, 4], "b": pd.Categorical(["x", "y", "x"])})
    rdata.write_rda(
        tmp_path / "t.RData", {"first": frame, "second": np.arange(6.0).reshape(3, 2), "n": 3}, compression="xz"
    )
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("first", "")
        archive.writestr("one.csv", "a,b\n1,2\n3,5\n")
        archive.writestr("two.csv", "c,d\n1,2\n3,5\n")
    for name, choices, sheet, columns in (
        ("t.RData", "'first', 'second'", "second", ["V1", "V2"]),
        ("t.zip", "'one.csv', 'two.csv'", "two.csv", ["c", "d"]),
    ):
        with pytest.raises(InputError, match=f"choose one of {choices} with --sheet"):
            read_table(tmp_path / name)
        assert list(read_table(tmp_path / name, sheet=sheet).data) == columns
    assert read_table(tmp_path / "t.RData", sheet="first", mixed=True).data["b"].tolist() == list("xyx")


def test_advice_survives_a_shell():
    said = to_pass(missing=["-9", "it's $5"], drop=['a,"b"', "c d"], transpose=True)
    assert flags_in(said) == ["--missing=-9", "--missing", "it's $5", "--drop", '"a,""b""",c d', "--transpose"]


@needs_shared
@pytest.mark.parametrize(
    ("name", "keywords", "rows", "column"),
    [
        ("hmp2_taxonomy.tsv", {"metadata": "hmp2_metadata.tsv", "named": ["subject"]}, 481, "subject"),
        ("qiime2_table.qza", {"metadata": "qiime2_sample-metadata.tsv", "named": ["donor"]}, 48, "donor"),
        ("metaphlan3_merged.txt", {}, 6, "k__Bacteria"),
        ("maxquant_proteinGroups.txt", {"transpose": True, "samples": "LFQ intensity *"}, 14, "mut-yEGFP"),
        ("olink_npx_wide.xlsx", {}, 160, "CHL1"),
        ("surveymonkey_starwars.csv", {}, 600, "Do you consider yourself to be a fan of the Star Wars film franchise?"),
        ("B5MS.RData", {}, 500, "O"),
    ],
)
def test_public_files(name, keywords, rows, column, monkeypatch):
    monkeypatch.chdir(SHARED / "real-files")
    data = read_table(name, mixed=True, **keywords).data
    assert len(data) == rows and data[column].count() > rows / 2
