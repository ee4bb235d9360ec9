"""Other projects' packages that only some methods and scenarios need. An R package is named as in "R:huge"."""

import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

from spacejam.core.errors import InputError

OWN_EXTRAS = {"tigramite": "pcmci", "dagma": "dagma"}  # the other packages come with the extra `peers`
# No extra can hold these, since they cap a library below our own bound. They work with the later one.
WITHOUT_DEPENDENCIES = ("causalchange",)


@cache
def r_description(package: str) -> str | None:
    """The file that changes whenever an R package is reinstalled; None if there is no such package."""
    code = f'cat(system.file("DESCRIPTION", package = "{package.removeprefix("R:")}"))'
    try:
        done = subprocess.run(["Rscript", "-e", code], stdin=subprocess.DEVNULL, capture_output=True, text=True)
    except OSError:
        return None
    return done.stdout.strip() or None


def installed_version(package: str) -> str | None:
    if package.startswith("R:"):
        file = r_description(package)
        lines = Path(file).read_text(errors="replace").splitlines() if file else []
        return next((line.split()[1] for line in lines if line.startswith("Version:")), None)
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def require_package(package: str, user: str) -> None:
    if not package or installed_version(package):
        return
    if package in WITHOUT_DEPENDENCIES:
        raise InputError(f"{user} needs {package}; install it with: pip install --no-deps {package}")
    if not package.startswith("R:"):
        extra = OWN_EXTRAS.get(package, "peers")
        raise InputError(
            f"{user} needs {package}; install it with: pip install 'spacejam[{extra}]' ('.[{extra}]' in a clone)"
        )
    name = package.removeprefix("R:")
    raise InputError(
        f"{user} needs R and its package {name}; install them with: apt-get install r-cran-{name.lower()}"
        f" (or in R: install.packages('{name}'))"
    )
