"""Fit the model to the table before the main chains run: its rich terms, and its effective sample size n*.

No model is exactly true, and with enough rows every misfit would be explained by an edge. So if pilot chains leave
residuals that are inflated by a factor c, the likelihood is tempered with n* = n / c. A dense graph hides part of its
own misfit, so c is measured again at that n*. The pilots have a fixed seed, since the model must not change with the
user's.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from spacejam.core.discoveries import DENSE_FROM
from spacejam.sampler.adaptation.misfit import MIN_INFLATION, field_inflation, global_inflation
from spacejam.sampler.adaptation.shortlists import choose_shortlists
from spacejam.sampler.chain import Chain
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.rich_design import Shortlists, is_settled
from spacejam.sampler.model.terms import OWN
from spacejam.sampler.nuisance.errors import errors_of
from spacejam.sampler.nuisance.residuals import no_families, residuals_of
from spacejam.sampler.schedule import CAREFUL_PILOT, ONE_PILOT_FROM, PILOT, Schedule

Pilots = Callable[[Shortlists, Schedule, float], list[Chain]]  # sets n*, and runs a few short chains

MIN_ROWS = 50  # below which n* is not taken, since so few rows find too few edges to tell a misfit from those missed
MAX_STEPS = 5
KEPT_SHARE = 1 / 3  # of the edges, without which the pilots say more about the lost ones than about a misfit
MEASURED_CHAINS = 3


class Model(NamedTuple):
    """What the pilots settled, which every later stage takes as given."""

    effective_rows: float
    inflation: float  # by which the rows were discounted for a misfit, or 1
    shortlists: Shortlists
    misses_factors: bool = False  # more factors would explain the table better


def adapt(features: Features, factors: int, tempers: bool, pilots: Pilots) -> Model:
    """Return the model. It sets the features' n*."""
    most = features.effective_rows

    def shortlists_from(chains: list[Chain]) -> Shortlists:
        factors = chains[0].hidden.factors if chains[0].hidden else None
        return choose_shortlists(features, chains, errors_of(features, chains[0]).errors, factors)

    def inflation_in(chains: list[Chain]) -> tuple[float, bool]:
        draws = [errors_of(features, chain) for chain in chains[:MEASURED_CHAINS]]
        return global_inflation(draws, features.free_rows - factors)

    chains = pilots(Shortlists(), PILOT, most)
    shortlists = shortlists_from(chains)
    if shortlists.parents and most > MIN_ROWS and features.modelled <= ONE_PILOT_FROM:
        chains = pilots(shortlists, PILOT, most)
        shortlists = shortlists_from(chains)
    if not tempers or most <= MIN_ROWS:
        return Model(most, 1.0, shortlists)
    inflation, is_misfit = inflation_in(chains)
    for step in range(MAX_STEPS):
        last_rows, last_edges = features.effective_rows, _likely_edges(features, chains)
        must_thin = _may_hide_misfit(features, chains[0], is_first=step == 0)
        rows = max(min(features.free_rows / max(inflation, 1), last_rows / 2 if must_thin else np.inf), MIN_ROWS)
        if rows > last_rows or is_settled(rows, last_rows):
            break
        chains = pilots(shortlists, CAREFUL_PILOT, rows)
        measured, shows_misfit = inflation_in(chains)
        # Fewer rows miss more true edges, which inflate the residuals too. A measure that comes with the loss of most
        # edges, or that rises nearly as fast as the rows fall, is their doing, and would drive n* down without end.
        # But if even a dense graph left them inflated, the edges that it first loses are those that hid its misfit.
        hid_misfit = step == 0 and must_thin and inflation > MIN_INFLATION
        has_collapsed = _likely_edges(features, chains) < KEPT_SHARE * last_edges and not hid_misfit
        runs_away = step > 0 and not must_thin and measured / inflation > np.sqrt(last_rows / rows)
        if has_collapsed or runs_away:
            break
        inflation = measured
        is_misfit = shows_misfit if step == 0 else is_misfit
        if not is_misfit:
            break
    if is_misfit:
        noise = residuals_of(features, no_families(features)).whitened
        is_misfit = field_inflation(noise, most) != 1
    inflation = max(inflation, 1.0) if is_misfit else 1.0
    features.effective_rows = float(np.clip(features.free_rows / inflation, MIN_ROWS, most))
    return Model(features.effective_rows, inflation, shortlists)


def _likely_edges(features: Features, chains: list[Chain]) -> int:
    """Count the pairs that are joined likelier than not, apart from a variable and its own past."""
    is_likely = np.mean([chain.adjacent for chain in chains], axis=0) > 0.5
    return int(np.count_nonzero(is_likely & (features.prior_class != OWN)))


def _may_hide_misfit(features: Features, chain: Chain, is_first: bool) -> bool:
    """Say whether the last DAG is so dense that its misfit must be measured at half of the rows.

    At first that is so if it has more edges than variables, as spare edges then take up most of a misfit. Later it is
    so only if it joins most pairs, and leaves too few to measure.
    """
    d = features.modelled
    edges = int(np.count_nonzero(features.parent[chain.last_slots] < d))
    return d >= DENSE_FROM and edges > (d if is_first else d * (d - 1) / 4)
