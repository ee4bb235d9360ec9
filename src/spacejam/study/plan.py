"""From a config to the workflow's files, and to the settings of the job that makes each.

A job's settings are a JSON text in its rule's `params`. They hold all that its output depends on, the
fingerprint of its code included, so Snakemake reruns it exactly when they change.
"""

import json
import os
import sys
from functools import cached_property
from pathlib import Path
from typing import Any

from spacejam.core.errors import InputError
from spacejam.study.config.loading import load_config
from spacejam.study.config.schema import Config, MethodEntry
from spacejam.study.config.sweeps import designs
from spacejam.study.config.validation import is_directed
from spacejam.study.control import record
from spacejam.study.control.locks import claim_results
from spacejam.study.control.sources import address_files, fingerprint, method_files, module_file
from spacejam.study.draw.catalogue import pictures
from spacejam.study.paper import matching as paper

ENTRY_KEYS = {"use", "command", "sweep", "attribute", "options", "directed", "timeout"}


def load_plan(workflow: Any) -> "Plan":
    """For a Snakefile, from its `workflow`. A bad config ends the run with one message."""
    try:
        files = workflow.config_settings.configfiles
        plan = Plan(load_config(files, dict(workflow.config_settings.config)))
    except InputError as error:
        _stop(error)
    return plan


def _stop(error: InputError) -> None:
    print(f"error: {error}", file=sys.stderr, flush=True)
    os._exit(1)  # Snakemake would wrap any exception, SystemExit included, in a traceback


def job(function: str, *files: Path, **settings: Any) -> str:
    code = fingerprint(module_file(f"study.{function.rpartition('.')[0]}"), *files)
    return json.dumps({"job": function, "code": code, **settings}, default=str)


