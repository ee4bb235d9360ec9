"""Write the manual's tables of config keys, metrics and columns from their definitions in the source.

A page marks each table with `<!-- table: NAME -->` on the line above it. A test fails if one is out of date.
"""

import ast
import inspect
import re
from itertools import pairwise
from pathlib import Path

import yaml
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.config.scenario_entry import Graph, ScenarioEntry
from spacejam.study.config.schema import Config, Sachs
from spacejam.study.score import columns
from spacejam.study.score.metrics import METRICS, Metric

PAGES = [Path(__file__).parents[1] / name for name in ("config.md", "outputs.md", "tuning.md")]
MARKED_TABLE = re.compile(r"<!-- table: (\w+) -->\n(?:\|.*\n)*")

Rows = list[list[str]]


def as_code(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def docstrings(section: type[BaseModel]) -> dict[str, str]:
    """Return the text below each key, with a class's own keys before those that it inherits."""
    found = {}
    for owner in section.__mro__[: section.__mro__.index(BaseModel)]:
        (definition,) = ast.parse(inspect.getsource(owner)).body
        for key, below in pairwise(definition.body):
            if isinstance(key, ast.AnnAssign) and isinstance(below, ast.Expr):
                found[key.target.id] = " ".join(below.value.value.split())
    return found


def default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    if field.default in (None, [], {}):
        return ""
    return f"`{yaml.safe_dump(field.default, default_flow_style=True).splitlines()[0]}`"


def keys(section: type[BaseModel]) -> Rows:
    meanings = docstrings(section)
    rows = [[as_code([key]), default(section.model_fields[key]), text] for key, text in meanings.items()]
    if rest := [key for key in section.model_fields if key not in meanings]:
        assert set(rest) <= set(Config.model_fields), f"some of {rest} have no docstring"
        rows.append([as_code(rest), "the study's", "These replace [the study's keys](#the-study) for one scenario."])
    return [["Key", "Default", "Meaning"], *rows]


def better(metric: Metric) -> str:
    if not metric.ranks:
        return "No"
    return "Lowest first" if metric.lower_is_better else "Highest first"


def metrics() -> Rows:
    rows = [
        [as_code([name]), f"{own.meaning[0].upper()}{own.meaning[1:]}.", better(own)] for name, own in METRICS.items()
    ]
    return [["Metric", "Is", "Can rank"], *rows]


def table_columns(meanings: dict[str, str]) -> Rows:
    rows = [
        ["Each metric" if key == columns.EACH_METRIC else as_code(key.split()), text] for key, text in meanings.items()
    ]
    return [["Columns", "Meaning"], *rows]


def summary() -> Rows:
    meanings = {}
    for key, text in columns.SUMMARY.items():
        meanings[key] = text
        if key == columns.EACH_METRIC:
            for beside in columns.BESIDE_A_METRIC.values():
                meanings |= beside
    return table_columns(meanings)


TABLES = {
    "study": keys(Config),
    "method": keys(MethodEntry),
    "scenario": keys(ScenarioEntry),
    "graph": keys(Graph),
    "sachs": keys(Sachs),
    "metrics": metrics(),
    "summary": summary(),
    "replicates": table_columns(columns.REPLICATES),
    "curves": table_columns(columns.CURVES),
    "metric_means": table_columns(columns.METRIC_MEANS),
    "comparisons": table_columns(columns.COMPARISONS),
    "tuning": table_columns(columns.TUNING),
}


def marked_table(name: str) -> str:
    header, *rows = (f"| {' | '.join(row)} |\n" for row in TABLES[name])
    return "".join([f"<!-- table: {name} -->\n", header, "|---" * len(TABLES[name][0]) + "|\n", *rows])


def up_to_date(page: Path) -> str:
    return MARKED_TABLE.sub(lambda found: marked_table(found[1]), page.read_text(encoding="utf-8"))


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(up_to_date(page), encoding="utf-8")
