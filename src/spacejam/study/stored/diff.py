"""What differs between two studies: settings, code, versions and scores."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from spacejam.study.config.schema import Config
from spacejam.study.config.variants import value_text
from spacejam.study.stored.archives import refusing_damage
from spacejam.study.stored.reading import StoredStudy

ABSENT = "absent"


def differing(old: dict[str, Any], new: dict[str, Any], prefix: str = "") -> dict[str, tuple[str, str]]:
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


def diff(old_path: Path, new_path: Path) -> list[str]:
    """Return the lines of a report."""
    old, new = studies = StoredStudy(old_path), StoredStudy(new_path)
    for study in studies:
        study.verify()
    with refusing_damage(f"{old_path} or {new_path}"):
        parts = {
            "Settings": _changes(settings_of(old), settings_of(new)),
            "Code and files": [_file_change(name, *pair) for name, pair in differing(old.code, new.code).items()],
            "Versions": _changes(old.run["versions"], new.run["versions"]),
            "Scores": list(_score_changes(old, new)),
        }
    return [
        line
        for title, changes in parts.items()
        for line in ([f"{title}:", *(f"  {change}" for change in changes)] if changes else [f"{title}: the same"])
    ]


def settings_of(study: StoredStudy) -> dict[str, Any]:
    """Return the config with today's defaults, so that a key which an earlier release lacked is no difference."""
    return Config.model_validate(study.run["config"]).model_dump(mode="json", by_alias=True)


def _changes(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    return [f"{key}: {before} -> {after}" for key, (before, after) in differing(old, new).items()]


def _file_change(name: str, before: str, after: str) -> str:
    return f"{name}: {'added' if before == ABSENT else 'removed' if after == ABSENT else 'changed'}"


def _score_changes(old: StoredStudy, new: StoredStudy) -> Iterator[str]:
    before, after = _scores(old), _scores(new)
    fitted = [dict.fromkeys((row["scenario"], row["method"]) for row in study.summary) for study in (old, new)]
    for pair in fitted[0] | fitted[1]:
        if (pair in fitted[0]) != (pair in fitted[1]):
            yield f"{pair[1]} in {pair[0]}: only in the {'old' if pair in fitted[0] else 'new'} study"
    for key in (key for key in after if key in before):
        (first, first_error), (second, second_error) = before[key], after[key]
        if not math.isclose(first, second, rel_tol=1e-5, abs_tol=1e-9):
            scenario, method, metric = key
            verdict = "" if metric == "failures" else _verdict(second - first, math.hypot(first_error, second_error))
            yield f"{method} in {scenario}, {metric}: {first:.4g} -> {second:.4g}{verdict}"


def _verdict(change: float, error: float) -> str:
    if math.isnan(error):
        return ", with no Monte Carlo error to judge by"
    return f", {'MORE than' if abs(change) > error else 'within'} its Monte Carlo error of {error:.2g}"


def _scores(study: StoredStudy) -> dict[tuple[str, str, str], tuple[float, float]]:
    """Return the mean and its error for the metric that ranks, F1 and the user's metrics; and the failures."""
    found = {}
    for row in study.summary:
        columns = {name: name for name in ("average_precision", "f1", *study.run["config"].get("metrics", ()))}
        columns |= {row["ranked_by"]: "score"} if row.get("ranked_by") else {}  # in which failures count
        for metric, column in (columns | {"failures": "failures"}).items():
            if row.get(column):
                found[row["scenario"], row["method"], metric] = (
                    float(row[column]),
                    float(row.get(f"{column}_se") or "nan"),
                )
    return found
