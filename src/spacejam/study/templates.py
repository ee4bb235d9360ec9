"""The configs that `spacejam init` writes for a twin, for the standard suite and to join the paper."""

import json
import textwrap
from typing import Any

import yaml

from spacejam.core.types import Json, Options
from spacejam.study import HOME, references
from spacejam.study.config.yaml_text import read_yaml
from spacejam.study.data.twins import RealTable

TWIN = """\
# How many rows do I need? Run `snakemake --cores 8`, and open figures/rows_needed.png.
# Each author is fitted to the real table. New rows are then drawn on its graph, so that the truth is known.
# A twin favours its author, and understates false edges.
seed: 1
replicates: {replicates}  # enough for a first look; raise it, and only the new data sets are fitted
batch_size: 1
rank_by: f1  # a rival may give one graph here, which average precision would understate
paper: false

methods:
  posterior: {{label: infer}}
  {second}: {entry}

scenarios:
  twin:
    label: {label}
    like: {like}
    graph: {{method: [posterior, {second}]}}  # or a DAG of your own, as {{file: edges.csv}}
    samples: {samples}  # the table has {rows} rows
    methods: [posterior, {second}]

figures:
  - {{x: samples, y: recall, panel: author, name: rows_needed}}
  - {{x: samples, y: fdp, panel: author, name: false_edges}}
"""
JOINED = """\
# Your method in {title}. Edit methods/mine.py, run `snakemake --cores 8`, and open results/index.html.
# The other methods are not fitted again. Their stored scores join each scenario whose data sets are the same as theirs.
{source}

methods:  # a further competitor is one more entry
  mine:
    use: "methods/mine.py:fit"
    returns: scores
    select: refit  # it sees only the data; remove it if your method chooses its own graph
    label: My method
    scenarios: {joined}

# You may remove scenarios, or lower `replicates`. Any other change makes data sets that the others have not seen.
{settings}
scenarios:
{scenarios}"""
MIN_SAMPLES = 20
SMALL_TABLE = 20  # variables; past that, one run of `infer` on a dense twin can take a minute


def _flow(value: Any) -> str:
    """Write a value as one line of YAML."""
    text = yaml.safe_dump([value], default_flow_style=True, sort_keys=False, width=1e9, allow_unicode=True)
    return text.strip()[1:-1]


def twin_config(file: str, reading: Options, table: RealTable) -> str:
    """Return a study of the table's twin, at a third of its rows, at all of them and at a multiple."""
    rows, columns = table.X.shape
    replicates, multiple = (3, 4) if columns <= SMALL_TABLE else (2, 2)
    # FLOP needs more rows than columns, also in the smallest data sets.
    second, entry = ("flop", {"alphas": [2]}) if rows // 3 > columns else ("glasso", {"options": {"solver": "sklearn"}})
    return TWIN.format(
        replicates=replicates,
        second=second,
        entry=_flow(entry),
        label=json.dumps(f"Twin of {file.rpartition('/')[2]}", ensure_ascii=False),
        like=_flow({"file": file, **reading} if reading else file),
        samples=sorted({max(rows // 3, MIN_SAMPLES), max(rows, MIN_SAMPLES), multiple * rows}),
        rows=rows,
    )


def suite_config(track: str) -> str:
    design = read_yaml(HOME / f"workflow/studies/suite_{track}.yaml")
    source = f"suite: {references.SUITE_VERSION}\ntrack: {track}"
    return _joined_config(design, f"the standard suite's {track} track", source, list(design["scenarios"]))


def joined_paper_config() -> str:
    design = read_yaml(HOME / "config.yaml")
    config = _joined_config(design, "the paper", f"include: {references.PAPER}", ["nonlinear", "gaussian", "sachs"])
    return f"{config}\nsachs: {{methods: []}}  # cell signalling, with the paper's methods and those that name it\n"


def _joined_config(design: Json, title: str, source: str, joined: list[str]) -> str:
    """Return a stored study's design, with the user's one method in place of its own."""
    its_own = ("methods", "scenarios", "sachs", "folder", "batch_size")
    settings = {key: value for key, value in design.items() if key not in its_own}
    scenarios = [
        f"  {name}: {_flow({key: value for key, value in own.items() if key != 'methods'})}\n"
        for name, own in design["scenarios"].items()
    ]
    return JOINED.format(
        title=title,
        source=source,
        joined=textwrap.fill(_flow(joined), 104, subsequent_indent=" " * 16),
        settings=yaml.safe_dump(settings, sort_keys=False),
        scenarios="".join(scenarios),
    )
