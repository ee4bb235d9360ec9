"""The configs that `spacejam init` writes for a twin and for the standard suite."""

import json
from typing import Any

import yaml

from spacejam.study.config.schema import Recipe
from spacejam.study.data.simulation import draw
from spacejam.study.data.twins import RealTable
from spacejam.study.suite import reference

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
SUITE = """\
# Your method in the standard suite. Edit methods/mine.py, run `snakemake --cores 8`, and open results/ranking.md.
# The other methods are not fitted again. Their scores join each scenario whose data sets have the suite's digests.
suite: {version}

methods:
  # `held_out` chooses its threshold on ten further data sets. Remove it if your method chooses its own graph.
  mine: {{use: "methods/mine.py:fit", returns: scores, select: held_out, label: My method}}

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


def twin_config(file: str, reading: dict[str, Any], table: RealTable) -> str:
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


def suite_config() -> str:
    """Return the latest suite's design, with the user's one method in place of the reference methods."""
    version = reference.versions()[-1]
    design = reference.contents(version)["design"]
    settings = {key: design[key] for key in ("seed", "replicates", "shuffle", "signs", "rank_by", "paper")}
    settings["scales"] = Recipe(**next(iter(reference.contents(version)["scenarios"].values()))["recipe"]).scales
    kept = {name: own for name, own in design["scenarios"].items() if _is_drawn_again(version, name)}
    scenarios = [
        f"  {name}: {_flow(own | {'methods': 'METHODS'}).replace('METHODS', '*mine' if place else '&mine [mine]')}\n"
        for place, (name, own) in enumerate(kept.items())
    ]
    return SUITE.format(
        version=version, settings=yaml.safe_dump(settings, sort_keys=False), scenarios="".join(scenarios)
    )


def _is_drawn_again(version: int, scenario: str) -> bool:
    """Say whether this release draws the suite's data sets. Version 1 negated counts, which is no longer done."""
    stored = reference.contents(version)["scenarios"][scenario]
    return draw(Recipe(**stored["recipe"]), 0).fingerprint == stored["fingerprints"]["0"]
