"""Snakemake reads `--configfile` before any Snakefile, and ends in a traceback if it is not plain UTF-8.

The profile is the only code of ours that runs earlier. It imports this module, which puts our reader in its place.
"""

from contextlib import suppress
from typing import Any

from spacejam.study.config.yaml_text import read_yaml
from spacejam.study.control.console import one_line_errors


def _read(path: str) -> dict[str, Any]:
    with one_line_errors():
        return read_yaml(path)


# The name is Snakemake's own. If it moves, Snakemake reads the file itself, which fails only for other encodings.
with suppress(ImportError):
    from snakemake.settings import types

    types.load_configfile = _read
