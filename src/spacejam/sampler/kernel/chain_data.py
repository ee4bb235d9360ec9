"""One chain's own copy of the data, with its draw of the tied responses and of the hidden factors."""

import numpy as np

from spacejam.sampler.kernel.state import RESPONSE_FEATURE, Problem
from spacejam.sampler.model.design import NOTHING, Features


class ChainData:
    """`problem` is what the kernels read. Without ties or factors, its arrays are the shared ones themselves."""

    def __init__(self, features: Features, rng: np.random.Generator, factors: int = 0) -> None:
        self.features = features
        gram = features.gram
        singles = NOTHING if len(gram) else features.singles
        if features.tied.size or factors:
            gram = np.pad(gram, [(0, 0), (0, factors), (0, factors)])
            singles = np.pad(singles, [(0, 0), (0, factors), (0, 0)])
        slots = features.start, features.parent, features.mirror, features.sort, features.looked_at
        variables = features.knowledge.acts, features.modelled, features.most_parents, features.blocks
        self.problem = Problem(singles, gram, features.view, factors, *slots, *variables)
        self.responses: dict[int, tuple[np.ndarray, np.ndarray]] = {}  # by view: their places, and the vectors
        if features.tied.size:
            self._break_ties(rng)

    def set_factors(self, factors: np.ndarray) -> None:
        """Write in a draw of the factors, (n, k)."""
        places = len(self.features.matrix) + np.arange(self.problem.factors)
        for view in range(self.features.view.max() + 1):
            self._write(view, places, self.features.unit_vectors(factors.T[None], view)[0])

    def _break_ties(self, rng: np.random.Generator) -> None:
        features = self.features
        untied = features.untied(rng)
        views = features.view[features.tied]
        for view in np.unique(views).tolist():
            vectors = untied[views == view]
            if features.filters is not None:
                vectors = features.unit_vectors(features.filtered(vectors, view)[:, None], view)[:, 0]
            places = RESPONSE_FEATURE * len(features.view) + features.tied[views == view]
            self._write(view, places, vectors)
            self.responses[view] = places, vectors

    def _write(self, view: int, places: np.ndarray, vectors: np.ndarray) -> None:
        """Put unit vectors in the place of some features, or their products in the place of those features'."""
        if not len(self.problem.gram):
            self.problem.features[view, places] = vectors
            return
        gram = self.problem.gram[view]
        shared = self.features.vectors(view)
        gram[places, : len(shared)] = vectors.astype(shared.dtype) @ shared.T
        if view in self.responses:
            own_places, own_vectors = self.responses[view]
            gram[np.ix_(places, own_places)] = vectors @ own_vectors.T
        gram[np.ix_(places, places)] = vectors @ vectors.T
        gram[:, places] = gram[places].T
