"""Read the files of a study that has run, with any release, from its folder or its archive."""

import csv
import json
from collections.abc import Iterator
from functools import cached_property
from io import BytesIO, StringIO
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from spacejam.core.errors import InputError, listing, unknown
from spacejam.core.files import require_version
from spacejam.core.types import Json
from spacejam.study import references, store
from spacejam.study.competitor_fits import CompetitorFits
from spacejam.study.config.sources import Source
from spacejam.study.data.data_set import Checksum, DataSet, data_sets_in
from spacejam.study.finished import archives
from spacejam.study.finished.user_files import own_files, packed_name


class StoredScenario(BaseModel):
    """What a scenario's scores were made from. Files are named from the folder of results."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    source: Annotated[Source, Field(alias="recipe")]  # the aliases are the keys in stored files
    shuffle: bool
    data: list[str]
    fingerprints: dict[int, str]  # of each data set
    checksums: dict[int, Checksum] = {}
    competitors: Annotated[dict[str, CompetitorFits], Field(alias="entrants")]


class StoredStudy:
    """`path` is an archive, a study's folder, its folder of results, or the name of one that ships in the package."""

    def __init__(self, path: str | Path) -> None:
        if str(path).startswith(references.PREFIX):
            if not references.file_of(str(path)).is_file():
                raise unknown("stored study", path, [references.PAPER])
            path = references.file_of(str(path))
        self.given = Path(path) if Path(path).is_file() else _results_folder(Path(path))
        self.path = self.given.absolute()  # so that it is still found from another folder
        self.archive = None
        self._scenarios: dict[str, StoredScenario] = {}
        if self.path.is_file():
            self.archive, self.contents = archives.open_archive(Path(path))

    @property
    def root(self) -> Path:
        """The folder in which the study ran."""
        return self.path.parent if self.path.name == "results" else self.path.parent.parent

    def verify(self) -> None:
        """Refuse an archive with any damaged file."""
        for name in self.archive.namelist() if self.archive else ():
            assert self.archive
            archives.read_member(self.archive, self.path, name)

    def names(self, folder: str) -> list[str]:
        """List the files in one folder of the results."""
        if self.archive:
            inside = (name.removeprefix("results/") for name in self.archive.namelist())
            return sorted(name for name in inside if name.rpartition("/")[0] == folder)
        files = (file for file in (self.path / folder).glob("[!.]*") if file.is_file())
        return sorted(file.relative_to(self.path).as_posix() for file in files)

    def has(self, name: str) -> bool:
        return name in self.names(name.rpartition("/")[0])

    def open(self, name: str) -> BytesIO:
        if self.archive:
            stream = BytesIO(archives.read_member(self.archive, self.path, f"results/{name}"))
        elif (self.path / name).is_file():
            stream = BytesIO((self.path / name).read_bytes())
        else:
            raise InputError(f"{self.path} lacks {name}; run the study again")
        stream.name = f"{self.path}/{name}"
        return stream

    @cached_property
    def run(self) -> Json:
        """The contents of run.json."""
        with archives.refusing_damage(self.path):
            record = json.load(self.open("run.json")) if self.has("run.json") else {"format_version": 1}
            require_version(self.path, record["format_version"], store.FORMAT_VERSION)
            return {"config": {}, "versions": {}} | record

    @cached_property
    def summary(self) -> list[dict[str, str]]:
        with archives.refusing_damage(self.path):
            return [row | {"scenario": row["scenario"], "method": row["method"]} for row in self.rows("summary.csv")]

    def rows(self, name: str) -> list[dict[str, str]]:
        """Read one of its tables as text."""
        return list(csv.DictReader(StringIO(self.open(name).read().decode(), newline="")))

    @property
    def scenarios(self) -> list[str]:
        return list(dict.fromkeys(row["scenario"] for row in self.summary))

    @property
    def code(self) -> dict[str, str | None]:
        """The digest of each of the user's files, as the jobs read it."""
        if self.archive:
            return self.contents["code"]
        files = own_files(self.path, self.root, self.run["config"])
        return {packed_name(name, self.root): digest for name, digest in files.items()}

    def scenario(self, name: str) -> StoredScenario:
        if name not in self.scenarios:
            raise unknown("scenario", name, self.scenarios)
        if name not in self._scenarios:
            with archives.refusing_damage(self.path):
                self._scenarios[name] = self._read_scenario(name)
        return self._scenarios[name]

    def signalling_files(self) -> list[str]:
        """List the files of graphs that the methods found in the cell-signalling data."""
        sachs = self.run["config"].get("sachs") or {}
        return [f"sachs/{scale}/{method}.json" for scale in sachs.get("transform", ()) for method in sachs["methods"]]

    def data_sets(self, scenario: str) -> Iterator[tuple[int, DataSet]]:
        """Yield the scenario's data sets. In an archive they have their truths and names, but no rows."""
        for name in self.scenario(scenario).data:
            yield from data_sets_in(self.open(name))

    def fits(self, scenario: str, method: str) -> Iterator[BytesIO]:
        """Yield the file of each batch of a competitor's fits."""
        competitors = self.scenario(scenario).competitors
        if method not in competitors:
            raise unknown(f"method in {scenario}:", method, competitors)
        if competitors[method].is_reference:
            raise InputError(f"{method} came with the package, which has its scores and not its graphs")
        if (origin := competitors[method].origin) and not self.archive:
            yield from StoredStudy(self.root / origin[0]).fits(*origin[1:])
        else:
            yield from map(self.open, competitors[method].fits)

    def _read_scenario(self, name: str) -> StoredScenario:
        if self.archive:
            return StoredScenario(**self.contents["scenarios"][name])
        with store.open_arrays(self.open(f"scores/{name}/scores.npz")) as (header, _):
            return (
                StoredScenario(**header["scenario"])
                if "scenario" in header
                else self._from_files(name, header["methods"])
            )

    def _from_files(self, name: str, methods: Json) -> StoredScenario:
        """Work out what releases up to 0.3.0 did not record. A later batch replaces an earlier one that it overlaps."""
        row = next(row for row in self.summary if row["scenario"] == name)
        count = int(row["replicates"]) + int(row["failures"])
        batches: list[str] = []
        fingerprints: dict[int, str] = {}
        for file in sorted(self.names(f"data/{name}"), key=lambda file: -(self.path / file).stat().st_mtime):
            found = {number: data.fingerprint for number, data in data_sets_in(self.open(file))}
            if max(found) < count and fingerprints.keys().isdisjoint(found):
                batches.append(file.rpartition("/")[2])
                fingerprints |= found
        if not batches:
            raise InputError(f"{self.path} lacks the data sets of {name}; run the study again")
        with store.open_arrays(self.open(f"data/{name}/{batches[0]}")) as (header, _):
            source = header["recipe"]
        config = self.run["config"]
        shuffle = config.get("scenarios", {}).get(row["sweep"], {}).get("shuffle")
        return StoredScenario(
            source=source,
            shuffle=bool(config.get("shuffle") or source.get("folders")) if shuffle is None else shuffle,
            data=[f"data/{name}/{batch}" for batch in batches],
            fingerprints=fingerprints,
            competitors={
                one: CompetitorFits(fits=[f"fits/{name}/{one}/{batch}" for batch in batches]) for one in methods
            },
        )


def _results_folder(folder: Path) -> Path:
    homes = [home for home in (folder, folder / "results") if (home / "summary.csv").exists()]
    inner = sorted(file.parent for file in folder.glob("results/*/summary.csv") if file.parent.name != "outdated")
    if not homes and len(inner) != 1:
        if folder.suffix == ".zip":
            raise InputError(f"there is no file {folder}")
        hint = f"name one of {listing(inner)}" if inner else "run the study first"
        raise InputError(f"{folder} holds no results/summary.csv; {hint}")
    return (homes or inner)[0]
