"""Snakemake reads `--configfile` before any Snakefile, and ends in a traceback if it is not plain UTF-8.

It has no public hook for that. The profile is the only code of ours that runs earlier, so it imports this module, which
puts our reader in the place of a private name. Released profiles import it too, so it must keep its path.
"""

from contextlib import suppress
from typing import Any

from spacejam.study.config.yaml_text import read_yaml
from spacejam.study.control.console import one_line_errors


def _read(path: str) -> dict[str, Any]:
    with one_line_errors():
        return read_yaml(path)


def install() -> None:
    """Replace Snakemake's reader. If its name has moved, Snakemake reads the file, which fails for other encodings."""
    with suppress(ImportError):
        from snakemake.settings import types

        if hasattr(types, "load_configfile"):
            types.load_configfile = _read


install()
