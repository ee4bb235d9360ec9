"""`spacejam methods`, `spacejam check` and `spacejam init`."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from spacejam.cli.reading import Reading, with_reading_flags
from spacejam.core.advice import WarningMessage
from spacejam.core.errors import InputError, listing, unknown

if TYPE_CHECKING:
    from spacejam.core.contract.method import Method

ConfigFile = Annotated[Path, Option("--config", "--configfile", help="The study's config file.")]


def methods(config: ConfigFile = Path("config.yaml")) -> None:
    """List the methods, their options and a config's entries."""
    from spacejam.methods import NAMED, find_method
    from spacejam.study.config.loading import load_config

    for method in map(find_method, NAMED):
        options = ", ".join(f"{name}={parameter.default!r}" for name, parameter in method.options.items())
        name = f"{method.name} (directed)" if method.directed else method.name
        print(f"{name}: {(method.function.__doc__ or '').splitlines()[0]}")
        needs = f"; needs {method.needs}" if method.needs else ""
        print(f"    options: {options or 'none'}; {_how_it_chooses(method)}{needs}")
    if config.exists() or config != Path("config.yaml"):
        print(f"\nEntries in {config}:")
        for name, entry in load_config([config]).methods.items():
            print(f"    {name}: {entry.use or entry.command} {entry.options or ''}".rstrip())


def _how_it_chooses(method: "Method") -> str:
    from spacejam.methods import BUILT_IN

    if method.returns == "graph":
        return "gives one graph"
    if method.name in BUILT_IN:
        return f"chooses by {method.default_rule}"
    in_study = {None: "only by the key select", "usual": f"at alpha = {method.usual or 0:g}"}
    return f"chooses by {method.default_rule}, and in a study {in_study.get(method.own_rule, f'by {method.own_rule}')}"


def check(
    name: Annotated[str, Argument(help="An entry under `methods` in the config.")],
    config: ConfigFile = Path("config.yaml"),
) -> None:
    """Try a method on a tiny problem, and explain a broken contract."""
    from spacejam.methods import NAMED
    from spacejam.study.config.loading import load_config
    from spacejam.study.run.method_check import try_method

    study = load_config([config])
    name = next((method for method, variant in study.variants.items() if variant.base == name), name)
    if name not in study.methods and name not in NAMED:
        raise unknown("method", name, dict.fromkeys([*study.methods, *NAMED]))
    try:
        print(f"{name} {try_method(study.entry(name))}")
    except InputError as error:
        raise InputError(f"{name} fails the check: {error}") from None


@with_reading_flags
def init(
    folder: Annotated[Path, Argument(help="Where to write the study.")],
    paper: Annotated[bool, Option("--paper", help="Write the paper's study, not a small one.")] = False,
    suite: Annotated[bool, Option("--suite", help="Write the standard suite, with one method of yours.")] = False,
    track: Annotated[
        Literal["undirected", "causal"] | None, Option(help="The suite's track. The default is undirected.")
    ] = None,
    join_paper: Annotated[
        bool, Option("--join-paper", help="Write the paper's study with its stored results, and one method of yours.")
    ] = False,
    like: Annotated[Path | None, Option(metavar="TABLE", help="Write a study of that table's twin.")] = None,
    upgrade: Annotated[bool, Option("--upgrade", help="Replace an older study's Snakefile and profiles.")] = False,
    *,
    reading: Reading,
) -> None:
    """Write a study, in which `snakemake --cores 8` works."""
    from spacejam.study import HOME, setting_up

    if paper + join_paper + suite + bool(like) > 1:
        raise InputError("--paper, --join-paper, --suite and --like each write a study of their own; give only one")
    if track and not suite:
        raise InputError("--track goes with --suite")
    if reading != Reading() and not like:
        raise InputError("the flags that say how to read a table go with --like")
    if upgrade:
        if paper or join_paper or suite or like:
            raise InputError("--upgrade keeps the study's config, so it takes no flag that writes one")
        print("\n".join(setting_up.upgrade(folder)))
        return
    files = setting_up.workflow_files() | setting_up.files_in(HOME / "workflow/template")
    if paper:
        files[Path("config.yaml")] = (HOME / "config.yaml").read_bytes()
    if suite or join_paper:
        from spacejam.study.templates import joined_paper_config, suite_config

        files[Path("config.yaml")] = (suite_config(track or "undirected") if suite else joined_paper_config()).encode()
    if like:
        files[Path("config.yaml")] = _twin_config(like, reading, folder).encode()
    if taken := [name for name in files if (folder / name).exists()]:
        raise InputError(f"{folder} already has {listing(taken)}; nothing was written")
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    print(f"Wrote a study to {folder.resolve()}\nEdit its config.yaml, and run `snakemake --cores 8` there.")


def _twin_config(table: Path, reading: Reading, folder: Path) -> str:
    """Read the table, print its notes, and return a config that finds it from the study's folder."""
    from spacejam.study.data.twins import real_table
    from spacejam.study.templates import twin_config

    def from_folder(file: Path) -> str:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()

    defaults = Reading().keywords()
    keywords = {key: value for key, value in reading.keywords().items() if value != defaults[key]}
    keywords |= {"metadata": str(reading.metadata)} if reading.metadata else {}
    found = real_table(str(table), keywords)
    sys.stderr.writelines(
        f"{'warning' if isinstance(note, WarningMessage) else 'note'}: {note}\n" for note in found.notes
    )
    keywords |= {"metadata": from_folder(reading.metadata)} if reading.metadata else {}
    return twin_config(from_folder(table), keywords, found)
