"""Whether another study's methods were fitted to our data sets and, if not, why they differ."""

from collections.abc import Iterator
from typing import Any

from spacejam.core.advice import WarningMessage
from spacejam.core.errors import listing
from spacejam.core.types import Json
from spacejam.study.config.variants import value_text
from spacejam.study.finished.reading import StoredScenario

_KEYS = {"name": "the scenario's name, which seeds its data,", "folders": "benchmark"}  # as a user knows them
ABSENT = "absent"


def differing(old: Json, new: Json, prefix: str = "") -> dict[str, tuple[str, str]]:
    """Return the old and the new value, as text, of each dotted key that differs."""
    found: dict[str, tuple[str, str]] = {}
    for key in old | new:
        before, after = old.get(key), new.get(key)
        if isinstance(before, dict) and isinstance(after, dict):
            found |= differing(before, after, f"{prefix}{key}.")
        elif before != after:
            found[f"{prefix}{key}"] = _shown(before), _shown(after)
    return found


def _shown(value: Any) -> str:
    return ABSENT if value is None else "present" if isinstance(value, dict) else value_text(value)


def why_not_joined(source: str, candidates: dict[str, StoredScenario], ours: StoredScenario) -> WarningMessage:
    """Return the warning that none of another study's scenarios has our data sets."""
    reasons = {name: list(_differences(theirs, ours)) for name, theirs in candidates.items()}
    nearest = min(reasons, key=lambda name: len(reasons[name]))
    why = (
        listing(reasons[nearest], 4)
        or "the settings agree but the values do not, so some code, file or version differs"
    )
    cause = f"the methods of {source} are left out, as its data sets are not these: beside its {nearest}, {why}"
    return WarningMessage("not_included", cause)


def has_our_data(theirs: StoredScenario, ours: StoredScenario) -> bool:
    """Say whether its methods saw each of our data sets, as ours did, and were asked for the same kind of truth."""
    is_asked_alike = theirs.shuffle == ours.shuffle and theirs.source.truth == ours.source.truth
    if not theirs.checksums:  # up to 0.4.0 there were none
        return is_asked_alike and ours.fingerprints.items() <= theirs.fingerprints.items()
    return is_asked_alike and all(
        number in theirs.checksums and own.agrees_with(theirs.checksums[number])
        for number, own in ours.checksums.items()
    )


def _differences(theirs: StoredScenario, ours: StoredScenario) -> Iterator[str]:
    def settings(scenario: StoredScenario) -> Json:
        count = min(len(scenario.fingerprints), len(ours.fingerprints))  # further ones do no harm
        return scenario.source.model_dump(mode="json") | {"shuffle": scenario.shuffle, "replicates": count}

    for key, (there, here) in differing(settings(theirs), settings(ours)).items():
        yield f"{_KEYS.get(key, key)} is {there} there and {here} here"
