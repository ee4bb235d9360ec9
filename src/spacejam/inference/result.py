"""Put the summary and the checks' findings together as a Network."""

from typing import Any

import numpy as np
import pandas as pd

from spacejam import __version__
from spacejam.inference.check.checks import Findings, cautions
from spacejam.inference.check.finding import Untested
from spacejam.inference.network import Network
from spacejam.inference.summarise.notes import term_notes
from spacejam.inference.summarise.summary import Summary
from spacejam.sampler.model.constraints import NO_TIER


def to_network(
    summary: Summary, findings: Findings, arguments: dict[str, Any], stability: np.ndarray | None
) -> Network:
    """Return the Network. `arguments` holds the values of `infer`'s keywords, for its settings."""
    holds = all(finding.passed for finding in findings.values())
    pairs = summary.pair_table(holds, arguments["intervals"], arguments["direct"])
    if stability is not None:
        pairs["stability"] = stability[: len(pairs)]
    terms = summary.term_table(pairs)
    notes = [*summary.sampled.table.notes, *summary.notes, *term_notes(terms), *cautions(findings)]
    return Network(
        edges=pairs[: summary.chosen].copy(),
        pairs=pairs,
        nodes=summary.nodes,
        notes=[str(note) for note in notes],
        settings=_settings(summary, arguments),
        differences=summary.differences,
        curves=summary.effects.curves,
        checks=pd.DataFrame(findings.values(), pd.Index(findings, name="check")),
        factors=summary.factors,
        effective_rows=summary.sampled.posterior.effective_rows,
        terms=terms,
        smallest_effect=summary.smallest_effect,
        run=_run(summary, findings),
    )


def _run(summary: Summary, findings: Findings) -> dict[str, Any]:
    table = summary.sampled.table
    posterior = summary.sampled.posterior
    return {
        "version": __version__,
        "rows_given": table.rows_given,
        "set_aside": [str(name) for name in table.set_aside],
        "chains": posterior.by_chain.shape[0] * posterior.by_chain.shape[1] if posterior.model else 0,
        "sweeps": posterior.sweeps,
        "untested": [name for name, finding in findings.items() if isinstance(finding, Untested)],
    }


def _settings(summary: Summary, arguments: dict[str, Any]) -> dict[str, Any]:
    table = summary.sampled.table
    settings = {
        "fdr": summary.fdr,
        "direct": arguments["direct"],
        "adjust": table.adjusted,
        "counts": arguments["counts"],
        "seed": arguments["seed"],
        "rows": len(table.values),
    }
    corrections = {"time": table.time, "subject": table.subject, "hidden": table.hidden or None}
    corrections |= {key: arguments[key] or None for key in ("arrows", "lags", "intervals", "resamples")} | {
        "intervened": arguments["intervened"]
    }
    settings |= {key: value for key, value in corrections.items() if value is not None}
    if not arguments["temper"]:
        settings["temper"] = False
    known = table.constraints
    if known.causes is not None:
        settings["causes"] = [table.names[j] for j in np.flatnonzero(known.causes)]
    if len(known.forbidden):
        settings["forbid"] = [[table.names[j] for j in pair] for pair in known.forbidden.tolist()]
    if known.tier is not None:
        tiers = np.unique(known.tier[known.tier != NO_TIER])
        settings["tiers"] = [[table.names[j] for j in np.flatnonzero(known.tier == tier)] for tier in tiers]
    if table.groups:
        settings |= {"by": table.groups.column, "groups": table.groups.sizes}
    return settings
