"""From a config to the workflow's files, and to the job that makes each."""

import re
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from spacejam.core.contract.packages import r_description
from spacejam.methods import NAMED, PEERS, find_method
from spacejam.study import jobs
from spacejam.study.config.benchmarks import watched_files
from spacejam.study.config.loading import load_config, typed_overrides
from spacejam.study.config.schema import Config, MethodEntry, Recipe
from spacejam.study.config.sweeps import designs
from spacejam.study.config.unused import unused_keys
from spacejam.study.config.validation import entry_key, is_directed, needed_package, returns
from spacejam.study.config.variants import value_text
from spacejam.study.control import record
from spacejam.study.control.console import one_line_errors
from spacejam.study.control.supervisor import Supervisor, Work
from spacejam.study.figures.catalogue import SCENARIO_PLOTS, look, picture, pictures
from spacejam.study.paper import matching
from spacejam.study.run.preflight import check_names
from spacejam.study.score.metrics import METRICS
from spacejam.study.suite import reference
from spacejam.study.write import outline

# The keys of a method's entry that can change its graphs. A failure for want of memory or time is retried anyway.
ENTRY_KEYS = {"use", "command", "sweep", "attribute", "options", "directed", "timeout"}
ENTRY_KEYS |= {"returns", "python", "needs_order", "gaps", "tune"}
SCENARIO_TABLES = ("curves", "summary", "replicates", "metrics", "comparisons", "tuning")
FIGURE_TABLES = ("curves", "summary", "metrics")


def load_plan(workflow: Any) -> "Plan":
    """For a Snakefile, from its `workflow`. A bad config ends the run with one message."""
    with one_line_errors():
        given = workflow.config_settings
        plan = Plan(load_config(given.configfiles, typed_overrides(given.config, given.config_args)))
        if workflow.is_main_process:
            plan.check_users_code()
        plan.supervisor.attach(workflow)
    return plan


