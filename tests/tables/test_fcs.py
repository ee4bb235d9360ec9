"""FCS files as instruments write them, built here from the standard's layout."""

import numpy as np
import pytest

from spacejam import InputError
from spacejam.tables import read_table

pytest.importorskip("flowio")
EVENTS = np.random.default_rng(0).integers(1024, size=(60, 3))


def data_set(events=EVENTS, names="ABC", late=0, header_late=0, is_last=True, **more):
    start = 1000
    end = start + 2 * events.size - 1 + late
    text = {"BEGINDATA": start, "ENDDATA": end, "BYTEORD": "1,2,3,4", "DATATYPE": "I", "MODE": "L"}
    text |= {"NEXTDATA": 0 if is_last else end + 9, "PAR": len(names), "TOT": len(events)}
    for k, name in enumerate(names, 1):
        text |= {f"P{k}N": name, f"P{k}B": 16, f"P{k}E": "0,0", f"P{k}R": 1024}
    words = "/" + "".join(f"${key}/{value}/" for key, value in (text | more).items())
    header = "FCS3.0    " + "".join(f"{place:8d}" for place in (58, 57 + len(words), start, end + header_late, 0, 0))
    return ((header + words).ljust(start).encode() + events.astype("<u2").tobytes()).ljust(end + 9, b"0")


def read(tmp_path, content, **keywords):
    (tmp_path / "a.fcs").write_bytes(content)
    return read_table(tmp_path / "a.fcs", **keywords)


@pytest.mark.parametrize("fault", [{}, {"late": 1}, {"header_late": 1}, {"header_late": -40}])
def test_a_misstated_end_costs_no_event(tmp_path, fault):
    table = read(tmp_path, data_set(**fault))
    assert table.data.to_numpy().tolist() == EVENTS.tolist() and table.notes == []


def test_amplification_is_undone_and_named(tmp_path):
    table = read(tmp_path, data_set(P1E="4,1", P2G=2))
    np.testing.assert_allclose(table.data, np.column_stack([10 ** (EVENTS[:, 0] / 256), EVENTS[:, 1:] / [2, 1]]))
    assert "undid the log amplification and gain that the file states for 'A', 'B'" in table.notes


@pytest.mark.parametrize("name", ["Time", "HDR-T", "Ticks"])
def test_a_clock_is_no_variable_unless_it_is_named(tmp_path, name):
    content = data_set(np.column_stack([np.arange(60) % 50, EVENTS]), [name, *"ABC"])
    assert list(read(tmp_path, content).data) == list("ABC")
    assert list(read(tmp_path, content, named=[name]).data) == [name, *"ABC"]


def test_sheet_chooses_a_data_set(tmp_path):
    content = data_set(is_last=False) + data_set(EVENTS[:20, :2], "DE")
    with pytest.raises(InputError, match=r"1 \(60 events, 3 channels\), 2 \(20 events, 2 channels\) with --sheet"):
        read(tmp_path, content)
    assert read(tmp_path, content, sheet="2").data["E"].tolist() == EVENTS[:20, 1].tolist()


@pytest.mark.parametrize(
    "content", [data_set()[:1100], data_set(P1B=24), data_set(TOT=70)], ids=["cut", "bits", "count"]
)
def test_a_refusal_says_what_to_do(tmp_path, content):
    with pytest.raises(InputError, match="export it again"):
        read(tmp_path, content)
