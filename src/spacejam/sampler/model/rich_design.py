"""The columns that each child's shortlist offers to its rich fits, and their inner products."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations

import numpy as np

from spacejam.sampler.kernel.regression import RIDGE
from spacejam.sampler.model.categories import parent_spans
from spacejam.sampler.model.design import Features
from spacejam.sampler.model.priors import FIRST_SIGNAL, OUTLIERS
from spacejam.sampler.model.rich_terms import (
    ALWAYS,
    CURVE,
    FIELDS,
    FORCED,
    IS_WAVE,
    KINDS,
    NEEDS,
    OFFERED,
    PLAIN,
    PRODUCT,
    REFIT,
    ROW,
    SCORES,
    SPREAD,
    VALUES,
    RichTerms,
)
from spacejam.sampler.model.rich_vectors import INTERCEPT_ROW, ParentRows, VectorIndices, Vectors, unit
from spacejam.sampler.model.terms import FEATURES_PER_VARIABLE, OWN, RESPONSE_FEATURE

RICH_BYTES = 400e6  # for the columns, their products and the tables; children beyond that keep the plain likelihood
MAX_CATEGORY_COLUMNS = 24  # on one shortlist; the plain likelihood's ridge suits larger categories better
MAX_TIED_SHARE = 0.1  # for a changing spread. Where many rows share a value, a variance could shrink to nothing
PLAIN_COST = 1.0  # the log prior odds against a square or a cube, about as against a cubic in the plain likelihood
SETTLED = 0.9  # the ratio of two values of n*
IN_VALUES = 1 << VALUES
IN_SCORES = 1 << SCORES
IN_BOTH = IN_VALUES | IN_SCORES
COST = IS_WAVE + 1  # while columns are listed, the log prior odds against each follow its description


def _columns(
    rows: Sequence[int],
    needs: int = 0,
    kind: int = PLAIN,
    offered: int = IN_BOTH,
    forced: int = IN_BOTH,
    cost: float = 0.0,
    is_wave: bool = False,
) -> np.ndarray:
    """Describe some columns of a child's fits as `rich_terms.py` does, with a row of the result for each."""
    return np.array([(row, needs, kind, offered, forced, is_wave, cost) for row in rows], float).reshape(-1, COST + 1)


@dataclass
class Shortlists:
    """Which children have a rich likelihood, and from which columns."""

    parents: dict[int, list[int]] = field(default_factory=dict)  # by child, with those that need it most first
    outliers: dict[int, list[int]] = field(default_factory=dict)  # the rows that may be each child's outliers
    kurtosis: dict[int, float] = field(default_factory=dict)  # of each child's noise, if it is known
    kind_cost: np.ndarray = field(default_factory=lambda: np.zeros(KINDS))


def takes_logistic(features: Features) -> np.ndarray:
    """Say which columns are variables with two values, in rows that need no whitening."""
    found = (features.levels == 2) & (np.arange(len(features.levels)) < features.modelled)
    if features.whitening:
        found &= np.array([one.is_identity for one in features.whitening.whiteners])[features.design_of]
    return found


def may_be_rich(features: Features) -> np.ndarray:
    """Say which columns may have a rich likelihood. A category or a response that each chain draws afresh may not."""
    found = np.arange(len(features.levels)) < features.modelled
    found[features.tied] = False
    found[list(parent_spans(features.blocks))] = False
    return found | takes_logistic(features)


def rich_terms(features: Features, shortlists: Shortlists, factors: np.ndarray | None = None) -> RichTerms:
    """Lay out as many of the children as the memory allows. `factors`, (n, k), are in every fit."""
    return next(batches_of_rich_terms(features, shortlists, factors))


class RichFits:
    """The rich terms that were laid out last, whose fits the next run of chains need not make again."""

    def __init__(self, features: Features) -> None:
        self.features = features
        self.last: tuple[Shortlists, RichTerms] | None = None

    def of(self, shortlists: Shortlists) -> RichTerms:
        """Return the terms of those shortlists, as selected at the features' present n* or at up to about twice that.

        Filling their table is most of a run's time on many rows. Terms that were selected at a larger n* are a few too
        many, which only makes a family's rich likelihood a little cautious.
        """
        rows = self.features.effective_rows
        if self.last is None or self.last[0] is not shortlists:
            self.last = None  # to free its memory first
            self.last = shortlists, rich_terms(self.features, shortlists)
        elif not SETTLED < self.last[1].n / rows < 2 / SETTLED:  # the columns and their products do not depend on n*
            unfilled = np.full_like(self.last[1].table, np.nan)
            self.last = shortlists, self.last[1]._replace(n=rows, g=FIRST_SIGNAL * rows, table=unfilled)
        return self.last[1]


