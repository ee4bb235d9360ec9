"""Step 3 of `infer`: choose the edges, and say how far they can be trusted."""

from dataclasses import dataclass

from spacejam.core.discoveries import count_within_fdr
from spacejam.inference.sample import Sampled
from spacejam.sampler.diagnostics import agreement
from spacejam.sampler.posterior import FEWEST_ROWS

LISTED_FROM = 0.01  # the least probability of a pair that users see
FEW_ROWS = 30


@dataclass
class Checked:
    """The sampler's result, with a verdict on it."""

    sampled: Sampled
    fdr: float
    listed: int  # how many of the posterior's pairs, from the most probable, are shown
    chosen: int  # how many of those are edges
    notes: list[str]


def check(sampled: Sampled, fdr: float) -> Checked:
    """Choose the edges at the false-discovery rate `fdr`, and note any reason for doubt."""
    probability = sampled.posterior.probability
    listed = probability[probability >= LISTED_FROM]
    chosen = count_within_fdr(listed, fdr)
    return Checked(sampled, fdr, len(listed), chosen, _notes(sampled, chosen))


def _notes(sampled: Sampled, chosen: int) -> list[str]:
    n = len(sampled.filled)
    if n < FEWEST_ROWS:
        return [f"{n} rows are too few to tell an edge from chance, so the graph is empty; it takes {FEWEST_ROWS}"]
    notes = []
    if n < FEW_ROWS:
        notes.append(f"with only {n} rows, all but the strongest edges are missed")
    chains = agreement(sampled.posterior, chosen)
    if not chains.holds:
        notes.append(
            f"the chains disagree on {chains.disputed} pairs, which one finds near certain and another unlikely; "
            "their probabilities are rough, and another seed may change them"
        )
    return notes
