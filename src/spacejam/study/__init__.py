"""The simulation study: config, data sets, fits, scores, claims and figures."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spacejam.study.interface import Results, load_results, run_study

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the workflow inside the package; a checkout keeps it at its root.
HOME = _PACKAGE if (_PACKAGE / "workflow").is_dir() else _PACKAGE.parents[1]
__all__ = ["HOME", "Results", "load_results", "run_study"]


def __getattr__(name: str) -> Any:
    """Load the interface on first use, since every job imports this package and few need pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'spacejam.study' has no attribute {name!r}")
    from spacejam.study import interface

    return getattr(interface, name)
