"""Put together the Network: its tables of pairs, variables and differences, and the data behind its curves."""

from typing import Any

import numpy as np
import pandas as pd

from spacejam.core.discoveries import degree_intervals
from spacejam.inference.check.verdict import Checked
from spacejam.inference.describe.curves import Curves
from spacejam.inference.describe.differences import differences
from spacejam.inference.describe.effects import Effects
from spacejam.inference.network import Network


def describe(checked: Checked, arguments: dict[str, Any]) -> Network:
    """Return the Network. `arguments` holds the values of `direct`, `counts` and the seed, for its settings."""
    sampled = checked.sampled
    table = sampled.table
    effects = Effects(sampled)
    pairs = _pair_table(checked, effects)
    return Network(
        edges=pairs[: checked.chosen].copy(),
        pairs=pairs,
        nodes=_node_table(checked, effects),
        notes=table.notes + checked.notes,
        settings=_settings(checked, arguments),
        differences=differences(sampled, checked.fdr) if table.groups else None,
        curves=Curves(table, sampled.filled, effects.neighbours, sampled.nuisance, sampled.filter),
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
    settings |= {key: value for key, value in corrections.items() if value is not None}
    if table.groups:
        settings |= {"by": table.groups.column, "groups": table.groups.sizes}
    return settings


def _pair_table(checked: Checked, effects: Effects) -> pd.DataFrame:
    names = checked.sampled.table.names
    posterior = checked.sampled.posterior
    pairs = posterior.pairs[: checked.listed]
    effect, shape = effects.of_pairs(pairs)
    columns = {
        "source": [names[j] for j in pairs[:, 0].tolist()],
        "target": [names[k] for k in pairs[:, 1].tolist()],
        "probability": posterior.probability[: checked.listed],
        "effect": effect,
        "shape": shape,
    }
    return pd.DataFrame(columns)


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
    low, high = degree_intervals(posterior.pairs, posterior.probability, d)
    columns = {
        "kind": table.kinds,
        "missing": np.isnan(table.values).mean(axis=0),
        "r2": effects.r_squared(),
        "degree": np.bincount(posterior.pairs[: checked.chosen].ravel(), minlength=d),
        "degree_low": low,
        "degree_high": high,
    }
    return pd.DataFrame(columns, pd.Index(table.names, name="variable", tupleize_cols=False))
