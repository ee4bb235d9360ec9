"""The command line. Heavy libraries are imported inside the commands, so that `--help` answers at once."""

import io
import sys
import warnings
from typing import Annotated

import typer

from spacejam import __version__
from spacejam.cli import fit, infer, results, study
from spacejam.core.advice import for_command_line
from spacejam.core.errors import InputError

app = typer.Typer(
    help=f"spacejam {__version__}: estimate graphs from nonlinear data, and compare the methods that do so.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (infer.infer, fit.fit, fit.example, study.methods, study.check, study.init):
    app.command()(command)
for command in (results.replay, results.archive, results.diff):
    app.command()(command)


def _print_version(is_wanted: bool) -> None:
    if is_wanted:
        print(f"spacejam {__version__}")
        raise typer.Exit


@app.callback()
def _shared_options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Declare the options that stand before any command."""


def main() -> None:
    warnings.showwarning = lambda message, *_, **__: print(f"warning: {message}", file=sys.stderr)
    if isinstance(sys.stdout, io.TextIOWrapper):  # edges are data, so the locale must not decide their encoding
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        app()
    except (InputError, OSError, MemoryError) as error:
        print(f"error: {for_command_line(str(error)) or 'out of memory'}", file=sys.stderr)
        sys.exit(2)