class Plan:
    def __init__(self, config: Config) -> None:
        self.config, self.designs = config, designs(config)
        self.pictures = pictures(config, self.designs)
        self.results = config.results
        self.figures = f"figures/{config.folder}" if config.folder else "figures"
        self.supervisor = Supervisor(Work(self.results, self.figures, self.targets, self.job, unused_keys(config)))

    def start(self) -> None:
        with one_line_errors():
            self.supervisor.start()

    def finish(self) -> None:
        with one_line_errors():
            self.supervisor.finish()

    def check_users_code(self) -> None:
        """Catch a misspelt function or option, in whatever has not run as it now stands."""
        fits = []  # each method with the name of one of its jobs
        functions: dict[str, Any] = {}
        for scenario, design in self.designs.items():
            batch = self.batches[scenario][0]
            fits += [(method, f"fit/{scenario}/{method}/{batch}") for method in design.methods]
            recipe = design.recipe
            is_users = recipe.generator or ":" in recipe.equations
            if is_users and not self.supervisor.is_current(f"simulate/{scenario}/{batch}"):
                key = f"scenarios.{design.sweep}.{'generator' if recipe.generator else 'equations'}"
                functions[key] = (recipe.generator, recipe.options) if recipe.generator else (recipe.equations, None)
        if sachs := self.config.sachs:
            fits += [(method, f"fit_sachs/{sachs.transform[0]}/{method}") for method in sachs.methods]
        entries = {
            entry_key(self.config, method): _essential(entry).model_copy(update={"select": entry.select})
            for method, job in fits
            if (entry := self.config.entry(method)).use not in (None, *NAMED) and not self.supervisor.is_current(job)
        }
        is_scored = all(self.supervisor.is_current(f"score/{scenario}") for scenario in self.designs)
        check_names(entries, functions, {} if is_scored else self.config.metrics)

    @property
    def report_page(self) -> str:
        """The first page of `snakemake --report`, which a run writes."""
        return f"{self.results}/scores/ranking.rst"

    @property
    def targets(self) -> list[str]:
        names = [*(f"{table}.csv" for table in SCENARIO_TABLES), "run.json"]
        names += [f"{name}.{ending}" for name in ("ranking", "table", "design") for ending in ("md", "tex")]
        if self.config.paper and (self.config.sachs or self.designs.keys() & matching.SCENARIOS.keys()):
            names.append("claims.csv")
        stems = [*(f"scenarios/{name}_{plot}" for name in self.designs for plot in SCENARIO_PLOTS), *self.pictures]
        pictures = [f"{self.figures}/{name}.{ending}" for name in stems for ending in ("pdf", "png")]
        return [f"{self.results}/{name}" for name in names] + self.sachs_tables + pictures

    @property
    def sachs_tables(self) -> list[str]:
        return [f"{self.results}/sachs.csv", f"{self.results}/sachs_comparison.csv"] if self.config.sachs else []

    def job(self, name: str) -> jobs.Job:
        """By its rule and wildcards, as in fit/small/glasso/0-9. A KeyError if the config calls for no such job."""
        rule, *wildcards = name.split("/")
        return getattr(self, f"_{rule}")(name, *wildcards)

    # One function for each rule.

    def _author(self, name: str, sweep: str, author: str) -> jobs.Job:
        file = f"{self.results}/authors/{sweep}/{author}.json"
        recipe = {design.recipe.author_file: design.recipe for design in self.designs.values()}[file]
        entry = self.config.entry(author)
        return jobs.Author(
            name=name,
            files=_files(recipe) + _method_files(entry),
            author=author,
            entry=_with_rules(entry),
            table=str(recipe.like),
            reading=recipe.reading,
            seed=self.config.seed,
        )

    def _simulate(self, name: str, scenario: str, batch: str) -> jobs.Job:
        first, last = map(int, batch.split("-"))
        recipe = self.designs[scenario].recipe
        return jobs.Simulate(
            name=name,
            inputs=self.authors_graph(scenario),
            files=_files(recipe),
            recipe=recipe,
            replicates=[*range(first, last + 1)],
        )

    def _pilot(self, name: str, scenario: str, method: str) -> jobs.Job:
        recipe, entry = self.designs[scenario].recipe, self.config.entry(method)
        return jobs.Pilot(
            name=name,
            inputs=self.authors_graph(scenario),
            files=_files(recipe) + entry.files,
            recipe=recipe,
            entry=_essential(entry),
        )

    def _tune(self, name: str, scenario: str, method: str) -> jobs.Job:
        design, entry = self.designs[scenario], self.config.entry(method)
        return jobs.Tune(
            name=name,
            inputs=self._grids(scenario, method) + self.authors_graph(scenario),
            grid=next(iter(self._grids(scenario, method)), None),
            files=_files(design.recipe) + _method_files(entry),
            recipe=design.recipe,
            entry=_essential(entry),
            alphas=_fixed_alphas(self.config.entry(self._grid_owner(method))),
            shuffle=design.shuffle,
        )

    def _fit(self, name: str, scenario: str, method: str, batch: str) -> jobs.Job:
        design, entry = self.designs[scenario], self.config.entry(method)
        data = f"{self.results}/data/{scenario}/{batch}.npz"
        grids = self._grids(scenario, method)
        choices = [f"{self.results}/held_out/{scenario}/{tuned}.json" for tuned in self.tuned(method)]
        return jobs.Fit(
            name=name,
            inputs=[data, *grids, *choices],
            data=data,
            grid=next(iter(grids), None),
            held_out=next(iter(choices), None),
            files=_method_files(entry),
            truth=design.recipe.truth,
            entry=_with_rules(entry),
            directed=design.recipe.scores_arrows if design.recipe.truth else is_directed(entry),
            alphas=_fixed_alphas(self.config.entry(self._grid_owner(method))),
            seed=self.config.seed,
            scenario=design.sweep,
            shuffle=design.shuffle,
        )

    def _score(self, name: str, scenario: str) -> jobs.Job:
        design = self.designs[scenario]

        def files(folder: str) -> list[str]:
            return [f"{folder}/{batch}.npz" for batch in self.batches[scenario]]

        entrants = {
            competitor: jobs.Entrant(
                fits=files(f"fits/{scenario}/{method}"),
                rule=rule,
                is_users=self.config.entry(method).use not in NAMED,
                is_author=self._is_author(method, design.recipe),
                borrows_grid=self._grid_owner(method) != method,
                varied=_as_text(self.config.variants[method].values) if method in self.config.variants else {},
            )
            for competitor, (method, rule) in design.competitors.items()
        }
        data = files(f"data/{scenario}")
        fits = [file for method in design.methods for file in files(f"fits/{scenario}/{method}")]
        return jobs.Score(
            name=name,
            inputs=[f"{self.results}/{file}" for file in data + fits],
            results=self.results,
            recipe=design.recipe,
            shuffle=design.shuffle,
            include=self.config.include,
            suite=self.config.suite,
            files=[str(reference.file_of(self.config.suite))] if self.config.suite else [],
            scenario=scenario,
            sweep=design.sweep,
            data=data,
            entrants=entrants,
            baseline=design.baseline,
            rank_by=design.rank_by,
            metrics=self.config.metrics,
            varied=_as_text(design.varied),
            replay="spacejam replay" + (f" --folder {self.config.folder}" if self.config.folder else ""),
        )

    def _tables(self, name: str) -> jobs.Job:
        return jobs.Join(name=name, inputs=self._scenario_tables(self.designs, SCENARIO_TABLES))

    def _ranking(self, name: str) -> jobs.Job:
        labels = {metric: one.label for metric, one in METRICS.items()} | self._look["metrics"]
        return jobs.Rank(
            name=name,
            inputs=[f"{self.results}/summary.csv", f"{self.results}/tuning.csv"],
            titles={scenario: design.label for scenario, design in self.designs.items()},
            labels={method: style["label"] for method, style in self._look["styles"].items()},
            metrics={design.rank_by: labels[design.rank_by] for design in self.designs.values()},
        )

    def _record(self, name: str) -> jobs.Job:
        config, tables = self.config.model_dump(by_alias=True), [f"{self.results}/summary.csv", *self.sachs_tables]
        return jobs.Record(
            name=name,
            inputs=tables,
            config=config,
            versions=record.versions(self._packages),
            look=self._look,
            scenarios=outline.scenarios(self.config, self.designs),
            methods=outline.methods(self.config, self.designs, self._look["styles"]),
        )

    def _fit_sachs(self, name: str, transform: str, method: str) -> jobs.Job:
        sachs, entry = self.config.sachs, self.config.entry(method)
        if sachs is None:
            raise KeyError(name)
        return jobs.FitSignalling(
            name=name,
            files=[*_method_files(entry), *([sachs.data] if sachs.data else [])],
            method=method,
            entry=_essential(entry).model_copy(update={"options": entry.options | sachs.options.get(method, {})}),
            transform=transform,
            data=sachs.data,
            edges=sachs.edges,
            seed=self.config.seed,
        )

    def _score_sachs(self, name: str) -> jobs.Job:
        return jobs.ScoreSignalling(name=name, inputs=self._sachs_fits())

    def _claims(self, name: str) -> jobs.Job:
        scores = [f"{self.results}/scores/{scenario}/scores.npz" for scenario in self.judged]
        return jobs.Claims(name=name, inputs=scores + self.sachs_tables, scenarios=self.judged)

    def _figure(self, name: str, *parts: str) -> jobs.Job:
        settings = self.pictures["/".join(parts)]
        inputs = self._scenario_tables(settings["titles"]) + self.other_figure_inputs("/".join(parts))
        return jobs.Figure(name=name, inputs=inputs, files=self._style_sheet, **settings)

    def _scenario_figures(self, name: str, scenario: str) -> jobs.Job:
        settings = picture(self.config, self.designs, "scenario", [scenario])
        return jobs.Figure(name=name, inputs=self._scenario_tables([scenario]), files=self._style_sheet, **settings)

    @property
    def _style_sheet(self) -> list[str]:
        return [self.config.style] if self.config.style and Path(self.config.style).is_file() else []

    @cached_property
    def _look(self) -> dict[str, Any]:
        return look(self.config, self.designs)

    def other_figure_inputs(self, figure: str) -> list[str]:
        """Return what a figure reads beside its scenarios' tables."""
        settings = self.pictures[figure]
        scores = [f"{self.results}/scores/{scenario}/scores.npz" for scenario in settings["titles"]]
        by_plot = {"calibration": scores, "signalling": self._sachs_fits(1), "leaderboard": self.sachs_tables[:1]}
        return by_plot.get(settings["plots"][0], [])

    def authors_graph(self, scenario: str) -> list[str]:
        """Return the file of the graph that a method writes for the scenario's twin; none for any other scenario."""
        return list(filter(None, [self.designs[scenario].recipe.author_file]))

    def _is_author(self, method: str, recipe: Recipe) -> bool:
        """Say whether the method wrote the twin's graph, under these options or others."""
        if not recipe.graph.method:
            return False
        own, authors = self.config.entry(method), self.config.entry(recipe.graph.method)
        return (own.use, own.command) == (authors.use, authors.command)

    def pilots(self, method: str) -> list[str]:
        """Return the method whose pilot finds this one's grid; none if its alphas are fixed."""
        owner = self._grid_owner(method)
        return [owner] if _fixed_alphas(self.config.entry(owner)) is None else []

    def _grids(self, scenario: str, method: str) -> list[str]:
        return [f"{self.results}/grids/{scenario}/{pilot}.json" for pilot in self.pilots(method)]

    def tuned(self, method: str) -> list[str]:
        """Return the method if one of its rules chooses on held-out data sets, and else none."""
        return [method] * ("held_out" in self.config.entry(method).rules)

    @property
    def sachs_wildcards(self) -> dict[str, Any]:
        sachs = self.config.sachs
        return {"transform": sachs.transform if sachs else [], "method": sachs.methods if sachs else []}

    def _grid_owner(self, method: str) -> str:
        alphas = self.config.entry(method).alphas
        return alphas if isinstance(alphas, str) else method

    def _scenario_tables(self, scenarios: Iterable[str], tables: Iterable[str] = FIGURE_TABLES) -> list[str]:
        return [f"{self.results}/scores/{name}/{table}.csv" for name in scenarios for table in tables]

    @cached_property
    def batches(self) -> dict[str, list[str]]:
        """The names of each scenario's batches."""
        return {
            name: batches(design.replicates, self.config.batch_size, Path(self.results, "data", name))
            for name, design in self.designs.items()
        }

    def _sachs_fits(self, transforms: int | None = None) -> list[str]:
        sachs = self.config.sachs
        pairs = [(name, method) for name in sachs.transform[:transforms] for method in sachs.methods] if sachs else []
        return [f"{self.results}/sachs/{name}/{method}.json" for name, method in pairs]

    @property
    def _packages(self) -> list[str]:
        """Those of the peers and networks that are in use."""
        methods = [name for design in self.designs.values() for name in design.methods]
        methods += [design.recipe.graph.method for design in self.designs.values() if design.recipe.graph.method]
        methods += self.config.sachs.methods if self.config.sachs else []
        networks = ["pgmpy" for design in self.designs.values() if design.recipe.graph.network]
        return sorted({*networks, *(needed_package(self.config.entry(name)) for name in methods)} - {""})

    @cached_property
    def judged(self) -> dict[str, list[str]]:
        """The scenarios that are the paper's, each with the methods that are."""
        return {
            name: [
                method for method in design.competitors if matching.is_papers_method(method, self.config.entry(method))
            ]
            for name, design in self.designs.items()
            if matching.is_papers_scenario(name, design)
        }


