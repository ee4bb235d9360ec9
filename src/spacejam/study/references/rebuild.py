"""Pack a study's scores into the package: `python -m spacejam.study.references.rebuild RESULTS NAME`."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_LZMA, ZipFile, ZipInfo

from spacejam.core.files import whole
from spacejam.study import references, store
from spacejam.study.finished import archives
from spacejam.study.finished.reading import StoredStudy

SINGLE_GRAPHS = 3  # replicates of each scenario, for the page


def rebuild(study: StoredStudy, name: str) -> None:
    scenarios = {scenario: study.scenario(scenario).model_copy(deep=True) for scenario in study.scenarios}
    for scenario in scenarios.values():
        scenario.data = []
        for competitor in scenario.competitors.values():
            competitor.fits = []
    members = {f"results/{file}": content for file, content in _files(study)}
    members[archives.CONTENTS] = archives.contents_text(list(members), {}, scenarios).encode()
    with whole(references.file_of(name)) as scratch, ZipFile(scratch, "w") as archive:
        for member, content in members.items():
            archive.writestr(ZipInfo(member), content, ZIP_LZMA)


def _files(study: StoredStudy) -> Iterator[tuple[str, bytes]]:
    for file in "run.json", "summary.csv", *study.signalling_files():
        yield file, study.open(file).read()
    for scenario in study.scenarios:
        graphs = store.read_json(study.open(file := f"scores/{scenario}/graphs.json"))
        del graphs["replicates"][SINGLE_GRAPHS:]
        yield file, json.dumps(graphs).encode()
        # Inflated first, the arrays take a third of the room under the archive's own compression.
        with (
            store.open_arrays(study.open(file := f"scores/{scenario}/scores.npz")) as (header, arrays),
            TemporaryDirectory() as folder,
        ):
            store.write_arrays(
                plain := Path(folder, "scores.npz"), header, {k: arrays[k] for k in arrays if k != "header"}
            )
            yield file, plain.read_bytes()


if __name__ == "__main__":
    rebuild(StoredStudy(sys.argv[1]), sys.argv[2])
