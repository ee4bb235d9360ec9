"""What a chain's last draw leaves of the table."""

import numpy as np

from spacejam.sampler.adaptation.misfit import Errors
from spacejam.sampler.chain import Chain
from spacejam.sampler.draws import bits_of, edges_of
from spacejam.sampler.kernel.rich.mixture import fit_family
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.rich_design import takes_logistic
from spacejam.sampler.model.rich_terms import new_rich_workspace
from spacejam.sampler.nuisance.factors import Draw, plain_draw
from spacejam.sampler.nuisance.residuals import residuals_of


def last_draw(features: Features, chain: Chain) -> Draw:
    """Return a chain's last DAG with its factors, as the plain likelihood sees it."""
    return chain.hidden or plain_draw(features, chain.families)


def errors_of(features: Features, chain: Chain) -> Errors:
    """Return a chain's last DAG, and what it leaves of each variable under the likelihood that leads."""
    rich = chain.rich
    factors = chain.hidden.factors if chain.hidden else None
    # The scores of a variable with two values have had their ties broken, which hides much of what it depends on.
    by_scores = chain.families.by_scores & ~takes_logistic(features)[: features.modelled]
    errors = residuals_of(features, chain.families._replace(by_scores=by_scores), factors).whitened
    if factors is not None:
        errors -= factors @ (factors.T @ errors)
    bits = bits_of(features, rich, chain.last_slots)
    scratch = new_rich_workspace(rich)
    for j in np.flatnonzero(chain.is_rich).tolist():
        fit_family(rich, j, bits[j], scratch)
        errors[:, j] = scratch.residuals
    return Errors(edges_of(features, chain.last_slots), errors)
