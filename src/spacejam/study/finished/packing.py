"""Pack a study into one archive."""

import os
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from spacejam.core.errors import InputError, listing
from spacejam.core.files import decode, whole
from spacejam.study.config.yaml_text import parse_yaml
from spacejam.study.control.fingerprints import file_digest
from spacejam.study.control.receipts import users_files
from spacejam.study.control.scripts import is_code, mentioned
from spacejam.study.data.data_set import write_data_sets
from spacejam.study.finished import archives
from spacejam.study.finished.diff import unrun_settings
from spacejam.study.finished.reading import StoredScenario, StoredStudy
from spacejam.study.finished.user_files import own_files, packed_name, with_packed_names

SETTINGS = ("Snakefile", "config.yaml", "profiles/*/*.yaml", "requirements.txt", "environment.y*ml")
TABLES = [
    *(f"{name}.csv" for name in ("summary", "curves", "replicates", "metrics", "comparisons", "tuning")),
    *(f"{name}.csv" for name in ("claims", "sachs", "sachs_comparison", "edges", "agreement", "standings")),
    *(f"{name}.{ending}" for name in ("table", "design", "ranking") for ending in ("md", "tex")),
    *("run.json", "index.html", "references.bib"),
]


class PackedFile(NamedTuple):
    name: str
    content: bytes
    is_program: bool = False


def pack(target: Path, folder: str | None = None, with_data: bool = False) -> list[str]:
    """Pack the study in the current folder, and return lines that say what went in."""
    study = StoredStudy(Path("results", folder) if folder else ".")
    if not study.has("run.json"):
        raise InputError(f"{study.given} has no run.json, so its settings are not known; run the whole study first")
    _require_replaceable(target, study)
    read = _unchanged_files(study)
    code = {name for name in read if is_code(name)} | _own_rules()
    data = sorted(read.keys() - code)
    settings = {file.as_posix() for pattern in SETTINGS for file in Path().glob(pattern)} | _own_settings(study)
    is_as_it_ran = not unrun_settings(study)
    packed = set(map(packed_name, [*code, *settings, *(data if with_data else ())]))
    scenarios = {name: study.scenario(name).model_copy(deep=True) for name in study.scenarios}
    tables = [*filter(study.has, TABLES), *study.names("tables")]
    groups = {
        "the config": (_repointed(member, packed) for member in _user_files(settings)),
        "your code": _user_files(code),
        "your data": _user_files(set(data) if with_data else set()),
        "tables and versions": (PackedFile(f"results/{name}", study.open(name).read()) for name in tables),
        "true graphs": _truths(study, scenarios),
        "fits": _fits(study, scenarios),
    }
    lines = []
    with whole(target) as scratch, ZipFile(scratch, "w", ZIP_DEFLATED) as archive:
        for title, members in groups.items():
            names = []
            for member in members:
                entry = ZipInfo(member.name, time.localtime()[:6])
                entry.external_attr = (0o100755 if member.is_program else 0o100644) << 16
                archive.writestr(entry, member.content, ZIP_DEFLATED)
                names.append(member.name.partition("/")[2])
            shown = f"{len(names)} files" if title in ("true graphs", "fits") else listing(names, 6)
            if names:
                lines.append(f"  {title}: {shown}")
        archive.writestr(archives.CONTENTS, archives.contents_text(archive.namelist(), study.code, scenarios))
        archives.require_size(target, sum(member.file_size for member in archive.infolist()))
    if any(name.startswith("elsewhere") for name in packed):
        lines.append("Files from outside the study's folder are under elsewhere/, where the packed config looks.")
    if not is_as_it_ran:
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


def _require_replaceable(target: Path, study: StoredStudy) -> None:
    """Refuse to replace any file but an earlier archive that the study does not read."""
    if not os.path.lexists(target):
        return
    try:
        archives.open_archive(target)[0].close()
    except InputError:
        raise InputError(f"{target} is there already, and is no archive of spacejam's; choose another name") from None
    included = {Path(entry["file"]).resolve() for entry in study.run["config"].get("include", ())}
    if target.resolve() in included | {Path(name).resolve() for name in users_files(study.path)}:
        raise InputError(f"the study reads {target}, which this would replace; choose another name")


def _own_rules() -> set[str]:
    """Return the files of rules and the scripts that the user has added to the Snakefile."""
    found: set[Path] = set()
    waiting = [Path("Snakefile")] if Path("Snakefile").is_file() else []
    while waiting:
        further = {file for file in mentioned(waiting.pop(), Path()) if is_code(file)} - found
        found |= further
        waiting += further
    return {os.path.relpath(file) for file in found}


def _own_settings(study: StoredStudy) -> set[str]:
    """Return the config's file, if it goes by the name of its folder, and its style sheet."""
    config = study.run["config"]
    return {name for name in (f"{config.get('folder')}.yaml", config.get("style") or "") if Path(name).is_file()}


def _user_files(names: set[str]) -> Iterator[PackedFile]:
    for packed, name in {packed_name(name): name for name in sorted(names)}.items():
        yield PackedFile(f"study/{packed}", Path(name).read_bytes(), os.access(name, os.X_OK))


def _repointed(member: PackedFile, packed: set[str]) -> PackedFile:
    """Return a config that finds the packed copies of the files from outside the study's folder."""
    if not member.name.endswith(".yaml") or member.name.count("/") > 1:
        return member
    text, _ = decode(member.content)
    changed = with_packed_names(text, parse_yaml(text, member.name), packed)
    return member if changed == text else member._replace(content=changed.encode())


def _truths(study: StoredStudy, scenarios: dict[str, StoredScenario]) -> Iterator[PackedFile]:
    """Yield each scenario's data sets without their rows. Simulated rows follow from the seed."""
    for name, scenario in scenarios.items():
        with TemporaryDirectory() as folder:
            file = Path(folder, "truths.npz")
            write_data_sets(file, {}, ((number, data.without_rows()) for number, data in study.data_sets(name)))
            scenario.data = [f"truths/{name}.npz"]
            yield PackedFile(f"results/{scenario.data[0]}", file.read_bytes())


def _fits(study: StoredStudy, scenarios: dict[str, StoredScenario]) -> Iterator[PackedFile]:
    """Yield each file of fits once, with those of included methods, and note where they now are."""
    packed = set()
    for name, scenario in scenarios.items():
        yield PackedFile(f"results/scores/{name}/scores.npz", study.open(f"scores/{name}/scores.npz").read())
        if study.has(graphs := f"scores/{name}/graphs.json"):
            yield PackedFile(f"results/{graphs}", study.open(graphs).read())
        for method, competitor in scenario.competitors.items():
            for index, stream in enumerate(() if competitor.is_reference else study.fits(name, method)):
                if competitor.origin:
                    competitor.fits.append(f"fits/{name}/{method}/{index}.npz")
                if competitor.fits[index] not in packed:
                    packed.add(competitor.fits[index])
                    yield PackedFile(f"results/{competitor.fits[index]}", stream.read())
