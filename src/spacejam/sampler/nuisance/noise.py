"""What a run learned about the noise: for the checks to test, and for effects and curves to be corrected by."""

from dataclasses import dataclass

import numpy as np

from spacejam.sampler.adaptation.misfit import Misfit
from spacejam.sampler.model.design import Features, with_columns, without
from spacejam.sampler.nuisance.factors import Draw, draw_factors
from spacejam.sampler.nuisance.residuals import no_families, residuals_of
from spacejam.sampler.nuisance.whitening import Whitener


@dataclass
class Noise:
    """All but `misfit` come from one chain's last draw."""

    errors: np.ndarray  # (n, d): what the DAG, the whiteners and the factors leave; independent if the model holds
    whitener: Whitener | None  # that of the most variables, if rows depend on one another
    factors: np.ndarray  # (n, k): a draw of the hidden factors, before whitening
    loadings: np.ndarray  # (d, k): each factor's effect, in standard deviations of the variable
    nuisance: np.ndarray  # (n, c) orthonormal, centred columns that span the covariates, the seasons and the factors
    seasons: int
    inflation: float  # the variance inflation, by which the effective sample size was divided
    misfit: Misfit

    @property
    def corrects(self) -> bool:
        return self.whitener is not None or self.nuisance.shape[1] > 0

    def corrected(self, blocks: np.ndarray) -> np.ndarray:
        """Whiten `blocks`, (variables, features, n), take out the nuisance, and make each orthonormal again."""
        if self.whitener is None:
            return without(blocks, self.nuisance)
        return without(self.whitener(blocks), self.whitener.basis(self.nuisance))


def describe_noise(features: Features, draw: Draw, errors: np.ndarray, misfit: Misfit) -> Noise:
    """Sum up a draw. The factors are turned to their principal axes, the strongest first and mostly positive."""
    spread = np.linalg.norm(residuals_of(features, no_families(features)).whitened, axis=0)
    loadings = draw.loadings.L / np.maximum(spread, 1e-300)[:, None]
    axes = np.linalg.eigh(loadings.T @ loadings)[1][:, ::-1]
    axes = axes * np.where((loadings @ axes).sum(axis=0) < 0, -1, 1)
    factors = draw_factors(draw.residuals.plain, draw.loadings, np.random.default_rng(0)) @ axes
    return Noise(
        errors=errors,
        whitener=features.whitening.commonest if features.whitening else None,
        factors=factors,
        loadings=loadings @ axes,
        nuisance=with_columns(features.covariates, factors),
        seasons=features.seasons,
        inflation=features.inflation,
        misfit=misfit,
    )
