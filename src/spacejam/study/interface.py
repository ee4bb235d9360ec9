"""Run a study from Python or a notebook."""

import os
import subprocess
import sys
from collections.abc import Mapping
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import yaml

from spacejam.core.errors import InputError
from spacejam.core.types import Options
from spacejam.study import HOME
from spacejam.study.config.loading import load_config
from spacejam.study.results import Results, load_results


def run_study(folder: str | Path, config: Mapping[str, Any] | str | Path | None = None, cores: int = 1) -> Results:
    """Run a study as `snakemake` would, and return its tables. Only what has changed is run again.

    Parameters
    ----------
    folder : str or Path
        The study's folder, which the config's paths start from. It is made if need be, and needs no Snakefile.
    config : dict, str or Path, optional
        Settings, or a file of them, to lay over the folder's config.yaml. With `scenarios` they stand alone.
    cores : int
        How many jobs may run at once.

    Returns
    -------
    Results
        The DataFrames `summary`, `curves` and `replicates`.

    Notes
    -----
    Snakemake runs in a process of its own, whose progress is passed on to standard error. A bad config or a failed run
    raises InputError.

    Examples
    --------
    >>> scenario = {"graph": {"family": "chain", "nodes": 5}, "samples": 50, "methods": ["glasso"]}
    >>> results = run_study("my-study", {"replicates": 2, "scenarios": {"small": scenario}})
    >>> results.summary["method"].tolist()
    ['glasso']
    """
    if isinstance(cores, bool) or not isinstance(cores, int) or cores < 1:
        raise InputError(f"cores must be a whole number from 1 up, not {cores!r}")
    folder = Path(folder).absolute()
    folder.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(prefix="spacejam-") as scratch:
        files = _config_files(config, folder, Path(scratch))
        with chdir(folder):
            subfolder = load_config(files).folder or ""
        _run_snakemake(folder, files, cores)
    return load_results(folder / "results" / subfolder)


def _config_files(config: Mapping[str, Any] | str | Path | None, folder: Path, scratch: Path) -> list[Path]:
    if config is None:
        return []
    if not isinstance(config, Mapping):
        return [folder / config if (folder / config).exists() else Path(config).absolute()]
    try:
        text = yaml.dump(dict(config), Dumper=_PlainDumper, sort_keys=False, allow_unicode=True)
    except yaml.representer.RepresenterError as error:
        raise InputError(
            f"a config holds only numbers, text, lists and dicts, not {error.args[-1]!r}; "
            'put a function in a file, and name it as "FILE.py:FUNCTION"'
        ) from None
    (scratch / "config.yaml").write_text(text, encoding="utf-8")
    return [scratch / "config.yaml"]


class _PlainDumper(yaml.SafeDumper):
    """Also writes what a notebook is likely to hold: NumPy's numbers and arrays, ranges and paths."""

    def represent_data(self, data: Any) -> Any:
        if hasattr(data, "tolist"):
            data = data.tolist()
        elif isinstance(data, range | os.PathLike):
            data = list(data) if isinstance(data, range) else os.fspath(data)
        return super().represent_data(data)


def _run_snakemake(folder: Path, files: list[Path], cores: int) -> None:
    command: list[Any] = [sys.executable, "-P", "-m", "snakemake", "--cores", str(cores)]
    if not (folder / "Snakefile").exists():
        command += ["--snakefile", HOME / "Snakefile", "--workflow-profile", HOME / "workflow/profiles/default"]
    if files:
        command += ["--configfile", *files]
    pipes: Options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    lines = []
    with subprocess.Popen(command, cwd=folder, text=True, errors="replace", **pipes) as process:
        try:
            for line in process.stdout or ():
                print(line, end="", file=sys.stderr, flush=True)
                lines.append(line.strip())
        except BaseException:  # as when a notebook's cell is interrupted; the next run resumes
            process.kill()  # its jobs end with it
            raise
    if process.returncode:
        causes = [line for line in lines if line.startswith(("error:", "FAILED:"))] or lines[-3:]
        raise InputError(f"the study failed. {' '.join(causes)}")
