"""Figures. Each function returns a matplotlib Figure, which `save` writes as PDF, PNG or SVG."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from spacejam.plots.style import save

if TYPE_CHECKING:
    from spacejam.plots.fits import plot_edge, plot_fit, plot_graph, plot_path

__all__ = ["plot_edge", "plot_fit", "plot_graph", "plot_path", "save"]


def __getattr__(name: str) -> Any:
    """Load the plots of fits on first use, since a study's figures need none of their libraries."""
    if name not in __all__:
        raise AttributeError(f"module 'spacejam.plots' has no attribute {name!r}")
    return getattr(import_module("spacejam.plots.fits"), name)


def __dir__() -> list[str]:
    return __all__
