"""Figures. Each function returns a matplotlib Figure, which `save` writes as PDF, PNG or SVG."""

from spacejam.plots.fits import plot_edge, plot_fit, plot_graph, plot_path
from spacejam.plots.style import save

__all__ = ["plot_edge", "plot_fit", "plot_graph", "plot_path", "save"]
