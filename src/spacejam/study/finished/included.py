"""The keys `include` and `suite`: another study's methods join each scenario whose data sets are provably the same."""

import re
from contextlib import suppress
from typing import NamedTuple

from pydantic import ValidationError

from spacejam.core.advice import WarningMessage
from spacejam.core.contract.packages import installed_version
from spacejam.core.errors import InputError, series, unknown
from spacejam.core.files import write_text
from spacejam.core.types import Json
from spacejam.methods import NAMED
from spacejam.simulate.networks import NETWORKS
from spacejam.study import references, store
from spacejam.study.competitor_fits import CompetitorFits
from spacejam.study.config.fields import config_key
from spacejam.study.config.method_entry import MethodEntry
from spacejam.study.config.schema import Config, Included, Sachs
from spacejam.study.finished.reading import StoredScenario, StoredStudy
from spacejam.study.finished.sameness import has_our_data, why_not_joined
from spacejam.study.score.counts import Scores, read_scores
from spacejam.study.write.views import is_reference

WITHDRAWN = (
    "version 1 is withdrawn, since some of its data were faulty. Write the new suite with `spacejam init NEW_FOLDER "
    "--suite`, and copy your method and its entry there. Your earlier results and archives still open"
)


class Joined(NamedTuple):
    """Another study's methods that were fitted to one of our scenarios' data sets."""

    competitors: dict[str, CompetitorFits]
    fits: dict[str, list[store.File]]  # of those that are scored again here
    scores: dict[str, Scores]  # of those that come with the package, which has no fits
    graphs: dict[int, Json]  # the single graphs of those, by replicate and method
    warnings: list[WarningMessage]


def check_suite(config: Config) -> None:
    """Refuse a version that this release lacks, and leave out the suite's networks if their package is missing."""
    with config_key("suite"):
        if config.suite == 1:
            raise InputError(WITHDRAWN)
        if config.suite not in (None, references.SUITE_VERSION):
            raise unknown("version", config.suite, [references.SUITE_VERSION])
    networks = [name for name, own in config.scenarios.items() if own.graph and own.graph.family in NETWORKS]
    if config.suite and 0 < len(networks) < len(config.scenarios) and not installed_version("pgmpy"):
        config.scenarios = {name: own for name, own in config.scenarios.items() if name not in networks}
        for entry in config.methods.values():
            entry.scenarios = [name for name in entry.scenarios or () if name not in networks] or None
        config.notes.append(
            f"the networks {series(networks)} are left out of the suite, as they need pgmpy; to run them, "
            "install it with: pip install 'spacejam[peers]'"
        )


def add_included(config: Config, taken: set[str]) -> None:
    """Note the included methods in the config, and refuse one whose name is `taken`."""
    for included in config.other_studies:
        with config_key("suite" if references.is_suite(included.file) else "include"):
            study = StoredStudy(included.file)
            if not references.is_reference(included.file):
                study.verify()
            names = _names(included, study)
            for name in names:
                if name in taken or name in config.included:
                    raise InputError(_name_is_taken(name, included.file))
            in_signalling = _add_signalling(config, included, study)
            styles = study.run.get("look", {}).get("styles", {})
            for name, theirs in names.items():
                label = str(styles.get(theirs, {}).get("label", theirs))
                config.included[name] = label + (f" ({included.prefix.strip('_-')})" if included.prefix else "")
                _note_entry(config, name, theirs, study.run["config"])
            if config.sachs:
                config.sachs.methods = [*in_signalling, *config.sachs.methods]


def _name_is_taken(name: str, file: str) -> str:
    if references.is_reference(file):
        return f"{references.described(file)} has a method named {name}; rename yours, as in my_{name}: {{use: ...}}"
    return (
        f"two methods have the name {name}, one of them in {file}; choose among its methods or rename them, as in "
        f"{{file: {file}, methods: [NAME], prefix: old_}}"
    )


def _add_signalling(config: Config, included: Included, study: StoredStudy) -> list[str]:
    """Note and return the paper's methods of cell signalling, if they were run on our data and at our sizes."""
    if included.file != references.PAPER or not config.sachs:
        return []
    ours, theirs = config.sachs, Sachs(**study.run["config"]["sachs"])
    if ours.data or ours.edges != theirs.edges or not set(ours.transform) <= set(theirs.transform):
        config.notes.append(
            "the paper's methods are left out of cell signalling, as they were run on the bundled data, with "
            f"edges: {theirs.edges} and the transforms {series(theirs.transform)}"
        )
        return []
    names = [name for name in theirs.methods if name not in ours.methods]
    config.included_signalling.extend(names)
    return names


def write_signalling_graphs(graphs: str, method: str, scale: str) -> None:
    """Copy the graphs that one of the paper's methods found in the cell-signalling data."""
    write_text(StoredStudy(references.PAPER).open(f"sachs/{scale}/{method}.json").read().decode(), graphs)


def _note_entry(config: Config, name: str, theirs: str, settings: Json) -> None:
    """Keep what defines an included method, for the design's text. Its rule may have given it its name."""
    entries = settings.get("methods", {})
    there = next((own for own in (theirs, theirs.rpartition("_")[0]) if own in entries), theirs)
    there = theirs if theirs in NAMED else there
    entry = entries.get(there, {})
    if use := entry.get("use") or (there if there in NAMED else None):
        with suppress(ValidationError):  # it is another's file, and only its words are at stake
            config.included_entries[name] = MethodEntry(
                use=use, options=entry.get("options", {}), cite=entry.get("cite")
            )


def _names(included: Included, study: StoredStudy) -> dict[str, str]:
    """Return each method's name there by its name here. Those that the study itself took from the package stay out."""
    offered = list(dict.fromkeys(row["method"] for row in study.summary if not is_reference(row)))
    for name in included.methods or offered:
        if name not in offered or not re.fullmatch(r"[A-Za-z][\w-]*", name):
            raise unknown(f"method in {included.file}:", name, offered)
    return {(included.prefix or "") + name: name for name in included.methods or offered}


def join(included: Included, ours: StoredScenario) -> Joined:
    """Return the other study's methods that were fitted to our data sets, or a warning if there are none."""
    study = StoredStudy(included.file)
    names = _names(included, study)
    candidates = {name: study.scenario(name) for name in study.scenarios}
    same = [name for name, theirs in candidates.items() if has_our_data(theirs, ours)]
    if not same:
        return Joined({}, {}, {}, {}, [why_not_joined(references.described(included.file), candidates, ours)])
    joined = Joined({}, {}, {}, {}, [])
    for scenario in same:
        competitors = candidates[scenario].competitors
        new = {name: there for name, there in names.items() if there in competitors and name not in joined.competitors}
        for name, there in new.items():
            source = {"origin": (included.file, scenario, there), "fits": []}
            joined.competitors[name] = competitors[there].model_copy(update=source)
        if not references.is_reference(included.file):
            joined.fits.update({name: list(study.fits(scenario, there)) for name, there in new.items()})
            continue
        scores = read_scores(study.open(f"scores/{scenario}/scores.npz"))
        joined.scores.update({name: scores[there].of_replicates(ours.fingerprints) for name, there in new.items()})
        for replicate in store.read_json(study.open(f"scores/{scenario}/graphs.json"))["replicates"]:
            theirs = replicate["methods"]
            own = joined.graphs.setdefault(replicate["number"], {})
            own |= {name: theirs[there] for name, there in new.items() if there in theirs}
    return joined
