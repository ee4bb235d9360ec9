"""How long the chains run.

Quick chains are enough for most tables. If they disagree, longer ones follow, which also reverse edges; and if those
disagree too, far longer ones. The model is the same in every stage.
"""

from typing import NamedTuple

import numpy as np


class Schedule(NamedTuple):
    """The plan of one stage. A chain runs in *rounds*: one draw of the prior, any reversals, and then a few sweeps."""

    warm_up: tuple[int, ...]  # each round's sweeps
    kept: tuple[int, ...]
    reversals: int  # passes over the edges in each round
    max_repeats: int  # of each chain, on a narrow table, where chains are cheap
    searches: bool = False  # for a second start, once the warm-up is over

    @property
    def sweeps(self) -> int:
        return sum(self.warm_up + self.kept)


SWAPS = 0.3  # the share of families that get a swap in a sweep; a swap often needs two new score vectors, so not all do

# A new g makes every cached score vector useless, so rounds are short only in the warm-up, while the prior must move.
QUICK = Schedule(warm_up=(2,) * 10, kept=(5,) * 14, reversals=0, max_repeats=4)
PILOT = QUICK._replace(kept=(5,) * 4)
CAREFUL_PILOT = PILOT._replace(searches=True)  # before any misfit is believed, since a stuck chain looks like one
PILOT_CHAINS = 2
ONE_PILOT_FROM = 300  # variables, among which one run of one chain has families and pairs enough to learn from
PILOT_SEED = 0

# At this width the later stages have these rounds, and 40 of them cost about as much as the first stage. A narrower
# table gets up to twice as many, as its first stage had more chains.
USUAL_WIDTH = 100
LATER_ROUNDS = (100, 320)
WARM_SHARE = 0.35  # of those rounds
SWEEPS_PER_ROUND = 2  # which cost about as much as the round's reversals
# Past this many variables, or this many features of categories, the later stages shrink in proportion. If the first
# of them would then have too few rounds to settle anything, neither is run.
FULL_LENGTH_VARIABLES = 2000
FULL_LENGTH_CATEGORY_FEATURES = 300
MIN_ROUNDS = 62


def later_stages(d: int, width: int) -> list[Schedule]:
    """Return the stages that may follow the quick one for d variables, which with categories have that `width`."""
    affordable = min(1, FULL_LENGTH_VARIABLES / d, FULL_LENGTH_CATEGORY_FEATURES / max(width - d, 1))
    if affordable * LATER_ROUNDS[0] < MIN_ROUNDS:
        return []
    stages = []
    for max_repeats, usual in enumerate(LATER_ROUNDS, 1):
        rounds = round(usual * affordable * np.clip(USUAL_WIDTH / width, 1, 2))
        warm = round(WARM_SHARE * rounds)
        stages.append(Schedule((SWEEPS_PER_ROUND,) * warm, (SWEEPS_PER_ROUND,) * (rounds - warm), 1, max_repeats, True))
    return stages
