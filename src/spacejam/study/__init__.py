"""The simulation study: config, data sets, fits, scores, claims and figures."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spacejam.study.interface import run_study
    from spacejam.study.results import Results, load_results

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the workflow inside the package; a checkout keeps it at its root.
HOME = _PACKAGE if (_PACKAGE / "workflow").is_dir() else _PACKAGE.parents[1]
WORKFLOW = str(HOME / "workflow/Snakefile")  # for `include:`, or a module's `snakefile:`
__all__ = ["WORKFLOW", "Results", "load_results", "run_study"]


def __getattr__(name: str) -> Any:
    """Load the interface on first use, since every job imports this package and few need pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'spacejam.study' has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{'interface' if name == 'run_study' else 'results'}"), name)
