"""Whether the chains found the same graph."""

from typing import NamedTuple

import numpy as np

from spacejam.core.discoveries import DEFAULT_FDR, count_within_fdr
from spacejam.sampler.summary.probabilities import Posterior

# A pair is *disputed* if one chain finds it near certain and another unlikely, which chance alone would not explain.
NEAR_CERTAIN = 0.9
UNLIKELY = 0.1
TOLERATED_SHARE = 0.1  # of the chosen edges, as the default error rate already allows that many to be wrong


class Agreement(NamedTuple):
    """How far the chains agree."""

    disputed: int  # pairs
    tolerated: float  # the most disputed pairs at which the chains still count as agreeing

    @property
    def holds(self) -> bool:
        return self.disputed <= self.tolerated


def agreement(found: Posterior, fdr: float = DEFAULT_FDR, is_strict: bool = False) -> Agreement:
    """Count the disputed pairs, and those that the graph at that false-discovery rate can bear.

    Where the chains were repeated, the first repeat counts or, if `is_strict`, the worst.
    """
    chosen = count_within_fdr(found.probability, fdr)
    highest = found.by_chain.max(axis=1, initial=0)
    lowest = found.by_chain.min(axis=1, initial=1)
    by_repeat = np.count_nonzero((highest > NEAR_CERTAIN) & (lowest < UNLIKELY), axis=1)
    disputed = by_repeat.max() if is_strict else by_repeat[0]
    return Agreement(int(disputed), max(1, TOLERATED_SHARE * chosen))
