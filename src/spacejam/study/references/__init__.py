"""The studies whose results ship in the package: the paper's, and the standard suite's two tracks.

Each is an archive that has its methods' scores and not their fits, and joins a study as any other does under `include`.
"""

from pathlib import Path

FOLDER = Path(__file__).parent
PREFIX = "spacejam:"  # of their names under `include`
PAPER = f"{PREFIX}paper"
SUITE_VERSION = 2
_WITHDRAWN = "standard suite 1"  # as the results of 0.4.0 name it


def suite_track(track: str) -> str:
    return f"{PREFIX}suite-{SUITE_VERSION}-{track}"


def file_of(name: str) -> Path:
    return FOLDER / f"{name.removeprefix(PREFIX)}.zip"


def is_reference(origin: str) -> bool:
    """Say whether a method that is included from there came with the package."""
    return origin.startswith((PREFIX, _WITHDRAWN))


def is_suite(origin: str) -> bool:
    return is_reference(origin) and origin != PAPER


def described(origin: str) -> str:
    """Name another study in a sentence."""
    if not origin.startswith(PREFIX):
        return origin
    return "spacejam's run of the paper" if origin == PAPER else f"spacejam's standard suite {SUITE_VERSION}"
