"""How far the direction in which the chains drew each edge may be believed.

The chains prefer the direction in which a child is its parents' effects plus noise that is independent of them. Where
no direction is like that, they are as sure, and no better than a coin. So the share of the draws is pulled towards a
half, unless something bears it out: noise that is independent of the parent, a collider, or an experiment.
"""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from spacejam.core.data.basis import Expansion
from spacejam.core.data.matrices import normal_scores, standardize
from spacejam.core.discoveries import learned_share, posterior_chance
from spacejam.sampler.inputs import MIN_SAMPLED_ROWS
from spacejam.sampler.model.categories import blocks_of
from spacejam.sampler.model.constraints import Constraints
from spacejam.sampler.model.design import negentropy
from spacejam.sampler.summary.heteroscedasticity import log_bf_heteroscedastic
from spacejam.sampler.summary.probabilities import Posterior
from spacejam.solvers.least_squares import least_squares

LIKELY = 0.5
OFTEN = 0.25  # of the draws
MIN_TRUST = 0.02  # so that a direction that is not believed still says which way the chains lean
MAX_TRUST = 0.98  # no test can show that the model is true
TRUST_IF_BROKEN = 0.6  # the most that the noise's shape gets when a check fails: too little for a sure arrow

# If the noise does depend on a parent, each of the test's six products is taken to have one of these variances.
MISFITS = np.array([0.003, 0.012, 0.05])
TEST_TERMS = 6
# Before the data, so many edges are taken to have had independent noise, and so many not.
PSEUDO_FITS = 1.0
PSEUDO_MISFITS = 1.0
EM_STEPS = 50
MAX_LOG_BF = 50
USUALLY_FAIL = 0.15  # of the edges even where the model holds, as a cubic is not the true curve
ROWS_PER_PARENT = 20  # a parent takes six columns, and the fit must leave some noise to test

# About the 99th percentiles of Shapiro and Francia's n (1 - r^2), and of chi-squared for a square and a cube.
GAUSSIAN_UP_TO = 5.0
STRAIGHT_UP_TO = 9.2
UNRELATED_UP_TO = 2.0  # standard errors of a correlation
CLEAR_FROM = 5.0


class Orientation(NamedTuple):
    """What is known of each pair's direction, before the model's assumptions have been checked."""

    drawn: np.ndarray  # the share of the draws that run from the pair's first column to its second
    by_shape: np.ndarray  # how far the noise's shape bears that out, from 0 to 1
    is_borne_out: np.ndarray  # by a collider or an experiment
    is_forced: np.ndarray  # by the constraints, or there is nothing to test it on
    leans_on: np.ndarray  # for a lagged arrow, the index of a like arrow within the row; otherwise -1

    def forward(self, holds: bool) -> np.ndarray:
        """Return the probability that each edge runs forwards. `holds` says that no check failed."""
        trust = self.by_shape if holds else np.minimum(self.by_shape, TRUST_IF_BROKEN)
        trust = np.where(self.is_borne_out, 1, trust).clip(MIN_TRUST, MAX_TRUST)
        trust[self.is_forced] = 1
        forward = 0.5 + trust * (self.drawn - 0.5)
        # An arrow within the row that is drawn the wrong way round needs such a lagged one to make up for it.
        lagged = np.flatnonzero(self.leans_on >= 0)
        doubt = np.minimum(forward, 1 - forward)[self.leans_on[lagged]]
        forward[lagged] = np.minimum(doubt, 0.5 - MIN_TRUST / 2)  # a lagged column is always its pair's second
        return forward


def orient(X: np.ndarray, is_category: np.ndarray, constraints: Constraints, found: Posterior) -> Orientation:
    """Test the direction of each of `found.pairs`. `X` has no missing values."""
    is_borne_out = np.zeros(len(found.pairs), bool)
    if found.noise is None or not len(found.pairs):
        return Orientation(
            found.forward, np.zeros(len(found.pairs)), is_borne_out, ~is_borne_out, np.full(len(found.pairs), -1)
        )
    arrows = np.where(found.forward[:, None] >= 0.5, found.pairs, found.pairs[:, ::-1])
    likely = np.flatnonzero(found.probability > LIKELY)
    evidence = _Evidence(X, is_category, constraints, found, arrows[likely])
    by_shape, usual = _chance_of_fit(np.logaddexp(evidence.log_misfits(), evidence.log_heteroscedastic()))
    trust = np.full(len(arrows), usual * LIKELY)
    trust[likely] = by_shape * ~evidence.are_reversible()
    trust[is_category[arrows].any(axis=1)] = 0
    is_borne_out[likely] = evidence.in_colliders() | evidence.moved_by_experiment()
    is_forced = ~constraints.allows(arrows[:, 1], arrows[:, 0])
    return Orientation(found.forward, trust, is_borne_out, is_forced, _like_arrows(constraints, found, likely))


