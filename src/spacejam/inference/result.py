"""Put the summary and the checks' findings together as a Network."""

from typing import Any

import numpy as np
import pandas as pd

from spacejam.inference.check.checks import Findings, cautions
from spacejam.inference.network import Network
from spacejam.inference.summarise.notes import term_notes
from spacejam.inference.summarise.summary import Summary


def to_network(summary: Summary, findings: Findings, arguments: dict[str, Any]) -> Network:
    """Return the Network. `arguments` holds the values of `infer`'s keywords, for its settings."""
    pairs = summary.pair_table(all(finding.passed for finding in findings.values()))
    terms = summary.term_table(pairs)
    notes = [*summary.sampled.table.notes, *summary.notes, *term_notes(terms), *cautions(findings)]
    return Network(
        edges=pairs[: summary.chosen].copy(),
        pairs=pairs,
        nodes=summary.nodes,
        notes=[str(note) for note in notes],
        settings=_settings(summary, arguments),
        differences=summary.differences,
        curves=summary.curves,
        checks=pd.DataFrame(findings.values(), pd.Index(findings, name="check")),
        factors=summary.factors,
        effective_rows=summary.sampled.posterior.effective_rows,
        terms=terms,
    )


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
    corrections |= {key: arguments[key] or None for key in ("arrows", "lags")} | {"intervened": arguments["intervened"]}
    settings |= {key: value for key, value in corrections.items() if value is not None}
    if not arguments["temper"]:
        settings["temper"] = False
    known = table.constraints
    if known.causes is not None:
        settings["causes"] = [table.names[j] for j in np.flatnonzero(known.causes)]
    if len(known.forbidden):
        settings["forbid"] = [[table.names[j] for j in pair] for pair in known.forbidden.tolist()]
    if table.groups:
        settings |= {"by": table.groups.column, "groups": table.groups.sizes}
    return settings
