"""The key `include`: another study's methods join each scenario whose data sets are provably the same."""

import re
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from spacejam.core.advice import Caution
from spacejam.core.errors import InputError, unknown
from spacejam.methods import NAMED
from spacejam.study.config.schema import Config, Included, MethodEntry, config_key
from spacejam.study.entrants import Entrant
from spacejam.study.stored.reading import Scenario, StoredStudy
from spacejam.study.stored.sameness import has_our_data, why_not_joined
from spacejam.study.suite import reference
from spacejam.study.write.views import is_reference


def add_included(config: Config, taken: set[str]) -> None:
    """Note the included methods in the config, and refuse one whose name is `taken`."""
    if config.suite:
        with config_key("suite"):
            for name, style in reference.contents(config.suite)["styles"].items():
                if name in taken:
                    raise InputError(
                        f"the suite has a method named {name}; rename yours, as in my_{name}: {{use: ...}}"
                    )
                config.included[name] = style["label"]
                _note_entry(config, name, name, reference.contents(config.suite)["design"])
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
                _note_entry(config, name, theirs, study.run["config"])


def _note_entry(config: Config, name: str, theirs: str, settings: dict[str, Any]) -> None:
    """Keep what defines an included method, for the design's text. Its rule may have given it its name."""
    entries = settings.get("methods", {})
    there = next((own for own in (theirs, theirs.rpartition("_")[0]) if own in entries), theirs)
    entry = entries.get(there, {})
    if use := entry.get("use") or (there if there in NAMED else None):
        with suppress(ValidationError):  # it is another's file, and only its words are at stake
            config.included_entries[name] = MethodEntry(
                use=use, options=entry.get("options", {}), cite=entry.get("cite")
            )


def _names(included: Included, study: StoredStudy) -> dict[str, str]:
    """Return each method's name there by its name here."""
    own_rows = [row for row in study.summary if not is_reference(row)]  # the suite's scores come with no fits
    offered = list(dict.fromkeys(row["method"] for row in own_rows))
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
    same = [name for name, theirs in candidates.items() if has_our_data(theirs, ours)]
    for scenario in same:
        for name, there in names.items():
            if entrant := candidates[scenario].entrants.get(there):
                source = {"origin": (included.file, scenario, there), "fits": []}
                joined.setdefault(name, entrant.model_copy(update=source))
    return study, joined, [] if same else [why_not_joined(included.file, candidates, ours)]
