"""Put the summary and the checks' findings together as a Network."""

from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spacejam import __version__
from spacejam.core.types import Json
from spacejam.inference.check.checks import Findings, warning_messages
from spacejam.inference.check.findings import Untested
from spacejam.inference.network import Network
from spacejam.inference.summarise.notes import term_notes
from spacejam.inference.summarise.summary import Summary, degree_columns
from spacejam.sampler.model.constraints import NO_TIER
from spacejam.screening.cures import RUNS, Cure

TIED = 0.01  # probabilities that differ by less


class Arguments(NamedTuple):
    """Those of `infer`'s keywords that the result records, after any cures."""

    direct: bool
    counts: bool
    seed: int | None
    arrows: bool
    lags: int
    intervened: Any
    temper: bool
    intervals: bool
    resamples: int
    as_is: bool


def to_network(
    summary: Summary, findings: Findings, arguments: Arguments, stability: np.ndarray | None, cures: list[Cure]
) -> Network:
    # Runs of rows are found from the values themselves, so allowing for them bends the noise whose shape gives arrows.
    has_guessed_runs = any(cure.keywords.get("subject") == RUNS for cure in cures)
    holds = all(finding.passed for finding in findings.values()) and not has_guessed_runs
    pairs = summary.pair_table(holds, arguments.intervals, arguments.direct)
    if stability is not None:
        pairs["stability"] = stability[: len(pairs)]
    terms = summary.term_table(pairs)
    edges, nodes, differences = pairs[: summary.chosen].copy(), summary.nodes, summary.differences
    if arguments.lags and not arguments.arrows:
        edges, pairs, terms = (_one_row_for_each_pair(table) for table in (edges, pairs, terms))
        differences = None if differences is None else _one_row_for_each_pair(differences)
        nodes = _with_degrees(nodes, pairs, len(edges))
    notes = [*cures, *summary.sampled.table.notes, *summary.notes, *term_notes(terms), *warning_messages(findings)]
    return Network(
        edges=edges,
        pairs=pairs,
        nodes=nodes,
        notes=[str(note) for note in notes],
        settings=_settings(summary, arguments),
        differences=differences,
        curves=summary.effects.curves,
        checks=pd.DataFrame(findings.values(), pd.Index(findings, name="check")).drop(columns="warning"),
        factors=summary.factors,
        effective_rows=summary.sampled.posterior.effective_rows,
        terms=terms,
        smallest_effect=summary.smallest_effect,
        run=_run(summary, findings),
        cures=[asdict(cure) for cure in cures],
    )


def _one_row_for_each_pair(table: pd.DataFrame) -> pd.DataFrame:
    """Keep each pair's likeliest lag. Where it is all but sure to act within a row too, that row stands for it."""
    pair = pd.Series(map(frozenset, zip(table["source"], table["target"], strict=True)), table.index, object)
    if "probability" not in table:
        return table[~pair.duplicated()].reset_index(drop=True)
    likeliest = table["probability"].groupby(pair, sort=False).transform("max")
    is_within = (table["lag"] == 0) & (table["probability"] > likeliest - TIED)
    first = pd.Series(table.index, table.index).where(is_within).groupby(pair, sort=False).transform("min")
    leads = ~pair.duplicated()
    rows = first[leads].fillna(first.index.to_series()[leads]).astype(int)
    return table.loc[rows].assign(probability=likeliest[leads].to_numpy()).reset_index(drop=True)


def _with_degrees(nodes: pd.DataFrame, pairs: pd.DataFrame, chosen: int) -> pd.DataFrame:
    ends = np.column_stack([nodes.index.get_indexer(pairs[end]) for end in ("source", "target")])
    return nodes.assign(**degree_columns(ends, pairs["probability"].to_numpy(), chosen, len(nodes)))


def _run(summary: Summary, findings: Findings) -> Json:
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


def _settings(summary: Summary, arguments: Arguments) -> Json:
    table = summary.sampled.table
    settings = {
        "fdr": summary.fdr,
        "direct": arguments.direct,
        "adjust": table.adjusted,
        "counts": arguments.counts,
        "seed": arguments.seed,
        "rows": len(table.values),
    }
    corrections = {"time": table.time, "subject": table.subject, "hidden": table.hidden or None}
    for key in "arrows", "lags", "intervals", "resamples", "as_is":
        corrections[key] = getattr(arguments, key) or None
    corrections["intervened"] = arguments.intervened
    settings |= {key: value for key, value in corrections.items() if value is not None}
    if not arguments.temper:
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