def is_settled(rows: float, last_rows: float) -> bool:
    """Say whether two values of n* are near enough to stand for each other."""
    return SETTLED < rows / last_rows < 1 / SETTLED


def batches_of_rich_terms(
    features: Features, shortlists: Shortlists, factors: np.ndarray | None = None
) -> Iterator[RichTerms]:
    """Lay out all the children, in batches that each fit in the memory."""
    design = _Design(features, shortlists, factors)
    is_allowed = may_be_rich(features)  # in these rows, if the shortlists were chosen in others
    for j in filter(is_allowed.__getitem__, shortlists.parents):
        design.add_child(j)
        if design.size > RICH_BYTES:
            yield design.laid_out()
            design = _Design(features, shortlists, factors)
    yield design.laid_out()


class _Design:
    """The columns of the children so far."""

    def __init__(self, features: Features, shortlists: Shortlists, factors: np.ndarray | None) -> None:
        self.features = features
        self.shortlists = shortlists
        self.factors = factors
        self.d = len(features.levels)
        self.is_logistic = takes_logistic(features)
        self.spans = parent_spans(features.blocks)
        self.own = features.constraints.with_own({})
        wanted: dict[int, dict[int, None]] = {}
        for j, parents in shortlists.parents.items():
            numbers = [k for k in self.own.get(j, []) + parents if k not in self.spans]
            wanted.setdefault(int(features.design_of[j]), {}).update(dict.fromkeys(numbers))
        self.vectors = Vectors(features, {design: list(numbers) for design, numbers in wanted.items()})
        self.columns: dict[int, np.ndarray] = {}
        self.table_bytes = 0

    @property
    def size(self) -> int:
        """The bytes that it will take. The vectors are copied once."""
        return self.table_bytes + 2 * 4 * self.vectors.count * self.vectors.n

    def add_child(self, j: int) -> None:
        """List j's columns, unless its categories have too many."""
        parents = self.shortlists.parents[j]
        bits = dict.fromkeys(self.own.get(j, []), 0) | {k: 1 << position for position, k in enumerate(parents)}
        if sum(self.spans[k].stop - self.spans[k].start for k in bits if k in self.spans) > MAX_CATEGORY_COLUMNS:
            return
        design = int(self.features.design_of[j])
        has_spread = self.features.tied_share[j] <= MAX_TIED_SHARE
        parts = [self._given(j, design)]
        for k, bit in bits.items():
            if k in self.spans:
                parts += self._category_columns(k, bit, design, has_spread)
            else:
                parts.append(
                    _number_columns(self.vectors.of_parent(k, design), bit, not self.is_logistic[j], has_spread)
                )
        parts.append(self._product_columns({k: bits[k] for k in parents if k not in self.spans}, design))
        if j in self.shortlists.outliers and not self.is_logistic[j]:
            parts.append(self._outlier_columns(j, design))
        columns = self.columns[j] = np.concatenate(parts)
        self.table_bytes += 4 * len(columns) ** 2 + (8 * FIELDS << len(parents))

    def laid_out(self) -> RichTerms:
        """Return the arrays that the kernels read."""
        shortlists = self.shortlists
        features = self.features
        children = sorted(self.columns)
        vectors = np.concatenate(self.vectors.pieces) if children else np.empty((0, 0), np.float32)
        widths = np.zeros(self.d, np.int64)
        entries = np.zeros(self.d, np.int64)
        bit = np.where(features.prior_class == OWN, ALWAYS, 0)
        for j in children:
            parents = shortlists.parents[j]
            widths[j] = len(self.columns[j])
            entries[j] = 1 << len(parents)
            candidates = features.parent[features.start[j] : features.start[j + 1]]
            for position, k in enumerate(parents):
                bit[features.start[j] + np.flatnonzero(candidates == k)] = 1 << position
        first_product = _starts(widths**2)
        grams = np.empty(first_product[-1], np.float32)
        for j in children:
            own = vectors[self.columns[j][:, ROW].astype(int)]
            gram = grams[first_product[j] : first_product[j + 1]]
            np.matmul(own, own.T, out=gram.reshape(len(own), len(own)))
            gram[:: len(own) + 1] += RIDGE
        columns = np.concatenate([_columns([]), *(self.columns[j] for j in children)])
        described = columns[:, :COST].astype(np.int64)
        described[:, FORCED] |= 1 << REFIT
        return RichTerms(
            n=features.effective_rows,
            g=FIRST_SIGNAL * features.effective_rows,
            kind_cost=shortlists.kind_cost,
            jacobian=features.jacobian,
            kurtosis=np.array([shortlists.kurtosis.get(j, 0.0) for j in range(self.d)]),
            is_logistic=self.is_logistic,
            bit=bit,
            first_entry=_starts(entries),
            table=np.full((entries.sum(), FIELDS), np.nan),
            first_column=_starts(widths),
            columns=described,
            cost=columns[:, COST].copy(),
            first_product=first_product,
            grams=grams,
            vectors=vectors,
        )

    def _given(self, j: int, design: int) -> np.ndarray:
        """Return the two responses, the intercept and any factors.

        A logistic fit also gets the covariates, as the one mix of them that best predicts j.
        """
        features = self.features
        vectors = self.vectors
        factors = self.factors
        rows = [*vectors.of_features(design, [j, RESPONSE_FEATURE * self.d + j]), INTERCEPT_ROW]
        if factors is not None:
            rows += vectors.rows(("factors", design), lambda: features.unit_vectors(factors.T[None], design)[0])
        if self.is_logistic[j]:
            outcomes = features.scores[None, :, j] > features.scores[:, j].min()
            (rows[SCORES],) = vectors.rows(("outcomes", j), lambda: outcomes)
            if features.covariates.size:
                rows += vectors.rows(
                    ("covariates", j), lambda: unit(outcomes @ features.covariates @ features.covariates.T)
                )
        return _columns(rows)

    def _category_columns(self, k: int, bit: int, design: int, has_spread: bool) -> list[np.ndarray]:
        block = list(range(self.spans[k].start, self.spans[k].stop))
        columns = [_columns(self.vectors.of_features(design, block), bit)]
        if has_spread:
            rows = self.vectors.rows(("spread", k), lambda: unit(self.features.matrix[block]))
            columns.append(_columns(rows, bit, SPREAD, IN_BOTH, 0, math.log(max(len(rows), 1))))
        return columns

    def _product_columns(self, bits: dict[int, int], design: int) -> np.ndarray:
        columns = _columns(self.vectors.of_products(list(bits), design), kind=PRODUCT, forced=0)
        for form in VALUES, SCORES:
            columns[form::2, NEEDS] = [a | b for a, b in combinations(bits.values(), 2)]
            columns[form::2, OFFERED] = 1 << form
        return columns

    def _outlier_columns(self, j: int, design: int) -> np.ndarray:
        candidates = self.features.rows.tolist()
        positions = [candidates.index(row) for row in self.shortlists.outliers[j] if row in candidates]
        rows = self.vectors.of_features(design, [FEATURES_PER_VARIABLE * self.d + position for position in positions])
        return _columns(rows, forced=0, cost=math.log(len(candidates) / OUTLIERS))


