"""Fit the model to the table before the main chains run: its rich terms, and its effective sample size n*.

No model is exactly true, and with enough rows every misfit would be explained by an edge. So where pilot chains
measure a variance inflation, the rows count for their number over it. A dense graph hides part of its own misfit, so
the pilots are run again at that n*, until it settles. They have a fixed seed, since the model must not change with the
user's.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spacejam.sampler.chain import Chain, Terms
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.rich_design import Shortlists, rich_terms
from spacejam.sampler.nuisance.errors import errors_of, last_draw
from spacejam.sampler.nuisance.factors import Draw
from spacejam.sampler.nuisance.misfit import global_inflation
from spacejam.sampler.nuisance.shortlists import choose_shortlists
from spacejam.sampler.schedule import CAREFUL_PILOT, PILOT, Schedule

Pilots = Callable[[Terms, Schedule], list[Chain]]  # runs a few short chains at the features' present n*

MIN_ROWS = 50  # below which n* is not taken, since so few rows find too few edges to tell a misfit from those missed
MAX_STEPS = 5
SETTLED = 0.9  # the ratio of one step's n* to the last's
MEASURED_CHAINS = 3
SATURATED_FROM = 10  # variables. Among fewer, a graph that joins most pairs may well be true


class Model(NamedTuple):
    """What the pilots settled, which every later stage takes as given."""

    effective_rows: float
    inflation: float  # by which the rows were discounted for a misfit, or 1
    shortlists: Shortlists
    held: Draw | None  # a draw of the hidden factors, which rich fits need to stay the same
    misses_factors: bool = False  # more factors would explain the table better


def terms_of(features: Features, factors: int, shortlists: Shortlists, held: Draw | None) -> Terms:
    """Return what the chains need beside the features."""
    held = held if shortlists.parents else None
    return Terms(factors, rich_terms(features, shortlists, held.factors if held else None), held)


def adapt(features: Features, factors: int, tempers: bool, pilots: Pilots) -> Model:
    """Return the model. It sets the features' n*."""
    most = features.effective_rows

    def run(shortlists: Shortlists, held: Draw | None, schedule: Schedule = PILOT) -> tuple[Terms, list[Chain]]:
        terms = terms_of(features, factors, shortlists, held)
        return terms, pilots(terms, schedule)

    def shortlists_from(terms: Terms, chains: list[Chain]) -> tuple[Shortlists, Draw | None]:
        held = last_draw(features, chains[0]) if factors else None
        errors = errors_of(features, terms.rich, chains[0]).errors
        return choose_shortlists(features, chains, errors, held.factors if held else None), held

    def inflation_in(terms: Terms, chains: list[Chain]) -> tuple[float, bool]:
        draws = [errors_of(features, terms.rich, chain) for chain in chains[:MEASURED_CHAINS]]
        return global_inflation(draws, features.free_rows - factors)

    terms, chains = run(Shortlists(), None)
    shortlists, held = shortlists_from(terms, chains)
    may_temper = tempers and most > MIN_ROWS
    if shortlists.parents and may_temper:
        terms, chains = run(shortlists, held)
        shortlists, held = shortlists_from(terms, chains)
    if not may_temper:
        return Model(most, 1.0, shortlists, held)
    inflation, is_significant = inflation_in(terms, chains)
    for _ in range(MAX_STEPS):
        rows = float(np.clip(features.free_rows / max(inflation, 1), MIN_ROWS, most))
        if _is_saturated(features, chains[0]):
            rows = max(min(rows, features.effective_rows / 2), MIN_ROWS)
        if rows > SETTLED * features.effective_rows:
            break
        features.effective_rows = rows
        terms, chains = run(shortlists, held, CAREFUL_PILOT)
        inflation, is_significant = inflation_in(terms, chains)
    if not is_significant:
        features.effective_rows = most
        return Model(most, 1.0, shortlists, held)
    features.effective_rows = float(np.clip(features.free_rows / inflation, MIN_ROWS, most))
    return Model(features.effective_rows, inflation, shortlists, held)


def _is_saturated(features: Features, chain: Chain) -> bool:
    """Say whether the last DAG joins most pairs, and so leaves too few in which a misfit could show."""
    d = features.modelled
    edges = int(np.count_nonzero(features.parent[chain.last_slots] < d))
    return d >= SATURATED_FROM and edges > d * (d - 1) / 4
