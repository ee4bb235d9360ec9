"""What a run says about itself: its settings and versions, and its closing warnings."""

import csv
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

from spacejam.study import store

PACKAGES = "spacejam numpy scipy numba scikit-learn pandas networkx matplotlib snakemake".split()


def versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {name: version(name) for name in PACKAGES}


def write_record(spec: dict[str, Any], inputs: list[str], outputs: list[str]) -> None:
    store.write_json(
        outputs[0], {"seed": spec["config"]["seed"], "versions": spec["versions"], "config": spec["config"]}
    )


def closing_warnings(tables: list[str]) -> list[str]:
    lines = []
    for table in tables:
        if Path(table).exists():
            with open(table, newline="", encoding="utf-8") as stream:
                rows = [row for row in csv.DictReader(stream) if row["warning"]]
            lines += [f"WARNING: {row['method']} in {row.get('scenario', 'sachs')}: {row['warning']}" for row in rows]
    return list(dict.fromkeys(lines))