def _number_columns(rows: ParentRows, bit: int, has_curves: bool, has_spread: bool) -> np.ndarray:
    """Return the columns through which one number may act."""
    columns = _layout_of_number(rows.layout, has_curves, has_spread).copy()
    columns[:, ROW] += rows.first
    columns[:, NEEDS] = bit
    return columns


@cache
def _layout_of_number(layout: VectorIndices, has_curves: bool, has_spread: bool) -> np.ndarray:
    """Return the columns of any number with that layout. Outcomes of 0 and 1 say too little for curves."""
    parts = [_columns([])]
    for form, cubic in enumerate(layout.cubics):
        parts.append(_columns(cubic[:1], 0, PLAIN, IN_BOTH, 1 << form, PLAIN_COST))
        parts.append(_columns(cubic[1:], 0, PLAIN, 1 << form, 0, PLAIN_COST))
    if has_curves:
        parts.append(_columns(layout.steps, 0, CURVE, IN_BOTH, 0, math.log(max(len(layout.steps), 1))))
        for form, waves in enumerate(layout.waves):  # the slower are the likelier
            parts += [_columns([row], 0, CURVE, 1 << form, 0, math.log(2 + k), True) for k, row in enumerate(waves)]
    if has_spread:
        parts.append(_columns(layout.spread, 0, SPREAD, IN_BOTH, 0, math.log(max(len(layout.spread), 1))))
    return np.concatenate(parts)


def _starts(sizes: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], np.cumsum(sizes)])
