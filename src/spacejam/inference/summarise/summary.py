"""The tables of pairs, variables and differences, and the data behind its curves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from spacejam.core.discoveries import count_within_fdr, degree_intervals
from spacejam.inference.network import INTERVAL_COLUMNS
from spacejam.inference.prepare.prepared import lag_column, named_ends
from spacejam.inference.sample import Sampled
from spacejam.inference.summarise.differences import differences
from spacejam.inference.summarise.effects import Effects
from spacejam.inference.summarise.intervals import intervals
from spacejam.inference.summarise.notes import sampler_notes
from spacejam.sampler.summary.orientation import Orientation, orient

MAX_LISTED = 200_000  # pairs, of which each costs a regression for its effect
LISTED_ANYWAY_FROM = 0.01
LIKELY = 0.5
POWER = 0.8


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
    effects: Effects
    notes: list[str]

    def pair_table(self, holds: bool, with_intervals: bool, direct: bool) -> pd.DataFrame:
        """Return the listed pairs. Their directions are less sure unless every check `holds`."""
        table = self.sampled.table
        pairs = self.sampled.posterior.pairs[: len(self.measures["probability"])]
        columns = dict(self.measures)
        is_forward = table.constraints.allows(*pairs.T)
        if self.orientation:
            forward = self.orientation.forward(holds)[: len(pairs)]
            is_forward = forward >= 0.5
            columns["direction"] = np.maximum(forward, 1 - forward)
        columns = named_ends(table, pairs, is_forward) | columns | lag_column(table, pairs)
        if with_intervals:
            columns |= self._interval_columns(np.where(is_forward[:, None], pairs, pairs[:, ::-1]), direct)
        return pd.DataFrame(columns)

    def _interval_columns(self, arrows: np.ndarray, direct: bool) -> dict[str, np.ndarray]:
        """Return the intervals of the pairs that are chosen or likely, and NaN for the others."""
        count = max(self.chosen, int(np.count_nonzero(self.measures["probability"] >= LIKELY)))
        found = np.full((len(arrows), len(INTERVAL_COLUMNS)), np.nan)
        found[:count] = intervals(self.sampled, self.effects, arrows[:count], self.measures["effect"], direct)
        has_no_sign = np.isin(self.measures["shape"], ["curved", "categorical"])
        found[has_no_sign, 0] = np.maximum(found[has_no_sign, 0], 0)
        return dict(zip(INTERVAL_COLUMNS, found.T, strict=True))

    @property
    def smallest_effect(self) -> float | None:
        """The partial correlation at which one more straight edge would be chosen four times in five."""
        posterior = self.sampled.posterior
        if posterior.model is None:
            return None
        # The edge is likelier than not once z^2 pays for its column and for the prior odds against it.
        needed = np.sqrt(max(np.log1p(posterior.g) - 2 * np.log(posterior.line_odds), 0))
        return float(np.tanh((needed + ndtri(POWER)) / np.sqrt(max(posterior.effective_rows - 3, 1))))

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
        effects=effects,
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
    columns = {
        "kind": table.kinds,
        "missing": np.isnan(table.values[:, :d]).mean(axis=0),
        "r2": effects.r_squared(),
        **degree_columns(pairs, posterior.probability, chosen, d),
    }
    return pd.DataFrame(columns, pd.Index(table.names, name="variable", tupleize_cols=False))


def degree_columns(pairs: np.ndarray, probability: np.ndarray, chosen: int, d: int) -> dict[str, np.ndarray]:
    """Return each variable's degree among the first `chosen` of the pairs, and an interval that holds it."""
    low, high = degree_intervals(pairs, probability, d)
    degree = np.bincount(pairs[:chosen].ravel(), minlength=d)
    return {"degree": degree, "degree_low": np.minimum(low, degree), "degree_high": np.maximum(high, degree)}
