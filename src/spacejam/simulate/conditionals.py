"""One column of a real table, given its parents, in a form from which new values can be drawn.

The parents come as *features*: a number's normal score, or an indicator for each level of a category.
"""

import numpy as np

from spacejam.core.data.matrices import normal_scores

TREES = 30
MIN_LEAF = 5  # rows
SURE_FROM = 3.0  # standard errors


class Donors:
    """Finds, for any parents, a random real row with similar ones: a row in the same leaf of a random tree."""

    def __init__(self, features: np.ndarray, targets: np.ndarray, leaf: int) -> None:
        from sklearn.ensemble import ExtraTreesRegressor

        self.rows = len(features)
        self.trees = []
        if features.shape[1]:
            forest = ExtraTreesRegressor(TREES, min_samples_leaf=max(leaf, MIN_LEAF), random_state=0)
            self.trees = forest.fit(features, targets.squeeze()).estimators_
        self.leaves = [tree.apply(features) for tree in self.trees]

    def draw(self, features: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return the number of a real row for each row of `features`."""
        if not self.trees:
            return rng.integers(self.rows, size=len(features))
        donors = np.empty(len(features), np.int64)
        chosen = rng.integers(TREES, size=len(features))
        for number in np.unique(chosen):
            order = np.argsort(self.leaves[number], kind="stable")
            wanted = self.trees[number].apply(features[chosen == number])
            first, end = (np.searchsorted(self.leaves[number][order], wanted, side) for side in ("left", "right"))  # type: ignore[call-overload]
            donors[chosen == number] = order[rng.integers(first, end)]
        return donors


class Correction:
    """A forest's fit to some residuals, which counts as far as it predicts the rows that each tree did not see."""

    def __init__(self, features: np.ndarray, residuals: np.ndarray) -> None:
        from sklearn.ensemble import ExtraTreesRegressor

        self.weight = 0.0
        self.residuals = residuals
        if not features.shape[1]:
            return
        self.forest = ExtraTreesRegressor(TREES, min_samples_leaf=2, bootstrap=True, oob_score=True, random_state=0)
        unseen = self.forest.fit(features, residuals).oob_prediction_
        length = np.linalg.norm(unseen)
        if unseen @ residuals > SURE_FROM * length * residuals.std():
            self.weight = float(unseen @ residuals / length**2)
            self.residuals = residuals - self.weight * unseen

    def at(self, features: np.ndarray) -> np.ndarray | float:
        """Return the correction for each row of `features`."""
        return self.weight * self.forest.predict(features) if self.weight else 0.0


class CategoryGivenParents:
    """A category takes the level of a real row with similar parents."""

    def __init__(self, features: np.ndarray, levels: np.ndarray) -> None:
        self.levels = levels
        indicators = (levels[:, None] == np.unique(levels)).astype(float)
        self.donors = Donors(features, indicators, round(np.sqrt(len(levels)) / 2))

    def draw(self, features: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return a level for each row of `features`."""
        return self.levels[self.donors.draw(features, rng)]


class NumberGivenParents:
    """A number's normal score is a regression on its parents, plus the residual of a real row with similar parents.

    The regression is a polynomial, since trees alone would blur a strong effect, plus a forest for what that lacks. The
    donors bring a changing spread and the noise's own shape.
    """

    def __init__(self, features: np.ndarray, values: np.ndarray) -> None:
        scores = normal_scores(values[:, None])[:, 0]
        self.terms = _terms_that_pay(features, scores)
        design = _powers(features)[:, self.terms]
        self.slopes = np.linalg.lstsq(design, scores, rcond=1e-8)[0]
        self.correction = Correction(features, scores - design @ self.slopes)
        self.residuals = self.correction.residuals
        moments = np.column_stack([self.residuals, np.abs(self.residuals)])
        self.donors = Donors(features, moments, round(np.sqrt(len(values))))

    def draw(self, features: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return a score for each row of `features`. They have no ties, so that any margin can be laid over them."""
        fitted = _powers(features)[:, self.terms] @ self.slopes + self.correction.at(features)
        return fitted + self.residuals[self.donors.draw(features, rng)] + 1e-9 * rng.random(len(features))


def _powers(features: np.ndarray) -> np.ndarray:
    return np.column_stack([np.ones(len(features)), features, features**2, features**3])


def _terms_that_pay(features: np.ndarray, scores: np.ndarray) -> list[int]:
    """Return columns of `_powers`: the intercept and the lines, and then any square or cube that lowers BIC."""
    n = len(scores)
    powers = _powers(features)

    def bic(terms: list[int]) -> float:
        left = scores - powers[:, terms] @ np.linalg.lstsq(powers[:, terms], scores, rcond=1e-8)[0]
        return float(n * np.log(left @ left + 1e-9) + len(terms) * np.log(n))

    terms = list(range(1 + features.shape[1]))
    best = bic(terms)
    for term in range(len(terms), powers.shape[1]):
        if 2 * len(terms) < n and (tried := bic([*terms, term])) < best:
            terms.append(term)
            best = tried
    return terms
