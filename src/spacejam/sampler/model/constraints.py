"""What is known of the edges before the data are seen, and the prior class that follows from it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from spacejam.sampler.model.terms import BARRED, FALLING, FROM_CATEGORY, FROM_EXOGENOUS, OWN, PRIOR_CLASSES, RISING

NO_TIER = -1


@dataclass(frozen=True)
class Constraints:
    """The first `modelled` columns are the variables. Any others are *exogenous*: they act, but have no parents.

    Each exogenous column belongs to a variable. It is that variable's value some rows earlier or, with a lag of 0, it
    marks the rows in which an experiment acted on it. An edge from an exogenous column counts as one from its variable.
    """

    modelled: int
    owner: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))  # (given,)
    lag: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))  # (given,)
    # Indicators that act only on their owner.
    private: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))
    causes: np.ndarray | None = None  # (modelled,): whether the variable may act on others; None if all may
    forbidden: np.ndarray = field(default_factory=lambda: np.empty((0, 2), np.int64))  # rows of (parent, child)
    tier: np.ndarray | None = None  # (modelled,): no variable acts on one of an earlier tier, unless either has NO_TIER

    @cached_property
    def variable(self) -> np.ndarray:
        """The variable behind each column."""
        return np.concatenate([np.arange(self.modelled), self.owner])

    @cached_property
    def lags(self) -> np.ndarray:
        """How many rows earlier each column was measured."""
        return np.concatenate([np.zeros(self.modelled, np.int64), self.lag])

    @cached_property
    def is_indicator(self) -> np.ndarray:
        """Whether each column marks an experiment."""
        return (np.arange(len(self.lags)) >= self.modelled) & (self.lags == 0)

    @cached_property
    def acts(self) -> np.ndarray:
        """Whether each column may act on variables other than its own."""
        acts = np.ones(len(self.variable), bool) if self.causes is None else self.causes[self.variable]
        acts[self.private] = False
        return acts

    @cached_property
    def barred(self) -> np.ndarray:
        """How many arrows from each column are forbidden."""
        listed = np.unique(self.forbidden, axis=0)
        counts = np.bincount(listed[~self._runs_back(*listed.T), 0], minlength=self.modelled)
        if self.tier is not None:
            counts += np.searchsorted(np.sort(self.tier[self.tier != NO_TIER]), self.tier)
        return counts[self.variable]

    def _runs_back(self, parent: np.ndarray, child: np.ndarray) -> np.ndarray:
        """Say which edges between columns run to an earlier tier."""
        tier = np.full(self.modelled, NO_TIER) if self.tier is None else self.tier
        return (tier[self.variable[child]] != NO_TIER) & (tier[self.variable[parent]] > tier[self.variable[child]])

    @property
    def has_edges(self) -> bool:
        """Whether any edge can be."""
        return bool((self.barred[self.acts] < self.modelled - 1).any())

    def categories(self, is_category: np.ndarray) -> np.ndarray:
        """Say which columns are categories, given which variables are: their past is too, but not their indicators."""
        return is_category[self.variable] & ~self.is_indicator

    def is_own(self, parent: np.ndarray, child: np.ndarray) -> np.ndarray:
        """Say which edges between columns run from a variable's own past or experiment."""
        return (parent >= self.modelled) & (self.variable[parent] == child)

    def allows(self, parent: np.ndarray, child: np.ndarray) -> np.ndarray:
        """Say which edges between columns can be."""
        allowed = self.acts[parent] & (child < self.modelled) & (parent != child)
        if self.tier is not None:
            allowed &= ~self._runs_back(parent, child)
        if len(self.forbidden):
            allowed &= ~np.isin(self.variable[parent] * self.modelled + child, self.forbidden @ (self.modelled, 1))
        return allowed | self.is_own(parent, child)

    def with_own(self, neighbours: dict[int, list[int]]) -> dict[int, list[int]]:
        """Return those neighbours, after each variable's own exogenous columns."""
        found = dict(neighbours)
        for column, owner in enumerate(self.owner.tolist(), self.modelled):
            found[owner] = [column, *found.get(owner, [])]
        return found

    def restricted(self, kept: np.ndarray) -> "Constraints":
        """Return what is known of some of the columns, in increasing order.

        They hold the owner of each exogenous one.
        """
        variables = kept[kept < self.modelled]
        given = kept[len(variables) :] - self.modelled
        forbidden = self.forbidden[np.isin(self.forbidden, variables).all(axis=1)]
        return Constraints(
            modelled=len(variables),
            owner=np.searchsorted(variables, self.owner[given]),
            lag=self.lag[given],
            private=np.flatnonzero(np.isin(kept, self.private)),
            causes=None if self.causes is None else self.causes[variables],
            forbidden=np.searchsorted(variables, forbidden),
            tier=None if self.tier is None else self.tier[variables],
        )

    def prior_classes(
        self, parent: np.ndarray, child: np.ndarray, rising: np.ndarray, is_block: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each slot's prior class, and how many ordered pairs of each prior class there are, candidates or not.

        `rising` says for each slot whether its correlation is positive, and `is_block` which columns are categories.
        """
        d = self.modelled
        by_parent = np.where(np.arange(len(is_block)) < d, FALLING, FROM_EXOGENOUS)
        by_parent[is_block] = FROM_CATEGORY
        prior_class = by_parent[parent].astype(np.int8)
        prior_class[rising & (prior_class == FALLING)] = RISING
        prior_class[~self.allows(parent, child)] = BARRED
        prior_class[self.is_own(parent, child)] = OWN

        looked_at = np.bincount(by_parent, (d - self.barred) * self.acts, PRIOR_CLASSES)
        looked_at[OWN] = len(self.owner)
        # Screened candidates are no fair sample of the pairs, so half of all pairs are then taken to rise.
        counts = np.bincount(prior_class, minlength=PRIOR_CLASSES)
        is_whole = counts[FALLING] + counts[RISING] >= looked_at[FALLING] - d
        share = (counts[RISING] + 1) / (counts[FALLING] + counts[RISING] + 2) if is_whole else 0.5
        looked_at[[FALLING, RISING]] = max(looked_at[FALLING], 1) * np.array([1 - share, share])
        return prior_class, looked_at
