"""What `infer` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd

from spacejam.core.discoveries import SURE
from spacejam.core.errors import series
from spacejam.core.types import Json
from spacejam.inference.methods_text import methods_paragraph

if TYPE_CHECKING:
    import networkx as nx

    from spacejam.inference.summarise.curves import Curves

INTERVAL_COLUMNS = ["effect_low", "effect_high", "slope", "slope_low", "slope_high"]


def edge_keys(table: pd.DataFrame) -> list[Any]:
    """Return what tells a table's edges apart. Within a row, an edge is the same whichever way it points."""
    lags = table["lag"] if "lag" in table else [0] * len(table)
    ends = zip(table["source"], table["target"], lags, strict=True)
    return [(source, target, lag) if lag else frozenset((source, target)) for source, target, lag in ends]


def differing(network: "Network", edges: pd.DataFrame) -> list[bool]:
    """Say which rows of a table of edges are among the network's `differences`."""
    keys = set() if network.differences is None else set(edge_keys(network.differences))
    return [key in keys for key in edge_keys(edges)]


def no_checks() -> pd.DataFrame:
    """Return the table of checks for a network that was stored before there were any."""
    columns = {"passed": pd.Series(dtype=bool), "finding": pd.Series(dtype=str), "remedy": pd.Series(dtype=str)}
    return pd.DataFrame(columns).rename_axis("check")


@dataclass(repr=False, eq=False)
class Network:
    """The graph that `infer` found, and how far to trust it.

    Attributes
    ----------
    edges : DataFrame
        The chosen edges, most probable first: source, target, probability, effect and shape. With `arrows` they also
        have a `direction`, and for a series a `lag`. `intervals` and `resamples` add further columns.
    pairs : DataFrame
        The same for every pair with a probability of 0.001 or more.
    nodes : DataFrame
        For each variable, its kind, share missing, R² on its neighbours, and degree with a 90% interval.
    notes : list of str
        What was set aside, recoded or suspect.
    settings : dict
        The arguments that made it.
    differences : DataFrame or None
        With `by`, the edges that differ between the groups, with each group's effect.
    curves : Curves or None
        The data behind each edge, for `plot_edge` and the report. A network that was loaded has none.
    checks : DataFrame
        For each assumption, such as `time`: whether it `passed`, the `finding`, and the `remedy` if it did not.
    factors : DataFrame
        Each variable's loadings on the hidden causes, in its standard deviations; no columns if there are none.
    effective_rows : float or None
        How many of the rows counted: all, less any covariates, unless the model does not fit or a series has bursts.
        It is None for a network that was stored without it.
    terms : DataFrame
        The chosen edges that act through a `product` with another cause, or on a variable's `spread`, with the
        probability of each. Their rows in `edges` describe only the effect on the mean.
    smallest_effect : float or None
        The partial correlation at which a straight edge would be found four times in five.
    run : dict
        What `methods` needs beside the settings, such as the version. It is empty if the network was stored without it.
    cures : list of dict
        What was done to the table unasked: each cure's `kind`, `cause`, `action` and `keywords`.
    """

    edges: pd.DataFrame
    pairs: pd.DataFrame
    nodes: pd.DataFrame
    notes: list[str]
    settings: Json
    differences: pd.DataFrame | None = None
    curves: "Curves | None" = None
    checks: pd.DataFrame = field(default_factory=no_checks)
    factors: pd.DataFrame = field(default_factory=pd.DataFrame)
    effective_rows: float | None = None
    terms: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["source", "target", "product", "spread"]))
    smallest_effect: float | None = None
    run: Json = field(default_factory=dict)
    cures: list[Json] = field(default_factory=list)

    @cached_property
    def graph(self) -> "nx.Graph":
        """Every variable and chosen edge, with its columns. An edge's `weight` is the size of its effect.

        With `arrows` it is a DiGraph, in which an edge whose direction is not sure runs both ways, each with its own
        `direction`. With `lags` it is a MultiDiGraph, whose keys are the lags.
        """
        import networkx as nx

        is_directed = "direction" in self.edges
        has_lags = is_directed and "lag" in self.edges
        graph = nx.MultiDiGraph() if has_lags else nx.DiGraph() if is_directed else nx.Graph()
        graph.add_nodes_from(zip(self.nodes.index.tolist(), self.nodes.to_dict("records"), strict=True))
        for edge in self.edges.to_dict("records"):
            source, target = edge.pop("source"), edge.pop("target")
            key = [edge["lag"]] if has_lags else []
            graph.add_edge(source, target, *key, weight=abs(edge["effect"]), **edge)
            if is_directed and edge["direction"] < SURE and not edge.get("lag"):
                back = {name: value for name, value in edge.items() if not name.startswith("slope")}
                back["direction"] = 1 - edge["direction"]
                graph.add_edge(target, source, *key, weight=abs(edge["effect"]), **back)
        return graph

    @property
    def expected_false(self) -> float:
        """How many of the chosen edges the model expects to be false. It means little if a check failed."""
        return float((1 - self.edges["probability"]).sum())

    @property
    def broken(self) -> str:
        """The assumptions that failed their checks, in words; empty if none did."""
        from spacejam.inference.check.checks import CHECKS  # not sooner, as reading a network needs no sampler

        remedies = self.checks.loc[~self.checks["passed"].astype(bool), "remedy"]
        reasons = [
            CHECKS[name].broken if remedy and name in CHECKS else f"the check {name} has not passed"
            for name, remedy in remedies.items()
        ]
        return series(reasons) if reasons else ""

    def summary(self) -> str:
        """Say in one line what was found, and how far to trust it.

        Returns
        -------
        str
            The number of edges, and either how many to expect to be false or which assumption is broken; and
            about how small an effect the table could have shown.
        """
        trust = f"{self.expected_false:.1f} expected to be false"
        if self.broken:
            trust = f"how many are false cannot be told, as {self.broken}"
        text = f"{len(self.edges)} edges among {len(self.nodes)} variables, from {self.settings['rows']} rows; {trust}"
        if "direction" in self.edges:
            text += f"; {(self.edges['direction'] >= SURE).sum()} have a sure direction"
        if self.differences is not None:
            text += f"; {len(self.differences)} differ between the groups of {self.settings['by']}"
        if "stability" in self.edges:
            text += f"; {(self.edges['stability'] >= 0.5).sum()} come out again in at least half of the half-samples"
        if self.smallest_effect is not None:
            text += f"; effects under about {self.smallest_effect:.2g} are often missed"
        return text

    def methods(self) -> str:
        """Describe how the network was found, for a paper's methods section.

        Returns
        -------
        str
            One paragraph with the rows used and left out, the model, the settings, the checks and the version.
        """
        return methods_paragraph(self)

    def __repr__(self) -> str:
        return "\n".join([f"<Network: {self.summary()}>", *(f"note: {note}" for note in self.notes)])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        tables = {"edges": self.edges, "differences": self.differences}
        shown = [
            f"<p>{min(len(table), 8)} of {len(table)} {name}:</p>"
            + table.head(8).to_html(index=False, float_format="{:.2f}".format)
            for name, table in tables.items()
            if table is not None and len(table)
        ]
        # A notebook would typeset names between two dollar signs.
        opening = f'<div class="tex2jax_ignore mathjax_ignore"><p><b>Network:</b> {escape(self.summary())}</p>'
        return f"{opening}<ul>{notes}</ul>{''.join(shown)}</div>"
