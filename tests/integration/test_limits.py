"""Oversized input is refused with its cause, under a cap on memory that trying it would break."""

import re
import subprocess
import zipfile

import numpy as np
import pytest
import yaml
from helpers import make_study, snakemake_command, spacejam
from openpyxl import Workbook
from openpyxl.styles import Font

resource = pytest.importorskip("resource")
SCENARIO = {"graph": {"family": "chain", "nodes": 10}, "samples": 50, "methods": ["glasso"]}
ALIASES = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{k + 1}: &a{k + 1} [{', '.join([f'*a{k}'] * 9)}]\n" for k in range(9)
)


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9,) * 2)


def capped(*arguments, cwd):
    return spacejam(*arguments, cwd=cwd, preexec_fn=cap, timeout=120)


def study(**scenario):
    return yaml.safe_dump({"scenarios": {"s": SCENARIO | scenario}})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (study(graph={"family": "random", "nodes": 10**9}), "scenarios.s: .* 1000000000 columns would need"),
        (study(graph={"family": "chain", "nodes": 50_000}, samples=10**6), "scenarios.s: .* would need about"),
        (study(graph={"family": "chain", "nodes": 30_000}, samples=5), "glasso on 5 rows and 30000 columns"),
        (study(graph={"family": "chain", "nodes": 10, "copies": 10**9}), "scenarios.s: .* would need about"),
        (study(replicates=10**9), "raise batch_size"),
        (
            study(samples=[*range(50, 1050)], graph={"family": "chain", "nodes": [*range(5, 1005)]}),
            "1,000,000 scenarios",
        ),
        (study(samples=[*range(50, 150)], replicates=400_000), "over 500,000 jobs"),
        (ALIASES, "once its aliases are written out"),
        ("a: &a [*a]", "once its aliases are written out"),
        ("a: " + "[" * 3000 + "]" * 3000, "nest"),
        ("a: " + "[" * 60 + "]" * 60, "nested more than 50 levels"),
        (study() + "sachs: {data: sachs.zip}", "sachs.zip would unpack to 450 MB"),
    ],
    ids=range(12),
)
@pytest.mark.slow
def test_a_study(tmp_path, text, message):
    (make_study(tmp_path, {}) / "config.yaml").write_text(text)
    if "sachs" in text:
        with zipfile.ZipFile(tmp_path / "sachs.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("cd3cd28.csv", bytes(450_000_000))
    command = snakemake_command()
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, preexec_fn=cap, timeout=120)
    assert done.returncode and "Traceback" not in done.stderr
    assert re.search(message, done.stderr), done.stderr


def test_a_table_of_short_numbers(tmp_path):
    (tmp_path / "d.csv").write_bytes(b"a,b,c,d,e,f,g,h,i,j\n" + b"11,22,33,44,55,66,77,88,99,10\n" * 3_000_000)
    assert "reading its 30,000,010 cells would need" in capped("fit", "d.csv", cwd=tmp_path).stderr


@pytest.mark.parametrize(("rows", "message"), [(900, "more than 900 rows can determine"), (6000, "would need about")])
@pytest.mark.slow
def test_a_huge_basis(tmp_path, rows, message):
    np.savetxt(tmp_path / "d.csv", np.random.default_rng(0).normal(size=(rows, 11)), delimiter=",")
    assert message in capped("fit", "d.csv", "--basis", "bspline:5000", cwd=tmp_path).stderr


@pytest.mark.slow
def test_stray_formatting_far_away_is_ordinary(tmp_path):
    book, X = Workbook(), np.random.default_rng(0).normal(size=(40, 3)).cumsum(axis=1)
    for row in [list("abc"), *X.tolist()]:
        book.active.append(row)
    book.save(tmp_path / "plain.xlsx")
    book.active["XFD1048576"].font = Font(bold=True)
    book.save(tmp_path / "stray.xlsx")
    plain, stray = (capped("fit", f"{name}.xlsx", cwd=tmp_path).stdout for name in ("plain", "stray"))
    assert plain == stray and "b,c," in stray
