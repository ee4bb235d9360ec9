"""A method's ranking of the pairs, reduced to what average precision needs, and two rankings at one resolution."""

from typing import NamedTuple

import numpy as np

MAX_LEVELS = 1000  # that are kept for each fit


class Ranking(NamedTuple):
    """The pairs fall into levels of equal support, from the most supported. Those never found tie for last."""

    sizes: np.ndarray  # the pairs down to and including each level
    hits: np.ndarray  # the true ones among those
    true_edges: int
    pairs: int  # that could have been chosen
    omitted: int = 0  # levels that `compact` left out

    @staticmethod
    def of(support: np.ndarray, right: np.ndarray, true_edges: int, pairs: int) -> "Ranking":
        """Rank the pairs that were found, given the `support` for each and whether it is `right`."""
        _, level, sizes = np.unique(-support, return_inverse=True, return_counts=True)
        return Ranking(sizes.cumsum(), np.bincount(level, right, len(sizes)).cumsum(), true_edges, pairs)

    def average_precision(self) -> float:
        """Return the mean, over the true edges, of the precision among all pairs with as much support or more."""
        if not self.true_edges:
            return float("nan")
        missed = self.true_edges - self.hits.max(initial=0)
        return float(np.diff(self.hits, prepend=0) @ (self.hits / self.sizes) / self.true_edges + missed / self.pairs)

    def auroc(self) -> float:
        """Return the chance that a true pair ranks above a false one, where a tie counts half."""
        hits = np.array([0, *self.hits, self.true_edges], float)
        misses = np.array([0, *self.sizes, self.pairs], float) - hits
        misses[-1] = max(misses[-2:])  # a method that is told the order may yet give arrows against it
        return float(np.trapezoid(hits, misses) / hits[-1] / misses[-1]) if hits[-1] and misses[-1] else float("nan")

    def early_precision(self) -> float:
        """Return the share of true pairs among as many of the first as there are true edges."""
        k = self.true_edges
        return float(self.cut_at(np.array([k])).hits[0] / k) if k else float("nan")

    def reversed(self) -> "Ranking":
        """Return the ranking from the least supported pair that was found."""
        sizes, hits = (np.diff(totals, prepend=0)[::-1].cumsum() for totals in (self.sizes, self.hits))
        return self._replace(sizes=sizes, hits=hits)

    def compact(self) -> "Ranking":
        """Merge the runs of levels that hold no true edge, in a long ranking. That changes no measure."""
        if len(self.sizes) <= MAX_LEVELS:
            return self
        has_hit = np.diff(self.hits, prepend=0) > 0
        kept = has_hit | np.append(has_hit[1:], True)
        return self._replace(sizes=self.sizes[kept], hits=self.hits[kept], omitted=int(np.sum(~kept)))

    @property
    def levels(self) -> int:
        return len(self.sizes) + self.omitted

    def cut_at(self, sizes: np.ndarray) -> "Ranking":
        """Return this ranking as it would be with only graphs of those sizes. A tie is split in proportion."""
        hits = np.interp(sizes, [0, *self.sizes, self.pairs + 1e-9], [0, *self.hits, self.true_edges])
        return self._replace(sizes=sizes, hits=hits)


def matched_difference(first: Ranking, second: Ranking, measure: str = "average_precision") -> float:
    """Return the first's measure less the second's, once the finer ranking is cut at the coarser one's graph sizes.

    A method with a few graphs loses precision to its ties. That says something of its grid, and nothing of the method.
    """
    if first.levels > second.levels and _has_sparse_graph(second):
        first = first.cut_at(second.sizes)
    elif second.levels > first.levels and _has_sparse_graph(first):
        second = second.cut_at(first.sizes)
    return getattr(first, measure)() - getattr(second, measure)()


def _has_sparse_graph(ranking: Ranking) -> bool:
    """Say whether a graph is at most twice the truth's size. Cut at dense graphs alone, all rankings would be alike."""
    return bool(len(ranking.sizes)) and ranking.sizes[0] <= 2 * ranking.true_edges
