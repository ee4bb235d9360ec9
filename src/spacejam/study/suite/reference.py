"""The suite's reference scores, which ship in the package: one file of compressed JSON for each version.

A line for each scenario holds what its data sets were made from, their digests and each method's scores. A job reads
only the line that it needs.
"""

import json
import lzma
import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from spacejam.core.advice import Caution
from spacejam.core.errors import unknown
from spacejam.core.files import require_version
from spacejam.study.config.entries import named_target
from spacejam.study.entrants import SUITE, Entrant
from spacejam.study.score.counts import ARRAYS, Scores
from spacejam.study.score.metrics import METRICS
from spacejam.study.score.rankings import Ranking
from spacejam.study.stored.reading import Scenario
from spacejam.study.stored.sameness import has_our_data, why_not_joined

FORMAT_VERSION = 1
FOLDER = Path(__file__).parent
FROM_COUNTS = ("exact_recovery", "precision", "fdp", "fpr", "arrow_precision")  # metrics that version 1 did not store


def file_of(version: int) -> Path:
    """Return the path of one version's scores."""
    return FOLDER / f"scores_{version}.jsonl.xz"


def versions() -> list[int]:
    """List the versions of the suite that this release has."""
    return sorted(int(file.name.removeprefix("scores_").partition(".")[0]) for file in FOLDER.glob("scores_*.xz"))


def origin_of(version: int) -> str:
    """Return what the tables call that version, under `included_from`."""
    return f"{SUITE}{version}"


def _lines(version: int) -> Iterator[str]:
    if version not in versions():
        raise unknown("version of the suite:", version, versions())
    with lzma.open(file_of(version), "rt", encoding="utf-8") as stream:
        yield from stream


@cache
def contents(version: int) -> dict[str, Any]:
    """Return the first line: the suite's config, its packages' versions, its methods' styles and its scenarios."""
    found = json.loads(next(_lines(version)))
    require_version(file_of(version), found["format_version"], FORMAT_VERSION)
    return found


def join(version: int, ours: Scenario) -> tuple[dict[str, Entrant], dict[str, Scores], list[Caution]]:
    """Return the reference methods that were fitted to our data sets, with their scores; or else a warning."""
    scenarios = {name: Scenario(**own) for name, own in contents(version)["scenarios"].items()}
    for place, (name, theirs) in enumerate(scenarios.items(), 1):
        if has_our_data(theirs, ours):
            line = next(line for number, line in enumerate(_lines(version)) if number == place)
            scores = {method: _unpacked(own, list(ours.fingerprints)) for method, own in json.loads(line).items()}
            for method, own in scores.items():
                own.facts.setdefault("target", named_target(method))
            entrants = {
                method: Entrant(fits=[], rule=entrant.rule, origin=(origin_of(version), name, method))
                for method, entrant in theirs.entrants.items()
            }
            return entrants, scores, []
    return {}, {}, [why_not_joined(origin_of(version), scenarios, ours)]


def packed(scores: Scores) -> dict[str, Any]:
    """Return one method's scores as plain data. Counts along a path are stored by their steps, which compress well."""
    arrays = {name: getattr(scores, name) for name in ARRAYS}
    arrays |= {name: np.diff(arrays[name], prepend=0) for name in ("true", "false") if len(scores.replicates)}
    rankings = {
        number: [np.diff(own.sizes, prepend=0).tolist(), np.diff(own.hits, prepend=0).astype(int).tolist(), *own[2:]]
        for number, own in scores.rankings.items()
    }
    return {"facts": scores.facts, "rankings": rankings, **{name: own.tolist() for name, own in arrays.items()}}


def _unpacked(record: dict[str, Any], numbers: list[int]) -> Scores:
    """Undo `packed`, for those replicates alone."""
    arrays = {name: np.array(record[name]) for name in ARRAYS}
    arrays |= {name: arrays[name].cumsum(axis=-1) for name in ("true", "false")}
    kept = set(map(str, numbers))
    facts = record["facts"]
    for part in "errors", "failed_points", "measures", "metric_errors", "choices":
        facts[part] = {number: own for number, own in facts[part].items() if number in kept}
    facts["calibration"] = [
        own for own, k in zip(facts["calibration"], record["replicates"], strict=False) if k in numbers
    ]
    scores = Scores(facts, rankings={}, graphs={}, **arrays).only(np.array(numbers))
    for number, (sizes, hits, *rest) in record["rankings"].items():
        if number in kept:
            scores.rankings[int(number)] = Ranking(np.cumsum(sizes, dtype=int), np.cumsum(hits, dtype=float), *rest)
    _add_from_counts(scores)
    return scores


def _add_from_counts(scores: Scores) -> None:
    for row, number in enumerate(scores.replicates):
        measures, ranking = scores.facts["measures"][str(number)], scores.rankings[number]
        fit: Any = SimpleNamespace(
            counts=(measures.get("true", math.nan), measures.get("false", math.nan)),
            curve=(scores.true[row], scores.false[row]),
            truth=range(ranking.true_edges),
            pairs=ranking.pairs,
            distances=measures,
        )
        measures |= {name: METRICS[name].compute(fit) for name in FROM_COUNTS}
