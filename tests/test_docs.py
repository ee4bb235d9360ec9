"""The docs' examples run, and their links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from helpers import ROOT, make_study, snakemake

from spacejam.datasets import load_sachs
from spacejam.study.config import schema as config
from spacejam.study.score.summaries import SUMMARY_COLUMNS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


def run(command, folder):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    shell, python = blocks("tutorial.md", "sh"), blocks("tutorial.md", "python")
    assert len(shell + python) >= 4
    run(["sh", "-ec", "".join(shell)], tmp_path)
    run([sys.executable, "-c", "".join(python)], tmp_path)
    assert (tmp_path / "fit.png").stat().st_size > 10_000
    assert {"fit.png", "curves.png", "stable.graphml", "edge.png"} <= {file.name for file in tmp_path.iterdir()}


@pytest.mark.slow
def test_the_python_pages(tmp_path):
    run(
        [
            sys.executable,
            "-c",
            "".join(
                blocks("infer.md", "python")
                + blocks("assumptions.md", "python")
                + blocks("results.md", "python")
                + blocks("python.md", "python")
            ),
        ],
        tmp_path,
    )
    assert (tmp_path / "all.png").stat().st_size > 10_000


@pytest.mark.slow
def test_the_scenarios_of_the_studies_page(tmp_path):
    (scenarios,), equations = blocks("studies.md", "yaml"), "".join(blocks("studies.md", "python"))
    make_study(tmp_path, yaml.safe_load(scenarios) | {"replicates": 2})
    (tmp_path / "equations.py").write_text(equations)
    (tmp_path / "edges.csv").write_text("source,target\nPKC,Raf\nRaf,Mek\nMek,Erk\nErk,Akt\n")
    load_sachs().to_csv(tmp_path / "cells.csv", index=False)
    snakemake(tmp_path, "results/summary.csv")
    summary = pd.read_csv(tmp_path / "results/summary.csv")
    assert len(summary) == 15 and not summary["failures"].any()


def test_every_config_key_and_summary_column_is_documented():
    keys, columns = ((ROOT / "docs" / page).read_text() for page in ("config.md", "outputs.md"))
    for section in (config.Config, config.MethodEntry, config.Scenario, config.Graph, config.Sachs):
        assert [key for key in section.model_fields if f"`{key}`" not in keys] == []
    stems = {re.sub(r"(_\d+)?(_se|_low|_high)?$", "", name) for name in SUMMARY_COLUMNS}
    assert [stem for stem in stems if stem not in columns] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
