"""Graphs, and data that follow them."""

from spacejam.simulate.equations import sample_dag
from spacejam.simulate.fields import sample_field
from spacejam.simulate.graphs import FAMILIES, draw_graph, moralize
from spacejam.simulate.twins import Twin

__all__ = ["FAMILIES", "Twin", "draw_graph", "moralize", "sample_dag", "sample_field"]