class Plan:
    def __init__(self, config: Config) -> None:
        self.config, self.designs = config, designs(config)
        self.pictures = pictures(config, self.designs)
        self.results = f"results/{config.folder}" if config.folder else "results"
        self.figures = f"figures/{config.folder}" if config.folder else "figures"

    def start(self) -> None:
        try:
            self._lock = claim_results(self.results)
        except InputError as error:
            _stop(error)

    def finish(self) -> None:
        tables = [f"{self.results}/summary.csv", *self.sachs_tables[:1]]
        if warnings := record.closing_warnings(tables):
            print(*warnings, f"Details are in {tables[0]} and under {self.results}/logs.", sep="\n", file=sys.stderr)

    @property
    def targets(self) -> list[str]:
        names = ["curves.csv", "summary.csv", "run.json"]
        if self.config.paper and (self.config.sachs or self.designs.keys() & paper.SCENARIOS.keys()):
            names.append("claims.csv")
        pictures = [f"{self.figures}/{name}.{ending}" for name in self.pictures for ending in ("pdf", "png")]
        return [f"{self.results}/{name}" for name in names] + self.sachs_tables + pictures

    # Simulation, fitting and scoring. `w` holds a rule's wildcards.

    def batches(self, scenario: str) -> list[str]:
        count, size = self.designs[scenario].replicates, self.config.batch_size
        return [f"{first}-{min(first + size, count) - 1}" for first in range(0, count, size)]

    def simulate_job(self, w: Any) -> str:
        first, last = map(int, w.batch.split("-"))
        recipe = self.designs[w.scenario].recipe
        return job(
            "run.data_sets.write_data", *_recipe_files(recipe), recipe=recipe, replicates=[*range(first, last + 1)]
        )

    def pilot_job(self, w: Any) -> str:
        recipe, entry = self.designs[w.scenario].recipe, self.config.entry(w.method)
        return job(
            "run.grids.write_grid", *_recipe_files(recipe), *method_files(entry), recipe=recipe, entry=_settings(entry)
        )

    def _grid_owner(self, method: str) -> str:
        alphas = self.config.entry(method).alphas
        return alphas if isinstance(alphas, str) else method

    def fit_inputs(self, w: Any) -> list[str]:
        owner = self._grid_owner(w.method)
        grid = [] if self.config.entry(owner).alphas else [f"{self.results}/grids/{w.scenario}/{owner}.json"]
        return [f"{self.results}/data/{w.scenario}/{w.batch}.npz", *grid]

    def fit_job(self, w: Any) -> str:
        design, entry = self.designs[w.scenario], self.config.entry(w.method)
        return job(
            "run.batches.write_fits",
            *method_files(entry),
            entry=_settings(entry),
            directed=is_directed(entry),
            alphas=self.config.entry(self._grid_owner(w.method)).model_dump()["alphas"],
            seed=self.config.seed,
            scenario=design.sweep,
            shuffle=design.shuffle,
        )

    def score_inputs(self, w: Any) -> list[str]:
        folders = [f"data/{w.scenario}", *(f"fits/{w.scenario}/{name}" for name in self.designs[w.scenario].methods)]
        return [f"{self.results}/{folder}/{batch}.npz" for folder in folders for batch in self.batches(w.scenario)]

    def score_job(self, w: Any) -> str:
        design = self.designs[w.scenario]
        borrowers = [name for name in design.methods if self._grid_owner(name) != name]
        settings = {"sweep": design.sweep, "methods": design.methods, "baseline": design.baseline}
        return job("score.summaries.write_scenario", scenario=w.scenario, borrowers=borrowers, **settings)

    def scenario_tables(self, scenarios: Any) -> list[str]:
        return [f"{self.results}/scores/{name}/{table}.csv" for name in scenarios for table in ("curves", "summary")]

    def record_job(self, w: Any) -> str:
        return job(
            "control.record.write_record", config=self.config.model_dump(by_alias=True), versions=record.versions()
        )

    # Cell signalling, the paper's claims, and figures.

    @property
    def sachs_tables(self) -> list[str]:
        return [f"{self.results}/sachs.csv", f"{self.results}/sachs_comparison.csv"] if self.config.sachs else []

    def sachs_fits(self, transforms: int | None = None) -> list[str]:
        sachs = self.config.sachs
        pairs = [(name, method) for name in sachs.transform[:transforms] for method in sachs.methods] if sachs else []
        return [f"{self.results}/sachs/{name}/{method}.json" for name, method in pairs]

    def sachs_job(self, w: Any) -> str:
        sachs, entry = self.config.sachs, self.config.entry(w.method)
        assert sachs is not None
        data = Path(sachs.data) if sachs.data else module_file("datasets").with_name("sachs.csv")
        settings = _settings(entry) | {"options": entry.options | sachs.options.get(w.method, {})}
        names = {"method": w.method, "transform": w.transform, "data": sachs.data, "edges": sachs.edges}
        return job(
            "paper.signalling.write_graphs", data, *method_files(entry), entry=settings, seed=self.config.seed, **names
        )

    @cached_property
    def _judged(self) -> dict[str, list[str]]:
        return {
            name: [method for method in design.methods if paper.is_papers_method(method, self.config.entry(method))]
            for name, design in self.designs.items()
            if paper.is_papers_scenario(name, design)
        }

    def claims_inputs(self, w: Any) -> list[str]:
        return [f"{self.results}/scores/{name}/scores.npz" for name in self._judged] + self.sachs_tables

    def claims_job(self, w: Any) -> str:
        return job("paper.claims.write_claims", scenarios=self._judged)

    def figure_inputs(self, w: Any) -> list[str]:
        picture = self.pictures[w.figure]
        extra = {"signalling": self.sachs_fits(1), "leaderboard": self.sachs_tables[:1]}.get(picture["kind"], [])
        return self.scenario_tables(picture["titles"]) + extra

    def figure_job(self, w: Any) -> str:
        return job("draw.drawing.write_figure", **self.pictures[w.figure])


def _settings(entry: MethodEntry) -> dict[str, Any]:
    return {key: value for key, value in entry.model_dump().items() if key in ENTRY_KEYS}


def _recipe_files(recipe: dict[str, Any]) -> list[Path]:
    files = [Path(name) for name in (recipe["data"], recipe["graph"]["file"]) if name]
    return files + (address_files(recipe["equations"]) if ":" in recipe["equations"] else [])
