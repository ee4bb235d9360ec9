"""One chain's own copy of the data, with its draw of the tied responses and of the hidden factors."""

import numpy as np

from spacejam.sampler.kernel.state import Problem
from spacejam.sampler.model.design import NOTHING, Features
from spacejam.sampler.model.rich_design import Shortlists, rich_terms
from spacejam.sampler.model.rich_terms import RichTerms
from spacejam.sampler.model.terms import RESPONSE_FEATURE


class ChainData:
    """`problem` is what the kernels read. Without ties or factors, its arrays are the shared ones themselves."""

    def __init__(
        self, features: Features, rng: np.random.Generator, factors: int = 0, rich: RichTerms | None = None
    ) -> None:
        self.features = features
        gram = features.gram
        singles = NOTHING if len(gram) else features.singles
        if features.tied.size or factors:
            gram = np.pad(gram, [(0, 0), (0, factors), (0, factors)])
            singles = np.pad(singles, [(0, 0), (0, factors), (0, 0)])
        slots = features.start, features.parent, features.mirror, features.prior_class, features.looked_at
        variables = features.constraints.acts, features.modelled, features.max_parents, features.blocks
        rich = rich or rich_terms(features, Shortlists())
        self.problem = Problem(singles, gram, features.design_of, factors, *slots, *variables, rich)
        self.responses: dict[
            int, tuple[np.ndarray, np.ndarray]
        ] = {}  # by whitened design: their indices, and the vectors
        if features.tied.size:
            self._break_ties(rng)

    def set_factors(self, factors: np.ndarray) -> None:
        """Write in a draw of the factors, (n, k)."""
        positions = len(self.features.matrix) + np.arange(self.problem.factors)
        for design in range(self.features.design_of.max() + 1):
            self._write(design, positions, self.features.unit_vectors(factors.T[None], design)[0])

    def _break_ties(self, rng: np.random.Generator) -> None:
        features = self.features
        untied = features.untied(rng)
        designs = features.design_of[features.tied]
        for design in np.unique(designs).tolist():
            vectors = untied[designs == design]
            if features.whitening is not None:
                vectors = features.unit_vectors(features.whitened(vectors, design)[:, None], design)[:, 0]
            positions = RESPONSE_FEATURE * len(features.design_of) + features.tied[designs == design]
            self._write(design, positions, vectors)
            self.responses[design] = positions, vectors

    def _write(self, design: int, positions: np.ndarray, vectors: np.ndarray) -> None:
        """Put unit vectors in the place of some features, or their products in the place of those features'."""
        if not len(self.problem.gram):
            self.problem.features[design, positions] = vectors
            return
        gram = self.problem.gram[design]
        shared = self.features.vectors(design)
        gram[positions, : len(shared)] = vectors.astype(shared.dtype) @ shared.T
        if design in self.responses:
            own_positions, own_vectors = self.responses[design]
            gram[np.ix_(positions, own_positions)] = vectors @ own_vectors.T
        gram[np.ix_(positions, positions)] = vectors @ vectors.T
        gram[:, positions] = gram[positions].T