def _like_arrows(constraints: Constraints, found: Posterior, likely: np.ndarray) -> np.ndarray:
    """Return `Orientation.leans_on`: the likely edge within the row that is often drawn the way a lagged arrow runs."""
    within_row: dict[tuple[int, int], int] = {}
    for index in likely[found.pairs[likely, 1] < constraints.modelled].tolist():
        j, k = found.pairs[index].tolist()
        ways = {(j, k): found.forward[index], (k, j): 1 - found.forward[index]}
        within_row |= {way: index for way, share in ways.items() if share > OFTEN}
    leans_on = np.full(len(found.pairs), -1)
    for index in np.flatnonzero(found.pairs[:, 1] >= constraints.modelled).tolist():
        child, column = found.pairs[index].tolist()
        leans_on[index] = within_row.get((int(constraints.variable[column]), child), -1)
    return leans_on


def _chance_of_fit(log_misfits: np.ndarray) -> tuple[np.ndarray, float]:
    """Return each edge's chance of independent noise, and the share of such edges, which is learned from them all."""
    bayes_factors = np.exp(-log_misfits.clip(-MAX_LOG_BF, MAX_LOG_BF))
    weights = np.ones(len(bayes_factors))
    share = learned_share(bayes_factors, weights, PSEUDO_FITS, PSEUDO_FITS + PSEUDO_MISFITS, EM_STEPS)
    chances = posterior_chance(bayes_factors, share)
    # Where many edges fail, the model is wrong for the table, and an edge that passes may only be hard to test.
    failed = np.sum(1 - chances) / (len(chances) + PSEUDO_FITS + PSEUDO_MISFITS)
    return chances * (1 - max(failed - USUALLY_FAIL, 0)), share


