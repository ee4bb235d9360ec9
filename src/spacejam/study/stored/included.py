"""The key `include`: another study's methods join each scenario whose data sets are provably the same."""

import re
from collections.abc import Iterator
from typing import Any

from spacejam.core.advice import Caution
from spacejam.core.errors import InputError, listing, unknown
from spacejam.study.config.schema import Config, Included, Recipe, config_key
from spacejam.study.jobs import Entrant
from spacejam.study.stored.diff import differing
from spacejam.study.stored.reading import Scenario, StoredStudy

_KEYS = {"name": "the scenario's name, which seeds its data,", "folders": "benchmark"}  # as a user knows them


def add_included(config: Config, taken: set[str]) -> None:
    """Note the included methods in the config, and refuse one whose name is `taken`."""
    for included in config.include:
        with config_key("include"):
            study = StoredStudy(included.file)
            study.verify()
            styles = study.run.get("look", {}).get("styles", {})
            for name, theirs in _names(included, study).items():
                if name in taken or name in config.included:
                    raise InputError(
                        f"two methods have the name {name}, one of them in {included.file}; choose among its methods "
                        f"or rename them, as in {{file: {included.file}, methods: [NAME], prefix: old_}}"
                    )
                label = str(styles.get(theirs, {}).get("label", theirs))
                config.included[name] = label + (f" ({included.prefix.strip('_-')})" if included.prefix else "")


def _names(included: Included, study: StoredStudy) -> dict[str, str]:
    """Return each method's name there by its name here."""
    offered = list(dict.fromkeys(row["method"] for row in study.summary))
    for name in included.methods or offered:
        if name not in offered or not re.fullmatch(r"[A-Za-z][\w-]*", name):
            raise unknown(f"method in {included.file}:", name, offered)
    return {(included.prefix or "") + name: name for name in included.methods or offered}


def join(included: Included, ours: Scenario) -> tuple[StoredStudy, dict[str, Entrant], list[Caution]]:
    """Return the other study, its methods that were fitted to our data sets, and a warning if there are none."""
    study = StoredStudy(included.file)
    names = _names(included, study)
    candidates = {name: study.scenario(name) for name in study.scenarios}
    joined: dict[str, Entrant] = {}
    same = [name for name, theirs in candidates.items() if _has_our_data(theirs, ours)]
    for scenario in same:
        for name, there in names.items():
            if entrant := candidates[scenario].entrants.get(there):
                source = {"origin": (included.file, scenario, there), "fits": []}
                joined.setdefault(name, entrant.model_copy(update=source))
    if same:
        return study, joined, []
    reasons = {name: list(_differences(theirs, ours)) for name, theirs in candidates.items()}
    nearest = min(reasons, key=lambda name: len(reasons[name]))
    why = (
        listing(reasons[nearest], 4)
        or "the settings agree but the values do not, so some code, file or version differs"
    )
    cause = f"the methods of {included.file} are left out, as its data sets are not these: beside its {nearest}, {why}"
    return study, {}, [Caution("not_included", cause)]


def _has_our_data(theirs: Scenario, ours: Scenario) -> bool:
    """Say whether its methods saw each of our data sets, as ours did, and were asked for the same kind of truth."""
    is_asked_alike = theirs.shuffle == ours.shuffle and theirs.recipe.get("truth") == ours.recipe["truth"]
    return is_asked_alike and ours.fingerprints.items() <= theirs.fingerprints.items()


def _differences(theirs: Scenario, ours: Scenario) -> Iterator[str]:
    def settings(scenario: Scenario) -> dict[str, Any]:
        count = min(len(scenario.fingerprints), len(ours.fingerprints))  # further ones do no harm
        recipe = Recipe(**scenario.recipe).model_dump(mode="json")
        return recipe | {"shuffle": scenario.shuffle, "replicates": count}

    for key, (there, here) in differing(settings(theirs), settings(ours)).items():
        yield f"{_KEYS.get(key, key)} is {there} there and {here} here"
