"""What the sampler is given: a table, and how to run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from spacejam.sampler.model.constraints import Constraints
from spacejam.sampler.nuisance.rows import Rows
from spacejam.sampler.schedule import QUICK, Schedule

CHAINS = 6  # each may settle in a mode of its own, so their mean is better than one long chain; 6 suits 1 to 3 threads
MIN_SAMPLED_ROWS = 12  # with fewer, a cubic and a few outliers fit any variable

Hidden = int | Literal["auto"]
Progress = Callable[[], None] | None


@dataclass(frozen=True)
class Observations:
    """A table as the sampler takes it."""

    values: np.ndarray  # (n, d), with NaN where values are missing; a category's levels are numbered from 0
    is_category: np.ndarray | None = None  # (d,): whether the numbers only name levels
    covariates: np.ndarray | None = None  # (n, c): orthonormal, centred columns, which are taken out of every feature
    rows: Rows | None = None  # how the rows depend on one another, if they do
    hidden: Hidden = 0  # the number of hidden factors
    constraints: Constraints | None = None


@dataclass(frozen=True)
class Run:
    """How to sample."""

    direct: bool  # leave out pairs that are only co-parents
    rng: np.random.Generator
    threads: int = 1
    progress: Progress = None
    chains: int = CHAINS
    checks_factors: bool = False  # run up to two more chains, to see whether factors were missed
    schedule: Schedule = QUICK
    tempers: bool = True  # discount the rows for the misfit that is measured
    goes_on: bool = True  # to further stages, while the chains disagree
