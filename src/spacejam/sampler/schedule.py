"""How long the chains run.

1. Quick chains are enough for most tables. Only if they disagree do the other two stages follow.
2. A trial with longer chains, which also reverse edges, shows how hard the table is.
3. The last run is longer again, and far longer if the trial's chains disagreed too. Its likelihood is then tempered, by
   how much was in dispute. Chains that mix well and still settle in different graphs are a sign that no sparse DAG
   fits, and that edges are being spent on the misfit.
"""

from typing import NamedTuple

import numpy as np


class Schedule(NamedTuple):
    """The plan of one stage. A chain runs in *rounds*: one draw of the prior, any reversals, and then a few sweeps."""

    warm_up: tuple[int, ...]  # each round's sweeps
    kept: tuple[int, ...]
    reversals: int  # passes over the edges in each round
    max_repeats: int  # of each chain, on a narrow table, where chains are cheap
    temperature: float = 1.0  # multiplies n*

    @property
    def sweeps(self) -> int:
        return sum(self.warm_up + self.kept)


# A new g makes every cached score vector useless, so rounds are short only in the warm-up, while the prior must move.
QUICK = Schedule(warm_up=(2,) * 10, kept=(5,) * 14, reversals=0, max_repeats=4)

# At this width the later stages have these rounds, and 40 of them cost about as much as the first stage. A narrower
# table gets up to twice as many, as its first stage had more chains.
USUAL_WIDTH = 100
TRIAL_ROUNDS = 80
ROUNDS_IF_AGREED = 130  # if the trial's chains agreed with room to spare
MAX_ROUNDS = 320
TRIAL_SEED = 0  # the trial sets the temperature, and the model must not change with the user's seed
WARM_SHARE = 0.35  # of those rounds
SWEEPS_PER_ROUND = 2  # which cost about as much as the round's reversals
# Past this many variables, or this many features of categories, the later stages shrink in proportion. If the trial
# would then have too few rounds to settle anything, neither is run.
FULL_LENGTH_VARIABLES = 2000
FULL_LENGTH_CATEGORY_FEATURES = 300
MIN_ROUNDS = 50

# The temperature is 1 / (1 + TEMPERING x), where x is the pairs that the trial disputed beyond those tolerated, for
# each variable, less a few that are usual. These were chosen on real measurements; docs/measurements.md says which.
TEMPERING = 8.0
USUALLY_DISPUTED = 0.1
MIN_TEMPERED_ROWS = 70  # with fewer, a table of a hundred variables keeps hardly an edge


def longer(rounds: int, d: int, width: int, temperature: float = 1.0) -> Schedule | None:
    """Return a later stage for d variables, which are `width` with the categories' features; None if too many."""
    affordable = min(1, FULL_LENGTH_VARIABLES / d, FULL_LENGTH_CATEGORY_FEATURES / max(width - d, 1))
    if affordable * TRIAL_ROUNDS < MIN_ROUNDS:
        return None
    max_repeats = 1 if rounds == TRIAL_ROUNDS else 2
    rounds = round(rounds * affordable * np.clip(USUAL_WIDTH / width, 1, 2))
    warm = round(WARM_SHARE * rounds)
    return Schedule((SWEEPS_PER_ROUND,) * warm, (SWEEPS_PER_ROUND,) * (rounds - warm), 1, max_repeats, temperature)


def temperature_for(too_many: float, d: int, effective_rows: float) -> float:
    """Return the last stage's temperature, if the trial disputed so many pairs too many."""
    temperature = 1 / (1 + TEMPERING * max(too_many / d - USUALLY_DISPUTED, 0))
    return min(1.0, max(temperature, MIN_TEMPERED_ROWS / effective_rows))
