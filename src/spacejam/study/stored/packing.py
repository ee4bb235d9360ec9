"""Pack a study into one archive."""

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from spacejam import __version__
from spacejam.core.errors import InputError, listing
from spacejam.core.files import whole
from spacejam.study.config.loading import load_config
from spacejam.study.control.fingerprints import file_digest
from spacejam.study.data.data_set import write_data_sets
from spacejam.study.stored import archives
from spacejam.study.stored.diff import settings_of
from spacejam.study.stored.reading import StoredStudy
from spacejam.study.stored.user_files import is_code, own_files, packed_name

SETTINGS = ("Snakefile", "config.yaml", "profiles/*/*.yaml", "requirements.txt", "environment.y*ml")
TABLES = [
    *(
        f"{name}.csv"
        for name in "summary curves replicates metrics comparisons tuning claims sachs sachs_comparison".split()
    ),
    *(f"{name}.{ending}" for name in ("table", "design", "ranking") for ending in ("md", "tex")),
    "run.json",
]
Member = tuple[str, bytes]


def pack(target: Path, folder: str | None = None, with_data: bool = False) -> list[str]:
    """Pack the study in the current folder, and return lines that say what went in."""
    study = StoredStudy(Path("results", folder) if folder else ".")
    read = _unchanged_files(study)
    code = {name for name in read if is_code(name)}
    data = sorted(read.keys() - code)
    settings = {file.as_posix() for pattern in SETTINGS for file in Path().glob(pattern)} | _own_settings(study)
    scenarios = {name: study.scenario(name).model_copy(deep=True) for name in study.scenarios}
    groups = {
        "the config": _user_files(settings),
        "your code": _user_files(code),
        "your data": _user_files(set(data) if with_data else set()),
        "tables and versions": ((f"results/{name}", study.open(name).read()) for name in TABLES if study.has(name)),
        "true graphs": _truths(study, scenarios),
        "fits": _fits(study, scenarios),
    }
    lines = []
    with whole(target) as scratch, ZipFile(scratch, "w", ZIP_DEFLATED) as archive:
        for title, members in groups.items():
            names = []
            for name, content in members:
                archive.writestr(name, content)
                names.append(name.partition("/")[2])
            shown = f"{len(names)} files" if title in ("true graphs", "fits") else listing(names, 6)
            lines += [f"  {title}: {shown}"] * bool(names)
        contents = {
            "format_version": archives.FORMAT_VERSION,
            "spacejam": __version__,
            "files": archive.namelist(),
            "code": study.code,
            "scenarios": {name: scenario.model_dump(mode="json") for name, scenario in scenarios.items()},
        }
        archive.writestr(archives.CONTENTS, json.dumps(contents, indent=1))
        archives.require_size(target, sum(member.file_size for member in archive.infolist()))
    if not _is_as_it_ran(study, settings):
        lines.append("The run had other settings than the config's file now has. They are in run.json.")
    if data and not with_data:
        lines.append(f"Left out, as they may be real data: {listing(data, 6)}. Add --data to pack them.")
    return [f"Packed {target} ({target.stat().st_size / 1e6:.2f} MB), with", *lines]


def _unchanged_files(study: StoredStudy) -> dict[str, str | None]:
    files = own_files(study.path, study.root, study.run["config"])
    for name, digest in files.items():
        if digest is None or file_digest(name) != digest:
            raise InputError(f"{name} has changed since the study ran; run snakemake, so that the results are its own")
    return files


def _is_as_it_ran(study: StoredStudy, settings: set[str]) -> bool:
    """Say whether the config's file, as it now stands, gives the settings of the run."""
    try:
        config = load_config([name for name in settings if name == f"{study.run['config'].get('folder')}.yaml"])
    except InputError:
        return False
    return config.model_dump(mode="json", by_alias=True) == settings_of(study)


def _own_settings(study: StoredStudy) -> set[str]:
    """Return the config's file, if it goes by the name of its folder, and its style sheet."""
    config = study.run["config"]
    return {name for name in (f"{config.get('folder')}.yaml", config.get("style") or "") if Path(name).is_file()}


def _user_files(names: set[str]) -> Iterator[Member]:
    for packed, name in {packed_name(name): name for name in sorted(names)}.items():
        yield f"study/{packed}", Path(name).read_bytes()


def _truths(study: StoredStudy, scenarios: dict[str, Any]) -> Iterator[Member]:
    """Yield each scenario's data sets without their rows. Simulated rows follow from the seed."""
    for name, scenario in scenarios.items():
        with TemporaryDirectory() as folder:
            file = Path(folder, "truths.npz")
            write_data_sets(file, {}, ((number, data.without_rows()) for number, data in study.data_sets(name)))
            scenario.data = [f"truths/{name}.npz"]
            yield f"results/{scenario.data[0]}", file.read_bytes()


def _fits(study: StoredStudy, scenarios: dict[str, Any]) -> Iterator[Member]:
    """Yield each file of fits once, with those of included methods, and note where they now are."""
    packed = set()
    for name, scenario in scenarios.items():
        yield f"results/scores/{name}/scores.npz", study.open(f"scores/{name}/scores.npz").read()
        for method, entrant in scenario.entrants.items():
            for place, stream in enumerate(() if entrant.is_reference else study.fits(name, method)):
                if entrant.origin:
                    entrant.fits.append(f"fits/{name}/{method}/{place}.npz")
                if entrant.fits[place] not in packed:
                    packed.add(entrant.fits[place])
                    yield f"results/{entrant.fits[place]}", stream.read()
