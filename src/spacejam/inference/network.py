"""What `infer` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import pandas as pd


@dataclass(repr=False, eq=False)
class Network:
    """
    Attributes
    ----------
    edges : the chosen edges, most probable first: source, target, probability, effect and shape.
    pairs : the same for every pair with any support.
    nodes : for each variable, its kind, share missing, R² on its neighbours, and degree with a 90% interval.
    notes : what was set aside, recoded or suspect.
    settings : the arguments that made it.
    """

    edges: pd.DataFrame
    pairs: pd.DataFrame
    nodes: pd.DataFrame
    notes: list[str]
    settings: dict[str, Any]

    @cached_property
    def graph(self) -> nx.Graph:
        """Every variable, and the chosen edges. An edge's `weight` is the size of its effect."""
        graph = nx.Graph()
        graph.add_nodes_from(self.nodes.index.tolist())
        for edge in self.edges.to_dict("records"):
            graph.add_edge(edge.pop("source"), edge.pop("target"), weight=abs(edge["effect"]), **edge)
        return graph

    @property
    def expected_false(self) -> float:
        """How many of the chosen edges the model expects to be false."""
        return float((1 - self.edges["probability"]).sum())

    def summary(self) -> str:
        return (
            f"{len(self.edges)} edges among {len(self.nodes)} variables, from {self.settings['rows']} rows; "
            f"{self.expected_false:.1f} expected to be false"
        )

    def __repr__(self) -> str:
        return "\n".join([f"<Network: {self.summary()}>", *(f"note: {note}" for note in self.notes)])
