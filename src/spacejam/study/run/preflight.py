"""Load the users' functions before any job starts, to catch a misspelt name or option.

Only such typos stop a run. A function that fails in any other way, as for a missing import, may yet work where its jobs
run, and is counted there if it does not.
"""

import os
import threading
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from spacejam.core.contract.addresses import load_object
from spacejam.core.errors import InputError
from spacejam.methods import NAMED
from spacejam.study.config.entries import essential
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.config.sources import FromGenerator
from spacejam.study.config.validation import entry_key
from spacejam.study.control.isolation import in_own_process
from spacejam.study.control.job import end_with_the_run
from spacejam.study.data.generators import load_generator
from spacejam.study.plan import Plan
from spacejam.study.run.loading import method_worker
from spacejam.study.run.method_check import try_rules
from spacejam.study.run.worker import Loaded, Worker
from spacejam.study.score.user_metrics import load_metric

LOADING_TIME = 60  # seconds; code that takes longer to load is left to its jobs
Check = Callable[[], str | None]  # it returns the message of any typo


class Preflight:
    """Checks each piece of a user's code once, and only if a job that must run will call it."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.done: set[str] = set()

    def check(self, rule: str, wildcards: Mapping[str, str]) -> None:
        for name, check in self._checks(rule, wildcards):
            if name not in self.done:
                self.done.add(name)
                if typo := in_own_process(_quietly, check):
                    raise InputError(typo)

    def _checks(self, rule: str, wildcards: Mapping[str, str]) -> Iterator[tuple[str, Check]]:
        config = self.plan.config
        if "method" in wildcards and (entry := config.entry(wildcards["method"])).use not in (None, *NAMED):
            key = entry_key(config, wildcards["method"])
            if entry.tune:  # only then can it fail for want of the scenario's rule
                entry = self.plan.entry(wildcards["method"], wildcards.get("scenario"))
            yield (
                f"{wildcards['method']} {entry.select}",
                partial(_typo_in_method, key, essential(entry, select=entry.select)),
            )
        if rule == "score":
            for name, metric in config.metrics.items():
                yield f"metrics.{name}", partial(_typo_in, f"metrics.{name}", load_metric, metric.use)
        if rule == "simulate":
            scenario = self.plan.scenarios[wildcards["scenario"]]
            key, source = f"scenarios.{scenario.sweep}", scenario.source
            if isinstance(source, FromGenerator):
                check = partial(_typo_in, f"{key}.generator", load_generator, source.generator, source.options)
                yield f"{source.generator} {sorted(source.options)}", check
            elif source.users_code:
                yield source.users_code, partial(_typo_in, f"{key}.equations", load_object, source.users_code)


def _quietly(check: Check) -> str | None:
    threading.Thread(target=end_with_the_run, daemon=True).start()
    for number in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), number)
    return check()


def _typo_in_method(key: str, entry: MethodEntry) -> str | None:
    with method_worker(entry) as worker:
        worker.loading_time = LOADING_TIME
        worker.start()
        if worker.loaded.is_typo:
            return f"config key {key}: {worker.loaded.error}"
        if (entry.select or entry.tune) and (tried := worker.run(try_rules, entry)).is_typo:
            return f"config key {key}.select: {tried.error}"
    return None


def _typo_in(key: str, load: Callable[..., Any], *arguments: Any) -> str | None:
    with Worker(partial(_load, load, arguments), loading_time=LOADING_TIME) as worker:
        worker.start()
        return f"config key {key}: {worker.loaded.error}" if worker.loaded.is_typo else None


def _load(load: Callable[..., Any], arguments: tuple[Any, ...]) -> Loaded:
    load(*arguments)
    return Loaded()
