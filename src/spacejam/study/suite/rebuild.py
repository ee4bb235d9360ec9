"""Pack the results of suite.yaml as the reference scores: `python -m spacejam.study.suite.rebuild VERSION`."""

import json
import lzma
import sys
from pathlib import Path
from typing import Any

from spacejam.core.files import whole
from spacejam.study.config.yaml_text import read_yaml
from spacejam.study.score.counts import read_scores
from spacejam.study.score.scoring import score
from spacejam.study.stored.reading import StoredStudy
from spacejam.study.suite import reference

DIGITS = 6  # of each measure
TIMES = ("cpu_seconds", "peak_mb")  # which get three


def rebuild(study: StoredStudy, design: dict[str, Any], version: int) -> None:
    """Write that version's file from a study that has run. `design` is its config as it was written."""
    header = {
        "format_version": reference.FORMAT_VERSION,
        "design": design,
        "versions": study.run["versions"],
        "styles": study.run["look"]["styles"],
        "scenarios": {name: study.scenario(name).model_dump(mode="json") for name in study.scenarios},
    }
    lines = [header, *(_rounded(_scores_of(study, name)) for name in study.scenarios)]
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
    with whole(reference.file_of(version)) as scratch:
        scratch.write_bytes(lzma.compress(text.encode(), preset=9))


def _scores_of(study: StoredStudy, name: str) -> dict[str, Any]:
    """Return each method's packed scores. A study stores no rankings, so they are made again from its fits."""
    scenario = study.scenario(name)
    truths = dict(study.data_sets(name))
    found = read_scores(study.open(f"scores/{name}/scores.npz"))
    for method, scores in found.items():
        entrant = scenario.entrants[method]
        scores.rankings = score(study.fits(name, method), truths, scenario.recipe["truth"], entrant, {}).rankings
    return {method: reference.packed(scores) for method, scores in found.items()}


def _rounded(value: Any, digits: int = DIGITS) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(own, 3 if key in TIMES else digits) for key, own in value.items()}
    if isinstance(value, list):
        return [_rounded(own, digits) for own in value]
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


if __name__ == "__main__":
    rebuild(StoredStudy("results/suite"), read_yaml(Path("suite.yaml")), int(sys.argv[1]))
