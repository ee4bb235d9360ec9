"""How rows depend on one another: they follow in time, or come from one subject, or both."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

LONGEST_STEP = 1000  # usual steps; after a longer break a series remembers nothing that matters
MAX_REPEATED_SHARE = 0.1  # of the rows; more mean that the subjects hold several series each


@dataclass(frozen=True)
class Rows:
    """What is known of each row."""

    time: np.ndarray | None = None  # (n,) numbers, which a subject seldom repeats
    subject: np.ndarray | None = None  # (n,) whole numbers

    def __len__(self) -> int:
        return len(self.series)

    def subset(self, rows: np.ndarray) -> "Rows":
        return Rows(*(None if known is None else known[rows] for known in (self.time, self.subject)))

    @cached_property
    def series(self) -> np.ndarray:
        """Each row's subject, numbered from 0. Without subjects, all rows are one series."""
        if self.subject is None:
            return np.zeros_like(self.time, int)
        return np.unique(self.subject, return_inverse=True)[1]

    @cached_property
    def order(self) -> np.ndarray:
        """The rows by subject, and then by time."""
        return np.lexsort([np.arange(len(self)) if self.time is None else self.time, self.series])

    @cached_property
    def continues(self) -> np.ndarray:
        """For each position in `order`, whether its row has the subject of the row before."""
        return np.diff(self.series[self.order], prepend=-1) == 0

    @cached_property
    def steps(self) -> np.ndarray:
        """For each row in `order`, the time since the one before, in whole usual steps; 0 where a series starts."""
        if self.time is None or not self.continues.any():
            return self.continues.astype(int)
        waits = np.diff(self.time[self.order].astype(float), prepend=0.0)
        usual = np.quantile(waits[self.continues & (waits > 0)], 0.5, method="lower")
        return np.where(self.continues, np.clip(np.round(waits / usual), 1, LONGEST_STEP), 0).astype(int)

    @cached_property
    def repeated_times(self) -> np.ndarray:
        """The positions in `order` whose row has the subject and the time of the one before."""
        assert self.time is not None
        return np.flatnonzero((np.diff(self.time[self.order], prepend=np.nan) == 0) & self.continues)

    @property
    def is_ordered(self) -> bool:
        """Whether the times order the rows. A subject may be sampled twice at a few visits."""
        return len(self.repeated_times) <= (0 if self.subject is None else MAX_REPEATED_SHARE * len(self))

    def repeats(self, X: np.ndarray) -> np.ndarray:
        """Return, for each column, the share of rows that have the very value of their subject's row before."""
        ordered = X[self.order]
        is_same = (ordered[1:] == ordered[:-1])[self.continues[1:]]
        return is_same.mean(axis=0) if len(is_same) else np.zeros(X.shape[1])

    def surroundings(self, values: np.ndarray) -> list[np.ndarray]:
        """Return what other rows say of each row of `values`, (n, k): its neighbours in time, its subject's mean."""
        found = []
        if self.time is not None:
            ordered = values[self.order]
            before = np.roll(ordered, 1, axis=0) * self.continues[:, None]
            after = np.roll(ordered * self.continues[:, None], -1, axis=0)
            count = self.continues.astype(int) + np.roll(self.continues, -1)
            found.append(((before + after) / np.maximum(count, 1)[:, None])[np.argsort(self.order)])
        if self.subject is not None:
            totals = np.zeros((self.series.max() + 1, values.shape[1]))
            np.add.at(totals, self.series, values)
            others = np.bincount(self.series)[self.series] - 1
            found.append((totals[self.series] - values) / np.maximum(others, 1)[:, None])
        return found
