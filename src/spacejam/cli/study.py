"""`spacejam methods`, `spacejam check` and `spacejam init`."""

import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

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
        print(f"{method.name}{' (directed)' * method.directed}: {(method.function.__doc__ or '').splitlines()[0]}")
        needs = f"; needs {method.needs}" if method.needs else ""
        print(f"    options: {options or 'none'}; {_how_it_chooses(method)}{needs}")
    if config.exists() or config != Path("config.yaml"):
        print(f"\nEntries in {config}:")
        for name, entry in load_config([config]).methods.items():
            print(f"    {name}: {entry.use or entry.command} {entry.options or ''}".rstrip())


def _how_it_chooses(method: "Method") -> str:
    if method.returns == "graph":
        return "gives one graph"
    if method.own_rule == method.select:
        return f"chooses by {method.select}"
    in_study = f"at alpha = {method.usual:g}" if method.own_rule else "only by the key select"
    return f"chooses by {method.select}, and in a study {in_study}"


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


def init(
    folder: Annotated[Path, Argument(help="Where to write the study.")],
    paper: Annotated[bool, Option("--paper", help="Write the paper's study, not a small one.")] = False,
) -> None:
    """Write a study, in which `snakemake --cores 8` works."""
    from spacejam.study import HOME

    files = {Path("Snakefile"): HOME / "Snakefile"}
    for source, target in ((HOME / "workflow/template", ""), (HOME / "workflow/profiles", "profiles")):
        found = [file for file in source.rglob("*") if file.is_file() and "__pycache__" not in file.parts]
        files |= {target / file.relative_to(source): file for file in found}
    if paper:
        files[Path("config.yaml")] = HOME / "config.yaml"
    if taken := [name for name in files if (folder / name).exists()]:
        raise InputError(f"{folder} already has {listing(taken)}; nothing was written")
    for name, file in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, folder / name)  # without the permissions, which are read-only in some installs
    print(f"Wrote a study to {folder.resolve()}\nEdit its config.yaml, and run `snakemake --cores 8` there.")
