"""Put together the Network: its tables of pairs, variables and differences, and the data behind its curves."""

from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.discoveries import degree_intervals
from spacejam.inference.check.verdict import Checked
from spacejam.inference.network import Network
from spacejam.inference.summarise.curves import Curves
from spacejam.inference.summarise.differences import differences
from spacejam.inference.summarise.effects import Effects
from spacejam.inference.summarise.ends import end_columns, lag_column
from spacejam.sampler.summary.orientation import orient


def describe(checked: Checked, arguments: dict[str, Any]) -> Network:
    """Return the Network. `arguments` holds the values of `infer`'s keywords, for its settings."""
    sampled = checked.sampled
    table = sampled.table
    effects = Effects(sampled)
    pairs = _pair_table(checked, effects, arguments["arrows"])
    return Network(
        edges=pairs[: checked.chosen].copy(),
        pairs=pairs,
        nodes=_node_table(checked, effects),
        notes=[str(note) for note in table.notes + checked.notes],
        settings=_settings(checked, arguments),
        differences=differences(sampled, checked.fdr) if table.groups else None,
        curves=Curves(table, sampled.imputed, effects.neighbours, sampled.nuisance, sampled.whitener),
        checks=pd.DataFrame(checked.findings.values(), pd.Index(checked.findings, name="check")),
        factors=_factor_table(checked),
    )


def _settings(checked: Checked, arguments: dict[str, Any]) -> dict[str, Any]:
    table = checked.sampled.table
    settings = {
        "fdr": checked.fdr,
        "direct": arguments["direct"],
        "adjust": table.adjusted,
        "counts": arguments["counts"],
        "seed": arguments["seed"],
        "rows": len(table.values),
    }
    corrections = {"time": table.time, "subject": table.subject, "hidden": table.hidden or None}
    corrections |= {key: arguments[key] or None for key in ("arrows", "lags")} | {"intervened": arguments["intervened"]}
    settings |= {key: value for key, value in corrections.items() if value is not None}
    known = table.constraints
    if known.causes is not None:
        settings["causes"] = [table.names[j] for j in np.flatnonzero(known.causes)]
    if len(known.forbidden):
        settings["forbid"] = [[table.names[j] for j in pair] for pair in known.forbidden.tolist()]
    if table.groups:
        settings |= {"by": table.groups.column, "groups": table.groups.sizes}
    return settings


def _pair_table(checked: Checked, effects: Effects, arrows: bool) -> pd.DataFrame:
    sampled = checked.sampled
    table = sampled.table
    pairs = sampled.posterior.pairs[: checked.listed]
    probability = sampled.posterior.probability[: checked.listed]
    effect, shape = effects.of_pairs(pairs, probability)
    columns = {"probability": probability, "effect": effect, "shape": shape}
    is_forward = table.constraints.allows(*pairs.T)
    if arrows:
        holds = all(finding.passed for finding in checked.findings.values())
        forward = orient(sampled.imputed, table.is_category, table.constraints, sampled.posterior).forward(holds)
        is_forward = forward[: checked.listed] >= 0.5
        columns["direction"] = np.maximum(forward, 1 - forward)[: checked.listed]
    return pd.DataFrame(end_columns(table, pairs, is_forward) | columns | lag_column(table, pairs))


def _factor_table(checked: Checked) -> pd.DataFrame:
    names = checked.sampled.table.names
    noise = checked.sampled.posterior.noise
    loadings = noise.loadings if noise else np.empty((len(names), 0))
    columns = [f"factor_{k + 1}" for k in range(loadings.shape[1])]
    return pd.DataFrame(loadings, pd.Index(names, name="variable", tupleize_cols=False), columns)


def _node_table(checked: Checked, effects: Effects) -> pd.DataFrame:
    table = checked.sampled.table
    posterior = checked.sampled.posterior
    d = len(table.names)
    pairs = table.constraints.variable[posterior.pairs]
    low, high = degree_intervals(pairs, posterior.probability, d)
    columns = {
        "kind": table.kinds,
        "missing": np.isnan(table.values[:, :d]).mean(axis=0),
        "r2": effects.r_squared(),
        "degree": np.bincount(pairs[: checked.chosen].ravel(), minlength=d),
        "degree_low": low,
        "degree_high": high,
    }
    return pd.DataFrame(columns, pd.Index(table.names, name="variable", tupleize_cols=False))