def batches(replicates: int, size: int, folder: Path) -> list[str]:
    """Split the replicates into batches, named like 0-49. No result depends on the split.

    A batch that `folder` already has keeps its ends, so that raising the number of replicates fits only the new ones.
    """
    stored = [re.fullmatch(r"(\d+)-(\d+)", file.stem) for file in folder.glob("*.npz")]
    ends = [(int(match[1]), int(match[2])) for match in stored if match]
    found = []
    first = 0
    while first < replicates:
        furthest = min(first + size, replicates) - 1
        last = max((last for start, last in ends if start == first <= last <= furthest), default=furthest)
        found.append(f"{first}-{last}")
        first = last + 1
    return found


def _as_text(values: dict[str, Any]) -> dict[str, str]:
    return {key: value_text(value) for key, value in values.items()}


def _essential(entry: MethodEntry) -> MethodEntry:
    return MethodEntry(**entry.model_dump(include=ENTRY_KEYS))


def _with_rules(entry: MethodEntry) -> MethodEntry:
    """Return what a fit depends on. The oracle chooses among stored graphs, so adding it refits nothing."""
    rules = sorted(set(entry.rules) - {"own", "oracle"})
    return _essential(entry).model_copy(update={"select": rules or None})


def _fixed_alphas(entry: MethodEntry) -> Any:
    """Return the config's, or a peer's own, or none at all if it gives no path; None where a pilot must find them."""
    if returns(entry) not in (None, "path"):
        return entry.alphas or []
    return entry.alphas or (list(find_method(entry.use).grid) if entry.use in PEERS else None)


def _files(recipe: Recipe) -> list[str]:
    benchmark = list(dict.fromkeys(file for folder in recipe.folders for file in watched_files(folder)))
    return [
        name for name in (recipe.data, recipe.like, recipe.graph.file, recipe.reading.get("metadata")) if name
    ] + benchmark


def _method_files(entry: MethodEntry) -> list[str]:
    """What R loads cannot be traced, so its package is named here."""
    description = r_description(package) if (package := needed_package(entry)).startswith("R:") else None
    return entry.files + ([description] if description else [])
