"""The tables of pairs, variables and differences, and the data behind its curves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from spacejam.core.discoveries import count_within_fdr, degree_intervals
from spacejam.inference.sample import Sampled
from spacejam.inference.summarise.curves import Curves
from spacejam.inference.summarise.differences import differences
from spacejam.inference.summarise.effects import Effects
from spacejam.inference.summarise.ends import end_columns, lag_column
from spacejam.inference.summarise.notes import sampler_notes
from spacejam.sampler.summary.orientation import Orientation, orient

MAX_LISTED = 200_000  # pairs, of which each costs a regression for its effect
LISTED_ANYWAY_FROM = 0.01
LIKELY = 0.5


@dataclass
class Summary:
    """What the draws say, before any assumption has been checked."""

    sampled: Sampled
    fdr: float
    chosen: int  # how many of the pairs, from the most probable, are edges
    measures: dict[str, np.ndarray]  # the probability, effect and shape of each pair that is listed
    orientation: Orientation | None  # with arrows
    nodes: pd.DataFrame
    factors: pd.DataFrame
    differences: pd.DataFrame | None
    curves: Curves
    notes: list[str]

    def pair_table(self, holds: bool) -> pd.DataFrame:
        """Return the listed pairs. Their directions are less sure unless every check `holds`."""
        table = self.sampled.table
        pairs = self.sampled.posterior.pairs[: len(self.measures["probability"])]
        columns = dict(self.measures)
        is_forward = table.constraints.allows(*pairs.T)
        if self.orientation:
            forward = self.orientation.forward(holds)[: len(pairs)]
            is_forward = forward >= 0.5
            columns["direction"] = np.maximum(forward, 1 - forward)
        return pd.DataFrame(end_columns(table, pairs, is_forward) | columns | lag_column(table, pairs))

    def term_table(self, pairs: pd.DataFrame) -> pd.DataFrame:
        """Return those chosen edges of `pair_table` that likelier than not act through a product, or on the spread."""
        product, spread = self.sampled.posterior.through[:, : self.chosen]
        ends = pairs[: self.chosen].filter(["source", "target", "lag"])
        return ends.assign(product=product, spread=spread)[np.maximum(product, spread) > LIKELY]


def summarise(sampled: Sampled, fdr: float, arrows: bool) -> Summary:
    """Choose the edges at the false-discovery rate `fdr`, and describe them."""
    table = sampled.table
    posterior = sampled.posterior
    listed = max(MAX_LISTED, np.count_nonzero(posterior.probability >= LISTED_ANYWAY_FROM))
    probability = posterior.probability[:listed]
    chosen = count_within_fdr(probability, fdr)
    effects = Effects(sampled)
    effect, shape = effects.of_pairs(posterior.pairs[:listed], probability)
    return Summary(
        sampled=sampled,
        fdr=fdr,
        chosen=chosen,
        measures={"probability": probability, "effect": effect, "shape": shape},
        orientation=orient(sampled.imputed, table.is_category, table.constraints, posterior) if arrows else None,
        nodes=_node_table(sampled, chosen, effects),
        factors=_factor_table(sampled),
        differences=differences(sampled, fdr) if table.groups else None,
        curves=Curves(table, sampled.imputed, effects.neighbours, sampled.nuisance, sampled.whitener),
        notes=sampler_notes(sampled),
    )


def _factor_table(sampled: Sampled) -> pd.DataFrame:
    names = sampled.table.names
    noise = sampled.posterior.noise
    loadings = noise.loadings if noise else np.empty((len(names), 0))
    columns = [f"factor_{k + 1}" for k in range(loadings.shape[1])]
    return pd.DataFrame(loadings, pd.Index(names, name="variable", tupleize_cols=False), columns)


def _node_table(sampled: Sampled, chosen: int, effects: Effects) -> pd.DataFrame:
    table = sampled.table
    posterior = sampled.posterior
    d = len(table.names)
    pairs = table.constraints.variable[posterior.pairs]
    low, high = degree_intervals(pairs, posterior.probability, d)
    columns = {
        "kind": table.kinds,
        "missing": np.isnan(table.values[:, :d]).mean(axis=0),
        "r2": effects.r_squared(),
        "degree": np.bincount(pairs[:chosen].ravel(), minlength=d),
        "degree_low": low,
        "degree_high": high,
    }
    return pd.DataFrame(columns, pd.Index(table.names, name="variable", tupleize_cols=False))