class _Evidence:
    """Tests of the likely `arrows`, which are rows of (parent, child), after the sampler's corrections."""

    def __init__(
        self, X: np.ndarray, is_category: np.ndarray, constraints: Constraints, found: Posterior, arrows: np.ndarray
    ) -> None:
        assert found.noise
        self.X = X
        self.constraints = constraints
        self.arrows = arrows
        self.noise = found.noise
        self.blocks = blocks_of(X, is_category)
        self.scores = self._cubics(normal_scores(X))  # (d, 3, n)
        self.values = self._cubics(standardize(X))
        self.indicator_of = {
            int(constraints.variable[column]): column for column in np.flatnonzero(constraints.is_indicator)
        }
        self.indices: dict[int, list[int]] = defaultdict(list)  # of the arrows into each child
        for index, child in enumerate(arrows[:, 1].tolist()):
            self.indices[child].append(index)

    def _cubics(self, values: np.ndarray) -> np.ndarray:
        return self.noise.corrected(Expansion(values, "cubic")(values))

    def _untouched(self, j: int) -> np.ndarray:
        """Say in which rows no experiment acted on j."""
        return self.X[:, self.indicator_of[j]] == 0 if j in self.indicator_of else np.ones(len(self.X), bool)

    def _terms(self, k: int) -> np.ndarray:
        """Return all the features through which k may act."""
        if k in self.blocks:
            return self.noise.corrected(self.blocks[k].vectors[None])[0]
        return np.vstack([self.values[k], self.scores[k]])

    def log_misfits(self) -> np.ndarray:
        """Return, for each arrow, the log Bayes factor for a variance or skew of the noise that varies with the parent.

        The statistic is n times the summed squares of six correlations: those of the square and the cube of the noise's
        normal scores with a cubic in the parent's. The response is the child's values or its scores, whichever fits.
        """
        values = self.values
        own = self.constraints.with_own({})
        found = np.zeros(len(self.arrows))
        for child, indices in self.indices.items():
            # An experiment may cut a variable off from its parents, so its rows say nothing of the noise.
            rows = self._untouched(child)
            n = int(rows.sum())
            if n < MIN_SAMPLED_ROWS:
                continue
            parents = self.arrows[indices, 0]
            fitted = [*own.get(child, []), *parents][: max(n // ROWS_PER_PARENT, 1)]
            design = np.vstack([np.ones(len(rows)), *map(self._terms, fitted)])[:, rows].T
            responses = np.column_stack([values[child, 0, rows], self.scores[child, 0, rows]])
            errors = normal_scores(responses - design @ least_squares(design, responses, 1e-6))
            shapes = Expansion(errors, "cubic")(errors)[:, 1:]
            by_parent = self.scores[parents][:, :, rows]
            statistics = n * np.square(np.einsum("ysn,ptn->ypst", shapes, by_parent)).sum(axis=(2, 3))
            statistic = statistics[statistics.sum(axis=1).argmin()]
            g = n * MISFITS[:, None]
            by_size = 0.5 * (statistic * g / (1 + g) - TEST_TERMS * np.log1p(g))
            found[indices] = logsumexp(by_size, axis=0) - np.log(len(MISFITS))
        return found

    def log_heteroscedastic(self) -> np.ndarray:
        """Return, for each arrow, the log Bayes factor for its child acting on its parent's variance."""
        negentropies = negentropy(self.values[:, 0].T * np.sqrt(len(self.X) - 1))
        found = np.full(len(self.arrows), -np.inf)
        for index in np.flatnonzero(self.constraints.allows(self.arrows[:, 1], self.arrows[:, 0])):
            ends = self.arrows[index]
            parent, child = np.stack([self.values[ends], self.scores[ends]], axis=1)
            found[index] = log_bf_heteroscedastic(parent, child, negentropies[ends])
        return found

    def are_reversible(self) -> np.ndarray:
        """Say which arrows are straight lines between Gaussian variables whose other parents are the same.

        Turned round, such an arrow gives the same distribution, so any preference of the chains is noise.
        """
        n = self.scores.shape[2]
        parents = {child: set(self.arrows[indices, 0].tolist()) for child, indices in self.indices.items()}
        is_gaussian = n * (1 - np.einsum("dn,dn->d", self.values[:, 0], self.scores[:, 0]) ** 2) < GAUSSIAN_UP_TO
        found = np.zeros(len(self.arrows), bool)
        for index, (parent, child) in enumerate(self.arrows.tolist()):
            by_line, *by_curve = np.square(self.values[parent] @ self.values[child, 0])
            is_straight = n * sum(by_curve) < STRAIGHT_UP_TO * (1 - by_line)
            is_covered = parents[child] - {parent} == parents.get(parent, set())
            is_covered &= parent not in self.indicator_of and child not in self.indicator_of
            found[index] = is_covered and is_straight and is_gaussian[[parent, child]].all()
        return found

    def in_colliders(self) -> np.ndarray:
        """Say which arrows meet another whose parent is unrelated to theirs, though both clearly bear on the child.

        If either arrow ran the other way, the two parents would be correlated through the child.
        """
        root_n = np.sqrt(self.scores.shape[2] / max(self.noise.inflation, 1))
        found = np.zeros(len(self.arrows), bool)
        for child, indices in self.indices.items():
            for first, second in combinations(indices, 2):
                a, b, c = self.scores[[self.arrows[first, 0], self.arrows[second, 0], child], 0]
                if abs(a @ b) * root_n < UNRELATED_UP_TO and abs(a @ b - (a @ c) * (b @ c)) * root_n > CLEAR_FROM:
                    found[[first, second]] = True
        return found

    def moved_by_experiment(self) -> np.ndarray:
        """Say which arrows' children clearly move in the rows of an experiment on the parent."""
        found = np.zeros(len(self.arrows), bool)
        for index, (parent, child) in enumerate(self.arrows.tolist()):
            if parent in self.indicator_of and (self._untouched(parent) & self._untouched(child)).sum() > 1:
                inside = ~self._untouched(parent)
                outside = self.X[~inside & self._untouched(child), child]
                error = outside.std() * np.sqrt(1 / inside.sum() + 1 / len(outside))
                found[index] = abs(self.X[inside, child].mean() - outside.mean()) > CLEAR_FROM * error
        return found
