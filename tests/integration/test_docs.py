"""The docs' examples run, and their links lead somewhere."""

import doctest
import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest
import yaml
from helpers import ROOT, make_study, needs_latex, snakemake

from spacejam.datasets import load_sachs
from spacejam.methods import NAMED
from spacejam.simulate.equations import EQUATIONS

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def run(command, folder):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def without_numbers(line):
    """Draws and timings differ between machines, and so may the order of an edge's ends."""
    return sorted(re.findall(r"[A-Za-z_]{2,}", line))


@pytest.mark.slow
@pytest.mark.parametrize("page", ["tutorial.md", pytest.param("tutorial-study.md", marks=needs_latex)])
def test_a_tutorial_prints_what_it_shows(page, tmp_path):
    folder = tmp_path
    compared = 0
    for language, block in re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL):
        if named := re.match(r"[#%] (\S+\.\w+)\n", block):
            (folder / named[1]).write_text(block)
        elif language == "python":
            run([sys.executable, "-c", block], folder)
        else:
            for command, *shown in (step.splitlines() for step in re.split(r"(?m)^\$ ", block)[1:]):
                if command.startswith("cd "):
                    folder /= command.removeprefix("cd ")
                    continue
                printed = [without_numbers(line) for line in run(["sh", "-c", command], folder).splitlines()]
                assert [line for line in shown if line != "..." and without_numbers(line) not in printed] == [], printed
                compared += len(shown)
    assert compared > 10


@pytest.mark.slow
def test_the_page_on_fit(tmp_path):
    assert "10 edges" in run(["sh", "-ec", "".join(blocks("fitting.md", "sh"))], tmp_path)
    assert (tmp_path / "fit.png").stat().st_size > 10_000


@pytest.mark.slow
def test_the_examples_in_docstrings(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs/site")
    monkeypatch.chdir(tmp_path)
    from public import MODULES, public_objects

    runner = doctest.DocTestRunner()
    for module in MODULES:
        for name, value in public_objects(module).items():
            for example in doctest.DocTestFinder().find(value, name):
                runner.run(example)
    assert runner.tries > 20 and not runner.failures


@pytest.mark.slow
def test_the_python_pages(tmp_path):
    pages = ["infer.md", "cures.md", "assumptions.md", "directions.md", "fitting.md", "simulation.md"]
    code = [block for page in pages for block in blocks(page, "python") if "dowhy" not in block]
    run([sys.executable, "-c", "".join(code)], tmp_path)
    assert (tmp_path / "all.png").stat().st_size > 10_000


@pytest.mark.slow
@pytest.mark.skipif(not find_spec("dowhy"), reason="needs DoWhy, which `make setup` installs below Python 3.14")
def test_the_hand_off_to_dowhy(tmp_path):
    (code,) = [block for block in blocks("infer.md", "python") if "dowhy" in block]
    printed = run([sys.executable, "-c", f"{code}print(estimate.value)"], tmp_path)
    assert float(printed.split()[0]) == pytest.approx(-0.5, abs=0.1)


@pytest.mark.slow
def test_the_scenarios_of_the_studies_page(tmp_path):
    (scenarios,) = blocks("studies.md", "yaml")
    make_study(tmp_path, yaml.safe_load(scenarios) | {"replicates": 2})
    (tmp_path / "equations.py").write_text(blocks("simulation.md", "python")[0])
    (tmp_path / "generators.py").write_text(*blocks("studies.md", "python"))
    (tmp_path / "edges.csv").write_text("source,target\nPKC,Raf\nRaf,Mek\nMek,Erk\nErk,Akt\n")
    load_sachs().to_csv(tmp_path / "cells.csv", index=False)
    snakemake(tmp_path, "results/summary.csv")
    summary = pd.read_csv(tmp_path / "results/summary.csv")
    assert len(summary) == 15 and not summary["failures"].any()


def test_every_mechanism_and_method_is_documented():
    for page, names in ("simulation.md", EQUATIONS), ("methods.md", NAMED):
        assert [name for name in names if f"`{name}`" not in (ROOT / "docs" / page).read_text()] == []


def test_the_references_are_up_to_date(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs/site")
    import references

    texts = [page.read_text(encoding="utf-8") for page in references.PAGES]
    assert sorted(references.MARKED_TABLE.findall("".join(texts))) == sorted(references.TABLES)
    assert texts == list(map(references.up_to_date, references.PAGES)), "run python docs/site/references.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
