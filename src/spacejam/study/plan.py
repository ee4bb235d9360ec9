"""What a config calls for, in the terms that the workflow's rules ask in."""

import re
from functools import cached_property
from pathlib import Path

from spacejam.core.discoveries import DEFAULT_FDR
from spacejam.methods import NAMED
from spacejam.study import references
from spacejam.study.competitor_fits import CompetitorFits
from spacejam.study.config.entries import essential, fixed_alphas, needed_package
from spacejam.study.config.method_entry import Grid, MethodEntry
from spacejam.study.config.scenarios import scenarios_of
from spacejam.study.config.schema import Config, OrderedTable
from spacejam.study.config.sources import FromTwin, Source
from spacejam.study.config.variants import value_text, varied_entries
from spacejam.study.data.data_set import WHOLE, WHOLE_NAME
from spacejam.study.figures.catalogue import Look, look, pictures
from spacejam.study.paper import matching


class Plan:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.scenarios = scenarios_of(config)
        self.pictures = pictures(config, self.scenarios)
        self.results = config.results
        self.figures = f"figures/{config.folder}" if config.folder else "figures"

    @cached_property
    def batches(self) -> dict[str, list[str]]:
        """The names of each scenario's batches."""
        return {
            name: batches(scenario.replicates, self.config.batch_size, Path(self.results, "data", name))
            + ([WHOLE_NAME] if name in self.real else [])
            for name, scenario in self.scenarios.items()
        }

    @cached_property
    def real(self) -> list[str]:
        """The scenarios that have no truth."""
        return [name for name, scenario in self.scenarios.items() if not scenario.source.has_truth]

    @cached_property
    def tables(self) -> dict[str, OrderedTable]:
        return {table.name: table for table in self.config.tables}

    @cached_property
    def look(self) -> Look:
        return look(self.config, self.scenarios)

    def entry(self, method: str, scenario: str | None) -> MethodEntry:
        """Return the method's entry, with the rule that it has in the scenario if there is one."""
        return self.scenarios[scenario].entry(method, self.config) if scenario else self.config.entry(method)

    def grid_owner(self, method: str) -> str:
        """Return the method whose grid this one uses, which is mostly itself."""
        alphas = self.config.entry(method).alphas
        return alphas if isinstance(alphas, str) else method

    def alphas(self, method: str) -> Grid | list[float] | None:
        """Return the method's alphas; None where a pilot must find them."""
        return fixed_alphas(self.config.entry(self.grid_owner(method)))

    def first_twin(self, scenario: str) -> str:
        """Return the first of a sweep's scenarios to have this one's table and author. They share one graph."""
        twins = {
            name: (source.name, source.like, source.reading, source.author)
            for name, own in self.scenarios.items()
            if isinstance(source := own.source, FromTwin)
        }
        return next(name for name, twin in twins.items() if twin == twins[scenario])

    def competitors(self, name: str) -> dict[str, CompetitorFits]:
        """Return the scenario's competitors, as yet without their files."""
        scenario, variants = self.scenarios[name], self.config.variants
        return {
            competitor: CompetitorFits(
                rule=rule,
                inherits=method in scenario.inherited,
                fdr=self.config.entry(method).fdr or DEFAULT_FDR,
                is_users=self.config.entry(method).use not in NAMED,
                as_is=self.config.entry(method).as_is,
                is_author=self._is_author(method, scenario.source),
                borrows_grid=self.grid_owner(method) != method,
                varied={key: value_text(v) for key, v in variants[method].values.items()} if method in variants else {},
            )
            for competitor, (method, rule) in scenario.competitors.items()
        }

    def sachs_entry(self, method: str) -> MethodEntry:
        """Return the method's entry, with the options that cell signalling lays over its own."""
        entry = self.config.entry(method)
        own = self.config.sachs.options.get(method, {}) if self.config.sachs else {}
        return essential(entry, options=entry.options | own)

    @property
    def has_claims(self) -> bool:
        """Whether the config has any part of the paper."""
        return self.config.paper and bool(self.config.sachs or self.scenarios.keys() & matching.SCENARIOS.keys())

    @cached_property
    def judged(self) -> dict[str, list[str]]:
        """The scenarios that are the paper's, each with the methods that are."""
        stored = self.config.included_entries if references.PAPER in [one.file for one in self.config.include] else {}
        return {
            name: [
                method
                for method in [*scenario.competitors, *stored]
                if matching.is_papers_method(method, stored.get(method) or self.config.entry(method))
            ]
            for name, scenario in self.scenarios.items()
            if matching.is_papers_scenario(name, scenario)
        }

    @property
    def packages(self) -> list[str]:
        """Those of the peers and networks that are in use."""
        methods = [name for scenario in self.scenarios.values() for name in scenario.methods]
        methods += [scenario.source.author for scenario in self.scenarios.values() if scenario.source.author]
        methods += self.config.sachs.methods if self.config.sachs else []
        networks = ["pgmpy" for one in varied_entries(self.config) if one.entry.graph and one.entry.graph.network]
        return sorted({*networks, *(needed_package(self.config.entry(name)) for name in set(methods))} - {""})

    def _is_author(self, method: str, source: Source) -> bool:
        """Say whether the method wrote the twin's graph, under these options or others."""
        if not source.author:
            return False
        own, authors = self.config.entry(method), self.config.entry(source.author)
        return (own.use, own.command) == (authors.use, authors.command)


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


def replicates_in(batch: str) -> list[int]:
    if batch == WHOLE_NAME:
        return [WHOLE]
    first, last = map(int, batch.split("-"))
    return list(range(first, last + 1))
