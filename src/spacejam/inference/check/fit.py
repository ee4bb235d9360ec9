"""The check `fit`: are the drawn DAGs' errors as the model says, in the whole table and in each variable?"""

from typing import Any

import numpy as np

from spacejam.core.errors import listing, require_numbers
from spacejam.inference.check.finding import Finding
from spacejam.inference.sample import Sampled

MAX_NAMED = 6


def check_fit(sampled: Sampled, _fdr: float, _: dict[str, Finding]) -> Finding:
    """Fail if the pilots or the last chains show a misfit, and name the variables in which it shows most."""
    noise = sampled.posterior.noise
    model = sampled.posterior.model
    assert noise
    assert model
    misfit = noise.misfit
    require_numbers(misfit.inflation)
    names = sampled.table.names
    signs = []
    if model.inflation > 1 or misfit.is_global:
        inflation = model.inflation if model.inflation > 1 else misfit.inflation
        signs.append(f"variables with no edge between them agree {inflation:.1f} times as much as chance allows")
    if len(misfit.entangled):
        signs.append(f"what the edges leave of {_listed(names, misfit.entangled)} is tied to many other variables")
    if len(misfit.unexplained):
        signs.append(f"the effects on {_listed(names, misfit.unexplained)} have a shape that the model lacks")
    if not signs:
        return Finding(True, "what the edges leave of each variable looks like independent noise")
    finding = f"the model does not fit: {'; '.join(signs)}"
    if model.inflation > 1:
        counted = f"the {len(sampled.imputed)} rows count as {model.effective_rows:.0f}"
        return Finding(False, finding, f"{counted}, so weak edges are missed; read the probabilities as a ranking")
    where = "" if misfit.is_global else " at those variables"
    return Finding(False, finding, f"edges{where} may stand in for what the model lacks, and so be false")


def _listed(names: list[Any], columns: np.ndarray) -> str:
    return listing((repr(names[j]) for j in columns), MAX_NAMED)
