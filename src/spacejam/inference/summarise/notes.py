"""Notes on what the sampler allowed for, and on why it may miss weak edges."""

import numpy as np
import pandas as pd

from spacejam.core.data.matrices import normal_scores
from spacejam.core.errors import counted, listing
from spacejam.inference.sample import Sampled
from spacejam.sampler.inputs import MIN_SAMPLED_ROWS
from spacejam.sampler.nuisance.noise import Noise

FEW_ROWS = 30
MAX_NAMED = 4  # edges in one note
HANDFUL = 10  # of independent rows
NOTED_INFLATION = 1.5  # sampling error alone gives up to about 1.1


def sampler_notes(sampled: Sampled) -> list[str]:
    """Return the notes on the effective sample size and the hidden causes."""
    n = len(sampled.imputed)
    posterior = sampled.posterior
    if posterior.noise is None:
        return [f"{n} rows are too few to tell an edge from chance, so the graph is empty; it takes {MIN_SAMPLED_ROWS}"]
    notes = [f"with only {n} rows, all but the strongest edges are missed"] if n < FEW_ROWS else []
    notes += _effective_size_notes(sampled, posterior.noise)
    notes += _high_value_notes(sampled)
    if count := posterior.noise.factors.shape[1]:
        notes.append(
            f"allowed for {counted(count, 'hidden cause')}; the edges are the links that remain beyond "
            "them, and the loadings in `factors` show which variables they join"
        )
    return notes


def _high_value_notes(sampled: Sampled) -> list[str]:
    """Say which of two words counts as high, since signs and slopes rest on it."""
    table = sampled.table
    two = {name: words for name, words in table.levels.items() if len(words) == 2 and name in table.names}
    highs = ", ".join(f"{words[max(words)]!r} in {name!r}" for name, words in two.items())
    return [f"for the signs of edges, these count as high: {highs}"] if two else []


def term_notes(terms: pd.DataFrame) -> list[str]:
    """Name the edges that act through a product, and those that act on the spread."""
    notes = []
    for kind, how in ("product", "through a product with another cause"), ("spread", "on how much a variable varies"):
        edges = [f"{edge.source} – {edge.target}" for edge in terms[terms[kind] > 0.5].itertuples()]
        if edges:
            named = listing(edges, MAX_NAMED)
            notes.append(f"{'these edges act' if len(edges) > 1 else 'this edge acts'} {how}: {named}")
    return notes


def _effective_size_notes(sampled: Sampled, noise: Noise) -> list[str]:
    """Say why dependent rows give fewer edges than their number would suggest."""
    rows = sampled.table.rows
    notes = []
    if rows is not None and rows.time is not None and not rows.series.any():
        scores = normal_scores(sampled.variables)[rows.order]
        correlation = np.median(1 - np.mean(np.diff(scores, axis=0) ** 2, axis=0) / (2 * scores.var(axis=0)))
        effective = len(rows) * (1 - correlation) / (1 + correlation)
        if effective < min(HANDFUL, len(rows) / 3):
            notes.append(
                f"the series change so slowly that the levels in their {len(rows)} rows are worth about "
                f"{max(effective, 1):.0f} independent ones; edges rest on the changes from row to row, and may be few"
            )
    if noise.seasons:
        notes.append(f"took out {noise.seasons} frequencies at which many series swing, as with the seasons")
    if noise.inflation > NOTED_INFLATION:
        notes.append(
            f"unrelated columns like these agree by chance as if they had {len(sampled.imputed) / noise.inflation:.0f} "
            "rows, since their changes come in bursts; the rows count for no more, so weak edges are missed"
        )
    return notes
