"""What differs between two studies: settings, code, versions and scores."""

import math
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path

from spacejam.core.errors import InputError
from spacejam.core.types import Json
from spacejam.study.config.loading import load_config
from spacejam.study.config.schema import Config
from spacejam.study.control.fingerprints import file_digest
from spacejam.study.finished.archives import refusing_damage
from spacejam.study.finished.reading import StoredStudy
from spacejam.study.finished.sameness import ABSENT, differing
from spacejam.study.finished.user_files import own_files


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
    lines = []
    for title, changes in parts.items():
        lines += [f"{title}:", *(f"  {change}" for change in changes)] if changes else [f"{title}: the same"]
    for study in studies:
        if not study.archive and (unrun := [*unrun_settings(study), *_unrun_files(study)]):
            lines += [f"Not yet run in {study.root}, and so not compared above:", *(f"  {one}" for one in unrun)]
    return lines


def unrun_settings(study: StoredStudy) -> list[str]:
    """Return how the config's file, as it now stands, differs from the settings that a study's folder ran with."""
    with chdir(study.root):
        files = [name for name in [f"{study.run['config'].get('folder')}.yaml"] if Path(name).is_file()]
        if not study.run["config"] or not (files or Path("config.yaml").is_file()):
            return []
        try:
            return _changes(settings_of(study), load_config(files).model_dump(mode="json", by_alias=True))
        except InputError as error:
            return [str(error)]


def _unrun_files(study: StoredStudy) -> list[str]:
    files = own_files(study.path, study.root, study.run["config"])
    now = {name: file_digest(str(study.root / name)) for name in files}
    return [_file_change(name, *pair) for name, pair in differing(files, now).items()]


def settings_of(study: StoredStudy) -> Json:
    """Return the config with today's defaults, so that a key which an earlier release lacked is no difference."""
    as_released = {
        "shuffle": False,
        "signs": "as_drawn",
        "scales": "as_drawn",
        "select": "own",
    }  # before it had these keys
    return Config.model_validate(as_released | study.run["config"]).model_dump(mode="json", by_alias=True)


def _changes(old: Json, new: Json) -> list[str]:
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
        columns |= {row["ranked_by"]: "score"} if row.get("ranked_by") else {}
        for metric, column in (columns | {"failures": "failures"}).items():
            if row.get(column):
                found[row["scenario"], row["method"], metric] = (
                    float(row[column]),
                    float(row.get(f"{column}_se") or "nan"),
                )
    return found
